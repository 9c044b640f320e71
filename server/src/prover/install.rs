//! Installing the provers through the package managers that the user already has.

use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use tokio::process::Command;

use super::dafny::dotnet;
use super::find::{find, identify, install_dir, path_variable};
use super::{Program, Tool, Version};

const Z3_WHEEL: &str = "z3-solver>=5,<6";
const DAFNY_VERSION: &str = "4.11.0";

/// Where a prover stands once [`ensure`] has done what it can.
#[derive(Debug)]
pub enum Installation {
    Present(Program),
    Installed(Program),
    /// Usable, but a faster version could not be installed.
    Outdated {
        program: Program,
        advice: String,
    },
    Failed {
        reason: String,
        advice: String,
    },
}

/// Whether this Z3 is much slower than the one that `sra setup` installs.
pub fn is_slow_z3(version: Version) -> bool {
    version.major < 5
}

/// Installs a prover unless a good one is there. `tell` hears of each command before it runs, and
/// why a way failed; the commands write to standard error.
pub async fn ensure(tool: Tool, tell: &(dyn Fn(&str) + Sync)) -> Installation {
    let is_chosen = path_variable(tool.variable()).is_some();
    let found = match find(tool, None).await {
        Ok(program) if is_chosen || tool == Tool::Dafny || !is_slow_z3(program.version) => {
            return Installation::Present(program);
        }
        // Nothing that we install would be used.
        Err(fault) if is_chosen => {
            let advice = format!("correct or unset {}, and run `sra setup` again", tool.variable());
            return Installation::Failed { reason: fault.to_string(), advice };
        }
        found => found.ok(),
    };
    let installer = Installer { tool, tell };
    let mut reason = match installer.for_user().await {
        Ok(program) => return Installation::Installed(program),
        Err(error) => error.to_string(),
    };
    if let Some(program) = found {
        let advice = format!("Z3 5 is faster, but {reason}; {}", advice(tool, None));
        return Installation::Outdated { program, advice };
    }
    let packages = SystemPackages::with(tool);
    if let Some(packages) = packages {
        let wanted = if tool == Tool::Dafny { DAFNY_VERSION } else { "5" };
        tell(&format!(
            "version {wanted} cannot be installed, since {reason}; trying the package of {}, which may be much older",
            packages.manager
        ));
        match installer.for_system(packages).await {
            Ok(program) => return Installation::Installed(program),
            Err(error) => reason = format!("{reason}, and {error}"),
        }
    }
    let reason = format!("cannot install {tool}: {reason}");
    Installation::Failed { reason, advice: advice(tool, packages) }
}

struct Installer<'a> {
    tool: Tool,
    tell: &'a (dyn Fn(&str) + Sync),
}

impl Installer<'_> {
    /// Fills a scratch folder and moves it into place only if the prover in it starts, so that an
    /// interrupted or failed installation leaves nothing that the search would find.
    async fn for_user(&self) -> io::Result<Program> {
        let folder =
            install_dir(self.tool).ok_or_else(|| io::Error::other("there is no home folder"))?;
        let parent = folder.parent().unwrap_or(&folder);
        let scratch = std::fs::create_dir_all(parent)
            .and_then(|()| tempfile::Builder::new().prefix(".setup-").tempdir_in(parent))
            .map_err(|error| {
                io::Error::other(format!("{} is not writable ({error})", parent.display()))
            })?;
        let staged = match self.tool {
            Tool::Z3 => self.z3_wheel(scratch.path()).await?,
            Tool::Dafny => self.dafny_tool(scratch.path()).await?,
        };
        self.program_in(&staged).await?;
        if folder.exists() {
            std::fs::rename(&folder, scratch.path().join("replaced"))?;
        }
        std::fs::rename(staged, &folder)?;
        self.program_in(&folder).await
    }

    async fn program_in(&self, folder: &Path) -> io::Result<Program> {
        let path = folder.join(self.tool.command());
        identify(self.tool, which::which(&path).unwrap_or(path)).await.map_err(io::Error::other)
    }

    async fn z3_wheel(&self, scratch: &Path) -> io::Result<PathBuf> {
        let mut pip =
            find_pip(scratch).await.ok_or_else(|| io::Error::other("pip is not installed"))?;
        let target = scratch.join("wheel");
        pip.args(["install", "--quiet", "--no-deps", "--only-binary", ":all:", "--target"]);
        // pip refuses `--target` where the user's settings say `--user`.
        pip.env("PIP_USER", "false").env("PIP_ROOT_USER_ACTION", "ignore");
        self.run(pip.arg(&target).arg(Z3_WHEEL)).await?;
        Ok(target.join("bin"))
    }

    async fn dafny_tool(&self, scratch: &Path) -> io::Result<PathBuf> {
        let program = dotnet::program().ok_or_else(|| io::Error::other(".NET is not installed"))?;
        let target = scratch.join("tool");
        let mut install = Command::new(&program);
        install.args(["tool", "install", "dafny", "--version", DAFNY_VERSION, "--tool-path"]);
        self.run(install.arg(&target).current_dir(scratch)).await?;
        if let Some(root) = dotnet::root_of(&program).as_deref().and_then(Path::to_str) {
            std::fs::write(target.join(dotnet::NOTE), root)?;
        }
        Ok(target)
    }

    async fn for_system(&self, packages: &SystemPackages) -> io::Result<Program> {
        let as_root = packages.needs_root && !is_root();
        // Never ask for a password: an editor may be running this.
        if as_root && !succeeds(Command::new("sudo").args(["-n", "true"])).await {
            return Err(io::Error::other(format!("{} needs root", packages.manager)));
        }
        let command = |arguments: &str| {
            let mut command = Command::new(if as_root { "sudo" } else { packages.manager });
            if as_root {
                command.args(["-n", packages.manager]);
            }
            command.args(arguments.split(' ')).env("DEBIAN_FRONTEND", "noninteractive");
            command
        };
        if let Some(refresh) = packages.refresh {
            // One unreachable source fails this, and need not stop the installation.
            let _ = self.run(&mut command(refresh)).await;
        }
        self.run(command(packages.install).arg(self.tool.command())).await?;
        find(self.tool, None).await.map_err(io::Error::other)
    }

    async fn run(&self, command: &mut Command) -> io::Result<()> {
        let shown = command.as_std();
        let program = Path::new(shown.get_program()).file_name().unwrap_or_default();
        let words: Vec<_> =
            std::iter::once(program).chain(shown.get_args()).map(OsStr::to_string_lossy).collect();
        (self.tell)(&words.join(" "));
        let name = words.iter().take(3).take_while(|word| !word.starts_with("--"));
        let name = name.map(AsRef::as_ref).collect::<Vec<_>>().join(" ");
        match command.stdin(Stdio::null()).stdout(io::stderr()).status().await {
            Ok(status) if status.success() => Ok(()),
            Ok(status) => Err(io::Error::other(format!("`{name}` failed ({status})"))),
            Err(error) => Err(io::Error::other(format!("`{name}` does not start ({error})"))),
        }
    }
}

async fn find_pip(scratch: &Path) -> Option<Command> {
    // Python looks for modules in its working folder, so that must not be the user's.
    let command = |line: &str| {
        let mut words = line.split(' ');
        let mut command = Command::new(words.next().unwrap_or(line));
        command.args(words).current_dir(scratch);
        command
    };
    for line in ["python3 -m pip", "python -m pip", "py -m pip", "pip3", "uv pip"] {
        if succeeds(command(line).arg("--help")).await {
            return Some(command(line));
        }
    }
    None
}

async fn succeeds(command: &mut Command) -> bool {
    let status = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).status();
    status.await.is_ok_and(|status| status.success())
}

#[cfg(unix)]
fn is_root() -> bool {
    // SAFETY: geteuid has no preconditions and cannot fail.
    unsafe { libc::geteuid() == 0 }
}

#[cfg(not(unix))]
fn is_root() -> bool {
    false
}

struct SystemPackages {
    manager: &'static str,
    refresh: Option<&'static str>,
    install: &'static str,
    needs_root: bool,
    has_dafny: bool,
    /// The package with .NET's SDK.
    dotnet: Option<&'static str>,
}

static SYSTEM_PACKAGES: [SystemPackages; 4] = [
    SystemPackages {
        manager: "brew",
        refresh: None,
        install: "install",
        needs_root: false,
        has_dafny: true,
        dotnet: None,
    },
    SystemPackages {
        manager: "apt-get",
        refresh: Some("update -qq"),
        install: "install -y -qq --no-install-recommends",
        needs_root: true,
        has_dafny: true,
        dotnet: None,
    },
    SystemPackages {
        manager: "dnf",
        refresh: None,
        install: "install -y",
        needs_root: true,
        has_dafny: false,
        dotnet: Some("dotnet-sdk-8.0"),
    },
    SystemPackages {
        manager: "pacman",
        refresh: None,
        install: "-S --needed --noconfirm",
        needs_root: true,
        has_dafny: false,
        dotnet: Some("dotnet-sdk"),
    },
];

impl SystemPackages {
    fn present() -> impl Iterator<Item = &'static Self> {
        SYSTEM_PACKAGES.iter().filter(|packages| which::which(packages.manager).is_ok())
    }

    /// The package manager on this system that has the prover.
    fn with(tool: Tool) -> Option<&'static Self> {
        Self::present().find(|packages| tool == Tool::Z3 || packages.has_dafny)
    }

    fn command_line(&self, package: &str) -> String {
        let sudo = if self.needs_root && !is_root() { "sudo " } else { "" };
        format!("{sudo}{} {} {package}", self.manager, self.install)
    }
}

/// What the user can type to get the prover on this system.
fn advice(tool: Tool, packages: Option<&SystemPackages>) -> String {
    if let Some(packages) = packages {
        return format!("run `{}`", packages.command_line(tool.command()));
    }
    let dotnet =
        SystemPackages::present().find_map(|system| Some(system.command_line(system.dotnet?)));
    let first = match (tool, dotnet) {
        (Tool::Z3, _) if cfg!(windows) => "run `winget install Python.Python.3.12`".into(),
        (Tool::Z3, _) => {
            "make sure that Python's pip is installed and can download packages".into()
        }
        (Tool::Dafny, Some(command)) => format!("run `{command}`"),
        (Tool::Dafny, None) if cfg!(windows) => {
            "run `winget install Microsoft.DotNet.SDK.8`".into()
        }
        (Tool::Dafny, None) => {
            return format!(
                "install the .NET 8 SDK, then run `dotnet tool install --global dafny --version {DAFNY_VERSION}`"
            );
        }
    };
    format!("{first}, then run `sra setup` again")
}
