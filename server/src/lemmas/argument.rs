//! What the search proposes: some facts, and which of them each one needs. Only Houdini makes a proof of
//! that, for every configuration.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::budget::Grain;
use super::feature::Cube;
use super::lemma::{Content, LemmaId, Lemmas, Standing};
use super::wording;
use crate::logic::{Carried, Extension, Lemma, Round, Subject};
use crate::model::{ClaimId, ClassId, Phase};
use crate::prove::houdini::{Houdini, Induction};
use crate::solver::Context;

#[derive(Clone, PartialEq)]
pub enum Fact {
    /// What no start of a cycle has, or what no state has.
    Cube(Cube),
    /// In one of its ways.
    Claim(ClaimId, usize),
    /// That a property holds in every state.
    Throughout(ClaimId),
    /// The local conditions of a class in a phase.
    Local(ClassId, Phase),
}

#[derive(Clone, PartialEq)]
pub struct Argument {
    pub grain: Grain,
    /// Each with the positions of its premises, or with `None` if it is proved already.
    pub facts: Vec<(Fact, Option<Vec<usize>>)>,
}

impl Argument {
    /// `needed` must have the premises of each of its members.
    pub fn of(lemmas: &Lemmas, grain: Grain, needed: &BTreeSet<LemmaId>) -> Self {
        let position = |id: &LemmaId| needed.iter().position(|it| it == id);
        let fact = |&id: &LemmaId| {
            let lemma = &lemmas.all[id];
            let goal = lemmas.claims.iter().find(|it| it.lemma == id);
            let throughout = lemmas.throughout.iter().find(|it| it.1 == id);
            let fact = match (&lemma.content, goal, throughout) {
                (Content::Cube(cube), ..) => Fact::Cube(cube.clone()),
                (Content::Local(class, phase, _), ..) => Fact::Local(*class, *phase),
                (_, Some(goal), _) => Fact::Claim(goal.claim, goal.way),
                (_, None, it) => Fact::Throughout(it.expect("any other lemma is a property").0),
            };
            let premises = lemma.premises.iter().flatten().filter_map(position);
            (fact, (lemma.standing != Standing::Known).then(|| premises.collect()))
        };
        Self { grain, facts: needed.iter().map(fact).collect() }
    }

    /// Those that it is to prove.
    pub fn claims(&self) -> impl Iterator<Item = ClaimId> {
        self.facts.iter().filter_map(|it| match it {
            (Fact::Claim(claim, _), Some(_)) => Some(*claim),
            _ => None,
        })
    }
}

/// A fixed point of Houdini, and the context whose theory has its lemmas.
#[derive(Clone)]
pub(crate) struct Proved {
    pub cx: Arc<Context>,
    pub strict: Induction,
}

/// The same with what it takes to prove more.
#[derive(Clone)]
pub(crate) struct Proofs {
    cx: Arc<Context>,
    pub strict: Induction,
    extension: Extension,
    /// The cubes that were put to Houdini.
    cubes: Vec<(Grain, Cube, Subject)>,
}

impl Proofs {
    pub fn new(cx: &Arc<Context>, strict: Induction) -> Self {
        Self { cx: cx.clone(), strict, extension: Extension::new(&cx.theory), cubes: vec![] }
    }

    pub fn proved(&self) -> Proved {
        Proved { cx: self.cx.clone(), strict: self.strict.clone() }
    }

    pub fn proves(&self, claim: ClaimId) -> bool {
        self.strict.proves(self.cx.theory.subject_of(claim))
    }

    /// Those of a grain that are proved, each with its lemma.
    pub(super) fn cubes(&self, grain: Grain) -> impl Iterator<Item = (&Cube, Subject)> {
        let proved = self.cubes.iter().filter(move |it| it.0 == grain && self.strict.proves(it.2));
        proved.map(|it| (&it.1, it.2))
    }

    /// With all that holds of an argument. `None` if a formula is too large.
    pub(super) async fn with(&self, argument: &Argument, rounds: Option<&[Round]>) -> Option<Self> {
        let mut next = self.clone();
        for (fact, _) in &argument.facts {
            // A formula that is proved must stay as it is.
            if let &Fact::Claim(claim, way) = fact
                && !self.proves(claim)
                && self.strict.assumed.iter().all(|it| it.claim() != Some(claim))
            {
                next.extension.base.choose(claim, way);
            }
        }
        let subjects = match argument.grain {
            Grain::Cycle => next.over_cycles(argument, rounds?)?,
            Grain::Step => next.over_steps(argument),
        };
        let cx = self.cx.about(Arc::new(next.extension.theory()?));
        let houdini = Houdini { cx: &cx, second_opinion: None, on_failure: &|_| {} };
        let strict = houdini.extend(next.strict, subjects).await;
        Some(Self { cx, strict, ..next })
    }

    fn lemma(&self, grain: Grain, cube: &Cube) -> Lemma {
        let about = wording::brief(&self.extension.base.model, grain, cube);
        Lemma { about, formula: cube.exclusion(), is_found: true }
    }

    fn note(&mut self, grain: Grain, cube: &Cube, subject: Subject) {
        if self.cubes.iter().all(|it| it.2 != subject) {
            self.cubes.push((grain, cube.clone(), subject));
        }
    }

    fn over_cycles(&mut self, argument: &Argument, rounds: &[Round]) -> Option<BTreeSet<Subject>> {
        let mut facts = vec![];
        for (fact, premises) in &argument.facts {
            let carried = match fact {
                Fact::Cube(cube) => {
                    let lemma = self.lemma(Grain::Cycle, cube);
                    let subject = self.extension.add_start(&lemma);
                    self.note(Grain::Cycle, cube, subject);
                    Carried::Start(lemma)
                }
                Fact::Claim(claim, _) => Carried::Claim(*claim),
                Fact::Throughout(_) | Fact::Local(..) => return None,
            };
            facts.push((carried, premises.clone()));
        }
        Some(self.extension.over_cycles(rounds, &facts))
    }

    fn over_steps(&mut self, argument: &Argument) -> BTreeSet<Subject> {
        let mut subjects = vec![];
        for (fact, _) in &argument.facts {
            let theory = &self.extension.base;
            subjects.push(match fact {
                Fact::Claim(claim, _) => theory.subjects_at_end(*claim),
                Fact::Throughout(claim) => vec![Subject::Always(*claim)],
                Fact::Local(class, phase) => {
                    let is_there =
                        |it: &Subject| it.local_to(&theory.model) == Some((*class, *phase));
                    theory.facts.keys().copied().filter(is_there).collect()
                }
                Fact::Cube(cube) => {
                    let subject = self.extension.add(self.lemma(Grain::Step, cube));
                    self.note(Grain::Step, cube, subject);
                    vec![subject]
                }
            });
        }
        for (own, (_, premises)) in subjects.iter().zip(&argument.facts) {
            let Some(premises) = premises else { continue };
            let needs: Vec<Subject> =
                premises.iter().flat_map(|&at| &subjects[at]).chain(own).copied().collect();
            own.iter().for_each(|&subject| self.extension.hint(subject, needs.clone()));
        }
        subjects.into_iter().flatten().collect()
    }
}
