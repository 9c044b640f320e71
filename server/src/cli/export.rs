//! `sra export`: a model in another language.

use std::path::PathBuf;

use super::{Exit, Failure, Outcome, Project, terminal};
use crate::emit::c;
use crate::engine::export::{Language, export_with, verified_c, write};
use crate::lemmas::budget::Effort;
use crate::verify::{Engine, EngineConfig, Request};

/// With more files than this, only their number is printed.
const MOST_LISTED: usize = 12;

#[derive(clap::Args)]
pub struct Args {
    #[arg(value_enum)]
    language: Target,
    /// The model
    file: PathBuf,
    /// The folder to write to. It is made if need be, and files of the same names are replaced
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// The Dafny to write for [default: the installed one, else 4]
    #[arg(long, value_name = "VERSION", value_enum)]
    dafny_version: Option<DafnyVersion>,
    /// Keep quantifiers over sets that the constraints bound in size
    #[arg(long)]
    no_grounding: bool,
    /// Write C without verifying the model, so that it rules out no fault
    #[arg(long)]
    no_verify: bool,
    /// Prove with the written invariants alone, and look for no lemmas
    #[arg(long, env = "SRA_NO_INFER", value_parser = clap::builder::FalseyValueParser::new())]
    no_infer: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Target {
    /// The classes, their contracts and every obligation
    Dafny,
    /// One SMT-LIB file for each obligation
    Smt,
    /// C99, with a driver and a Makefile
    C,
    /// SysML v2 text
    Sysml,
    /// A state diagram of each class and of the scheduler
    Mermaid,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum DafnyVersion {
    #[value(name = "2")]
    Two = 2,
    #[value(name = "4")]
    Four = 4,
}

pub async fn run(args: Args) -> Outcome {
    let language = match args.language {
        Target::Dafny => Language::Dafny(args.dafny_version.map(|version| version as u32)),
        Target::Smt => Language::Smt,
        Target::C => Language::C,
        Target::Sysml => Language::Sysml,
        Target::Mermaid => Language::Mermaid,
    };
    let (project, model) = Project::load(&args.file)?;
    let request = Request { grounding: !args.no_grounding, ..Request::default() };
    let engine = Engine::new(EngineConfig::default());
    let effort = if args.no_infer { Effort::None } else { Effort::Usual };
    let exported = match language {
        Language::C if args.no_verify => {
            c::export(&model).map(|it| (it, Some(c::UNVERIFIED.into())))
        }
        Language::C => verified_c(&engine, &model, request, effort)
            .await
            .map(|(it, remark)| (it, Some(remark))),
        _ => export_with(&engine, model, language, request, effort).await.map(|it| (it, None)),
    };
    let (artifacts, remark) = exported.map_err(|errors| project.refuse(&errors))?;
    let paths = write(&args.out, &artifacts).map_err(Failure::invalid)?;
    if paths.len() > MOST_LISTED {
        terminal::println(format!("wrote {} files to {}", paths.len(), args.out.display()))?;
    } else {
        paths.iter().try_for_each(|path| terminal::println(format!("wrote {}", path.display())))?;
    }
    remark.iter().try_for_each(terminal::println)?;
    Ok(Exit::Success)
}
