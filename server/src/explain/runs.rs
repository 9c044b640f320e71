//! The search for real runs: simulation first, which is cheap and goes deep, and then Z3.
//! All budgets are counts and all dice are seeded, so the result is the same every time.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::present;
use super::shrink::shrink;
use super::target::Target;
use crate::bounded::bmc;
use crate::bounded::encoding::Bounds;
use crate::bounded::explore::Explorer;
use crate::bounded::plan::Plan;
use crate::bounded::reshape::{minimal, renumbered};
use crate::bounded::sampler::{self, Sampler, bounds_around};
use crate::bounded::solve::Found;
use crate::model::{ClaimId, Model};
use crate::report::trace::Run;
use crate::run::{Dice, System};
use crate::solver::Context;

/// Simulated moves for the systems of the counterexamples, before any others are made.
const FIRST_STEPS: usize = 20_000;

/// Simulated moves in all. They grow with the pairs of transitions that might have to meet.
fn all_steps(model: &Model) -> usize {
    (1500 * model.transitions.len().min(100).pow(2)).clamp(2 * FIRST_STEPS, 600_000)
}

/// How many random systems are simulated.
const RANDOM_SYSTEMS: usize = 12;

/// A `configuration` block with more instances is not simulated.
const LARGEST_CONFIGURATION: usize = 60;

/// What Z3 is asked, in order: so many spare instances of each class, and so many cycles.
const UNROLLINGS: [(usize, usize); 5] = [(0, 1), (0, 2), (1, 1), (0, 4), (0, 8)];

/// How far the search went.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    pub configurations: usize,
    pub most_instances: usize,
    pub steps: usize,
    pub most_cycles: usize,
    /// The most cycles over which Z3 looked and found nothing.
    pub unrolled_cycles: usize,
}

struct RunFinder<'m, F> {
    targets: Vec<Target>,
    dice: Dice<'m>,
    explorers: Vec<Explorer<'m>>,
    /// The configuration blocks of the explorers' systems.
    known: BTreeSet<String>,
    found: F,
}

/// `hints` are the systems in which a step is known to break a claim.
pub async fn find<'m>(
    cx: &'m Context,
    claims: &[ClaimId],
    hints: Vec<System<'m>>,
    found: impl FnMut(ClaimId, Run),
) -> Effort {
    let model = cx.model();
    let mut search = RunFinder {
        targets: claims.iter().map(|&claim| Target::new(&cx.theory, claim)).collect(),
        dice: Dice::for_search(model),
        explorers: vec![],
        known: BTreeSet::new(),
        found,
    };
    hints.iter().for_each(|system| search.add(system));
    search.simulate(FIRST_STEPS).await;
    let mut effort = Effort::default();
    if !search.targets.is_empty() {
        let own: Vec<_> = sampler::written(model, LARGEST_CONFIGURATION).collect();
        own.iter().for_each(|system| search.add(system));
        let mut small = hints;
        for system in sampler::examples(cx).await {
            let linked = minimal(system, true);
            small.push(minimal(linked.clone(), false));
            search.add(&linked);
        }
        small.iter().for_each(|system| search.add(system));
        let (least, as_built) = (bounds_around(model, &small), bounds_around(model, &own));
        search.add_random(cx, &least).await;
        search.simulate(all_steps(model)).await;
        effort.unrolled_cycles = search.model_check(cx, &least, &UNROLLINGS).await;
        // A fault may need a longer chain of instances than any single step does.
        if as_built.iter().zip(&least).any(|(built, least)| built > least) {
            search.model_check(cx, &as_built, &UNROLLINGS[..1]).await;
        }
    }
    for explorer in search.explorers.iter().filter(|explorer| explorer.steps > 0) {
        effort.configurations += 1;
        effort.steps += explorer.steps;
        effort.most_instances = effort.most_instances.max(explorer.system.instances().len());
        effort.most_cycles = effort.most_cycles.max(explorer.deepest);
    }
    effort
}

impl<'m, F: FnMut(ClaimId, Run)> RunFinder<'m, F> {
    fn add(&mut self, system: &System<'m>) {
        if let Some((system, _)) = renumbered(system)
            && self.known.insert(system.to_block(""))
        {
            let claimed = self.targets.iter().flat_map(|it| &it.reads).copied().collect();
            self.explorers.push(Explorer::new(system, &claimed, &self.dice));
        }
    }

    /// Systems that are a little larger than the least, the smaller ones first.
    async fn add_random(&mut self, cx: &'m Context, least: &Bounds) {
        let mut sampler = Sampler::new(cx, &least.iter().map(|slots| slots + 2).collect());
        let mut systems = vec![];
        for _ in 0..RANDOM_SYSTEMS {
            systems.extend(sampler.random(&mut self.dice).await);
        }
        systems.sort_by_key(|it| it.instances().len());
        systems.iter().for_each(|system| self.add(system));
    }

    /// Gives the next walk to whichever explorer has had least, so small systems get the most
    /// cycles. The first few are the likeliest, and count for more.
    async fn simulate(&mut self, budget: usize) {
        while !self.targets.is_empty()
            && self.explorers.iter().map(|it| it.steps).sum::<usize>() < budget
        {
            let awake = self.explorers.iter_mut().enumerate().filter(|(_, it)| !it.is_spent());
            let Some((_, explorer)) = awake.min_by_key(|(rank, it)| it.steps * (rank + 3).pow(2))
            else {
                break;
            };
            let mut hits = vec![];
            explorer.walk(&mut self.dice, |system, moment, plan| {
                let hit = self.targets.extract_if(.., |it| it.is_hit(system, moment));
                hits.extend(hit.map(|target| (target, plan())));
                if self.targets.is_empty() {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            });
            for (target, plan) in hits {
                self.record(&target, plan).await;
            }
            tokio::task::yield_now().await;
        }
    }

    async fn model_check(
        &mut self,
        cx: &'m Context,
        least: &Bounds,
        unrollings: &[(usize, usize)],
    ) -> usize {
        let mut searched = 0;
        let mut spent = 0;
        for &(spare, cycles) in unrollings {
            let bounds: Bounds = least.iter().map(|slots| slots + spare).collect();
            while !self.targets.is_empty() {
                let purpose = format!("{}-claims", self.targets.len());
                match bmc::find(cx, &purpose, &bounds, cycles, &Target::any(&self.targets)).await {
                    Found::Yes(plan) => {
                        let hit = |target: &mut Target| target.confirm(plan.clone()).is_some();
                        let hits: Vec<_> = self.targets.extract_if(.., hit).collect();
                        for target in &hits {
                            self.record(target, plan.clone()).await;
                        }
                        if hits.is_empty() {
                            tracing::warn!("the interpreter rejects a run that Z3 proposed");
                            return searched;
                        }
                        continue;
                    }
                    Found::No => searched = searched.max(cycles),
                    Found::Unknown => spent += 2 - spare,
                }
                break;
            }
            if spent >= 2 {
                break;
            }
        }
        searched
    }

    async fn record(&mut self, target: &Target, plan: Plan<'m>) {
        if let Some(run) = shrink(target, plan).await.and_then(|plan| present::run(target, &plan)) {
            (self.found)(target.claim, run);
        }
    }
}
