//! Whole runs: a state together with who has yet to run in the round under way.

use itertools::Itertools;

use super::{Choice, Exec, Int, Odometer, State, System, Value};
use crate::model::{EdgeId, InstanceId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Machine {
    pub state: State,
    /// In rising order; empty between rounds. `executed` cannot tell this, since it stays true
    /// when a round is repeated.
    pub waiting: Vec<InstanceId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Move {
    /// A transition of the scheduler. A self-loop only begins a round, and changes no field.
    Edge(EdgeId),
    Exec(InstanceId),
    NewCycle,
}

/// What a move did.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    Round(EdgeId),
    PhaseChange(EdgeId),
    Exec(Exec),
    NewCycle,
}

impl Action {
    /// Whether the step stopped half way, so that no run goes on from it.
    pub fn halted(&self) -> bool {
        matches!(self, Self::Exec(Exec { halt: Some(_), .. }))
    }
}

impl Machine {
    /// A machine between two rounds.
    pub fn new(state: State) -> Self {
        Self { state, waiting: vec![] }
    }

    /// What may happen next. Nothing, if the scheduler is stuck.
    pub fn moves(&self, system: &System) -> Vec<Move> {
        if !self.waiting.is_empty() {
            self.waiting.iter().copied().map(Move::Exec).collect()
        } else if self.state.phase == system.model.scheduler.last {
            vec![Move::NewCycle]
        } else {
            system.enabled_edges(&self.state).map(Move::Edge).collect()
        }
    }

    /// Makes one of the [`Machine::moves`]. `choose` is asked for havocs and inputs.
    pub fn step(
        &mut self,
        system: &System,
        next: Move,
        choose: impl FnMut(Choice) -> Value,
    ) -> Action {
        match next {
            Move::Edge(id) => {
                let edge = &system.model.scheduler.edges[id];
                if edge.from == edge.to {
                    self.waiting = system.instances().to_vec();
                    Action::Round(id)
                } else {
                    system.change_phase(&mut self.state, edge.to);
                    Action::PhaseChange(id)
                }
            }
            Move::Exec(instance) => {
                if let Ok(index) = self.waiting.binary_search(&instance) {
                    self.waiting.remove(index);
                }
                Action::Exec(system.exec(&mut self.state, instance, choose))
            }
            Move::NewCycle => {
                system.new_cycle(&mut self.state, choose);
                Action::NewCycle
            }
        }
    }

    /// Every initial machine, with open integers taken from `ints`, which must not be empty.
    pub fn starts<'a>(system: &'a System, ints: &'a [Int]) -> impl Iterator<Item = Self> + 'a {
        let starts = every_way(system, ints, |choose| Self::new(system.initial(choose)));
        starts.filter(|it| system.admits(&it.state, true))
    }

    /// Every step from here, with open integers taken from `ints`, which must not be empty.
    /// Steps that [`Action::halted`] are among them, for the asserts that failed on the way.
    pub fn successors<'a>(
        &'a self,
        system: &'a System,
        ints: &'a [Int],
    ) -> impl Iterator<Item = (Action, Self)> + 'a {
        self.moves(system).into_iter().flat_map(move |next| {
            every_way(system, ints, move |choose| {
                let mut machine = self.clone();
                (machine.step(system, next, choose), machine)
            })
            .filter(move |(_, it)| next != Move::NewCycle || system.admits(&it.state, false))
        })
    }
}

/// The results of `attempt` for each way to answer its choices. A number with a range takes both
/// its ends, and those of `ints` that lie between.
fn every_way<'a, T>(
    system: &'a System,
    ints: &'a [Int],
    mut attempt: impl FnMut(&mut dyn FnMut(Choice) -> Value) -> T + 'a,
) -> impl Iterator<Item = T> + 'a {
    let mut odometer = Odometer::default();
    let mut more = true;
    std::iter::from_fn(move || {
        more.then(|| {
            let result = attempt(&mut |choice| {
                let ty = system.model.fields[choice.field].ty;
                let mut options = Value::all(system.model, ty, ints);
                if let Some(range) = system.model.range(choice.field) {
                    options.retain(|it| system.fits(choice.field, it));
                    options.extend([&range.low, &range.high].map(|it| Value::Int(it.into())));
                    options = options.into_iter().unique().collect();
                }
                options.swap_remove(odometer.pick(options.len()))
            });
            more = odometer.advance();
            result
        })
    })
}
