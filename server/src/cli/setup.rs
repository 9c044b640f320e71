//! `sra setup`: installs the provers that are missing.

use annotate_snippets::Level;

use super::terminal::{eprintln, message, println};
use super::{Exit, Outcome};
use crate::prover::install::{Installation, ensure};
use crate::prover::{Program, Tool};

#[derive(clap::Args)]
pub struct Args {
    /// Install only this prover
    #[arg(value_enum)]
    prover: Option<Prover>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Prover {
    Z3,
    Dafny,
}

pub async fn run(args: Args) -> Outcome {
    let tools: &[Tool] = match args.prover {
        None => &[Tool::Z3, Tool::Dafny],
        Some(Prover::Z3) => &[Tool::Z3],
        Some(Prover::Dafny) => &[Tool::Dafny],
    };
    let mut exit = Exit::Success;
    for &tool in tools {
        let show = |Program { version, path }, state: &str| {
            println(format!("{tool} {version} {state} {}", path.display()))
        };
        match ensure(tool, &|command| eprintln(format!("Installing {tool}: {command}"))).await {
            Installation::Present(program) => show(program, "is already at")?,
            Installation::Installed(program) => show(program, "is now at")?,
            Installation::Outdated { program, advice } => {
                show(program, "is already at")?;
                eprintln(message(Level::WARNING, None, &advice, None));
            }
            Installation::Failed { reason, advice } => {
                eprintln(message(Level::ERROR, None, &reason, Some(&advice)));
                exit = Exit::Prover;
            }
        }
    }
    Ok(exit)
}
