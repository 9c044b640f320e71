//! A simulation as one JSON object, written while it runs. docs/simulation.md describes it.

use std::cell::RefCell;

use serde::{Serialize, Serializer};
use serde_json::{Map, Value as Json};

use super::{Context, Progress};
use crate::cli::{Failure, json, terminal};
use crate::model::{ClaimId, FieldKind};
use crate::run::{State, System, Value};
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

#[derive(Default, Serialize)]
struct End {
    /// `completed`, or the code of what stopped the run.
    outcome: &'static str,
    violated: Vec<String>,
    reachable: Vec<Reached>,
    unchecked: Vec<String>,
    diagnostics: Vec<json::Diagnostic>,
}

#[derive(Serialize)]
struct Reached {
    name: String,
    cycle: Option<usize>,
}

impl End {
    fn of(context: &Context, progress: &Progress) -> Self {
        let name = |claim: ClaimId| context.system.model.claims[claim].decl.name.clone();
        let reached = |&(claim, cycle)| Reached { name: name(claim), cycle };
        Self {
            outcome: progress.diagnostics.last().map_or("completed", |it| it.code),
            violated: progress.violated.iter().copied().map(name).collect(),
            reachable: progress.reached.iter().map(reached).collect(),
            unchecked: progress.unchecked().map(name).collect(),
            diagnostics: progress.diagnostics.iter().map(|it| context.project.json(it)).collect(),
        }
    }
}

fn drain<S: Serializer>(
    cycles: &RefCell<&mut dyn Iterator<Item = CycleWithState>>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(&mut *cycles.borrow_mut())
}

pub fn print(context: &Context, progress: &mut Progress) -> Result<(), Failure> {
    let (system, end) = (context.system, RefCell::new(End::default()));
    let cycles = std::iter::from_fn(|| {
        let cycle = progress.next();
        if cycle.is_none() {
            end.replace(End::of(context, progress));
        }
        cycle
    });
    let mut cycles = cycles.peekable();
    let initial = cycles.peek().map_or(vec![], |first| context.facts(first, FieldKind::Var));
    let mut cycles = cycles.map(|cycle| {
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
        Value::Set(optional) => Json::from(optional.first().map(|&it| system.name(it))),
        _ => Json::from(system.show(value)),
    }
}
