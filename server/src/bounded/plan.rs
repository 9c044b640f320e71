//! Runs as plans: all that the semantics leaves open, in a form that still plays after parts of it
//! are deleted.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use super::reshape::Renaming;
use crate::model::{FieldId, InstanceId};
use crate::run::{Action, Choice, Dice, Machine, Move, State, System, Value};

/// A cycle is abandoned after this many rounds and phase changes.
const MOST_SCHEDULER_STEPS: usize = 200;

/// How often the dice may try to get a step past its `assume`s.
const HAVOC_TRIES: usize = 12;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Chosen {
    pub instance: InstanceId,
    pub field: FieldId,
    pub value: Value,
}

/// The value of every variable.
pub fn values(system: &System, state: &State) -> Vec<Chosen> {
    let value = |(instance, field)| Chosen {
        instance,
        field,
        value: system.get(state, instance, field).clone(),
    };
    system.variables().map(value).collect()
}

/// The values of the instances that are still there, under their new ids.
pub fn renamed(values: &[Chosen], renaming: &Renaming) -> Vec<Chosen> {
    let rename = |it: &Chosen| {
        let value = renamed_value(&it.value, renaming);
        Some(Chosen { instance: renaming[it.instance]?, field: it.field, value })
    };
    values.iter().filter_map(rename).collect()
}

/// An optional reference to an instance that is gone becomes `none`.
pub fn renamed_value(value: &Value, renaming: &Renaming) -> Value {
    match value {
        Value::Set(members) => Value::Set(members.iter().filter_map(|&it| renaming[it]).collect()),
        value => value.clone(),
    }
}

/// One cycle. Where it says nothing, inputs stay as they were, instances run in order, and any
/// other open value is the plainest.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cycle {
    /// So many cycles that say nothing come before it.
    pub idle: usize,
    /// The inputs and, in the first cycle, the start values.
    pub start: Vec<Chosen>,
    pub moves: Vec<Move>,
    pub havocs: Vec<Chosen>,
}

#[derive(Clone, Debug)]
pub struct Plan<'m> {
    pub system: System<'m>,
    pub cycles: Vec<Cycle>,
}

/// What a player shows its observer after each move.
pub struct Moment<'a> {
    /// `NewCycle` for the initial state too.
    pub action: &'a Action,
    /// Not a state of the system if the action halted.
    pub state: &'a State,
    /// Exactly what has happened in this cycle.
    pub so_far: &'a Cycle,
    /// Whether no instance has yet to run in a round.
    pub is_between_rounds: bool,
}

pub enum End<T> {
    /// The final phase was reached.
    Whole(State, Cycle),
    /// The observer has seen enough.
    Stopped(T),
    /// An `assume` failed, the scheduler is stuck, or the cycle does not end.
    Abandoned,
}

/// Plays to the end of a cycle, from what [`begin`] gives. What `wanted` leaves open of order and
/// havocs is up to the dice, if there are any.
pub fn play<T>(
    system: &System,
    (mut machine, start): (Machine, Vec<Chosen>),
    wanted: &Cycle,
    mut dice: Option<&mut Dice>,
    mut observe: impl FnMut(Moment) -> ControlFlow<T>,
) -> End<T> {
    let mut played = Cycle { start, ..Cycle::default() };
    let mut moves: VecDeque<Move> = wanted.moves.iter().copied().collect();
    let mut havocs: VecDeque<Chosen> = wanted.havocs.iter().cloned().collect();
    let (mut action, mut scheduler_steps) = (Action::NewCycle, 0);
    loop {
        let (state, is_between_rounds) = (&machine.state, machine.waiting.is_empty());
        let moment = Moment { action: &action, state, so_far: &played, is_between_rounds };
        if let ControlFlow::Break(result) = observe(moment) {
            return End::Stopped(result);
        }
        if machine.state.phase == system.model.scheduler.last {
            return End::Whole(machine.state, played);
        }
        let possible = machine.moves(system);
        if action.halted() || possible.is_empty() || scheduler_steps > MOST_SCHEDULER_STEPS {
            return End::Abandoned;
        }
        let next = match (take(&mut moves, |next| possible.contains(next)), &mut dice) {
            (Some(next), _) => next,
            (None, Some(dice)) => *dice.pick(&possible),
            (None, None) => plainest(system, &possible),
        };
        scheduler_steps += usize::from(matches!(next, Move::Edge(_)));
        played.moves.push(next);
        let earlier = played.havocs.len();
        for tries in (0..if dice.is_some() { HAVOC_TRIES } else { 1 }).rev() {
            action = machine.step(system, next, |Choice { instance, field, .. }| {
                let planned = take(&mut havocs, |it| (it.instance, it.field) == (instance, field));
                let value = match (planned, &mut dice) {
                    (Some(chosen), _) => chosen.value,
                    (None, Some(dice)) => dice.value_for(field),
                    (None, None) => system.plain(field),
                };
                played.havocs.push(Chosen { instance, field, value: value.clone() });
                value
            });
            let Action::Exec(exec) = &action else { break };
            let hopeless = played.havocs.len() == earlier || tries == 0;
            if exec.halt.is_none() || !exec.failed.is_empty() || hopeless {
                break;
            }
            system.undo(&mut machine.state, exec);
            played.havocs.truncate(earlier);
        }
    }
}

/// The first state of a cycle, and those of `wanted` that made a difference to it. `None` if the
/// cycle cannot start with those values.
pub fn begin(
    system: &System,
    previous: Option<State>,
    wanted: &[Chosen],
) -> Option<(Machine, Vec<Chosen>)> {
    let is_first = previous.is_none();
    begin_from(system, unchanged_start(system, previous), is_first, wanted)
}

/// The same, given the [`unchanged_start`].
pub fn begin_from(
    system: &System,
    mut state: State,
    is_first: bool,
    wanted: &[Chosen],
) -> Option<(Machine, Vec<Chosen>)> {
    let mut effective = vec![];
    for chosen in wanted {
        let is_open = system.is_open(chosen.field, is_first);
        if is_open && *system.get(&state, chosen.instance, chosen.field) != chosen.value {
            system.set(&mut state, chosen.instance, chosen.field, chosen.value.clone());
            effective.push(chosen.clone());
        }
    }
    if is_first {
        system.start_memories(&mut state);
    }
    system.admits(&state, is_first).then(|| (Machine::new(state), effective))
}

/// The start of a cycle in which no input changes, whether that is allowed or not.
pub fn unchanged_start(system: &System, previous: Option<State>) -> State {
    let Some(mut state) = previous else { return system.initial(|open| system.plain(open.field)) };
    system.keep_inputs(&mut state);
    state
}

fn take<T>(queue: &mut VecDeque<T>, fits: impl Fn(&T) -> bool) -> Option<T> {
    queue.remove(queue.iter().position(fits)?)
}

/// The first instance, or a change of phase rather than one more round.
fn plainest(system: &System, possible: &[Move]) -> Move {
    let edges = &system.model.scheduler.edges;
    let leaves = |next: &&Move| matches!(next, Move::Edge(id) if edges[*id].from != edges[*id].to);
    *possible.iter().find(leaves).unwrap_or(&possible[0])
}
