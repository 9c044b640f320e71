//! One seeded run of a system, a cycle at a time, with its claims checked after every step.

mod cell;
mod columns;
mod cycle;
mod inputs;
mod monitor;
mod refused;

pub use cycle::{Cycle, Ending, Step};
pub use inputs::Inputs;
pub(crate) use refused::Refused;

pub use crate::syntax::table::TableError as InputError;

use super::{Action, Change, Dice, Env, Exec, Halt, Refusal, State, System, Value};
use crate::model::{EdgeId, FieldId, InstanceId};
use monitor::Monitor;

/// A false `assume` discards a run, so the values that led to it are drawn again: those of the
/// step's havocs so often, and then those of the cycle so often.
const HAVOC_ATTEMPTS: usize = 64;
const CYCLE_ATTEMPTS: usize = 200;

/// Enough rounds to show how a cycle that does not end goes on.
const ROUNDS_KEPT: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub seed: u64,
    /// How many transitions the scheduler may take in one cycle.
    pub max_rounds: usize,
    /// Whether a false invariant or property ends the run. A false assert always does.
    pub check_claims: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { seed: 0, max_rounds: 1000, check_claims: true }
    }
}

/// Yields cycles for ever, up to the first that has an [`Ending`], or until no inputs can be found
/// that meet the assumptions.
pub struct Simulation<'a> {
    system: &'a System<'a>,
    inputs: &'a Inputs,
    options: Options,
    /// Inputs have dice of their own, so that an edit to an effect leaves them as they were.
    input_dice: Dice<'a>,
    dice: Dice<'a>,
    /// `None` once the run has ended.
    state: Option<State>,
    cycles: usize,
}

impl<'a> Simulation<'a> {
    pub fn new(system: &'a System<'a>, inputs: &'a Inputs, options: Options) -> Self {
        let mut dice = Dice::new(system, options.seed);
        let mut input_dice = dice.fork();
        let state = Some(system.initial(|choice| input_dice.value_for(choice.field)));
        Self { system, inputs, options, input_dice, dice, state, cycles: 0 }
    }

    /// Whether a field is drawn at random at the start of this cycle.
    fn is_open(&self, &(instance, field): &(InstanceId, FieldId)) -> bool {
        self.system.is_open(field, self.cycles == 1) && !self.inputs.covers(instance, field)
    }

    fn refused(&self, state: State, refusal: Refusal) -> Refused {
        let Refusal::Assumption(assumption, blame) = refusal else {
            unreachable!("neither the dice nor a table give a value outside its range")
        };
        let mut reads = blame.reads.iter().chain(&blame.context);
        let is_given = reads.clone().any(|&(it, field)| self.inputs.covers(it, field));
        let (number, is_open) = (self.cycles, reads.any(|it| self.is_open(it)));
        let line = self.inputs.line_of(number).filter(|_| is_given);
        Refused { number, state, assumption, blame, line, is_open }
    }

    fn attempt(&mut self, start: &State) -> (Cycle, Vec<(InstanceId, FieldId)>) {
        let mut attempt = Attempt {
            system: self.system,
            dice: &mut self.dice,
            monitor: self.options.check_claims.then(|| Monitor::new(self.system)),
            state: start.clone(),
            steps: vec![],
            suspects: vec![],
        };
        let ending = attempt.cycle(self.options.max_rounds).err();
        let Attempt { state: end, steps, mut suspects, .. } = attempt;
        suspects.sort_unstable();
        (Cycle { number: self.cycles, start: start.clone(), steps, end, ending }, suspects)
    }

    /// The next cycle, or why it cannot start. `None` once the run has ended.
    pub(crate) fn advance(&mut self) -> Option<Result<Cycle, Refused>> {
        let system = self.system;
        let mut start = self.state.take()?;
        self.cycles += 1;
        let (is_first, inputs) = (self.cycles == 1, self.inputs);
        let is_free = |instance, field| !inputs.covers(instance, field);
        if !is_first {
            system.new_cycle(&mut start, |choice| self.input_dice.value_for(choice.field));
        }
        for (instance, field, value) in self.inputs.in_cycle(self.cycles) {
            system.set(&mut start, instance, field, value.clone());
        }
        if let Err(refusal) = system.repair(&mut start, is_first, &mut self.input_dice, is_free) {
            return Some(Err(self.refused(start, refusal)));
        }
        let (mut cycle, mut suspects) = self.attempt(&start);
        for count in 1..CYCLE_ATTEMPTS {
            if !matches!(cycle.ending, Some(Ending::Halted(_, Halt::Assume(_)))) {
                break;
            }
            // Drawing everything again would hardly ever satisfy the assumes of many instances.
            let mut open: Vec<_> = system.variables().filter(|it| self.is_open(it)).collect();
            let is_suspect = |field: &_| suspects.binary_search(field).is_ok();
            if count % 50 != 0 && open.iter().any(is_suspect) {
                open.retain(is_suspect);
            }
            for (instance, field) in open {
                system.set(&mut start, instance, field, self.dice.value_for(field));
            }
            if system.repair(&mut start, is_first, &mut self.dice, is_free).is_err() {
                start.clone_from(&cycle.start);
            }
            (cycle, suspects) = self.attempt(&start);
        }
        self.state = cycle.ending.is_none().then(|| cycle.end.clone());
        Some(Ok(cycle))
    }
}

impl Iterator for Simulation<'_> {
    type Item = Cycle;

    fn next(&mut self) -> Option<Cycle> {
        self.advance()?.ok()
    }
}

/// One try at a cycle.
struct Attempt<'a, 'm> {
    system: &'a System<'a>,
    dice: &'a mut Dice<'m>,
    monitor: Option<Monitor<'a>>,
    state: State,
    steps: Vec<Step>,
    /// What the steps with a false `assume` read.
    suspects: Vec<(InstanceId, FieldId)>,
}

impl Attempt<'_, '_> {
    fn cycle(&mut self, max_rounds: usize) -> Result<(), Ending> {
        let scheduler = &self.system.model.scheduler;
        let mut taken: Vec<EdgeId> = vec![];
        let mut kept = 0;
        // A state that comes again is found by comparing with one that is kept ever longer.
        let terminates = self.monitor.as_ref().and(cycle::terminates(self.system.model));
        let mut earlier = None;
        self.check(None)?;
        while self.state.phase != scheduler.last {
            if let (Some(claim), Some(&edge)) = (terminates, taken.last()) {
                if earlier.as_ref() == Some(&self.state) {
                    return Err(Ending::circling(self.system.model, claim, edge));
                }
                if taken.len().is_power_of_two() {
                    earlier = Some(self.state.clone());
                }
            }
            if taken.len() <= ROUNDS_KEPT {
                kept = self.steps.len();
            }
            if taken.len() == max_rounds {
                self.steps.truncate(kept);
                return Err(Ending::TooLong(taken));
            }
            let enabled: Vec<_> = self.system.enabled_edges(&self.state).collect();
            if enabled.is_empty() {
                return Err(Ending::Stuck);
            }
            let id = *self.dice.pick(&enabled);
            let (edge, first) = (&scheduler.edges[id], self.steps.len());
            taken.push(id);
            if edge.from != edge.to {
                self.change_phase(id)?;
                continue;
            }
            self.round(id)?;
            // If no step changed anything or had a choice, no other order would do better.
            let is_idle = |step: &Step| step.changes.is_empty() && step.havocs.is_empty();
            let only_loops = enabled.iter().all(|&other| scheduler.edges[other].to == edge.from);
            if only_loops && self.steps[first..].iter().all(is_idle) {
                return Err(Ending::Endless(id));
            }
        }
        Ok(())
    }

    fn change_phase(&mut self, id: EdgeId) -> Result<(), Ending> {
        let before = self.state.clone();
        self.system.change_phase(&mut self.state, self.system.model.scheduler.edges[id].to);
        let (action, changes) =
            (Action::PhaseChange(id), self.system.changes(&before, &self.state));
        self.steps.push(Step { phase: before.phase, action, havocs: vec![], changes });
        self.check(None)
    }

    fn round(&mut self, id: EdgeId) -> Result<(), Ending> {
        let phase = self.state.phase;
        self.steps.push(Step { phase, action: Action::Round(id), havocs: vec![], changes: vec![] });
        let mut waiting = self.system.instances().to_vec();
        self.dice.shuffle(&mut waiting);
        while let Some(instance) = waiting.pop() {
            let (exec, havocs) = self.exec(instance);
            let changes = self.system.changes_of(&exec, &self.state);
            let outcome = match (exec.failed.as_slice(), exec.halt) {
                ([], None) => self.check(Some(&changes)),
                ([], Some(halt)) => {
                    self.find_other_suspects(&exec, &waiting);
                    Err(Ending::Halted(instance, halt))
                }
                (failed, _) => Err(Ending::Violated(failed.to_vec())),
            };
            self.steps.push(Step { phase, action: Action::Exec(exec), havocs, changes });
            outcome?;
        }
        Ok(())
    }

    fn exec(&mut self, instance: InstanceId) -> (Exec, Vec<Value>) {
        let system = self.system;
        let mut attempts = 0;
        loop {
            let mut havocs = vec![];
            let mut env = Env { reads: Some(vec![]), ..Env::default() };
            let exec = system.exec_in(&mut self.state, instance, &mut env, |choice| {
                let value = self.dice.value_for(choice.field);
                havocs.push(value.clone());
                value
            });
            attempts += 1;
            if exec.halt.is_none() || !exec.failed.is_empty() {
                return (exec, havocs);
            }
            if havocs.is_empty() || attempts == HAVOC_ATTEMPTS {
                self.suspects.extend(env.reads.unwrap_or_default());
                return (exec, havocs);
            }
            system.undo(&mut self.state, &exec);
        }
    }

    fn find_other_suspects(&mut self, halted: &Exec, waiting: &[InstanceId]) {
        self.system.undo(&mut self.state, halted);
        for &other in waiting {
            let (exec, _) = self.exec(other);
            self.system.undo(&mut self.state, &exec);
        }
    }

    /// With `None`, anything may have changed.
    fn check(&mut self, changes: Option<&[Change]>) -> Result<(), Ending> {
        let Some(monitor) = &mut self.monitor else { return Ok(()) };
        let violated = match changes {
            Some(changes) => monitor.after(&self.state, changes),
            None => monitor.afresh(&self.state),
        };
        if violated.is_empty() { Ok(()) } else { Err(Ending::Violated(violated)) }
    }
}
