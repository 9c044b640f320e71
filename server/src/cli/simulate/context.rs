//! What every kind of output needs to know of a simulation.

use crate::cli::Project;
use crate::explain::present;
use crate::model::FieldKind;
use crate::run::simulation::{Cycle, Step};
use crate::run::{Action, System};
use crate::verify::explain::{self, Fact};

pub(super) struct Context<'a> {
    pub project: &'a Project,
    pub system: &'a System<'a>,
    pub configuration: &'a str,
    /// The name of the file of inputs, if there is one.
    pub table: &'a str,
    pub seed: u64,
    pub quiet: bool,
}

pub(super) fn some_of(names: &[String]) -> String {
    match names.split_at_checked(8) {
        Some((shown, rest)) if !rest.is_empty() => {
            format!("{} and {} more", shown.join(", "), rest.len())
        }
        _ => names.join(", "),
    }
}

/// A run in the terms in which `sra check` shows one.
impl Context<'_> {
    pub fn facts(&self, cycle: &Cycle, kind: FieldKind) -> Vec<Fact> {
        let system = self.system;
        let open =
            system.fields_of_kind(kind).filter(|it| system.model.fields[it.1].init.is_none());
        present::facts(system, &cycle.start, open)
    }

    /// `None` for the start of a round, which changes nothing.
    pub fn step(&self, step: &Step) -> Option<explain::Step> {
        let (system, model) = (self.system, self.system.model);
        let mut shown = present::step(system, step.phase, &step.action, &step.changes, None)?;
        if let Action::PhaseChange(edge) = step.action {
            let edge = &model.scheduler.edges[edge];
            shown.description =
                format!("the scheduler takes {} to {}", edge.decl.name, model.phase_name(edge.to));
        }
        Some(shown)
    }
}
