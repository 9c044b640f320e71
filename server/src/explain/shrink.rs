//! Making a violating run as small and as plain as greedy deletion can.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};

use crate::bounded::plan::{Chosen, Cycle, Plan, renamed, values};
use crate::bounded::reshape::{Renaming, plainest, reductions, renumbered, simplify};
use crate::model::{FieldId, InstanceId};
use crate::run::{Move, System, Value};

/// The most moves that are replayed for the sake of one run. Each entry of a memory counts as a move in
/// each cycle.
const MOST_MOVES: usize = 400_000;

/// A long run soon uses those up, so each pass may make this many attempts the first time anyway.
const FIRST_ATTEMPTS: usize = 24;

/// The same for a pass over the cycles, once those before a long wait have been shrunk on their own.
const LAST_ATTEMPTS: usize = 2;

/// So many cycles in a row in which no input changes are a wait.
const QUIET_CYCLES: usize = 32;

/// Gives a plan as it really plays, up to what is sought. `None` if it does not get there.
type Confirm<'a, 'm> = &'a (dyn Fn(Plan<'m>) -> Option<Plan<'m>> + Sync);

struct Shrinker<'a, 'm> {
    confirm: Confirm<'a, 'm>,
    best: Plan<'m>,
    moves: usize,
    /// The attempts that the present pass may make beyond [`MOST_MOVES`].
    granted: usize,
}

/// `None` if the plan is not confirmed. Otherwise the result is.
pub async fn shrink<'m>(confirm: Confirm<'_, 'm>, plan: Plan<'m>) -> Option<Plan<'m>> {
    let mut shrinker = Shrinker { confirm, best: confirm(plan)?, moves: 0, granted: 0 };
    let attempts = if shrinker.shrink_lead_in().await { LAST_ATTEMPTS } else { FIRST_ATTEMPTS };
    shrinker.run(attempts, true).await;
    Some(shrinker.best)
}

type Pass<S> = fn(&mut S);

/// What a pass changes.
#[derive(PartialEq)]
enum Scope {
    Cycles,
    System,
}

impl<'m> Shrinker<'_, 'm> {
    /// `attempts` are granted to each pass over the cycles, the first time.
    async fn run(&mut self, attempts: usize, may_reshape: bool) {
        let passes: [(Pass<Self>, Scope); _] = [
            (Self::drop_restless_inputs, Scope::Cycles),
            (Self::hold_restless_inputs, Scope::Cycles),
            (Self::drop_cycles, Scope::Cycles),
            (Self::shorten_waits, Scope::Cycles),
            (Self::drop_instances, Scope::System),
            (Self::simplify_settings, Scope::System),
            (Self::drop_inputs, Scope::Cycles),
            (Self::simplify_values, Scope::Cycles),
            (Self::renumber, Scope::System),
            (Self::straighten, Scope::Cycles),
        ];
        for round in 0..8 {
            let before = (self.best.system.to_block(""), self.best.cycles.clone());
            for (pass, scope) in passes.iter().filter(|it| may_reshape || it.1 == Scope::Cycles) {
                self.granted = match (round, scope) {
                    (0, Scope::Cycles) => attempts,
                    (0, Scope::System) => FIRST_ATTEMPTS,
                    _ => 0,
                };
                pass(self);
                tokio::task::yield_now().await;
            }
            if before == (self.best.system.to_block(""), self.best.cycles.clone()) {
                break;
            }
        }
    }

    /// If the run ends in a wait, shortens the way to the state in which that begins, without replaying
    /// the wait for each attempt. True if the whole run is still confirmed then.
    async fn shrink_lead_in(&mut self) -> bool {
        let Plan { system, cycles } = &self.best;
        let wait = cycles.iter().rposition(|it| !it.start.is_empty()).map_or(1, |it| it + 1);
        if cycles.len() < wait + QUIET_CYCLES || cycles[..wait].iter().any(|it| it.idle > 0) {
            return false;
        }
        let (lead_in, wait) = cycles.split_at(wait);
        let lead_in = Plan { system: system.clone(), cycles: lead_in.to_vec() };
        let last = system.model.scheduler.last;
        let mut ends = 1..;
        let Some((_, goal)) = lead_in.play(|it| {
            match it.state.phase == last && ends.next() == Some(lead_in.cycles.len()) {
                true => ControlFlow::Break(values(system, it.state)),
                false => ControlFlow::Continue(()),
            }
        }) else {
            return false;
        };
        let confirm = |plan: Plan<'m>| {
            let (cycles, ()) =
                plan.play(|it| match it.state.phase == last && values(system, it.state) == goal {
                    true => ControlFlow::Break(()),
                    false => ControlFlow::Continue(()),
                })?;
            Some(Plan { cycles, ..plan })
        };
        let mut shrinker = Shrinker { confirm: &confirm, best: lead_in, moves: 0, granted: 0 };
        shrinker.run(FIRST_ATTEMPTS, false).await;
        let mut whole = shrinker.best;
        whole.cycles.extend_from_slice(wait);
        self.attempt(|_| Some(whole))
    }

    /// Keeps a candidate if it still violates the claim.
    fn attempt(&mut self, candidate: impl FnOnce(&Plan<'m>) -> Option<Plan<'m>>) -> bool {
        if self.moves > MOST_MOVES && self.granted == 0 {
            return false;
        }
        self.granted = self.granted.saturating_sub(1);
        let start = 1 + self.best.system.memory_size();
        let moves = |it: &Cycle| (it.moves.len() + start) * (1 + it.idle.min(QUIET_CYCLES));
        self.moves += self.best.cycles.iter().map(moves).sum::<usize>();
        let confirmed = candidate(&self.best).and_then(self.confirm);
        confirmed.map(|plan| self.best = plan).is_some()
    }

    fn edit(&mut self, change: impl FnOnce(&mut Vec<Cycle>)) -> bool {
        self.attempt(|best| {
            let mut plan = best.clone();
            change(&mut plan.cycles);
            (plan.cycles != best.cycles).then_some(plan)
        })
    }

    /// Tries to delete stretches of a list, long ones first.
    fn drop_stretches(
        &mut self,
        length: impl Fn(&[Cycle]) -> usize,
        delete: impl Fn(&mut Vec<Cycle>, Range<usize>),
    ) {
        self.drop_some_stretches(length, |_, _| true, delete);
    }

    fn drop_some_stretches(
        &mut self,
        length: impl Fn(&[Cycle]) -> usize,
        is_worth_trying: impl Fn(&[Cycle], Range<usize>) -> bool,
        delete: impl Fn(&mut Vec<Cycle>, Range<usize>),
    ) {
        let mut size = length(&self.best.cycles);
        while size > 0 {
            let mut start = 0;
            while start + size <= length(&self.best.cycles) {
                if !is_worth_trying(&self.best.cycles, start..start + size)
                    || !self.edit(|cycles| delete(cycles, start..start + size))
                {
                    // A loop of the run may start anywhere, and most loops are short.
                    start += if size <= 4 { 1 } else { size };
                }
            }
            size = if size <= 4 { size - 1 } else { (size / 2).max(4) };
        }
    }

    fn drop_restless_inputs(&mut self) {
        self.steady_inputs(|_| None);
    }

    fn hold_restless_inputs(&mut self) {
        self.steady_inputs(|changes| {
            let mut durations = BTreeMap::<&Value, usize>::new();
            for pair in changes.windows(2) {
                *durations.entry(&pair[0].1.value).or_default() += pair[1].0 - pair[0].0;
            }
            durations.into_iter().max_by_key(|it| it.1).map(|it| it.0.clone())
        });
    }

    /// Gives inputs that keep changing one value until the last cycle; with `None`, the plainest.
    fn steady_inputs(&mut self, value: impl Fn(&Changes) -> Option<Value>) {
        self.drop_stretches(
            |cycles| restless(cycles).len(),
            |cycles, chosen| {
                for changes in &restless(cycles)[chosen] {
                    let last = &changes[changes.len() - 1].1;
                    for (index, _) in changes {
                        let start = &mut cycles[*index].start;
                        start.retain(|it| (it.instance, it.field) != (last.instance, last.field));
                    }
                    let held = value(changes).map(|value| Chosen { value, ..last.clone() });
                    cycles[0].start.extend(held);
                    cycles.last_mut().into_iter().for_each(|it| it.start.push(last.clone()));
                }
            },
        );
    }

    /// Each attempt replays the whole run, and a wait for a timer is no shorter wherever it is cut. So
    /// a wait that cannot lose its last few cycles is left alone.
    fn drop_cycles(&mut self) {
        let cycles = &self.best.cycles;
        let ends_wait = |&it: &usize| {
            is_waiting(cycles, it - 1) && (it + 1 == cycles.len() || !is_waiting(cycles, it))
        };
        let ends: Vec<_> = (1..cycles.len()).filter(ends_wait).collect();
        let can_be_cut = ends.into_iter().any(|end| {
            (1..=4).any(|size| self.edit(|cycles| delete_cycles(cycles, end - size..end)))
        });
        self.drop_some_stretches(
            |cycles| cycles.len() - 1,
            |cycles, mut gone| can_be_cut || !gone.any(|it| is_waiting(cycles, it)),
            delete_cycles,
        );
    }

    /// The last cycle of a run is the first that will do, so its wait is short enough.
    fn shorten_waits(&mut self) {
        for index in 0..self.best.cycles.len() - 1 {
            let idle = |it: &Self| it.best.cycles.get(index).map_or(0, |it| it.idle);
            let mut least = 0;
            let mut tried = idle(self).saturating_sub(1);
            while least < idle(self) {
                if !self.edit(|cycles| cycles[index].idle = tried) {
                    least = tried + 1;
                }
                tried = least.midpoint(idle(self));
            }
        }
    }

    fn drop_instances(&mut self) {
        for index in (0..self.best.system.instances().len()).rev() {
            let plan = self.best.clone();
            let Some(&gone) = plan.system.instances().get(index) else { continue };
            for (system, renaming) in reductions(&plan.system, gone) {
                if self.attempt(|_| Some(moved(&plan, system, &renaming))) {
                    break;
                }
            }
        }
    }

    fn simplify_settings(&mut self) {
        simplify(&mut self.best.system.clone(), |system| {
            self.attempt(|best| Some(Plan { system: system.clone(), cycles: best.cycles.clone() }))
        });
    }

    fn drop_inputs(&mut self) {
        self.drop_stretches(
            |cycles| cycles.iter().map(|cycle| cycle.start.len()).sum(),
            |cycles, gone| {
                let mut index = 0..;
                for cycle in cycles {
                    cycle.start.retain(|_| index.next().is_some_and(|it| !gone.contains(&it)));
                }
            },
        );
    }

    fn simplify_values(&mut self) {
        fn nth(cycles: &mut [Cycle], index: usize) -> Option<&mut Chosen> {
            cycles.iter_mut().flat_map(|it| it.start.iter_mut().chain(&mut it.havocs)).nth(index)
        }
        for index in 0.. {
            let Some(chosen) = nth(&mut self.best.cycles, index) else { break };
            plainest(chosen.value.clone(), |value| {
                self.edit(|cycles| {
                    nth(cycles, index).into_iter().for_each(|it| it.value = value.clone())
                })
            });
        }
    }

    fn renumber(&mut self) {
        self.attempt(|best| {
            let (system, renaming) = renumbered(&best.system)?;
            Some(moved(best, system, &renaming))
        });
    }

    /// Lets instances run in the order of the configuration wherever the order does not matter.
    fn straighten(&mut self) {
        if self.edit(|cycles| cycles.iter_mut().for_each(|it| it.moves.clear())) {
            return;
        }
        for index in 0..self.best.cycles.len() {
            self.edit(|cycles| cycles.get_mut(index).into_iter().for_each(|it| it.moves.clear()));
        }
    }
}

fn is_waiting(cycles: &[Cycle], index: usize) -> bool {
    let is_quiet = |it: &&Cycle| it.start.is_empty();
    let onwards = cycles[index..].iter().take(QUIET_CYCLES).take_while(is_quiet).count();
    let before = cycles[..index].iter().rev().take(QUIET_CYCLES).take_while(is_quiet).count();
    onwards > 0 && before + onwards >= QUIET_CYCLES
}

/// The cycle after them keeps the inputs that it had.
fn delete_cycles(cycles: &mut Vec<Cycle>, gone: Range<usize>) {
    let next = gone.start;
    let earlier: Vec<_> = cycles.drain(gone).flat_map(|cycle| cycle.start).collect();
    let start = &mut cycles[next].start;
    for chosen in earlier.into_iter().rev() {
        let place = (chosen.instance, chosen.field);
        if !start.iter().any(|it| (it.instance, it.field) == place) {
            start.push(chosen);
        }
    }
}

/// The values that an input takes, each with the position of its cycle.
type Changes = Vec<(usize, Chosen)>;

/// The inputs that change more than twice.
fn restless(cycles: &[Cycle]) -> Vec<Changes> {
    let mut inputs = BTreeMap::<(InstanceId, FieldId), Changes>::new();
    for (index, cycle) in cycles.iter().enumerate() {
        for chosen in &cycle.start {
            inputs
                .entry((chosen.instance, chosen.field))
                .or_default()
                .push((index, chosen.clone()));
        }
    }
    inputs.into_values().filter(|changes| changes.len() > 2).collect()
}

fn moved<'m>(plan: &Plan, system: System<'m>, renaming: &Renaming) -> Plan<'m> {
    let rename = |&next: &Move| match next {
        Move::Exec(instance) => renaming[instance].map(Move::Exec),
        other => Some(other),
    };
    let cycle = |cycle: &Cycle| Cycle {
        idle: cycle.idle,
        start: renamed(&cycle.start, renaming),
        moves: cycle.moves.iter().filter_map(rename).collect(),
        havocs: renamed(&cycle.havocs, renaming),
    };
    Plan { system, cycles: plan.cycles.iter().map(cycle).collect() }
}
