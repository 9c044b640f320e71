//! The course of a search for lemmas, from cheap to dear.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::argument::{Argument, Proofs};
use super::budget::{Clock, Effort, Grain, Leg, Stop};
use super::feature::Cube;
use super::lemma::{LemmaId, Lemmas, Standing};
use super::rankings;
use super::search::{LemmaSearch, Progress};
use crate::bounded::reshape::minimal;
use crate::bounded::sampler;
use crate::logic::Round;
use crate::model::{ClaimId, Type};
use crate::prove::houdini::Induction;
use crate::run::System;
use crate::solver::Context;

/// How often the bounds are raised for lemmas that hold only in small configurations.
const MOST_GROWTH: usize = 3;

/// A needless lemma about steps can cost Z3 far more than all the others, so a short argument is pruned.
const MOST_PRUNED: usize = 16;

/// Small systems that together have every class that can have an instance.
pub(crate) async fn smallest_systems(cx: &Context) -> Vec<System<'_>> {
    sampler::examples(cx).await.into_iter().map(|it| minimal(it, false)).collect()
}

/// The context in which to search: with more rankings, if an open claim needs one.
pub(crate) async fn with_more_rankings(
    cx: &Arc<Context>,
    open: &BTreeSet<ClaimId>,
) -> Arc<Context> {
    if !open.iter().any(|&it| cx.model().has_rankings(it)) {
        return cx.clone();
    }
    let written = sampler::written(cx.model(), 8).take(1);
    let systems: Vec<_> = smallest_systems(cx).await.into_iter().chain(written).collect();
    rankings::more(&cx.theory, open, &systems)
        .map_or_else(|| cx.clone(), |it| cx.about(Arc::new(it)))
}

pub(crate) struct Course<'a> {
    cx: &'a Arc<Context>,
    rounds: Option<Vec<Round>>,
    clock: Clock,
    done: Effort,
    /// Whether Houdini has ever rejected what held within the bounds.
    was_rejected: bool,
    progress: &'a dyn Fn(Progress),
    /// Whether to spend time on leaving lemmas out, as for a text that someone will read.
    pub is_thrifty: bool,
    /// The claims that are neither proved nor seen to be false.
    pub open: BTreeSet<ClaimId>,
    smallest: Option<Vec<System<'a>>>,
    searches: BTreeMap<Grain, LemmaSearch<'a>>,
    pub proofs: Proofs,
    /// Those that led to the proofs, in order.
    pub(super) arguments: Vec<Argument>,
}

impl<'a> Course<'a> {
    /// `strict` has the proofs without lemmas.
    pub fn new(
        cx: &'a Arc<Context>,
        strict: Induction,
        mut open: BTreeSet<ClaimId>,
        clock: Clock,
        progress: &'a dyn Fn(Progress),
    ) -> Self {
        let proofs = Proofs::new(cx, strict);
        open.retain(|&it| !proofs.proves(it));
        Self {
            cx,
            rounds: cx.theory.straight_cycle(),
            clock,
            done: Effort::None,
            was_rejected: false,
            progress,
            is_thrifty: false,
            open,
            smallest: None,
            searches: BTreeMap::new(),
            proofs,
            arguments: vec![],
        }
    }

    /// Goes on from where it has got to. `on_proof` is told whenever more is proved.
    pub async fn run(&mut self, effort: Effort, on_proof: impl Fn(&Self)) -> Result<(), Stop> {
        let mut is_hopeless = false;
        for leg in effort.legs_beyond(std::mem::replace(&mut self.done, effort)) {
            if self.open.is_empty() || is_hopeless {
                break;
            }
            if leg.grain == Grain::Cycle && leg.most_ctis > 0 && !self.is_about_cycles() {
                continue;
            }
            let Some(mut search) = self.search(leg.grain).await? else { continue };
            let outcome = self.walk(&mut search, leg, &on_proof).await;
            // Where a cycle is known exactly, its steps only make the same lemmas harder to find.
            is_hopeless = effort == Effort::Usual && search.has_tried_hard() && !self.was_rejected;
            self.searches.insert(leg.grain, search);
            outcome?;
        }
        Ok(())
    }

    /// Whether a search over cycles is worth its time. Where the order within a round matters, one over
    /// steps follows, which finds all but the facts about numbers and the past as quickly.
    fn is_about_cycles(&self) -> bool {
        let (theory, model) = (&self.cx.theory, self.cx.model());
        let values = self.rounds.iter().flatten().flat_map(|it| it.next.values());
        let facts =
            theory.facts.iter().filter(|it| it.0.claim().is_some_and(|it| self.open.contains(&it)));
        let mut read = facts.flat_map(|it| &it.1.reads.fields);
        { values }.all(Option::is_some)
            || read.any(|&it| {
                model.fields[it].kind.is_mutable()
                    && (model.is_hidden(it) || model.fields[it].ty == Type::Int)
            })
    }

    /// The systems in which a simulated run has violated a claim.
    pub fn violations(&self) -> impl Iterator<Item = &System<'a>> {
        self.searches.values().flat_map(|it| &it.violations)
    }

    /// The cubes of a grain that the proofs of some claims use, or with `None` all that are proved.
    pub fn cubes(&self, grain: Grain, claims: Option<&[ClaimId]>) -> Vec<Cube> {
        let subjects = claims.map(|it| it.iter().map(|&it| self.cx.theory.subject_of(it)));
        let used = subjects
            .map(|it| self.proofs.strict.support(it.filter(|&it| self.proofs.strict.proves(it))));
        let cubes = self.proofs.cubes(grain);
        cubes
            .filter(|it| used.as_ref().is_none_or(|used| used.contains(&it.1)))
            .map(|it| it.0.clone())
            .collect()
    }

    /// Proves the simplest facts that seem to hold in every state, although they prove no claim.
    pub async fn salvage(&mut self, clock: Clock) -> Result<(), Stop> {
        let Some(search) = self.searches.get_mut(&Grain::Step) else { return Ok(()) };
        (search.clock, self.clock) = (clock.clone(), clock);
        let needed = search.salvage().await?;
        let argument = Argument::of(&search.lemmas, Grain::Step, &needed);
        self.prove(argument).await.map(drop)
    }

    /// Gives whether that has proved an open claim.
    pub(super) async fn prove(&mut self, argument: Argument) -> Result<bool, Stop> {
        (self.progress)(Progress::Proving);
        let proofs = self.clock.within(self.proofs.with(&argument, self.rounds.as_deref())).await?;
        let Some(proofs) = proofs else { return Ok(false) };
        let count = self.open.len();
        self.open.retain(|&it| !proofs.proves(it));
        tracing::debug!(
            facts = argument.facts.len(),
            proved = count - self.open.len(),
            "put to Houdini"
        );
        self.proofs = proofs;
        self.arguments.push(argument);
        Ok(self.open.len() < count)
    }

    async fn search(&mut self, grain: Grain) -> Result<Option<LemmaSearch<'a>>, Stop> {
        let rounds = self.rounds.clone().filter(|_| grain == Grain::Cycle);
        if self.searches.contains_key(&grain) || (grain == Grain::Cycle && rounds.is_none()) {
            return Ok(self.searches.remove(&grain));
        }
        let smallest = match &self.smallest {
            Some(known) => known,
            None => self.smallest.insert(self.clock.within(smallest_systems(self.cx)).await?),
        };
        let (lemmas, clock) = (Lemmas::of(&self.cx.theory, grain), self.clock.clone());
        Ok(Some(LemmaSearch::new(self.cx, rounds, lemmas, smallest.clone(), clock, self.progress)))
    }

    fn tell(&self, search: &mut LemmaSearch, grain: Grain) {
        let cubes: Vec<_> = self.proofs.cubes(grain).map(|it| it.0).collect();
        search.lemmas.learn(|it| self.proofs.strict.proves(it), &self.cx.theory, &cubes);
    }

    /// Proves the goals that are reached whenever the others have had some turns, and more each time.
    async fn walk(
        &mut self,
        search: &mut LemmaSearch<'a>,
        leg: Leg,
        on_proof: &impl Fn(&Self),
    ) -> Result<(), Stop> {
        self.tell(search, leg.grain);
        search.enter(leg);
        let mut turns = 1;
        loop {
            let goals = search.lemmas.goals(&self.open);
            if goals.is_empty() {
                return Ok(());
            }
            tracing::debug!(?leg.grain, leg.most_ctis, search.growth, turns, goals = goals.len(), "searching");
            let reached = search.pursue(&goals, turns).await?;
            self.open.retain(|&it| !search.is_violated(it));
            turns = turns.saturating_mul(3);
            if reached.is_empty() {
                continue;
            }
            // What holds for two instances often fails for three, which is cheaper to see here.
            if search.is_cramped() {
                search.set_growth(1);
                continue;
            }
            let mut needed = search.lemmas.support(reached.iter().copied());
            if self.is_thrifty || (leg.grain == Grain::Step && needed.len() <= MOST_PRUNED) {
                needed = search.prune(&reached).await?;
            }
            let argument = Argument::of(&search.lemmas, leg.grain, &needed);
            if !self.arguments.contains(&argument) && self.prove(argument).await? {
                on_proof(self);
            }
            self.tell(search, leg.grain);
            let is_open = |it: &LemmaId| search.lemmas.all[*it].standing != Standing::Known;
            let failed: Vec<LemmaId> = reached.into_iter().filter(is_open).collect();
            self.was_rejected |= !failed.is_empty();
            if search.growth == MOST_GROWTH {
                failed.into_iter().for_each(|it| search.lemmas.withdraw(it, Standing::Suspended));
            } else if !failed.is_empty() {
                search.set_growth(search.growth + 1);
            }
        }
    }
}
