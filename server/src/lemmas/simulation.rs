//! What the search simulates, and what becomes of the lemmas that a simulated state breaks.

use super::batch::{Batch, Pattern};
use super::budget::Stop;
use super::feature::Cube;
use super::lemma::{LemmaId, Standing};
use super::places::Places;
use super::samples::Samples;
use super::search::{LemmaSearch, Progress};
use super::vocabulary;
use crate::bounded::sampler::{self, Sampler, with_larger_params};
use crate::run::System;

/// Simulated steps for each system at the start.
const FIRST_STEPS: usize = 1_500;
const RANDOM_SYSTEMS: usize = 8;
const LARGEST_CONFIGURATION: usize = 24;

/// Z3 takes long to find that a larger random system is illegal.
const MOST_SAMPLED_SLOTS: usize = 16;

/// After so many failing cycles in all, a few systems get so many more steps each.
const DEEPER: [(usize, usize); 3] = [(8, 10_000), (24, 20_000), (64, 30_000)];

/// Beyond this many, the batches that have refuted nothing for longest are forgotten.
const MOST_BATCHES: usize = 400;

impl<'m> LemmaSearch<'m> {
    /// Simulates some systems, for the first guesses.
    pub(super) async fn explore(&mut self) -> Result<(), Stop> {
        self.is_explored = true;
        let model = self.cx.model();
        self.features = vocabulary::features(&self.cx.theory, self.leg.grain);
        self.places = Places::new(model, &self.features);
        (self.progress)(Progress::Simulating);
        let written = sampler::written(model, LARGEST_CONFIGURATION);
        for system in std::mem::take(&mut self.smallest).into_iter().chain(written) {
            self.clock.check()?;
            self.simulate(&system, FIRST_STEPS);
            self.regulars.extend(with_larger_params(&system, &mut self.dice).or(Some(system)));
        }
        for _ in 0..RANDOM_SYSTEMS {
            self.try_another_system().await?;
        }
        Ok(())
    }

    /// What holds in a few small systems often holds by accident.
    pub(super) async fn try_another_system(&mut self) -> Result<(), Stop> {
        let roomy =
            Some(self.bounds(2)).filter(|it| it.iter().sum::<usize>() <= MOST_SAMPLED_SLOTS);
        let bounds = roomy.unwrap_or_else(|| self.bounds(1));
        let sampler = self.sampler.get_or_insert_with(|| Sampler::new(self.cx, &bounds));
        if let Some(system) = self.clock.within(sampler.random(&mut self.dice)).await? {
            self.simulate(&system, FIRST_STEPS);
        }
        Ok(())
    }

    /// Many failing cycles are a sign of lemmas that are false in states which take long to reach.
    pub(super) fn go_deeper(&mut self, failures: usize, latest: &System<'m>) -> Result<(), Stop> {
        let Some((_, steps)) = DEEPER.into_iter().find(|it| it.0 == failures) else {
            return Ok(());
        };
        let latest = with_larger_params(latest, &mut self.dice).unwrap_or_else(|| latest.clone());
        for system in self.regulars.clone().into_iter().chain([latest]) {
            for _ in 0..steps / FIRST_STEPS {
                self.clock.check()?;
                self.simulate(&system, FIRST_STEPS);
            }
        }
        Ok(())
    }

    pub(super) fn is_sampled(&mut self, cube: &Cube) -> bool {
        let pattern = Pattern::of(cube);
        self.samples.iter_mut().any(|batch| batch.shows(&pattern))
    }

    pub(super) fn simulate(&mut self, system: &System<'m>, steps: usize) {
        let simulator = self.simulators.entry(system.to_block(""));
        let simulator = simulator.or_insert_with(|| {
            Samples::new(system, self.leg.grain, &self.claimed, &[], &self.dice)
        });
        let batches = simulator.more(&mut self.dice, steps);
        let (failed, ends) =
            (std::mem::take(&mut simulator.failed), std::mem::take(&mut simulator.ends));
        for claim in failed {
            if let Some(goal) = self.lemmas.claims.iter().find(|it| it.claim == claim) {
                self.refute(goal.lemma, system);
            }
        }
        for mut batch in ends {
            for goal in self.lemmas.claims.clone() {
                let lemma = &self.lemmas.all[goal.lemma];
                if matches!(lemma.standing, Standing::Candidate | Standing::Suspended)
                    && lemma.is_refuted_by(&mut batch)
                {
                    self.refute(goal.lemma, system);
                }
            }
        }
        self.absorb(system, batches);
    }

    pub(super) fn absorb(&mut self, system: &System<'m>, batches: Vec<Batch<'m>>) {
        for mut batch in batches {
            self.are_guesses_stale |= self.places.see(&mut batch);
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
                tracing::trace!(?id, batch.is_real, "refuted");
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
            let claim = self.lemmas.claims.iter().find(|it| it.lemma == id);
            self.violations.extend(claim.map(|_| system.clone()));
        }
    }
}
