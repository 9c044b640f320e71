//! Making a violating run as small and as plain as greedy deletion can.

use super::plan::{Chosen, Cycle, Plan, renamed};
use super::reshape::{Renaming, plainer, reductions, renumbered, simplify};
use super::target::Target;
use crate::run::{Move, System};

/// The most moves that are replayed for the sake of one run.
const MOST_MOVES: usize = 400_000;

struct Shrinker<'a, 'm> {
    target: &'a Target,
    best: Plan<'m>,
    moves: usize,
}

/// `None` if the plan does not violate the claim. Otherwise the result is known to.
pub async fn shrink<'m>(target: &Target, plan: Plan<'m>) -> Option<Plan<'m>> {
    let best = target.confirm(plan)?;
    let mut shrinker = Shrinker { target, best, moves: 0 };
    let passes = [
        Shrinker::drop_cycles,
        Shrinker::drop_instances,
        Shrinker::simplify_settings,
        Shrinker::drop_inputs,
        Shrinker::simplify_values,
        Shrinker::renumber,
        Shrinker::straighten,
    ];
    for _ in 0..8 {
        let before = (shrinker.best.system.to_block(""), shrinker.best.cycles.clone());
        for pass in passes {
            pass(&mut shrinker);
            tokio::task::yield_now().await;
        }
        if before == (shrinker.best.system.to_block(""), shrinker.best.cycles.clone()) {
            break;
        }
    }
    Some(shrinker.best)
}

impl<'m> Shrinker<'_, 'm> {
    /// Keeps a candidate if it still violates the claim.
    fn attempt(&mut self, candidate: impl FnOnce(&Plan<'m>) -> Option<Plan<'m>>) -> bool {
        if self.moves > MOST_MOVES {
            return false;
        }
        self.moves += self.best.cycles.iter().map(|cycle| cycle.moves.len() + 1).sum::<usize>();
        let confirmed = candidate(&self.best).and_then(|plan| self.target.confirm(plan));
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
        delete: impl Fn(&mut Vec<Cycle>, std::ops::Range<usize>),
    ) {
        let mut size = length(&self.best.cycles);
        while size > 0 {
            let mut start = 0;
            while start + size <= length(&self.best.cycles) {
                if !self.edit(|cycles| delete(cycles, start..start + size)) {
                    // A loop of the run may start anywhere, and most loops are short.
                    start += if size <= 4 { 1 } else { size };
                }
            }
            size = if size <= 4 { size - 1 } else { (size / 2).max(4) };
        }
    }

    fn drop_cycles(&mut self) {
        self.drop_stretches(
            |cycles| cycles.len() - 1,
            |cycles, gone| {
                // The cycle after them keeps the inputs that it had.
                let next = gone.start;
                let earlier: Vec<_> = cycles.drain(gone).flat_map(|cycle| cycle.start).collect();
                let start = &mut cycles[next].start;
                for chosen in earlier.into_iter().rev() {
                    let place = (chosen.instance, chosen.field);
                    if !start.iter().any(|it| (it.instance, it.field) == place) {
                        start.push(chosen);
                    }
                }
            },
        );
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
        let mut index = 0;
        while let Some(chosen) = nth(&mut self.best.cycles, index) {
            let simpler = plainer(&chosen.value).into_iter().any(|value| {
                self.edit(|cycles| {
                    if let Some(chosen) = nth(cycles, index) {
                        chosen.value = value;
                    }
                })
            });
            index += usize::from(!simpler);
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
        for index in 0..self.best.cycles.len() {
            self.edit(|cycles| cycles.get_mut(index).into_iter().for_each(|it| it.moves.clear()));
        }
    }
}

fn moved<'m>(plan: &Plan, system: System<'m>, renaming: &Renaming) -> Plan<'m> {
    let rename = |&next: &Move| match next {
        Move::Exec(instance) => renaming[instance].map(Move::Exec),
        other => Some(other),
    };
    let cycle = |cycle: &Cycle| Cycle {
        start: renamed(&cycle.start, renaming),
        moves: cycle.moves.iter().filter_map(rename).collect(),
        havocs: renamed(&cycle.havocs, renaming),
    };
    Plan { system, cycles: plan.cycles.iter().map(cycle).collect() }
}
