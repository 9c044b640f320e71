//! What a verdict rests on.
//!
//! [`Report`] is released and cannot take a field, so the basis of a proof travels as a diagnostic that
//! is no problem. Only this file knows that: the front ends use [`Report::basis`] and
//! [`Report::problems`].

use serde::{Deserialize, Serialize};

use super::Report;
use crate::model::{ClaimId, Model};
use crate::syntax::phrase::count;
use crate::syntax::{Diagnostic, Severity};

const CARRIER: &str = "rests-on";

/// The one note of a carrier that is about the whole report.
const SEARCHED: &str = "lemmas were sought";

/// Names, in the order of the model.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Basis {
    pub assumptions: Vec<String>,
    /// How many lemmas the proof uses.
    pub lemmas: usize,
    /// Those of them that a search found, as formulas.
    pub found: Vec<String>,
    /// What the others are about, without repeats.
    pub derived: Vec<String>,
}

impl Basis {
    /// That of a verdict without a proof: runs and counterexamples respect all that the model declares.
    pub fn whole(model: &Model) -> Self {
        Self {
            assumptions: model.assumptions().map(|(_, it)| it.decl.name.clone()).collect(),
            ..Self::default()
        }
    }

    /// Such as `1 assumption`.
    pub fn summary(&self) -> String {
        match self.assumptions.len() {
            0 => "no assumption".to_owned(),
            some => count(some, "assumption"),
        }
    }
}

impl Report {
    /// The diagnostics that are for people to read.
    pub(crate) fn problems(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics.iter().filter(|it| it.code != CARRIER)
    }

    pub(crate) fn basis(&self, model: &Model, claim: ClaimId) -> Basis {
        let has_proof = self.claims.get(claim).is_some_and(|it| !it.provers.is_empty());
        let key = claim.index().to_string();
        let carriers = self.diagnostics.iter().filter(|it| has_proof && it.code == CARRIER);
        let stored = carriers.map(|it| &it.notes[..]).find_map(|notes| match notes {
            [about, basis] if *about == key => serde_json::from_str(basis).ok(),
            _ => None,
        });
        stored.unwrap_or_else(|| Basis::whole(model))
    }

    /// Whether [`Self::set_searched`] was called.
    pub(crate) fn is_searched(&self) -> bool {
        self.diagnostics.iter().any(|it| it.code == CARRIER && it.notes == [SEARCHED])
    }

    /// Notes that the verdicts come after a search for lemmas.
    pub(crate) fn set_searched(&mut self, model: &Model) {
        let carrier = Diagnostic::new(Severity::Info, CARRIER, model.scheduler.span, SEARCHED);
        self.diagnostics.push(carrier.note(SEARCHED));
    }

    /// Once for each proof.
    pub(crate) fn set_basis(&mut self, model: &Model, claim: ClaimId, basis: &Basis) {
        if *basis != Basis::whole(model) {
            let decl = &model.claims[claim].decl;
            let message = format!("the proof of `{}` rests on {}", decl.name, basis.summary());
            let carrier = Diagnostic::new(Severity::Info, CARRIER, decl.name_span, message);
            let basis = serde_json::json!(basis).to_string();
            self.diagnostics.push(carrier.note(claim.index().to_string()).note(basis));
        }
    }
}
