//! Random runs of one configuration, for states that no invariant may exclude.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashSet, FxHasher};

use super::batch::{BATCH_SIZE, Batch};
use crate::model::{ClaimId, FieldId, FieldKind, InstanceId, Type};
use crate::run::{Action, Choice, Int, Machine, Move, State, System, Value};
use crate::verify::explain::dice::Dice;

/// How often a step is tried again with other havocs when an `assume` fails.
const HAVOC_TRIES: usize = 8;

/// The longest wait for a timer or a counter, in cycles.
const LONGEST_WAIT: i64 = 1_000;

/// Larger numbers count as new only by their magnitude, so that waiting fills no batches.
const EXACT_UP_TO: i64 = 12;

/// With more inputs than this, fresh ones in each cycle are hardly ever all as a run needs them.
const MANY_INPUTS: usize = 16;

pub struct Simulator<'m> {
    pub system: System<'m>,
    /// The asserts that have failed.
    pub failed: BTreeSet<ClaimId>,
    /// Whether runs start in an initial state, and not in one that was given.
    is_real: bool,
    variables: Vec<(InstanceId, FieldId)>,
    seen: FxHashSet<u64>,
    /// What has been seen, inputs and turns apart, with a place to go on from for each.
    situations: FxHashSet<u64>,
    frontier: Vec<Machine>,
    /// Each combination of values that an instance has shown, numbers by their sign, with
    /// the place in `frontier` where it first did. Few and far between, these lead to what is rare.
    sights: FxHashSet<u64>,
    landmarks: Vec<usize>,
    fresh: Vec<State>,
    /// How many calls in a row have found nothing new.
    idle: usize,
}

impl<'m> Simulator<'m> {
    pub fn new(system: System<'m>) -> Self {
        Self {
            variables: system.variables().collect(),
            system,
            failed: BTreeSet::new(),
            is_real: true,
            seen: FxHashSet::default(),
            situations: FxHashSet::default(),
            frontier: vec![],
            sights: FxHashSet::default(),
            landmarks: vec![],
            fresh: vec![],
            idle: 0,
        }
    }

    /// Starts from some states that may be unreachable.
    pub fn from_states(system: System<'m>, states: Vec<State>) -> Self {
        let mut it = Self { is_real: false, ..Self::new(system) };
        for state in states {
            let system = &it.system;
            let has_run = |&instance: &InstanceId| {
                let executed = system.model.classes[system.class_of(instance)].executed;
                system.get(&state, instance, executed).as_bool()
            };
            let (done, mut waiting): (Vec<_>, Vec<_>) =
                system.instances().iter().copied().partition(has_run);
            let edges = &system.model.scheduler.edges;
            let loops = edges.iter().any(|edge| (edge.from, edge.to) == (state.phase, state.phase));
            if done.is_empty() || !loops {
                waiting.clear();
            }
            it.fresh.push(state.clone());
            it.frontier.push(Machine { state, waiting });
        }
        it
    }

    /// Takes about so many steps, or more where cycles are long, and gives the states that are new.
    pub fn run(&mut self, dice: &mut Dice, steps: usize) -> Vec<Batch<'m>> {
        let cycle = self.system.instances().len() * (self.system.model.phases().count() - 1);
        let (steps, mut taken) = (steps * (cycle / 20).clamp(1, 6), 0);
        while taken < steps && self.idle < 2 {
            let cycles = 2 + dice.below(10);
            taken += 1 + self.walk(dice, cycles, steps);
        }
        self.batches()
    }

    /// Goes on for as many cycles as the largest constant of the model asks for.
    pub fn wait(&mut self, dice: &mut Dice) -> Vec<Batch<'m>> {
        let cycles = dice.reach().to_i64().map_or(LONGEST_WAIT, |it| it.min(LONGEST_WAIT));
        if cycles > EXACT_UP_TO && self.idle == 0 {
            let cycles = cycles as usize + 8;
            for _ in 0..2 {
                self.walk(dice, cycles, 30 * cycles);
            }
        }
        self.batches()
    }

    fn batches(&mut self) -> Vec<Batch<'m>> {
        let fresh = std::mem::take(&mut self.fresh);
        self.idle = if fresh.is_empty() { self.idle + 1 } else { 0 };
        fresh.chunks(BATCH_SIZE).map(|it| Batch::new(&self.system, it, self.is_real)).collect()
    }

    fn walk(&mut self, dice: &mut Dice, mut cycles: usize, most_steps: usize) -> usize {
        let model = self.system.model;
        let mut mood = Mood::new(&self.system, dice, cycles > EXACT_UP_TO as usize);
        let mut machine = if self.is_real && (self.frontier.is_empty() || dice.one_in(4)) {
            Machine::new(self.system.initial(|choice| mood.choose(&self.system, dice, choice)))
        } else {
            // The later a situation was found, the less has been seen of what follows it.
            let by_landmark = !self.landmarks.is_empty() && !dice.one_in(3);
            let count = if by_landmark { self.landmarks.len() } else { self.frontier.len() };
            let late = dice.below(count).max(dice.below(count));
            self.frontier[if by_landmark { self.landmarks[late] } else { late }].clone()
        };
        for step in 0..most_steps {
            self.note(&machine);
            let moves = machine.moves(&self.system);
            cycles -= usize::from(machine.state.phase == model.scheduler.last);
            if moves.is_empty() || cycles == 0 {
                return step;
            }
            let next = *dice.pick(&moves);
            if !self.take(&mut machine, next, &mut mood, dice) {
                return step;
            }
        }
        most_steps
    }

    /// Whether the run goes on.
    fn take(
        &mut self,
        machine: &mut Machine,
        next: Move,
        mood: &mut Mood,
        dice: &mut Dice,
    ) -> bool {
        let system = &self.system;
        if let (Move::NewCycle, Some(calm)) = (next, mood.calm) {
            let before = machine.state.clone();
            machine.step(system, next, |choice| match dice.one_in(calm) {
                true => mood.any(dice, system.model.fields[choice.field].ty),
                false => system.get(&before, choice.instance, choice.field).clone(),
            });
            return true;
        }
        for _ in 0..HAVOC_TRIES {
            let action = machine.step(system, next, |choice| mood.choose(system, dice, choice));
            let Action::Exec(exec) = action else { return true };
            self.failed.extend(exec.failed.iter().map(|(claim, _)| *claim));
            if exec.halt.is_none() {
                return true;
            }
            system.undo(&mut machine.state, &exec);
        }
        false
    }

    fn note(&mut self, machine: &Machine) {
        let (mut lasting, mut passing) = (FxHasher::default(), FxHasher::default());
        machine.state.phase.hash(&mut lasting);
        for &(instance, field) in &self.variables {
            let hasher = match self.system.model.fields[field].kind {
                FieldKind::Input | FieldKind::Executed => &mut passing,
                _ => &mut lasting,
            };
            hasher.write_u64(match self.system.get(&machine.state, instance, field) {
                Value::Bool(value) => u64::from(*value) + 1,
                Value::Int(number) => match number.to_i64() {
                    Some(small) if small.unsigned_abs() <= EXACT_UP_TO as u64 => small as u64 ^ 64,
                    _ => number.bits() << 8 | u64::from(number.is_positive()),
                },
                value => value.as_enum().index() as u64 + 1,
            });
        }
        passing.write_u64(lasting.finish());
        if self.seen.insert(passing.finish()) {
            self.fresh.push(machine.state.clone());
            if self.situations.insert(lasting.finish()) {
                if self.has_new_sight(&machine.state) {
                    self.landmarks.push(self.frontier.len());
                }
                self.frontier.push(machine.clone());
            }
        }
    }

    fn has_new_sight(&mut self, state: &State) -> bool {
        let (system, known) = (&self.system, self.sights.len());
        for own in self.variables.chunk_by(|a, b| a.0 == b.0) {
            let mut hasher = FxHasher::default();
            for &(instance, field) in own {
                match (system.model.fields[field].kind, system.get(state, instance, field)) {
                    (FieldKind::Input | FieldKind::Executed, _) => {}
                    (_, Value::Int(number)) => number.is_positive().hash(&mut hasher),
                    (_, value) => (instance, value).hash(&mut hasher),
                }
            }
            self.sights.insert(hasher.finish());
        }
        self.sights.len() > known
    }
}

/// A legal system with the same links and other numbers. The solver likes the least that are legal,
/// such as a time-out so short that nothing ever happens in time.
pub fn retuned<'m>(system: &System<'m>, dice: &mut Dice) -> Option<System<'m>> {
    let (mut other, mut changed) = (system.clone(), false);
    for (instance, field) in system.fields_of_kind(FieldKind::Param) {
        if let old @ Value::Int(number) = system.setting(instance, field) {
            let more = Int::from(*dice.pick(&[1_i64, 2, 3, 5, 9]));
            other.configure(instance, field, Value::Int(number + &more));
            if other.is_legal() {
                changed = true;
            } else {
                other.configure(instance, field, old.clone());
            }
        }
    }
    changed.then_some(other)
}

/// The leanings of one walk. With fair dice, a run that needs ten inputs to stay right never happens.
struct Mood {
    /// For each field, a value and how many times in eight it is taken.
    favourites: Vec<(Value, usize)>,
    /// The values that the params have, which an open number often has to match.
    numbers: Vec<Value>,
    /// If there is one, inputs stay as they are but for one time in so many. A walk that goes on from
    /// a landmark then keeps most of what led there.
    calm: Option<usize>,
}

impl Mood {
    fn new(system: &System, dice: &mut Dice, steady: bool) -> Self {
        let params =
            system.fields_of_kind(FieldKind::Param).map(|(it, field)| system.setting(it, field));
        let numbers = params.filter(|it| matches!(it, Value::Int(_))).cloned().collect();
        let inputs = system.fields_of_kind(FieldKind::Input).count();
        let calm = (!steady && inputs > MANY_INPUTS && !dice.one_in(3))
            .then(|| 2 + dice.below(inputs / 2 + 2));
        let mut mood = Self { favourites: vec![], numbers, calm };
        for field in &system.model.fields {
            let firmness = *dice.pick(if steady { &[8, 8, 8, 0][..] } else { &[0, 0, 6, 8] });
            let favourite = mood.any(dice, field.ty);
            mood.favourites.push((favourite, firmness));
        }
        mood
    }

    fn any(&self, dice: &mut Dice, ty: Type) -> Value {
        match ty {
            Type::Int if !self.numbers.is_empty() && dice.one_in(2) => {
                dice.pick(&self.numbers).clone()
            }
            _ => dice.value(ty),
        }
    }

    fn choose(&mut self, system: &System, dice: &mut Dice, choice: Choice) -> Value {
        let (favourite, firmness) = &self.favourites[choice.field.index()];
        let field = &system.model.fields[choice.field];
        // A havoc is never fixed, since an `assume` may turn that value down for good.
        let firmness = if field.kind == FieldKind::Input { *firmness } else { firmness / 2 };
        if dice.below(8) < firmness { favourite.clone() } else { self.any(dice, field.ty) }
    }
}
