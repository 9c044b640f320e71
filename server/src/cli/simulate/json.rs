//! A simulation as one JSON object, written while it runs. docs/simulation.md describes it.

use std::cell::RefCell;

use serde::{Serialize, Serializer};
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
    initial: Vec<Fact>,
    #[serde(serialize_with = "drain")]
    cycles: RefCell<&'a mut dyn Iterator<Item = CycleWithState>>,
    /// Last, since only writing the cycles tells it.
    #[serde(flatten)]
    end: &'a RefCell<End>,
}

#[derive(Serialize)]
struct CycleWithState {
    #[serde(flatten)]
    cycle: explain::Cycle,
    state: Map<String, Json>,
}

#[derive(Serialize)]
struct End {
    /// `completed`, or the code of what stopped the run.
    outcome: &'static str,
    violated: Vec<String>,
    diagnostics: Vec<json::Diagnostic>,
}

fn drain<S: Serializer>(
    cycles: &RefCell<&mut dyn Iterator<Item = CycleWithState>>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(&mut *cycles.borrow_mut())
}

/// A configuration with `breaches` of the constraints has no cycles.
pub fn print(
    context: &Context,
    breaches: &[Diagnostic],
    cycles: impl Iterator<Item = Cycle>,
) -> Result<(), Failure> {
    let (system, mut cycles) = (context.system, cycles.peekable());
    let initial = cycles.peek().map_or(vec![], |first| context.facts(first, FieldKind::Var));
    let ended_by = |diagnostics: &[Diagnostic]| End {
        outcome: diagnostics.last().map_or("completed", |it| it.code),
        violated: vec![],
        diagnostics: diagnostics.iter().map(|it| context.project.json(it)).collect(),
    };
    let end = RefCell::new(ended_by(breaches));
    let mut cycles = cycles.map(|cycle| {
        end.replace(ended_by(&cycle.diagnostics(system)));
        if let Some(Ending::Violated(claims)) = &cycle.ending {
            let names = claims.iter().map(|(id, _)| system.model.claims[*id].decl.name.clone());
            end.borrow_mut().violated = names.collect();
        }
        let steps = cycle.steps.iter().filter(|_| !context.quiet);
        CycleWithState {
            cycle: explain::Cycle {
                number: cycle.number,
                inputs: context.facts(&cycle, FieldKind::Input),
                steps: steps.filter_map(|step| context.step(step)).collect(),
            },
            state: state(system, &cycle.end),
        }
    });
    let Context { configuration, seed, .. } = *context;
    let cycles = RefCell::new(&mut cycles as _);
    terminal::print_json(&Document { configuration, seed, initial, cycles, end: &end })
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
