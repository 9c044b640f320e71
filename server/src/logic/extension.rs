//! A theory that grows by lemmas. Every id keeps its meaning, so earlier proofs stay proofs.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Lemma, Subject, Symbol, Term, Theory};
use crate::model::Model;

#[derive(Clone)]
pub(crate) struct Extension {
    /// Without lemmas, and with each claim in the way in which it is to be proved.
    pub base: Theory,
    /// With the memories that the lemmas read.
    pub(super) model: Arc<Model>,
    lemmas: Vec<Lemma>,
    hints: BTreeMap<Subject, BTreeSet<Subject>>,
    /// The names of quantified conditions.
    pub(super) names: FxHashMap<Term, Arc<Symbol>>,
}

impl Extension {
    pub fn new(base: &Theory) -> Self {
        let (lemmas, hints, names) = Default::default();
        Self { base: base.clone(), model: base.model.clone(), lemmas, hints, names }
    }

    /// Equal formulas are one lemma.
    pub fn add(&mut self, lemma: Lemma) -> Subject {
        let known = self.lemmas.iter().position(|it| it.formula == lemma.formula);
        Subject::of_lemma(known.unwrap_or_else(|| {
            self.lemmas.push(lemma);
            self.lemmas.len() - 1
        }))
    }

    /// Says which hypotheses to try first for a subject, besides itself.
    pub fn hint(&mut self, subject: Subject, needs: impl IntoIterator<Item = Subject>) {
        self.hints.insert(subject, needs.into_iter().chain([subject]).collect());
    }

    /// `None` if a formula is too large.
    pub fn theory(&self) -> Option<Theory> {
        let theory = self.base.with_model(self.model.clone())?;
        Some(theory.with_lemmas(self.lemmas.clone(), self.hints.clone()))
    }
}
