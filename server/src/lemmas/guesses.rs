//! The lemmas that come from places, as the search makes and weakens them.

use super::batch::Batch;
use super::budget::Grain;
use super::cti::Cti;
use super::feature::Shape;
use super::lemma::{Content, LemmaId, Standing};
use super::samples::Samples;
use super::search::LemmaSearch;
use super::wording::brief;

/// How many bounds on one number may be broken before no more are guessed, and the simulated steps
/// after each.
const MOST_WEAKENED: usize = 2;
const WEAKENING_STEPS: usize = 40;

impl<'m> LemmaSearch<'m> {
    /// Adds the guesses that the places have come to suggest.
    pub(super) fn guess(&mut self) {
        if !std::mem::take(&mut self.are_guesses_stale) {
            return;
        }
        for cube in self.places.guesses(self.cx.model()) {
            let made = self.guesses.iter().map(|&it| &self.lemmas.all[it]);
            let is_old = { made }.any(|it| {
                it.cube().is_some_and(|old| *old == cube || (it.stands() && old.covers(&cube)))
            });
            if !is_old {
                tracing::trace!(
                    id = self.lemmas.all.len(),
                    "guess {}",
                    brief(self.cx.model(), self.leg.grain, &cube)
                );
                self.guesses.insert(self.lemmas.add(Content::Cube(cube), None));
            }
        }
    }

    /// As in Houdini, a guess that a step breaks is not defended. It goes, with all others that the
    /// states after that step break, and weaker ones take their place.
    pub(super) fn weaken(&mut self, id: LemmaId, cti: &Cti<'m>) {
        let literals = self.lemmas.all[id].cube().into_iter().flat_map(|it| &it.literals);
        for bound in literals.filter(|it| matches!(it.feature.shape, Shape::Order(..))) {
            let count = self.weakened.entry(bound.feature.id).or_default();
            *count += 1;
            if *count >= MOST_WEAKENED {
                self.places.give_up(&bound.feature);
            }
        }
        self.lemmas.withdraw(id, Standing::Dropped);
        let first = (cti.starts && self.leg.grain == Grain::Cycle).then(|| cti.before.clone());
        let roots: Vec<_> = first.into_iter().chain([cti.after.clone()]).collect();
        let mut later =
            Samples::new(&cti.system, self.leg.grain, &self.claimed, &roots, &self.dice);
        let batches = later.more(&mut self.dice, WEAKENING_STEPS);
        for mut batch in batches.into_iter().chain([Batch::new(&cti.system, &roots, false)]) {
            if !self.places.see(&mut batch) {
                continue;
            }
            self.are_guesses_stale = true;
            for id in self.guesses.clone() {
                let lemma = &self.lemmas.all[id];
                if lemma.standing == Standing::Candidate && lemma.is_refuted_by(&mut batch) {
                    self.lemmas.withdraw(id, Standing::Dropped);
                }
            }
        }
    }
}
