//! A simulation as one JSON object. docs/simulation.md describes it.

use serde::Serialize;
use serde_json::{Map, Value as Json};

use super::Context;
use crate::cli::{Failure, json, terminal};
use crate::model::FieldKind;
use crate::run::simulation::{Cycle, Ending};
use crate::run::{State, System, Value};
use crate::syntax::Diagnostic;
use crate::verify::explain::{self, Fact};

#[derive(Serialize)]
struct Document<'a> {
    configuration: &'a str,
    seed: u64,
    /// `completed`, or the code of what stopped the run.
    outcome: &'static str,
    violated: Vec<&'a str>,
    diagnostics: Vec<json::Diagnostic>,
    initial: Vec<Fact>,
    cycles: Vec<CycleWithState>,
}

#[derive(Serialize)]
struct CycleWithState {
    #[serde(flatten)]
    cycle: explain::Cycle,
    state: Map<String, Json>,
}

impl<'a> Document<'a> {
    fn new(context: &Context<'a>) -> Self {
        Self {
            configuration: context.configuration,
            seed: context.seed,
            outcome: "completed",
            violated: vec![],
            diagnostics: vec![],
            initial: vec![],
            cycles: vec![],
        }
    }

    fn stop(&mut self, context: &Context, diagnostics: &[Diagnostic]) {
        for diagnostic in diagnostics {
            self.outcome = diagnostic.code;
            self.diagnostics.push(context.project.json(diagnostic));
        }
    }
}

pub fn print(context: &Context, cycles: impl Iterator<Item = Cycle>) -> Result<(), Failure> {
    let system = context.system;
    let mut document = Document::new(context);
    for cycle in cycles {
        if cycle.number == 1 {
            document.initial = context.facts(&cycle, FieldKind::Var);
        }
        let steps = cycle.steps.iter().filter(|_| !context.quiet);
        document.cycles.push(CycleWithState {
            cycle: explain::Cycle {
                number: cycle.number,
                inputs: context.facts(&cycle, FieldKind::Input),
                steps: steps.filter_map(|step| context.step(step)).collect(),
            },
            state: state(system, &cycle.end),
        });
        document.stop(context, &cycle.diagnostics(system));
        if let Some(Ending::Violated(claims)) = &cycle.ending {
            let names = claims.iter().map(|(id, _)| system.model.claims[*id].decl.name.as_str());
            document.violated = names.collect();
        }
    }
    terminal::print_json(&document)
}

/// For a configuration that is not run at all.
pub fn refuse(context: &Context, breaches: &[Diagnostic]) -> Result<(), Failure> {
    let mut document = Document::new(context);
    document.stop(context, breaches);
    terminal::print_json(&document)
}

fn state(system: &System, state: &State) -> Map<String, Json> {
    let model = system.model;
    let instance = |&instance| {
        let fields = (model.classes[system.class_of(instance)].fields.iter())
            .filter(|&&field| model.fields[field].kind.is_mutable())
            .filter(|&&field| model.fields[field].kind != FieldKind::Executed)
            .map(|&f| {
                (model.field_name(f).to_owned(), value(system, system.get(state, instance, f)))
            });
        (system.name(instance).to_owned(), Json::Object(fields.collect()))
    };
    system.instances().iter().map(instance).collect()
}

/// An integer that a JavaScript number would round is given as a string.
fn value(system: &System, value: &Value) -> Json {
    match value {
        Value::Bool(b) => Json::from(*b),
        Value::Int(n) if n.bits() <= 53 => Json::from(n.to_i64()),
        _ => Json::from(system.show(value)),
    }
}
