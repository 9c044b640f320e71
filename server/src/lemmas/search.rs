//! The search: guess lemmas that the samples allow, and let each step that breaks a proof either
//! suggest another lemma or become a sample.

use std::collections::BTreeSet;
use std::fmt;
use std::rc::Rc;

use itertools::{Either, Itertools};
use rustc_hash::FxHashMap;

use super::batch::Batch;
use super::budget::{Clock, Effort, Grain, Leg, Stop};
use super::checker::{Checker, Outcome};
use super::cost::PLAUSIBLE;
use super::cti::Cti;
use super::feature::{Cube, Feature};
use super::learn::Learner;
use super::lemma::{Content, LemmaId, Lemmas, Standing};
use super::places::Places;
use super::samples::Samples;
use super::separate::widen;
use super::wording::brief;
use crate::bounded::encoding::Bounds;
use crate::bounded::sampler::{self, Sampler, with_larger_params};
use crate::logic::Round;
use crate::model::{ClaimId, FieldId};
use crate::run::{Dice, System};
use crate::solver::Context;

/// Simulated steps: for the system of each failing step, and for that of one which no short cube
/// excludes.
const USUAL_STEPS: usize = 500;
const DOUBTFUL_STEPS: usize = 2_000;

/// How many failing steps one goal gets before another has its turn.
const TURN: usize = 6;

/// After so many failing steps, one more random system is simulated.
const STEPS_PER_SYSTEM: usize = 3;

/// Displays as a short line for a progress bar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Checking,
    Simulating,
    Searching { candidates: usize },
    Pruning { candidates: usize },
    Proving,
    Refuting,
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Checking => write!(f, "checking what is proved already"),
            Self::Simulating => write!(f, "simulating small configurations"),
            Self::Searching { candidates } => write!(f, "searching, with {candidates} candidates"),
            Self::Pruning { candidates } => write!(f, "pruning {candidates} candidates"),
            Self::Proving => write!(f, "proving the result"),
            Self::Refuting => write!(f, "looking for a violating run"),
        }
    }
}

pub struct LemmaSearch<'m> {
    pub(super) cx: &'m Context,
    pub clock: Clock,
    pub progress: &'m dyn Fn(Progress),
    pub(super) features: Vec<Rc<Feature>>,
    pub(super) claimed: BTreeSet<FieldId>,
    pub lemmas: Lemmas,
    pub(super) leg: Leg,
    /// There if a step is a whole cycle.
    rounds: Option<Vec<Round>>,
    pub(super) is_explored: bool,
    /// Whether no failure was due to a value that the circuit of a cycle leaves open.
    is_exact: bool,
    /// Small systems that together have every class, and room for any of them.
    pub(super) smallest: Vec<System<'m>>,
    least: Bounds,
    /// How many times the bounds have been raised.
    pub growth: usize,
    checker: Option<Checker<'m>>,
    pub(super) sampler: Option<Sampler<'m>>,
    pub(super) dice: Dice<'m>,
    /// By the `configuration` block of their system.
    pub(super) simulators: FxHashMap<String, Samples<'m>>,
    pub(super) samples: Vec<Batch<'m>>,
    /// The systems that are simulated further when the search gets stuck.
    pub(super) regulars: Vec<System<'m>>,
    pub(super) places: Places,
    /// The lemmas that come from the places, and whether those have seen more since.
    pub(super) guesses: BTreeSet<LemmaId>,
    pub(super) are_guesses_stale: bool,
    /// For each feature, how many guesses about it were broken by a step.
    pub(super) weakened: FxHashMap<u32, usize>,
    /// How many failing steps each goal has taken in this tier.
    effort: FxHashMap<LemmaId, usize>,
    /// The same with those that broke a guess.
    turns: FxHashMap<LemmaId, usize>,
    /// The systems in which a run has violated a claim.
    pub violations: Vec<System<'m>>,
}

impl<'m> LemmaSearch<'m> {
    pub fn new(
        cx: &'m Context,
        rounds: Option<Vec<Round>>,
        lemmas: Lemmas,
        smallest: Vec<System<'m>>,
        clock: Clock,
        progress: &'m dyn Fn(Progress),
    ) -> Self {
        let theory = &*cx.theory;
        Self {
            cx,
            claimed: theory.facts.values().flat_map(|it| &it.reads.fields).copied().collect(),
            clock,
            progress,
            features: vec![],
            lemmas,
            leg: Effort::Long.legs_beyond(Effort::None).next().expect("there are some"),
            rounds,
            is_explored: false,
            least: sampler::bounds_around(&theory.model, &smallest),
            smallest,
            is_exact: true,
            growth: 0,
            checker: None,
            sampler: None,
            dice: Dice::for_search(&theory.model),
            simulators: FxHashMap::default(),
            samples: vec![],
            regulars: vec![],
            places: Places::default(),
            guesses: BTreeSet::new(),
            are_guesses_stale: false,
            weakened: FxHashMap::default(),
            effort: FxHashMap::default(),
            turns: FxHashMap::default(),
            violations: vec![],
        }
    }

    pub(super) fn bounds(&self, growth: usize) -> Bounds {
        self.least.iter().map(|&least| (least + least.min(3) * growth).max(2 + growth)).collect()
    }

    /// Whether the present bounds may leave no room for two of some class, or hide a third.
    pub fn is_cramped(&self) -> bool {
        self.growth == 0 && (self.leg.grain == Grain::Step || self.least.iter().any(|&it| it > 1))
    }

    /// Whether the goals have had a whole budget, in a search that knows its steps exactly.
    pub fn has_tried_hard(&self) -> bool {
        self.is_exact && self.effort.values().sum::<usize>() > self.leg.most_ctis
    }

    /// Proofs hold only within the bounds in which they were made.
    pub fn set_growth(&mut self, growth: usize) {
        (self.growth, self.checker) = (growth, None);
        self.lemmas.all.iter_mut().for_each(|lemma| lemma.premises = None);
    }

    /// What a poorer language could not exclude or prove, this one may.
    pub fn enter(&mut self, leg: Leg) {
        self.leg = leg;
        self.set_growth(0);
        self.effort.clear();
        self.turns.clear();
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
        let mut checker = kept.unwrap_or_else(|| {
            Checker::new(self.cx, self.rounds.as_deref(), &self.bounds(self.growth))
        });
        let outcome = checker.check(&self.lemmas, id, assumed, explain, &self.clock).await?;
        self.checker = Some(checker);
        Ok(outcome)
    }

    /// Goes on until each goal is proved within the bounds, in one of its ways, or is given up, or has
    /// had so many `turns`. Returns the ways that are proved. The goal that has had least goes next, so
    /// that none starves another.
    pub async fn pursue(
        &mut self,
        goals: &[Vec<LemmaId>],
        turns: usize,
    ) -> Result<Vec<LemmaId>, Stop> {
        if self.leg.grain == Grain::Step && !self.is_explored {
            self.explore().await?;
        }
        loop {
            self.guess();
            let stands = |way: &LemmaId| self.lemmas.all[*way].stands();
            let standing = goals.iter().filter_map(|ways| ways.iter().copied().find(stands));
            let (open, reached): (Vec<_>, Vec<_>) = standing.partition_map(|goal| {
                self.lemmas
                    .next_for(goal)
                    .map_or(Either::Right(goal), |it| Either::Left((goal, it)))
            });
            let had =
                |(goal, _): &(LemmaId, LemmaId)| self.turns.get(goal).map_or(0, |it| it / TURN);
            let next = open.into_iter().filter(|it| had(it) < turns).min_by_key(had);
            let Some((goal, id)) = next else { return Ok(reached) };
            let assumed = self.lemmas.standing();
            let candidates = assumed.iter().filter_map(|&it| self.lemmas.all[it].cube()).count();
            (self.progress)(Progress::Searching { candidates });
            let in_all: usize = self.effort.values().sum();
            let has_budget = in_all < self.leg.most_in_all;
            // A proof that does without further guesses leaves less to prove.
            let in_use = self.lemmas.support(goals.iter().flatten().copied());
            let is_spare = |it: &LemmaId| {
                self.guesses.contains(it) && !in_use.contains(it) && self.lemmas.is_open(*it)
            };
            let fewer: BTreeSet<_> = assumed.iter().copied().filter(|it| !is_spare(it)).collect();
            let mut outcome = Outcome::Unknown;
            if fewer.len() < assumed.len() {
                outcome = self.check(id, &fewer, false).await?;
            }
            if !matches!(outcome, Outcome::Preserved(_)) {
                outcome = self.check(id, &assumed, has_budget).await?;
            }
            match outcome {
                Outcome::Preserved(premises) => self.lemmas.all[id].premises = Some(premises),
                Outcome::Broken(Some(cti)) if self.guesses.contains(&id) => {
                    self.weaken(id, &cti);
                    *self.turns.entry(goal).or_default() += 1;
                }
                Outcome::Broken(_) if self.is_mere_hope(id) => {
                    self.lemmas.withdraw(id, Standing::Suspended)
                }
                Outcome::Broken(Some(cti)) if cti.is_vague => {
                    self.is_exact = false;
                    self.lemmas.withdraw(id, Standing::Suspended);
                }
                Outcome::Broken(Some(_)) if !self.is_explored => self.explore().await?,
                Outcome::Broken(Some(cti)) => {
                    let system = cti.system.clone();
                    self.respond(id, *cti)?;
                    *self.turns.entry(goal).or_default() += 1;
                    let effort = self.effort.entry(goal).or_default();
                    *effort += 1;
                    let effort = *effort;
                    match self.leg.grain {
                        Grain::Cycle => self.go_deeper(in_all + 1, &system)?,
                        Grain::Step if (in_all + 1).is_multiple_of(STEPS_PER_SYSTEM) => {
                            self.try_another_system().await?
                        }
                        Grain::Step => {}
                    }
                    if effort > self.leg.most_ctis && self.lemmas.all[goal].stands() {
                        self.lemmas.withdraw(goal, Standing::Suspended);
                    }
                }
                Outcome::Broken(None) | Outcome::Unknown => {
                    self.lemmas.withdraw(id, Standing::Suspended)
                }
            }
        }
    }

    /// Whether it is a property tried in every state, of a cycle with several rounds. Few hold there.
    fn is_mere_hope(&self, id: LemmaId) -> bool {
        self.cx.model().phases().count() > 2 && self.lemmas.throughout.iter().any(|it| it.1 == id)
    }

    /// Whether a simulated run has shown that a claim cannot be proved.
    pub fn is_violated(&self, claim: ClaimId) -> bool {
        let mut ways = self.lemmas.claims.iter().filter(|it| it.claim == claim);
        !self.cx.model().has_rankings(claim)
            && ways.all(|it| self.lemmas.all[it.lemma].standing == Standing::Dropped)
    }

    /// Makes sure that this step does not break this lemma again.
    fn respond(&mut self, id: LemmaId, cti: Cti<'m>) -> Result<(), Stop> {
        let system = &cti.system;
        if cti.starts {
            let first = (self.leg.grain == Grain::Cycle).then(|| cti.before.clone());
            let states: Vec<_> = first.into_iter().chain([cti.after.clone()]).collect();
            self.absorb(system, vec![Batch::new(system, &states, true)]);
        }
        self.simulate(system, USUAL_STEPS);
        if cti.starts && self.leg.grain == Grain::Cycle && self.lemmas.all[id].stands() {
            self.lemmas.withdraw(id, Standing::Suspended);
        }
        if !self.lemmas.all[id].stands() {
            return Ok(());
        }
        let clock = self.clock.clone();
        let learner = Learner::new(&self.features, &cti, self.leg.tier, &clock);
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
            tracing::debug!(for_lemma = ?id, id = self.lemmas.all.len(), cube.cost, "{}", brief(system.model, self.leg.grain, &cube));
            self.lemmas.add(Content::Cube(cube), None);
            return Ok(());
        }
        // No invariant of this tier excludes the state, and so none excludes what follows it.
        tracing::debug!(?id, "no cube excludes the step");
        let roots = [cti.before.clone(), cti.after.clone()];
        let mut batches = Samples::new(system, self.leg.grain, &self.claimed, &roots, &self.dice)
            .more(&mut self.dice, USUAL_STEPS);
        batches.push(Batch::new(system, &roots, false));
        self.lemmas.withdraw(id, Standing::Suspended);
        self.absorb(system, batches);
        Ok(())
    }
}
