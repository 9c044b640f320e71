//! The course of a search for lemmas, from cheap to dear. The search only proposes: a claim counts as
//! proved once Houdini has proved it with the lemmas, for every configuration.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::budget::{Clock, Effort, Grain, Leg, Stop};
use super::feature::Cube;
use super::lemma::{LemmaId, Lemmas, Standing};
use super::search::{LemmaSearch, Progress};
use super::wording;
use crate::logic::{CycleInduction, Lemma, Round, Subject};
use crate::model::ClaimId;
use crate::prove::houdini::{Houdini, Induction};
use crate::run::System;
use crate::solver::Context;

/// How often the bounds are raised for lemmas that hold only in small configurations.
const MOST_GROWTH: usize = 3;

/// A fixed point of Houdini, and the context whose theory has its lemmas.
#[derive(Clone)]
pub(crate) struct Proofs {
    pub cx: Arc<Context>,
    pub strict: Induction,
}

impl Proofs {
    pub fn proves(&self, claim: ClaimId) -> bool {
        self.strict.proves(self.cx.theory.subject_of(claim))
    }
}

/// What the search adds to a theory.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Found {
    /// What no start of a cycle has, and what no state has.
    pub starts: Vec<Cube>,
    pub steps: Vec<Cube>,
    /// The claims that are carried from one cycle to the next.
    pub carried: BTreeSet<ClaimId>,
    /// The properties that hold in every state, and are needed so.
    throughout: BTreeSet<ClaimId>,
    ways: BTreeMap<ClaimId, usize>,
}

pub(crate) struct Course<'a> {
    cx: &'a Arc<Context>,
    rounds: Option<Vec<Round>>,
    clock: Clock,
    done: Effort,
    progress: &'a dyn Fn(Progress),
    /// Whether to spend time on leaving lemmas out, as for a text that someone will read.
    pub is_thrifty: bool,
    /// The claims that are neither proved nor seen to be false.
    pub open: BTreeSet<ClaimId>,
    searches: BTreeMap<Grain, LemmaSearch<'a>>,
    pub found: Found,
    pub proofs: Proofs,
}

impl<'a> Course<'a> {
    /// `proofs` are those without lemmas.
    pub fn new(
        cx: &'a Arc<Context>,
        strict: Induction,
        mut open: BTreeSet<ClaimId>,
        clock: Clock,
        progress: &'a dyn Fn(Progress),
    ) -> Self {
        let proofs = Proofs { cx: cx.clone(), strict };
        open.retain(|&it| !proofs.proves(it));
        let (rounds, searches, found) =
            (cx.theory.straight_cycle(), BTreeMap::new(), Found::default());
        Self {
            cx,
            rounds,
            clock,
            done: Effort::None,
            progress,
            is_thrifty: false,
            open,
            searches,
            found,
            proofs,
        }
    }

    /// Goes on from where it has got to. `on_proof` is told whenever more is proved.
    pub async fn run(&mut self, effort: Effort, on_proof: impl Fn(&Proofs)) -> Result<(), Stop> {
        for leg in effort.legs_beyond(std::mem::replace(&mut self.done, effort)) {
            if self.open.is_empty() {
                break;
            }
            let Some(mut search) = self.search(leg.grain) else { continue };
            let outcome = self.walk(&mut search, leg, &on_proof).await;
            self.searches.insert(leg.grain, search);
            outcome?;
        }
        Ok(())
    }

    /// The systems in which a simulated run has violated a claim.
    pub fn violations(&self) -> impl Iterator<Item = &System<'a>> {
        self.searches.values().flat_map(|it| &it.violations).map(|it| &it.1)
    }

    /// The simplest facts that seem to hold in every state, although they prove no claim.
    pub async fn salvage(&mut self, clock: Clock) -> Result<Vec<Cube>, Stop> {
        let Some(search) = self.searches.get_mut(&Grain::Step) else { return Ok(vec![]) };
        search.clock = clock;
        let lemmas = search.salvage().await?;
        Ok(search.lemmas.cubes(&lemmas))
    }

    fn search(&mut self, grain: Grain) -> Option<LemmaSearch<'a>> {
        let rounds = if grain == Grain::Cycle { Some(self.rounds.clone()?) } else { None };
        Some(self.searches.remove(&grain).unwrap_or_else(|| {
            let lemmas = Lemmas::of(&self.cx.theory, grain);
            LemmaSearch::new(self.cx, rounds, lemmas, self.clock.clone(), self.progress)
        }))
    }

    async fn walk(
        &mut self,
        search: &mut LemmaSearch<'a>,
        leg: Leg,
        on_proof: &impl Fn(&Proofs),
    ) -> Result<(), Stop> {
        search.lemmas.learn(|claim| self.proofs.proves(claim));
        search.enter(leg);
        let mut rejected = None;
        for growth in 0..=MOST_GROWTH {
            let goals = search.lemmas.goals(&self.open);
            if goals.is_empty() {
                break;
            }
            tracing::debug!(?leg, growth, goals = goals.len(), "searching");
            search.set_growth(growth);
            let reached = search.pursue(&goals).await?;
            self.open.retain(|&it| !search.is_violated(it));
            if reached.is_empty() {
                break;
            }
            // What holds for two instances often fails for three, which is cheaper to see here.
            if growth == 0 && leg.grain == Grain::Step {
                continue;
            }
            let needed = match self.is_thrifty {
                true => search.prune(&reached).await?,
                false => search.lemmas.support(reached.iter().copied()),
            };
            let found = self.extended(search, leg.grain, &needed);
            if rejected.as_ref() != Some(&found) {
                (self.progress)(Progress::Proving);
                let proofs = self.clock.within(self.prove(&found)).await?;
                if proofs.is_some_and(|it| self.accept(it, &found)) {
                    on_proof(&self.proofs);
                }
                rejected = Some(found);
            }
            search.lemmas.learn(|claim| self.proofs.proves(claim));
            if reached.iter().all(|&it| search.lemmas.all[it].standing == Standing::Known) {
                break;
            }
        }
        Ok(())
    }

    fn extended(&self, search: &LemmaSearch, grain: Grain, needed: &BTreeSet<LemmaId>) -> Found {
        let mut found = self.found.clone();
        let cubes = if grain == Grain::Cycle { &mut found.starts } else { &mut found.steps };
        for cube in search.lemmas.cubes(needed) {
            cubes.extend((!cubes.contains(&cube)).then_some(cube));
        }
        let throughout = search.lemmas.throughout.iter().filter(|it| needed.contains(&it.1));
        found.throughout.extend(throughout.map(|it| it.0));
        for goal in search.lemmas.claims.iter().filter(|it| needed.contains(&it.lemma)) {
            found.carried.extend((grain == Grain::Cycle).then_some(goal.claim));
            if !self.proofs.proves(goal.claim) {
                found.ways.insert(goal.claim, goal.way);
            }
        }
        found
    }

    async fn prove(&self, found: &Found) -> Option<Proofs> {
        let theory = &self.cx.theory;
        let mut chosen = crate::logic::Theory::clone(theory);
        found.ways.iter().for_each(|(&claim, &way)| chosen.choose(claim, way));
        let lemma = |grain, cube: &Cube| Lemma {
            about: wording::brief(&theory.model, grain, cube),
            formula: cube.exclusion(),
            is_found: true,
        };
        let starts = found.starts.iter().map(|it| lemma(Grain::Cycle, it)).collect();
        let induction = CycleInduction { claims: found.carried.clone(), starts };
        let (model, mut lemmas) = match self.rounds.as_ref().filter(|_| !found.carried.is_empty()) {
            Some(rounds) => induction.lemmas(&chosen, rounds),
            None => (theory.model.clone(), vec![]),
        };
        lemmas.extend(found.steps.iter().map(|it| lemma(Grain::Step, it)));
        let cx = self.cx.about(Arc::new(chosen.with_lemmas(model, lemmas)?));
        // A check that fails costs far more than one that passes, so only what is expected is tried.
        let expected = |subject: Subject| {
            let Some(claim) = subject.claim() else {
                return Some(subject);
            };
            let holds = self.proofs.strict.proves(subject) || found.throughout.contains(&claim);
            let is_reached = self.proofs.proves(claim) || found.ways.contains_key(&claim);
            match subject {
                Subject::Always(_) if !holds => is_reached.then_some(Subject::AtEnd(claim)),
                _ => (holds || is_reached).then_some(subject),
            }
        };
        let subjects: Vec<_> = cx.theory.subjects().into_iter().filter_map(expected).collect();
        let strict =
            Houdini { cx: &cx, second_opinion: None, on_failure: &|_| {} }.strict(subjects).await;
        Some(Proofs { cx, strict })
    }

    /// Takes proofs that prove more, and no less.
    fn accept(&mut self, proofs: Proofs, found: &Found) -> bool {
        let mut claims = self.cx.model().claims.indices();
        let is_better = self.open.iter().any(|&it| proofs.proves(it))
            && claims.all(|it| proofs.proves(it) || !self.proofs.proves(it));
        tracing::debug!(is_better, lemmas = proofs.cx.theory.lemmas().len(), "proved with lemmas");
        if is_better {
            self.open.retain(|&it| !proofs.proves(it));
            (self.proofs, self.found) = (proofs, found.clone());
        }
        is_better
    }
}
