//! `sra contracts`: I, T(p) and K of the classes, in SRA notation.

use std::path::PathBuf;

use itertools::Itertools;

use super::{Exit, Failure, Outcome, Project, terminal};
use crate::emit::notation::{class_contracts, exec_contract};
use crate::logic::Theory;
use crate::syntax::closest;

#[derive(clap::Args)]
pub struct Args {
    /// The model
    file: PathBuf,
    /// Only this class
    #[arg(long, value_name = "C")]
    class: Option<String>,
    /// Only T(P), the contract of a step in this phase
    #[arg(long, value_name = "P")]
    phase: Option<String>,
}

pub async fn run(args: Args) -> Outcome {
    let (project, model) = Project::load(&args.file)?;
    let classes = model.classes.indices().map(|id| (model.class_name(id), id));
    let classes = match &args.class {
        Some(name) => vec![find("class", name, classes.collect())?],
        None => model.classes.indices().collect(),
    };
    let phases = || model.phases().map(|phase| (model.phase_name(phase), phase)).collect();
    let phase = args.phase.map(|name| find("phase", &name, phases())).transpose()?;
    let theory = Theory::new(model.clone()).map_err(|error| project.refuse(&[*error]))?;
    let mut contracts = classes.into_iter().map(|class| match phase {
        Some(phase) => exec_contract(&theory, class, phase),
        None => class_contracts(&theory, class),
    });
    terminal::println(contracts.join("\n").trim_end())?;
    Ok(Exit::Success)
}

fn find<Id: Copy>(kind: &str, wanted: &str, known: Vec<(&str, Id)>) -> Result<Id, Failure> {
    if let Some((_, id)) = known.iter().find(|(name, _)| *name == wanted) {
        return Ok(*id);
    }
    let names: Vec<_> = known.iter().map(|(name, _)| *name).collect();
    let failure = Failure::invalid(format!("the model has no {kind} `{wanted}`"));
    Err(match closest(wanted, names.iter().copied()) {
        Some(name) => failure.help(format!("did you mean `{name}`?")),
        None if names.is_empty() => failure,
        None => failure.help(format!("it has `{}`", names.join("`, `"))),
    })
}
