//! The search for real runs: simulation first, which is cheap and goes deep, and then Z3.
//! All budgets are counts and all dice are seeded, so the result is the same every time.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::narrate;
use super::shrink::shrink;
use super::target::{Aim, Target, Watch};
use crate::bounded::bmc;
use crate::bounded::encoding::{Bounds, Encoding};
use crate::bounded::explore::Explorer;
use crate::bounded::plan::{Cycle, Moment, Plan};
use crate::bounded::relevance::Relevance;
use crate::bounded::reshape::{minimal, renumbered};
use crate::bounded::sampler::{self, Sampler, bounds_around};
use crate::bounded::solve::Found;
use crate::model::{ClaimForm, ClaimId, Model};
use crate::report::trace::Run;
use crate::run::{Dice, System};
use crate::solver::Context;

/// Simulated moves for the systems of the counterexamples, before any others are made.
const FIRST_STEPS: usize = 20_000;

/// Simulated moves in all. They grow with the pairs of transitions that might have to meet, and are
/// fewer where memories make each cycle slow.
fn all_steps(model: &Model) -> usize {
    let most = 600_000 / (1 + model.hidden.memories.len() / 6).min(4);
    (1500 * model.transitions.len().min(100).pow(2)).clamp(2 * FIRST_STEPS, most)
}

/// Simulated moves with the inputs held, besides those: in all, and for each random system.
const WAITING_STEPS: usize = 60_000;
const RANDOM_WAITING_STEPS: usize = 500;

/// How many walks the system with no instance gets. Only its scheduler has a choice.
const EMPTY_WALKS: usize = 16;

/// For how many cycles the inputs are held after a run from Z3 that only comes near its target.
const HELD_CYCLES: usize = 64;

/// From the ends of how many long waits Z3 looks for a way on, and over how many cycles.
const STEERED_WAITS: usize = 8;
const STEERED_CYCLES: usize = 4;

/// How many random systems are simulated.
const RANDOM_SYSTEMS: usize = 12;

/// A `configuration` block with more instances is not simulated.
const LARGEST_CONFIGURATION: usize = 60;

/// What Z3 is asked, in order: so many spare instances of each class, and so many cycles.
const UNROLLINGS: [(usize, usize); 6] = [(0, 1), (0, 2), (1, 1), (0, 4), (1, 2), (0, 8)];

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

pub enum Finding {
    /// It decides the claim.
    Run(Run),
    /// In this run a ranking of a `leadsto`, given by its position, does not fall.
    Stall(usize, Run),
}

struct RunFinder<'m, F> {
    targets: Vec<Target>,
    dice: Dice<'m>,
    explorers: Vec<Explorer<'m>>,
    /// For each explorer that holds inputs, what it follows then.
    relevances: Vec<Option<Relevance>>,
    /// The position of the first explorer of a random system.
    first_random: usize,
    /// The configuration blocks of the explorers' systems.
    known: BTreeSet<String>,
    found: F,
}

/// The targets during one walk or wait.
struct Lookout<'a, 'm> {
    targets: &'a [Target],
    watches: Vec<Watch>,
    hits: Vec<Option<Plan<'m>>>,
}

impl<'a, 'm> Lookout<'a, 'm> {
    fn new(targets: &'a [Target]) -> Self {
        let watches = targets.iter().map(|_| Watch::default()).collect();
        Self { targets, watches, hits: vec![None; targets.len()] }
    }

    fn observe(
        &mut self,
        system: &System,
        moment: &Moment,
        plan: &dyn Fn() -> Plan<'m>,
    ) -> ControlFlow<()> {
        for ((target, watch), hit) in self.targets.iter().zip(&mut self.watches).zip(&mut self.hits)
        {
            if hit.is_none() && target.hit(watch, system, moment).is_some() {
                *hit = Some(plan());
            }
        }
        if self.hits.iter().all(Option::is_some) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}

/// A cycle that never ends in the system with no instance, if that is legal. There, "all have run" and
/// "none has run" are both true for ever.
pub async fn without_instances(cx: &Context, claim: ClaimId) -> Option<Run> {
    let (model, system) = (cx.model(), System::new(cx.model()));
    if model.claim_form(claim) != ClaimForm::Terminates || !system.is_legal() {
        return None;
    }
    let aim = Aim::EndlessCycle { is_inhabited: false };
    let targets = [Target { claim, reads: BTreeSet::new(), aim }];
    let mut dice = Dice::for_search(model);
    let mut explorer = Explorer::new(system, &BTreeSet::new(), &dice);
    let plan = (0..EMPTY_WALKS).find_map(|_| {
        let mut lookout = Lookout::new(&targets);
        explorer.walk(&mut dice, |system, moment, plan| lookout.observe(system, moment, plan));
        lookout.hits.swap_remove(0)
    })?;
    shortest(&targets[0], plan).await
}

async fn shortest(target: &Target, plan: Plan<'_>) -> Option<Run> {
    narrate::run(target, &shrink(&|plan| target.confirm(plan), plan).await?)
}

/// `hints` are the systems in which a step is known to break a claim.
pub async fn find<'m>(
    cx: &'m Context,
    claims: &[ClaimId],
    hints: Vec<System<'m>>,
    found: impl FnMut(ClaimId, Finding),
) -> Effort {
    let model = cx.model();
    let mut search = RunFinder {
        targets: claims.iter().flat_map(|&claim| Target::all_for(&cx.theory, claim)).collect(),
        dice: Dice::for_search(model),
        explorers: vec![],
        relevances: vec![],
        first_random: usize::MAX,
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
        search.steer(cx).await;
        effort.unrolled_cycles = search.model_check(cx, &least, &UNROLLINGS).await;
        search.approach(cx, &least).await;
        // A fault may need a longer chain of instances than any single step does.
        if as_built.iter().zip(&least).any(|(built, least)| built > least) {
            search.model_check(cx, &as_built, &UNROLLINGS[..1]).await;
        }
    }
    for explorer in search.explorers.iter().filter(|explorer| explorer.steps > 0) {
        effort.configurations += 1;
        effort.steps += explorer.steps + explorer.waiting_steps;
        effort.most_instances = effort.most_instances.max(explorer.system.instances().len());
        effort.most_cycles = effort.most_cycles.max(explorer.deepest);
    }
    effort
}

impl<'m, F: FnMut(ClaimId, Finding)> RunFinder<'m, F> {
    fn add(&mut self, system: &System<'m>) {
        if let Some((system, _)) = renumbered(system)
            && self.known.insert(system.to_block(""))
        {
            let claimed = self.targets.iter().flat_map(|it| &it.reads).copied().collect();
            let explorer = Explorer::new(system, &claimed, &self.dice);
            let seeks_loop = self.targets.iter().any(|it| matches!(it.aim, Aim::Loop(_)));
            let formulas = self.targets.iter().filter_map(|it| it.formula(explorer.system.model));
            let waits = seeks_loop || explorer.has_long_waits();
            self.relevances.push(waits.then(|| Relevance::new(&explorer.system, formulas)));
            self.explorers.push(explorer);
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
        self.first_random = self.explorers.len();
        systems.iter().for_each(|system| self.add(system));
    }

    /// Gives the next walk to whichever explorer has had least, so small systems get the most
    /// cycles. The first few are the likeliest, and count for more.
    async fn simulate(&mut self, budget: usize) {
        while !self.targets.is_empty()
            && self.explorers.iter().map(|it| it.steps).sum::<usize>() < budget
        {
            let awake = self.explorers.iter().enumerate().filter(|(_, it)| !it.is_spent());
            let Some((index, _)) = awake.min_by_key(|(rank, it)| it.steps * (rank + 3).pow(2))
            else {
                break;
            };
            let mut lookout = Lookout::new(&self.targets);
            self.explorers[index]
                .walk(&mut self.dice, |system, moment, plan| lookout.observe(system, moment, plan));
            let hits = lookout.hits;
            self.record_all(hits).await;
            self.wait(index).await;
            tokio::task::yield_now().await;
        }
    }

    /// Holds the inputs from each state that an explorer has newly reached. No explorer gets more than
    /// two thirds of what the others have left of the budget.
    async fn wait(&mut self, index: usize) {
        while !self.targets.is_empty()
            && let Some(relevance) = &self.relevances[index]
        {
            let spent: usize = self.explorers.iter().map(|it| it.waiting_steps).sum();
            let (explorer, mut lookout) = (&mut self.explorers[index], Lookout::new(&self.targets));
            let left = WAITING_STEPS.saturating_sub(spent - explorer.waiting_steps);
            let share = if index < self.first_random { left * 2 / 3 } else { RANDOM_WAITING_STEPS };
            if explorer.waiting_steps >= share || !explorer.can_wait() {
                break;
            }
            explorer.wait(relevance, share, &mut self.dice, |system, moment, plan| {
                lookout.observe(system, moment, plan)
            });
            let hits = lookout.hits;
            self.record_all(hits).await;
            tokio::task::yield_now().await;
        }
    }

    /// Has Z3 find the last few cycles of a run, from the states that only a long wait reaches.
    async fn steer(&mut self, cx: &'m Context) {
        let ends = self.explorers.iter().flat_map(Explorer::ends_of_waits).take(STEERED_WAITS);
        for (lead_in, state) in ends.map(|(plan, it)| (plan, it.clone())).collect::<Vec<_>>() {
            while let Some(goal) = Target::any(&self.targets) {
                let encoding = Encoding::of_system(&cx.theory, &lead_in.system, Some(&state));
                let found = bmc::resume(cx, "after-a-wait", encoding, STEERED_CYCLES, &goal).await;
                let Found::Yes((_, rest)) = found else { break };
                let mut plan = lead_in.clone();
                plan.cycles.extend(rest.cycles);
                let hits = self.targets.iter().map(|it| it.confirm(plan.clone())).collect();
                if !self.record_all(hits).await {
                    break;
                }
            }
        }
    }

    /// Has Z3 find a state near each target that no one state decides, and holds the inputs from there.
    async fn approach(&mut self, cx: &'m Context, bounds: &Bounds) {
        let mut hits = vec![];
        for target in &self.targets {
            let (goal, mut hit) = (target.approach(&cx.theory), None);
            for cycles in [1, 4] {
                let name = &cx.model().claims[target.claim].decl.name;
                if let (Some(goal), None) = (&goal, &hit)
                    && let Found::Yes(mut plan) = bmc::find(cx, name, bounds, cycles, goal).await
                {
                    plan.cycles.extend(vec![Cycle::default(); HELD_CYCLES]);
                    hit = target.confirm(plan);
                }
            }
            hits.push(hit);
        }
        self.record_all(hits).await;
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
            while let Some(goal) = Target::any(&self.targets) {
                let purpose = format!("{}-claims", goal.asserts.len());
                match bmc::find(cx, &purpose, &bounds, cycles, &goal).await {
                    Found::Yes(plan) => {
                        let hits = self.targets.iter().map(|it| it.confirm(plan.clone())).collect();
                        if !self.record_all(hits).await {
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

    /// Takes a plan, or none, for each target. False if there is none at all.
    async fn record_all(&mut self, hits: Vec<Option<Plan<'m>>>) -> bool {
        let mut is_hit = hits.iter().map(Option::is_some);
        let done: Vec<_> = self.targets.extract_if(.., |_| is_hit.next() == Some(true)).collect();
        let mut decided = BTreeSet::new();
        for (target, plan) in done.iter().zip(hits.into_iter().flatten()) {
            if decided.contains(&target.claim) {
                continue;
            }
            let Some(run) = shortest(target, plan).await else { continue };
            if let Aim::Stall { ranking, .. } = target.aim {
                (self.found)(target.claim, Finding::Stall(ranking, run));
            } else {
                decided.insert(target.claim);
                (self.found)(target.claim, Finding::Run(run));
            }
        }
        self.targets.retain(|it| !decided.contains(&it.claim));
        !done.is_empty()
    }
}
