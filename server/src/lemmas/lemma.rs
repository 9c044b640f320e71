//! What the search tries to prove, and what each proof rests on.

use std::collections::BTreeSet;

use index_vec::{IndexVec, define_index_type};
use itertools::Itertools;

use super::batch::{Batch, Pattern};
use super::budget::Grain;
use super::feature::Cube;
use super::steps::round_starts;
use crate::core::reachable;
use crate::logic::{Subject, Term, Theory, Var};
use crate::model::{ClaimForm, ClaimId, ClassId, Phase};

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
    /// That a ranking falls. Only one for each claim is proved, so it is no hypothesis.
    Ranking(Term),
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

/// A lemma that proves a claim, in one of its ways.
#[derive(Clone, Copy)]
pub struct Goal {
    pub claim: ClaimId,
    pub way: usize,
    pub lemma: LemmaId,
}

#[derive(Default)]
pub struct Lemmas {
    pub all: IndexVec<LemmaId, Lemma>,
    pub claims: Vec<Goal>,
    /// Each property as an invariant.
    pub throughout: Vec<(ClaimId, LemmaId)>,
}

impl Lemmas {
    /// All that the engine would try, as candidates.
    pub fn of(theory: &Theory, grain: Grain) -> Self {
        let (model, mut lemmas) = (&*theory.model, Self::default());
        for claim in model.claims.indices() {
            let subject = theory.subject_of(claim);
            let fact = |subject| theory.facts[&subject].formula.clone();
            let at_end =
                |it: &Term| Term::implies(Term::phase_is(model, model.scheduler.last), it.clone());
            let ways = match model.claim_form(claim) {
                ClaimForm::Assert | ClaimForm::Terminates => vec![Content::Checked(subject)],
                ClaimForm::Invariant => vec![Content::Written(fact(subject))],
                ClaimForm::Range(_) => vec![Content::Range(subject, fact(subject))],
                ClaimForm::Eventually => {
                    theory.rankings(claim).iter().map(|it| Content::Ranking(at_end(it))).collect()
                }
                ClaimForm::Property | ClaimForm::Deadline | ClaimForm::Reachable => {
                    if grain == Grain::Step {
                        let lemma =
                            lemmas.add(Content::Written(fact(Subject::Always(claim))), None);
                        lemmas.throughout.push((claim, lemma));
                    }
                    vec![Content::Written(fact(Subject::AtEnd(claim)))]
                }
            };
            let is_one = ways.len() == 1 && !model.has_rankings(claim);
            // The rankings that simulation suggests are the last.
            for (way, content) in ways.into_iter().enumerate().rev() {
                let way = if is_one { theory.way(claim) } else { way };
                let lemma = lemmas.add(content, None);
                lemmas.claims.push(Goal { claim, way, lemma });
            }
        }
        if grain == Grain::Cycle {
            return lemmas;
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
        let refutation = match &content {
            Content::Written(it) | Content::Ranking(it) | Content::Range(_, it) => {
                Some(!it.clone())
            }
            Content::Cube(_) | Content::Local(..) | Content::Checked(_) => refutation,
        };
        self.all.push(Lemma { content, standing: Standing::Candidate, premises: None, refutation })
    }

    /// Takes note of what the engine has proved.
    pub fn learn(&mut self, is_proved: impl Fn(Subject) -> bool, theory: &Theory, cubes: &[&Cube]) {
        let claims = self.claims.iter().map(|it| (theory.subject_of(it.claim), it.lemma));
        let throughout = self.throughout.iter().map(|it| (Subject::Always(it.0), it.1));
        let mut known =
            claims.chain(throughout).filter(|it| is_proved(it.0)).map(|it| it.1).collect_vec();
        for (id, lemma) in self.all.iter_enumerated() {
            if let Content::Local(class, phase, _) = lemma.content {
                let is_there = |it: &Subject| it.local_to(&theory.model) == Some((class, phase));
                known.extend(
                    theory.facts.keys().copied().filter(is_there).all(&is_proved).then_some(id),
                );
            }
        }
        for &cube in cubes {
            let id = self.all.position(|it| it.cube() == Some(cube));
            known.push(id.unwrap_or_else(|| self.add(Content::Cube(cube.clone()), None)));
        }
        for id in known {
            (self.all[id].standing, self.all[id].premises) = (Standing::Known, None);
        }
    }

    /// For each claim its ways that still stand, in order.
    pub fn goals(&self, claims: &BTreeSet<ClaimId>) -> Vec<Vec<LemmaId>> {
        let standing = self
            .claims
            .iter()
            .filter(|it| claims.contains(&it.claim) && self.all[it.lemma].stands());
        let ways = standing.chunk_by(|it| it.claim);
        ways.into_iter().map(|(_, ways)| ways.map(|it| it.lemma).collect()).collect()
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
}
