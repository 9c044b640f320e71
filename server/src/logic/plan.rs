//! A proof laid out for reading and for export: the obligations, with the hypotheses chosen.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Check, Obligation, Strategy, Subject, Term, Theory};

#[derive(Clone, Debug)]
pub struct Plan {
    pub theory: Arc<Theory>,
    /// By subject, then by check. Steps that cannot affect a subject have none.
    pub obligations: Vec<Obligation>,
    /// Whether bounded sets are to be grounded.
    pub grounded: bool,
}

impl Plan {
    /// A plan made without a prover. It assumes `!executed` only where the scheduler's guards say
    /// so outright, and takes each property as an invariant of the final phase.
    pub fn unguided(theory: Arc<Theory>, strategy: Strategy, grounded: bool) -> Self {
        let model = &*theory.model;
        let evident = |subject: &Subject| match *subject {
            Subject::Always(_) => false,
            Subject::NotExecuted(class, _) => {
                let none_ran =
                    Term::for_each(class, |x| !Term::field(model.classes[class].executed, x));
                theory.checks(*subject).iter().all(|check| match check {
                    Check::Establish(edge) => {
                        theory.guards[*edge].formula.conjuncts().contains(&none_ran)
                    }
                    _ => true,
                })
            }
            _ => true,
        };
        let assumed: BTreeSet<Subject> = theory.facts.keys().copied().filter(evident).collect();
        let claims = model.claims.indices().map(|claim| theory.subject_of(claim));
        let subjects: BTreeSet<Subject> = assumed.iter().copied().chain(claims).collect();
        let mut obligations = Vec::new();
        for subject in subjects {
            for check in theory.checks(subject) {
                obligations.extend(theory.obligations(subject, check, &assumed, strategy, true));
            }
        }
        Self { theory, obligations, grounded }
    }
}

impl Theory {
    /// The obligations of one check under a strategy. With `framing`, only for the steps that can
    /// affect the subject, which may be none.
    pub fn obligations(
        &self,
        subject: Subject,
        check: Check,
        assumed: &BTreeSet<Subject>,
        strategy: Strategy,
        framing: bool,
    ) -> Vec<Obligation> {
        let framing = framing && assumed.contains(&subject);
        if framing && self.is_untouched(subject, check) {
            return Vec::new();
        }
        let whole = self.obligation(subject, check, assumed);
        match if framing { whole.framed(&self.model) } else { Some(whole) } {
            None => Vec::new(),
            Some(obligation) if strategy == Strategy::Transition => obligation.split(),
            Some(obligation) => vec![obligation],
        }
    }
}
