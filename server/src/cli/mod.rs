//! The command line. Each command has a file with its `Args` and its `run`.

mod arguments;
mod check;
mod contracts;
mod cosim;
mod doctor;
mod export;
mod fmt;
mod infer;
mod json;
mod outcome;
mod project;
mod render;
mod rewrite;
mod runtime;
mod setup;
mod simulate;
mod terminal;

use std::process::ExitCode;

use clap::Parser;
use tracing::Level;

use arguments::{Format, seconds};
use outcome::{Exit, Failure, Outcome};
use project::Project;

const EXIT_STATUSES: &str = "\
Exit status:
  0  every claim is proved
  1  a claim is not proved, or the constraints are at fault
  2  an error in the model or in the call
  3  a prover is missing or broken";

/// Verifies SRA models of control systems, for every legal configuration at once.
#[derive(Parser)]
#[command(name = "sra", version, after_help = EXIT_STATUSES)]
enum Command {
    /// Prove the claims of a model, and explain those that are not proved
    Check(check::Args),
    /// Print the generated contracts of the classes
    Contracts(contracts::Args),
    /// Run a configuration, checking the claims on the way
    Simulate(simulate::Args),
    /// Write out the lemmas that prove the claims
    Infer(infer::Args),
    /// Write a model as Dafny, SMT-LIB, C, SysML or Mermaid
    Export(export::Args),
    /// Run the generated C beside the interpreter, and report the first difference
    Cosim(cosim::Args),
    /// Format models in place
    Fmt(fmt::Args),
    /// Serve an editor over the Language Server Protocol
    Lsp {
        /// Talk on standard input and output (the default, and the only way)
        #[arg(long)]
        stdio: bool,
    },
    /// Install the provers that are missing
    Setup(setup::Args),
    /// Say which provers are installed, and whether they work
    Doctor(doctor::Args),
}

/// Logs to standard error from the level that `SRA_LOG` names, or else from `usual`.
fn start_log(usual: Level) {
    let level = std::env::var("SRA_LOG").ok().and_then(|level| level.parse().ok());
    let log = tracing_subscriber::fmt().with_writer(std::io::stderr).log_internal_errors(false);
    log.with_max_level(level.unwrap_or(usual)).try_init().ok();
}

pub fn main() -> ExitCode {
    let command = Command::parse();
    // The language server's library warns of what editors do every day.
    start_log(if matches!(command, Command::Lsp { .. }) { Level::ERROR } else { Level::WARN });
    runtime::run(move || async move {
        let outcome = match command {
            Command::Check(args) => check::run(args).await,
            Command::Contracts(args) => contracts::run(args).await,
            Command::Simulate(args) => simulate::run(args).await,
            Command::Infer(args) => infer::run(args).await,
            Command::Export(args) => export::run(args).await,
            Command::Cosim(args) => cosim::run(args).await,
            Command::Fmt(args) => fmt::run(args).await,
            Command::Lsp { .. } => return crate::lsp::serve().await,
            Command::Setup(args) => setup::run(args).await,
            Command::Doctor(args) => doctor::run(args).await,
        };
        outcome.unwrap_or_else(terminal::report_failure).into()
    })
}
