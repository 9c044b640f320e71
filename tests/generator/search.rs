//! Small systems of any model, and exhaustive search of their states: the truth to test against.

use std::collections::{BTreeSet, HashMap, HashSet, VecDeque};

use fastrand::Rng;
use sra::model::view::{self, Link};
use sra::model::{ClaimId, FieldId, Model, Type};
use sra::run::{Action, Int, Machine, Move, System, Value};

pub struct Exploration {
    /// Distinct and reachable, nearest first.
    pub machines: Vec<Machine>,
    /// For each machine, the positions of those that are known to follow it.
    pub successors: Vec<Vec<usize>>,
    /// The claims that a state or a step violates. No one state violates `reachable`, `terminates`,
    /// or a `leadsto` with no deadline.
    pub violated: BTreeSet<ClaimId>,
    /// Whether the limit left nothing out. Open integers range over -1 to 2 even so.
    pub is_complete: bool,
}

/// Searches breadth first, until `limit` states are known.
pub fn explore(system: &System, limit: usize) -> Exploration {
    let ints = [0, 1, -1, 2].map(Int::from);
    let mut found = Exploration {
        machines: vec![],
        successors: vec![],
        violated: BTreeSet::new(),
        is_complete: true,
    };
    // Only some of many initial states, or the limit would leave no room for steps.
    let starts: Vec<_> = Machine::starts(system, &ints).take(8 * limit).collect();
    let stride = starts.len().div_ceil(limit.div_ceil(16)).max(1);
    found.is_complete = stride == 1;
    let mut queue: VecDeque<_> = starts.into_iter().step_by(stride).collect();
    let mut seen: HashMap<_, _> = queue.iter().cloned().zip(0..).collect();
    while let Some(machine) = queue.pop_front() {
        found.violated.extend(system.violated(&machine.state));
        let mut successors = vec![];
        for (count, (action, next)) in machine.successors(system, &ints).enumerate() {
            if let Action::Exec(exec) = &action {
                found.violated.extend(exec.failed.iter().map(|(claim, _)| *claim));
            }
            if seen.len() >= limit || count >= limit {
                found.is_complete = false;
                break;
            }
            if !action.halted() {
                let position = seen.len();
                successors.push(*seen.entry(next).or_insert_with_key(|next| {
                    queue.push_back(next.clone());
                    position
                }));
            }
        }
        found.successors.push(successors);
        found.machines.push(machine);
    }
    found
}

/// The model's own configurations, and up to `more` other legal systems of at most four instances.
pub fn legal_systems(model: &Model, seed: u64, more: usize) -> Vec<System<'_>> {
    let mut rng = Rng::with_seed(seed);
    let own = model.configurations.iter().map(|each| System::of(model, each));
    let mut seen = HashSet::new();
    let others = (0..40 * more)
        .filter_map(|_| {
            let counts: Vec<_> = model.classes.iter().map(|_| rng.usize(..=3)).collect();
            (counts.iter().sum::<usize>() <= 4).then(|| random_system(model, &counts, &mut rng))?
        })
        .filter(|system| system.is_legal() && seen.insert(system.to_block("any")));
    own.chain(others.take(more)).collect()
}

/// A system with so many instances of each class, legal or not. `None` if a reference has no target.
pub fn random_system<'m>(model: &'m Model, counts: &[usize], rng: &mut Rng) -> Option<System<'m>> {
    let mut system = System::new(model);
    for (class, &count) in model.classes.indices().zip(counts) {
        for _ in 0..count {
            system.add_numbered(class);
        }
    }
    let settings: Vec<_> =
        system.fields().filter(|f| !model.fields[f.1].kind.is_mutable()).collect();
    for (instance, field) in settings {
        let value = match model.fields[field].ty {
            Type::Object(class) => Value::Object(*rng.choice(&system.instances_of(class)[..])?),
            Type::Set(class) => {
                let members = system.instances_of(class);
                let is_optional = view::link(model, field) == Some(Link::Optional);
                let draws = rng.usize(..=if is_optional { 1 } else { 3 });
                let mut seen = HashSet::new();
                let drawn = (0..draws).filter_map(|_| rng.choice(&members[..]).copied());
                let drawn = drawn.filter(|&it| seen.insert(it)).collect();
                system.configure_members(instance, field, drawn);
                continue;
            }
            _ => random_value(rng, &system, field),
        };
        system.configure(instance, field, value);
    }
    Some(system)
}

pub fn random_value(rng: &mut Rng, system: &System, field: FieldId) -> Value {
    let ints = [-1, 0, 1, 2, 3].map(Int::from);
    let mut options = Value::all(system.model, system.model.fields[field].ty, &ints);
    if let Some(range) = view::range(system.model, field) {
        options.retain(|it| range.contains(&it.as_int().to_big()));
        options.extend([&range.low, &range.high].map(|it| Value::Int(it.into())));
    }
    options.swap_remove(rng.usize(..options.len()))
}

/// How often random inputs are drawn to meet the assumptions.
const ATTEMPTS: usize = 30;

pub fn random_start(rng: &mut Rng, system: &System) -> Option<Machine> {
    let mut states =
        (0..ATTEMPTS).map(|_| system.initial(|it| random_value(rng, system, it.field)));
    states.find(|state| system.admits(state, true)).map(Machine::new)
}

/// `None` if the run ends: the scheduler is stuck, the step halts, or no inputs are found.
pub fn random_step(rng: &mut Rng, system: &System, machine: &mut Machine) -> Option<Action> {
    let next = rng.choice(machine.moves(system))?;
    for _ in 0..ATTEMPTS {
        let mut after = machine.clone();
        let action = after.step(system, next, |it| random_value(rng, system, it.field));
        if next != Move::NewCycle || system.admits(&after.state, false) {
            *machine = after;
            return Some(action).filter(|it| !it.halted());
        }
    }
    None
}
