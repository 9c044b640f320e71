//! What every kind of output needs to know of a simulation.

use crate::cli::Project;
use crate::model::FieldKind;
use crate::run::simulation::{Cycle, Step};
use crate::run::{Action, System};
use crate::verify::explain::{self, Fact, StepKind};

pub(super) struct Context<'a> {
    pub project: &'a Project,
    pub system: &'a System<'a>,
    pub configuration: &'a str,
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
        (system.fields_of_kind(kind))
            .filter(|&(_, field)| system.model.fields[field].init.is_none())
            .map(|(instance, field)| Fact {
                instance: system.name(instance).to_owned(),
                field: system.model.field_name(field).to_owned(),
                value: system.show(system.get(&cycle.start, instance, field)),
            })
            .collect()
    }

    /// `None` for the start of a round, which changes nothing.
    pub fn step(&self, step: &Step) -> Option<explain::Step> {
        let (system, model) = (self.system, self.system.model);
        let (kind, instance, decl, description) = match &step.action {
            Action::Round(_) | Action::NewCycle => return None,
            Action::PhaseChange(edge) => {
                let edge = &model.scheduler.edges[*edge];
                let text = format!(
                    "the scheduler takes {} to {}",
                    edge.decl.name,
                    model.phase_name(edge.to)
                );
                (StepKind::PhaseChange, None, Some(&edge.decl), text)
            }
            Action::Exec(exec) => {
                let name = system.name(exec.instance);
                match exec.transition.map(|id| &model.transitions[id].decl) {
                    Some(decl) => (
                        StepKind::Transition,
                        Some(name),
                        Some(decl),
                        format!("{name} takes {}", decl.name),
                    ),
                    None => (StepKind::Stutter, Some(name), None, format!("{name} stutters")),
                }
            }
        };
        let changes = (step.changes.iter())
            .filter(|change| model.fields[change.field].kind != FieldKind::Executed)
            .map(|change| explain::Change {
                instance: system.name(change.instance).to_owned(),
                field: model.field_name(change.field).to_owned(),
                from: system.show_field(change.field, &change.before),
                to: system.show_field(change.field, &change.after),
            });
        Some(explain::Step {
            kind,
            phase: model.phase_name(step.phase).to_owned(),
            instance: instance.map(str::to_owned),
            transition: decl.map(|decl| decl.name.clone()),
            description,
            changes: changes.collect(),
            span: decl.map(|decl| decl.name_span),
        })
    }
}
