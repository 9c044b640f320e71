//! What the search tries to prove, and what each proof rests on.

use std::collections::BTreeSet;

use index_vec::{IndexVec, define_index_type};

use super::batch::{Batch, Pattern};
use super::feature::Cube;
use super::steps::round_starts;
use crate::core::reachable;
use crate::logic::{Subject, Term, Theory, Var};
use crate::model::{ClaimForm, ClaimId, ClassId, Phase};
use crate::report::{Report, Status};

define_index_type! { pub struct LemmaId = u32; }

pub enum Content {
    /// That no instances are in a cube. These are what inference adds to a model.
    Cube(Cube),
    /// An invariant or a property of the model.
    Written(Term),
    /// All the local conditions of a class in a phase, about `this`.
    Local(ClassId, Phase, Term),
    /// An assert or `terminates`: its checks are about single states, and it is no hypothesis.
    Checked(Subject),
    /// The invariant of a range, with the asserts at its assignments.
    Range(Subject, Term),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// The engine has proved it.
    Known,
    Candidate,
    /// It has no proof within the present tier.
    Suspended,
    /// A run violates it, or it is of no more interest.
    Dropped,
}

pub struct Lemma {
    pub content: Content,
    pub standing: Standing,
    /// The lemmas under which every step within the present bounds preserves it.
    pub premises: Option<Vec<LemmaId>>,
    /// True in a state that refutes it, where a single state can.
    refutation: Option<Term>,
}

impl Lemma {
    pub fn stands(&self) -> bool {
        matches!(self.standing, Standing::Known | Standing::Candidate)
    }

    pub fn cube(&self) -> Option<&Cube> {
        if let Content::Cube(cube) = &self.content { Some(cube) } else { None }
    }

    pub fn is_refuted_by(&self, batch: &mut Batch) -> bool {
        match self.cube() {
            Some(cube) => batch.shows(&Pattern::of(cube)),
            None => self.refutation.as_ref().is_some_and(|formula| batch.has(formula)),
        }
    }
}

#[derive(Default)]
pub struct Lemmas {
    pub all: IndexVec<LemmaId, Lemma>,
    /// The lemma that each goal comes down to.
    pub claims: Vec<(ClaimId, LemmaId)>,
}

impl Lemmas {
    /// All that the engine would try. What it has not proved is only a candidate.
    pub fn of(theory: &Theory, report: &Report) -> Self {
        let (model, mut lemmas) = (&*theory.model, Self::default());
        for (claim, verdict) in report.claims.iter_enumerated() {
            let mut written = |subject| {
                let formula = theory.facts[&subject].formula.clone();
                lemmas.add(Content::Written(formula.clone()), Some(!formula))
            };
            let subject = theory.subject_of(claim);
            let form = model.claim_form(claim);
            let id = match form {
                ClaimForm::Assert | ClaimForm::Terminates => {
                    lemmas.add(Content::Checked(subject), None)
                }
                ClaimForm::Invariant => written(subject),
                ClaimForm::Range(_) => {
                    let formula = theory.facts[&subject].formula.clone();
                    lemmas.add(Content::Range(subject, formula.clone()), Some(!formula))
                }
                ClaimForm::Property | ClaimForm::Deadline | ClaimForm::Eventually => {
                    written(Subject::Always(claim));
                    written(Subject::AtEnd(claim))
                }
                // No invariant shows that something happens.
                ClaimForm::Reachable => continue,
            };
            lemmas.claims.extend((form != ClaimForm::Invariant).then_some((claim, id)));
            if verdict.status == Status::Proved {
                lemmas.all[id].standing = Standing::Known;
            }
        }
        let places: BTreeSet<_> = theory.facts.keys().filter_map(|it| it.local_to(model)).collect();
        for (class, phase) in places {
            let facts =
                theory.facts.iter().filter(|it| it.0.local_to(model) == Some((class, phase)));
            let condition = Term::and(facts.map(|(_, fact)| fact.formula.clone()));
            let starts = round_starts(theory, phase);
            let holds = Term::for_each(class, |it| condition.substitute(&Var::this(class), &it));
            lemmas.add(Content::Local(class, phase, condition), Some(Term::and([starts, !holds])));
        }
        lemmas
    }

    pub fn add(&mut self, content: Content, refutation: Option<Term>) -> LemmaId {
        self.all.push(Lemma { content, standing: Standing::Candidate, premises: None, refutation })
    }

    pub fn standing(&self) -> BTreeSet<LemmaId> {
        self.all.indices().filter(|&id| self.all[id].stands()).collect()
    }

    /// Gives up a lemma, and with it the proofs that rest on it.
    pub fn withdraw(&mut self, id: LemmaId, standing: Standing) {
        self.all[id].standing = standing;
        self.all[id].premises = None;
        for lemma in &mut self.all {
            lemma.premises.take_if(|premises| premises.contains(&id));
        }
    }

    /// Some lemmas and all that their proofs rest on.
    pub fn support(&self, roots: impl IntoIterator<Item = LemmaId>) -> BTreeSet<LemmaId> {
        reachable(roots, |&id| self.all[id].premises.iter().flatten().copied())
    }

    pub fn is_open(&self, id: LemmaId) -> bool {
        self.all[id].standing != Standing::Known && self.all[id].premises.is_none()
    }

    /// The newest lemma that a goal needs and that has no proof.
    pub fn next_for(&self, goal: LemmaId) -> Option<LemmaId> {
        self.support([goal]).into_iter().rfind(|&id| self.is_open(id))
    }

    pub fn cubes(&self, ids: &BTreeSet<LemmaId>) -> Vec<Cube> {
        ids.iter().filter_map(|&id| self.all[id].cube().cloned()).collect()
    }
}
