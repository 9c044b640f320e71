//! Simulated states of one configuration, which no invariant may exclude.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::ops::ControlFlow;
use std::sync::Arc;

use rustc_hash::{FxHashSet, FxHasher};

use super::batch::{BATCH_SIZE, Batch};
use super::budget::Grain;
use crate::bounded::explore::Explorer;
use crate::bounded::plan::Moment;
use crate::bounded::relevance::Relevance;
use crate::model::{ClaimId, FieldId, InstanceId};
use crate::run::{Action, Dice, Machine, State, System, Value};

/// Larger numbers count as new only by their magnitude and by the constants that they are near, so that
/// waiting fills no batches.
const EXACT_UP_TO: u64 = 12;

/// In cycles that are played.
const LONGEST_WAIT: usize = 200;

pub struct Samples<'m> {
    explorer: Explorer<'m>,
    /// The asserts that have failed.
    pub failed: BTreeSet<ClaimId>,
    /// With cycles as steps, the new states in the final phase. They refute claims, and no cube.
    pub ends: Vec<Batch<'m>>,
    grain: Grain,
    /// What a wait follows, if the system has long ones.
    relevance: Option<Relevance>,
    constants: Arc<[i64]>,
    variables: Vec<(InstanceId, FieldId)>,
    seen: FxHashSet<u64>,
    /// How many calls in a row have found nothing new.
    idle: usize,
}

impl<'m> Samples<'m> {
    /// Runs start in `roots`, which may be unreachable, or without any in the initial states.
    pub fn new(
        system: &System<'m>,
        grain: Grain,
        claimed: &BTreeSet<FieldId>,
        roots: &[State],
        dice: &Dice,
    ) -> Self {
        let mut explorer = Explorer::new(system.clone(), claimed, dice);
        explorer.roots = roots.iter().map(|state| resumed(system, state)).collect();
        let (failed, seen) = Default::default();
        let waits = explorer.has_long_waits();
        Self {
            relevance: waits.then(|| Relevance::new(system, system.core.claims.iter().flatten())),
            constants: dice.with_params(system).constants(),
            explorer,
            failed,
            ends: vec![],
            grain,
            variables: system.variables().collect(),
            seen,
            idle: 0,
        }
    }

    /// Takes about so many steps, or more where cycles are long, and gives the states that are new.
    pub fn more(&mut self, dice: &mut Dice, steps: usize) -> Vec<Batch<'m>> {
        let Self { explorer, failed, ends, grain, relevance, constants, variables, seen, idle } =
            self;
        let cycle =
            explorer.system.instances().len() * (explorer.system.model.phases().count() - 1);
        let enough = explorer.steps + steps * (cycle / 20).clamp(1, 6);
        let mut fresh = vec![];
        let mut observe = |system: &System, moment: &Moment| {
            if let Action::Exec(exec) = moment.action {
                failed.extend(exec.failed.iter().map(|(claim, _)| *claim));
            }
            let is_end = moment.state.phase == system.model.scheduler.last;
            let counts = *grain == Grain::Step || is_end || *moment.action == Action::NewCycle;
            if counts
                && !moment.action.halted()
                && seen.insert(fingerprint(system, variables, constants, moment.state))
            {
                fresh.push(moment.state.clone());
            }
            ControlFlow::Continue(())
        };
        while explorer.steps < enough && *idle < 2 {
            explorer.walk(dice, |system, moment, _| observe(system, moment));
            while let Some(relevance) = relevance
                && explorer.can_wait()
                && explorer.waiting_steps < 2 * explorer.steps
            {
                let most = explorer.waiting_steps + LONGEST_WAIT * cycle;
                explorer.wait(relevance, most, dice, |system, moment, _| observe(system, moment));
            }
        }
        *idle = if fresh.is_empty() { *idle + 1 } else { 0 };
        let is_real = explorer.roots.is_empty();
        let batches = |states: &[State]| {
            states.chunks(BATCH_SIZE).map(|it| Batch::new(&explorer.system, it, is_real)).collect()
        };
        let last = explorer.system.model.scheduler.last;
        let at_end: Vec<_> =
            fresh.extract_if(.., |it| *grain == Grain::Cycle && it.phase == last).collect();
        *ends = batches(&at_end);
        batches(&fresh)
    }
}

fn fingerprint(
    system: &System,
    variables: &[(InstanceId, FieldId)],
    constants: &[i64],
    state: &State,
) -> u64 {
    let mut hasher = FxHasher::default();
    state.phase.hash(&mut hasher);
    let fields = variables.iter().map(|&(instance, field)| system.get(state, instance, field));
    for value in fields.chain(state.remembered()) {
        hasher.write_u64(match value {
            Value::Bool(value) => u64::from(*value) + 1,
            Value::Int(number) => match number.to_i64() {
                Some(small) if small.unsigned_abs() <= EXACT_UP_TO => small as u64 ^ 64,
                Some(large) => {
                    let below =
                        |it: i64| constants.partition_point(|&constant| constant < it) as u64;
                    let near = (-1..=2).map(|by| below(large.saturating_add(by))).sum::<u64>();
                    near << 16 | number.bits() << 8
                }
                None => number.bits() << 8 | u64::from(number.is_positive()),
            },
            Value::Set(optional) => optional.first().map_or(0, |it| it.index() as u64 + 1),
            value => value.as_enum().index() as u64 + 1,
        });
    }
    hasher.finish()
}

/// A machine in a state, in the middle of a round if some instances have run and others have not.
fn resumed(system: &System, state: &State) -> Machine {
    let has_run = |&instance: &InstanceId| {
        let executed = system.model.classes[system.class_of(instance)].executed;
        system.get(state, instance, executed).as_bool()
    };
    let (done, mut waiting): (Vec<_>, Vec<_>) =
        system.instances().iter().copied().partition(has_run);
    let edges = &system.model.scheduler.edges;
    let loops = edges.iter().any(|edge| (edge.from, edge.to) == (state.phase, state.phase));
    if done.is_empty() || !loops {
        waiting.clear();
    }
    Machine { state: state.clone(), waiting }
}
