//! Where the provers are, and which versions they are.

use std::env;
use std::path::{Path, PathBuf};
use std::time::Duration;

use tokio::process::Command;

use super::process::{self, Patience};
use super::{Fault, Problem, Program, Tool, Version, dafny};

/// Generous: .NET starts slowly on a busy machine.
const DAFNY_STARTS_WITHIN: Duration = Duration::from_secs(60);
const Z3_STARTS_WITHIN: Duration = Duration::from_secs(10);

/// Tries `chosen`, `SRA_Z3`, the folder of `sra setup` and `PATH`. The first that is given or
/// there decides: a broken one is a fault, and no reason to look further.
pub async fn find_z3(chosen: Option<&Path>) -> Result<Program, Fault> {
    find(Tool::Z3, chosen).await
}

/// As [`find_z3`], with `SRA_DAFNY`.
pub async fn find_dafny(chosen: Option<&Path>) -> Result<Program, Fault> {
    find(Tool::Dafny, chosen).await
}

pub(super) async fn find(tool: Tool, chosen: Option<&Path>) -> Result<Program, Fault> {
    let chosen = chosen.filter(|path| !path.as_os_str().is_empty()).map(Path::to_owned);
    let path = match chosen.or_else(|| path_variable(tool.variable())) {
        Some(named) => resolve(named),
        None => search(tool).ok_or(tool.fault(Problem::Missing))?,
    };
    identify(tool, path).await
}

pub(super) fn path_variable(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// Reads a name as a shell would: `~` is the home folder, and a bare word is looked up on `PATH`.
fn resolve(named: PathBuf) -> PathBuf {
    let in_home = named.strip_prefix("~").ok().zip(dirs::home_dir());
    let path = in_home.map_or_else(|| named.clone(), |(rest, home)| home.join(rest));
    let path = which::which(&path).unwrap_or(path);
    std::path::absolute(&path).unwrap_or(path)
}

fn search(tool: Tool) -> Option<PathBuf> {
    let dotnet_tools = dirs::home_dir().map(|home| home.join(".dotnet").join("tools"));
    let path = env::var_os("PATH").unwrap_or_default();
    // A relative entry on PATH would let the folder of a model choose what we run.
    let folders = install_dir(tool).into_iter().chain(env::split_paths(&path)).chain(dotnet_tools);
    folders
        .filter(|dir| dir.is_absolute())
        .find_map(|dir| which::which(dir.join(tool.command())).ok())
}

/// The per-user folder into which `sra setup` puts a prover.
pub(super) fn install_dir(tool: Tool) -> Option<PathBuf> {
    Some(dirs::data_local_dir()?.join("sra").join(tool.command()))
}

/// `SRA_CACHE_DIR`, else the user's cache folder.
pub fn cache_dir() -> Option<PathBuf> {
    path_variable("SRA_CACHE_DIR").or_else(|| Some(dirs::cache_dir()?.join("sra")))
}

pub(super) async fn identify(tool: Tool, path: PathBuf) -> Result<Program, Fault> {
    // Only Dafny is slow enough to start for its version to be worth remembering.
    let note = if tool == Tool::Dafny { version_note(&path) } else { None };
    let remembered = note.as_ref().and_then(|note| std::fs::read_to_string(note).ok());
    let version =
        match remembered.as_deref().and_then(|text| Version::parse(text.strip_suffix('\n')?)) {
            Some(version) => version,
            None => {
                let version = ask_version(tool, &path).await?;
                if let Some((note, folder)) =
                    note.as_ref().and_then(|note| Some((note, note.parent()?)))
                {
                    // Without the note we only ask again.
                    let _ = std::fs::create_dir_all(folder)
                        .and_then(|()| std::fs::write(note, format!("{version}\n")));
                }
                version
            }
        };
    if !version.is_supported(tool) {
        return Err(tool.fault(Problem::Unsupported(version)));
    }
    Ok(Program { path, version })
}

/// The file that remembers a program's version. Its name changes when the program does.
fn version_note(program: &Path) -> Option<PathBuf> {
    let file = program.metadata().ok()?;
    let identity =
        format!("{:?}", (program.canonicalize().ok()?, file.len(), file.modified().ok()?));
    Some(cache_dir()?.join("versions").join(&blake3::hash(identity.as_bytes()).to_hex()[..32]))
}

async fn ask_version(tool: Tool, path: &Path) -> Result<Version, Fault> {
    let (flags, limit): (&[&str], _) = match tool {
        Tool::Z3 => (&["--version"], Z3_STARTS_WITHIN),
        Tool::Dafny => (&["--version", "/version"], DAFNY_STARTS_WITHIN),
    };
    let mut fault = tool.unreadable("");
    for flag in flags {
        let mut command = match tool {
            Tool::Z3 => Command::new(path),
            Tool::Dafny => dafny::command(path),
        };
        command.arg(flag);
        let output = process::run(tool, command, Patience { total: limit, silence: limit }).await?;
        // Dafny 2.3 prints its banner and then fails, so the status matters only without a version.
        match Version::announced(tool, &output.stdout) {
            Some(version) => return Ok(version),
            None if output.status.success() => fault = tool.unreadable(&output.stdout),
            None => fault = output.crash(tool),
        }
    }
    Err(fault)
}
