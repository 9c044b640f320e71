//! The search for real runs: simulation first, which is cheap and goes deep, and then Z3.
//! All budgets are counts and all dice are seeded, so the result is the same every time.

use std::collections::BTreeSet;

use super::dice::Dice;
use super::explore::Explorer;
use super::finite::{Bounds, Encoding, Execution};
use super::plan::Plan;
use super::reshape::{renumbered, varied};
use super::samples::{bounds_around, legal, minimal};
use super::shrink::shrink;
use super::solver::Found;
use super::target::Target;
use super::{Run, present, unroll};
use crate::model::{ClaimId, Model};
use crate::run::System;
use crate::verify::Context;

/// Simulated moves for the systems of the counterexamples, before any others are made.
const FIRST_STEPS: usize = 20_000;

/// Simulated moves in all. They grow with the pairs of transitions that might have to meet.
fn all_steps(model: &Model) -> usize {
    (1500 * model.transitions.len().min(100).pow(2)).clamp(2 * FIRST_STEPS, 600_000)
}

/// How many systems are made by random edits, and by how many instances they may grow.
const VARIANTS: usize = 12;
const GROWTH: usize = 3;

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

struct Search<'m, F> {
    targets: Vec<Target>,
    dice: Dice<'m>,
    explorers: Vec<Explorer<'m>>,
    /// The configuration blocks of the explorers' systems.
    known: BTreeSet<String>,
    found: F,
}

/// `hints` are the systems in which a step is known to break a claim.
pub async fn runs<'m>(
    cx: &'m Context,
    claims: &[ClaimId],
    hints: Vec<System<'m>>,
    found: impl FnMut(ClaimId, Run),
) -> Effort {
    let model = cx.model();
    let mut search = Search {
        targets: claims.iter().map(|&claim| Target::new(model, claim)).collect(),
        dice: Dice::new(model),
        explorers: vec![],
        known: BTreeSet::new(),
        found,
    };
    hints.iter().for_each(|system| search.add(system));
    search.simulate(FIRST_STEPS).await;
    let mut effort = Effort::default();
    if !search.targets.is_empty() {
        let own =
            model.configurations.iter().filter(|it| it.instances.len() <= LARGEST_CONFIGURATION);
        let own: Vec<_> =
            own.map(|it| System::of(model, it)).filter(System::is_legal).take(4).collect();
        own.iter().for_each(|system| search.add(system));
        let mut small = hints;
        for system in legal(cx).await {
            let linked = minimal(system, true);
            small.push(minimal(linked.clone(), false));
            search.add(&linked);
        }
        small.iter().for_each(|system| search.add(system));
        search.add_variants();
        search.simulate(all_steps(model)).await;
        let (least, as_built) = (bounds_around(model, &small), bounds_around(model, &own));
        effort.unrolled_cycles = search.unroll(cx, &least, &UNROLLINGS).await;
        // A fault may need a longer chain of instances than any single step does.
        if as_built.iter().zip(&least).any(|(built, least)| built > least) {
            search.unroll(cx, &as_built, &UNROLLINGS[..1]).await;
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

impl<'m, F: FnMut(ClaimId, Run)> Search<'m, F> {
    fn add(&mut self, system: &System<'m>) {
        if let Some((system, _)) = renumbered(system)
            && self.known.insert(system.to_block(""))
        {
            self.explorers.push(Explorer::new(system, &self.targets, &self.dice));
        }
    }

    /// Variants of the systems there are.
    fn add_variants(&mut self) {
        if self.explorers.is_empty() {
            return;
        }
        let sizes = self.explorers.iter().map(|it| it.system.instances().len());
        let largest = sizes.max().unwrap_or(0) + GROWTH;
        let enough = self.explorers.len() + VARIANTS;
        for _ in 0..8 * VARIANTS {
            let source = self.dice.pick(&self.explorers);
            if let Some(variant) = varied(&source.system, &mut self.dice)
                && variant.instances().len() <= largest
            {
                self.add(&variant);
            }
            if self.explorers.len() == enough {
                break;
            }
        }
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
            for (target, plan) in explorer.walk(&mut self.targets, &mut self.dice) {
                self.record(&target, plan).await;
            }
            tokio::task::yield_now().await;
        }
    }

    async fn unroll(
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
                let goal = |encoding: &mut Encoding, execution: &Execution| {
                    let hits = self.targets.iter().map(|it| it.encode(encoding, execution));
                    let hits: Vec<_> = hits.collect();
                    encoding.circuit.or(hits)
                };
                match unroll::find(cx, &purpose, &bounds, cycles, goal).await {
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
