//! `sra cosim`: compiles the C, runs it on the same choices as the interpreter, and compares.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::{ExitStatus, Stdio};
use std::time::Duration;

use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::process::{ChildStdout, Command};
use tokio::sync::mpsc::unbounded_channel;

use super::simulate::{Subject, runnable};
use super::{Exit, Failure, Outcome, Project, terminal};
use crate::emit::Artifact;
use crate::emit::c::{self, Difference, HARNESS, HARNESS_NEEDS, Transcript};

const WARNINGS: [&str; 4] = ["-std=c99", "-Wall", "-Wextra", "-pedantic"];
const SANITIZERS: [&str; 2] = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"];

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    subject: Subject,
    /// How many cycles to compare
    #[arg(long, value_name = "N", default_value_t = 100)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    cycles: u32,
    /// Take the C from this folder, where `sra export c` once wrote it
    #[arg(long, value_name = "DIR")]
    source: Option<PathBuf>,
    /// Compile with AddressSanitizer and UndefinedBehaviorSanitizer
    #[arg(long)]
    sanitize: bool,
    /// The C compiler, which must take the options of GCC
    #[arg(long, value_name = "COMMAND", env = "CC", default_value = "cc")]
    cc: String,
    /// More options for the compiler
    #[arg(
        long,
        value_name = "OPTIONS",
        env = "CFLAGS",
        default_value = "",
        allow_hyphen_values = true
    )]
    cflags: String,
    /// The time that the compiler may take, and then the C for each cycle
    #[arg(long, value_name = "SECONDS", default_value = "300", value_parser = super::seconds)]
    timeout: Duration,
}

#[derive(Default)]
struct Comparison {
    difference: Option<Difference>,
    steps: usize,
    refusals: usize,
    /// How many cycles ended in each.
    faults: BTreeMap<&'static str, usize>,
}

pub async fn run(args: Args) -> Outcome {
    let (project, model) = Project::load(&args.subject.file)?;
    let configuration = args.subject.configuration(&model)?;
    let artifacts = match c::export(&model) {
        Ok(artifacts) => artifacts,
        Err(errors) if errors.iter().all(|error| error.code == "illegal-configuration") => {
            return Err(Failure { exit: Exit::Unproved, ..project.refuse(&errors) });
        }
        Err(errors) => return Err(project.refuse(&errors)),
    };
    let system = runnable(&project, &model, configuration)?;
    let folder = tempfile::tempdir().map_err(cannot_prepare)?;
    let program = args.compile(folder.path(), &artifacts).await?;

    let (name, seed) = (&configuration.decl.name, args.subject.seed);
    let log = folder.path().join("log");
    let mut command = Command::new(program);
    command.arg(name).stderr(std::fs::File::create(&log).map_err(cannot_prepare)?);
    let parts = Transcript::parts(&system, seed, args.cycles as usize);
    let (Comparison { difference, steps, refusals, faults }, status) =
        args.compare(&mut command, parts).await.map_err(|error| {
            let exit =
                if error.kind() == ErrorKind::TimedOut { Exit::Unproved } else { Exit::Prover };
            Failure::new(exit, format!("cannot run the compiled C to its end: {error}"))
        })?;

    if let Some(difference) = &difference {
        terminal::println(format!("`{name}` with seed {seed}: {}", describe(difference)))?;
    }
    if !status.success() {
        terminal::eprintln(
            String::from_utf8_lossy(&std::fs::read(log).unwrap_or_default()).trim_end(),
        );
        return Err(Failure::new(Exit::Unproved, format!("the C crashed ({status})")));
    }
    if difference.is_some() {
        return Ok(Exit::Unproved);
    }
    for (fault, count) in faults {
        terminal::println(format!(
            "{count} of the cycles ended in a fault, and both started afresh: {fault}"
        ))?;
    }
    if refusals > 0 {
        terminal::println(format!(
            "bad inputs and choices that the C was given, and refused: {refusals}"
        ))?;
    }
    terminal::println(format!(
        "`{name}` with seed {seed}: the C agrees with the model (cycles: {}, steps: {steps})",
        args.cycles
    ))?;
    Ok(Exit::Success)
}

impl Args {
    /// Builds the harness in `folder`, and returns its path.
    async fn compile(&self, folder: &Path, artifacts: &[Artifact]) -> Result<PathBuf, Failure> {
        let source = self.source.as_deref().unwrap_or(folder);
        if self.source.is_none() {
            for Artifact { name, text } in artifacts {
                std::fs::write(folder.join(name), text).map_err(cannot_prepare)?;
            }
        }
        let files = HARNESS_NEEDS.map(|name| source.join(name));
        if let Some(missing) = files.iter().find(|file| !file.is_file()) {
            return Err(Failure::invalid(format!("there is no `{}`", missing.display()))
                .help("`--source` names a folder that `sra export c` has written"));
        }
        let harness = folder.join("harness.c");
        std::fs::write(&harness, HARNESS).map_err(cannot_prepare)?;
        let program = folder.join("harness").with_extension(std::env::consts::EXE_EXTENSION);

        // As in a Makefile the command may have arguments, unless it is a path with spaces.
        let is_path = Path::new(&self.cc).is_file();
        let mut words =
            self.cc.split(|c: char| !is_path && c.is_whitespace()).filter(|w| !w.is_empty());
        let compiler = words.next().unwrap_or("cc");
        let mut include = OsString::from("-I");
        include.push(source);
        let mut command = Command::new(compiler);
        command.args(words).args(WARNINGS).args(SANITIZERS.iter().filter(|_| self.sanitize));
        command.args(self.cflags.split_whitespace()).arg(include).arg("-o").arg(&program);
        let output = self
            .in_time(
                command.args(files).arg(harness).stdin(Stdio::null()).kill_on_drop(true).output(),
            )
            .await
            .map_err(|error| {
                Failure::new(
                    Exit::Prover,
                    format!("cannot run the C compiler `{compiler}`: {error}"),
                )
                .help("install GCC or Clang, or name a compiler with `--cc`")
            })?;
        if !output.stderr.is_empty() {
            terminal::eprintln(String::from_utf8_lossy(&output.stderr).trim_end());
        }
        if !output.status.success() {
            return Err(Failure::new(
                Exit::Prover,
                format!("`{compiler}` could not compile the C"),
            ));
        }
        Ok(program)
    }

    /// Runs the harness beside the interpreter, which is ahead only by what the pipes hold.
    async fn compare(
        &self,
        harness: &mut Command,
        parts: impl Iterator<Item = Transcript>,
    ) -> io::Result<(Comparison, ExitStatus)> {
        let mut child =
            harness.stdin(Stdio::piped()).stdout(Stdio::piped()).kill_on_drop(true).spawn()?;
        let (mut stdin, stdout) =
            child.stdin.take().zip(child.stdout.take()).expect("both are piped");
        let (mut stdout, (sender, mut receiver)) = (BufReader::new(stdout), unbounded_channel());
        let feed = async move {
            for mut part in parts {
                let script = std::mem::take(&mut part.script);
                // If the C has stopped, its output tells where.
                let _ = sender.send(part);
                let _ = stdin.write_all(script.as_bytes()).await;
                tokio::task::yield_now().await;
            }
            drop((stdin, sender));
            std::future::pending().await
        };
        let check = async {
            let mut found = Comparison::default();
            while found.difference.is_none()
                && let Some(part) = receiver.recv().await
            {
                // After the last cycle, any line is one too many.
                let printed =
                    self.in_time(read_lines(&mut stdout, part.line_count().max(1))).await?;
                found.difference = part.first_difference(&printed);
                found.steps += part.steps;
                found.refusals += part.refusals;
                part.faults.iter().for_each(|fault| *found.faults.entry(fault).or_default() += 1);
            }
            io::Result::Ok(found)
        };
        let found = tokio::select! { found = check => found?, never = feed => never };
        self.in_time(tokio::io::copy(&mut stdout, &mut tokio::io::sink())).await?;
        Ok((found, self.in_time(child.wait()).await?))
    }

    async fn in_time<T>(&self, work: impl Future<Output = io::Result<T>>) -> io::Result<T> {
        tokio::time::timeout(self.timeout, work).await.map_err(|_| {
            let late =
                format!("it took more than {} s (see `--timeout`)", self.timeout.as_secs_f64());
            io::Error::new(ErrorKind::TimedOut, late)
        })?
    }
}

/// Fewer if the output ends before.
async fn read_lines(output: &mut BufReader<ChildStdout>, count: usize) -> io::Result<String> {
    let mut bytes = vec![];
    for _ in 0..count {
        output.read_until(b'\n', &mut bytes).await?;
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn cannot_prepare(error: io::Error) -> Failure {
    Failure::invalid(format!("cannot write to a temporary folder: {error}"))
}

fn describe(Difference { cycle, before, model, c }: &Difference) -> String {
    let before: String = before.iter().map(|line| format!("  both   {line}\n")).collect();
    format!("the C differs from the model in cycle {cycle}\n{before}  model  {model}\n  C      {c}")
}
