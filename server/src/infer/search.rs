//! The search: guess lemmas that the samples allow, and let each step that breaks a proof either
//! suggest another lemma or become a sample.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::batch::{Batch, Pattern};
use super::budget::{Clock, Stop, TIERS, Tier};
use super::checker::{Checker, Outcome};
use super::cost::PLAUSIBLE;
use super::cti::Cti;
use super::feature::{Cube, Feature};
use super::learn::Learner;
use super::lemma::{Content, LemmaId, Lemmas, Standing};
use super::outcome::Progress;
use super::samples::Samples;
use super::separate::widen;
use super::vocabulary;
use crate::bounded::encoding::Bounds;
use crate::bounded::reshape::minimal;
use crate::bounded::sampler::{self, Sampler, with_larger_params};
use crate::model::{ClaimId, FieldId};
use crate::run::{Dice, System};
use crate::solver::Context;

/// Simulated steps: for each system at the start, for that of each failing step, and for that of
/// one which no short cube excludes.
const FIRST_STEPS: usize = 1_500;
const USUAL_STEPS: usize = 500;
const DOUBTFUL_STEPS: usize = 2_000;

const RANDOM_SYSTEMS: usize = 8;

/// After so many failing steps, one more random system is simulated.
const STEPS_PER_SYSTEM: usize = 3;
const LARGEST_CONFIGURATION: usize = 24;

/// Beyond this many, the batches that have refuted nothing for longest are forgotten.
const MOST_BATCHES: usize = 400;

pub struct LemmaSearch<'m> {
    cx: &'m Context,
    pub clock: Clock,
    pub progress: &'m dyn Fn(Progress),
    features: Vec<Rc<Feature>>,
    claimed: BTreeSet<FieldId>,
    pub lemmas: Lemmas,
    tier: Tier,
    /// The instances of each class in a smallest system that has every class.
    least: Bounds,
    /// How many times the bounds have been raised.
    pub growth: usize,
    checker: Option<Checker<'m>>,
    sampler: Option<Sampler<'m>>,
    dice: Dice<'m>,
    /// By the `configuration` block of their system.
    simulators: FxHashMap<String, Samples<'m>>,
    samples: Vec<Batch<'m>>,
    /// How many failing steps each goal has taken in this tier.
    effort: FxHashMap<LemmaId, usize>,
    /// The claims that a run has violated, each with the system of that run.
    pub violations: Vec<(ClaimId, System<'m>)>,
}

impl<'m> LemmaSearch<'m> {
    pub fn new(
        cx: &'m Context,
        lemmas: Lemmas,
        clock: Clock,
        progress: &'m dyn Fn(Progress),
    ) -> Self {
        let theory = &*cx.theory;
        Self {
            cx,
            claimed: theory.facts.values().flat_map(|it| &it.reads.fields).copied().collect(),
            clock,
            progress,
            features: vocabulary::features(theory),
            lemmas,
            tier: TIERS[0],
            least: theory.model.classes.iter().map(|_| 1).collect(),
            growth: 0,
            checker: None,
            sampler: None,
            dice: Dice::for_search(&theory.model),
            simulators: FxHashMap::default(),
            samples: vec![],
            effort: FxHashMap::default(),
            violations: vec![],
        }
    }

    /// Finds out how large systems must be, and simulates some.
    pub async fn explore(&mut self) -> Result<(), Stop> {
        (self.progress)(Progress::Simulating);
        let (model, examples) =
            (self.cx.model(), self.clock.within(sampler::examples(self.cx)).await?);
        let smallest: Vec<_> = examples.into_iter().map(|it| minimal(it, false)).collect();
        self.least = sampler::bounds_around(model, &smallest);
        for system in smallest.into_iter().chain(sampler::written(model, LARGEST_CONFIGURATION)) {
            self.simulate(&system, FIRST_STEPS);
        }
        for _ in 0..RANDOM_SYSTEMS {
            self.try_another_system().await?;
        }
        Ok(())
    }

    /// What holds in a few small systems often holds by accident.
    async fn try_another_system(&mut self) -> Result<(), Stop> {
        let bounds = self.bounds(2);
        let sampler = self.sampler.get_or_insert_with(|| Sampler::new(self.cx, &bounds));
        if let Some(system) = self.clock.within(sampler.random(&mut self.dice)).await? {
            self.simulate(&system, FIRST_STEPS);
        }
        Ok(())
    }

    fn bounds(&self, growth: usize) -> Bounds {
        self.least.iter().map(|&least| (least + least.min(3) * growth).max(2 + growth)).collect()
    }

    /// Proofs hold only within the bounds in which they were made.
    pub fn set_growth(&mut self, growth: usize) {
        (self.growth, self.checker) = (growth, None);
        self.lemmas.all.iter_mut().for_each(|lemma| lemma.premises = None);
    }

    /// What a poorer language could not exclude or prove, this one may.
    pub fn enter(&mut self, tier: Tier) {
        self.tier = tier;
        self.set_growth(0);
        self.effort.clear();
        self.samples.retain(|batch| batch.is_real);
        for lemma in self.lemmas.all.iter_mut().filter(|it| it.standing == Standing::Suspended) {
            lemma.standing =
                if lemma.cube().is_some() { Standing::Dropped } else { Standing::Candidate };
        }
    }

    pub async fn check(
        &mut self,
        id: LemmaId,
        assumed: &BTreeSet<LemmaId>,
        explain: bool,
    ) -> Result<Outcome<'m>, Stop> {
        self.clock.check()?;
        let lean = |checker: &Checker| !explain || checker.load() < 2 * assumed.len() + 60;
        // After a failure the process is gone, and the checker goes with it.
        let kept = self.checker.take().filter(lean);
        let mut checker = kept.unwrap_or_else(|| Checker::new(self.cx, &self.bounds(self.growth)));
        let outcome = checker.check(&self.lemmas, id, assumed, explain, &self.clock).await?;
        self.checker = Some(checker);
        Ok(outcome)
    }

    /// Goes on until each goal is proved within the bounds or given up, and returns the proved ones.
    pub async fn pursue(&mut self, goals: &[LemmaId]) -> Result<Vec<LemmaId>, Stop> {
        loop {
            let standing = goals.iter().copied().filter(|&goal| self.lemmas.all[goal].stands());
            let next = standing.clone().find_map(|goal| Some((goal, self.lemmas.next_for(goal)?)));
            let Some((goal, id)) = next else { return Ok(standing.collect()) };
            let assumed = self.lemmas.standing();
            let candidates = assumed.iter().filter_map(|&it| self.lemmas.all[it].cube()).count();
            (self.progress)(Progress::Searching { candidates });
            match self.check(id, &assumed, true).await? {
                Outcome::Preserved(premises) => self.lemmas.all[id].premises = Some(premises),
                Outcome::Broken(Some(cti)) => {
                    self.respond(id, *cti)?;
                    let effort = self.effort.entry(goal).or_default();
                    *effort += 1;
                    let effort = *effort;
                    if effort.is_multiple_of(STEPS_PER_SYSTEM) {
                        self.try_another_system().await?;
                    }
                    if effort > self.tier.most_ctis && self.lemmas.all[goal].stands() {
                        self.lemmas.withdraw(goal, Standing::Suspended);
                    }
                }
                _ => self.lemmas.withdraw(id, Standing::Suspended),
            }
        }
    }

    /// Makes sure that this step does not break this lemma again.
    fn respond(&mut self, id: LemmaId, cti: Cti<'m>) -> Result<(), Stop> {
        let system = &cti.system;
        if cti.starts {
            self.absorb(system, vec![Batch::new(system, std::slice::from_ref(&cti.after), true)]);
        }
        self.simulate(system, USUAL_STEPS);
        if !self.lemmas.all[id].stands() {
            return Ok(());
        }
        let clock = self.clock.clone();
        let learner = Learner::new(&self.features, &cti, self.tier, &clock);
        let mut cube = learner.pertinent(&mut self.samples);
        if cube.as_ref().is_none_or(|cube| cube.cost > PLAUSIBLE) {
            self.simulate(system, DOUBTFUL_STEPS);
            if let Some(other) = with_larger_params(system, &mut self.dice) {
                self.simulate(&other, DOUBTFUL_STEPS);
            }
            if !self.lemmas.all[id].stands() {
                return Ok(());
            }
            if cube.as_ref().is_some_and(|cube| self.is_sampled(cube)) {
                cube = learner.pertinent(&mut self.samples);
            }
        }
        if cube.as_ref().is_none_or(|cube| cube.cost > PLAUSIBLE) {
            cube = learner.general(&mut self.samples, cube.as_ref()).or(cube);
        }
        clock.check()?;
        cube.iter_mut().for_each(|cube| widen(system.model, cube, &mut self.samples));
        let tried = |cube: &Cube| {
            self.lemmas
                .all
                .iter()
                .any(|it| it.standing != Standing::Dropped && it.cube() == Some(cube))
        };
        if let Some(cube) = cube.filter(|cube| !tried(cube)) {
            tracing::debug!(for_lemma = ?id, id = self.lemmas.all.len(), cube.cost, "{}", super::wording::brief(system.model, &cube));
            self.lemmas.add(Content::Cube(cube), None);
            return Ok(());
        }
        // No invariant of this tier excludes the state, and so none excludes what follows it.
        tracing::debug!(?id, "no cube excludes the step");
        let roots = [cti.before.clone(), cti.after.clone()];
        let mut batches = Samples::new(system, &self.claimed, &roots, &self.dice)
            .more(&mut self.dice, USUAL_STEPS);
        batches.push(Batch::new(system, &roots, false));
        self.lemmas.withdraw(id, Standing::Suspended);
        self.absorb(system, batches);
        Ok(())
    }

    fn is_sampled(&mut self, cube: &Cube) -> bool {
        let pattern = Pattern::of(cube);
        self.samples.iter_mut().any(|batch| batch.shows(&pattern))
    }

    fn simulate(&mut self, system: &System<'m>, steps: usize) {
        let simulator = self.simulators.entry(system.to_block(""));
        let simulator =
            simulator.or_insert_with(|| Samples::new(system, &self.claimed, &[], &self.dice));
        let batches = simulator.more(&mut self.dice, steps);
        for claim in std::mem::take(&mut simulator.failed) {
            if let Some(&(_, id)) = self.lemmas.claims.iter().find(|it| it.0 == claim) {
                self.refute(id, system);
            }
        }
        self.absorb(system, batches);
    }

    fn absorb(&mut self, system: &System<'m>, batches: Vec<Batch<'m>>) {
        for mut batch in batches {
            let refuted = |id: &LemmaId| {
                let lemma = &self.lemmas.all[*id];
                let of_interest = lemma.standing == Standing::Candidate
                    || (lemma.standing == Standing::Suspended
                        && batch.is_real
                        && lemma.cube().is_none());
                of_interest && lemma.is_refuted_by(&mut batch)
            };
            let refuted: Vec<LemmaId> = self.lemmas.all.indices().filter(refuted).collect();
            for &id in &refuted {
                tracing::debug!(?id, batch.is_real, "refuted");
                match batch.is_real {
                    true => self.refute(id, system),
                    false => self.lemmas.withdraw(id, Standing::Suspended),
                }
            }
            let is_telling = !refuted.is_empty() || !batch.is_real;
            self.samples.insert(if is_telling { 0 } else { self.samples.len() }, batch);
            self.samples.truncate(MOST_BATCHES);
        }
    }

    /// A run of this system violates a lemma.
    fn refute(&mut self, id: LemmaId, system: &System<'m>) {
        if self.lemmas.all[id].standing != Standing::Dropped {
            self.lemmas.withdraw(id, Standing::Dropped);
            let claim = self.lemmas.claims.iter().find(|it| it.1 == id);
            self.violations.extend(claim.map(|it| (it.0, system.clone())));
        }
    }
}
