//! The bookkeeping of an induction over whole cycles, as lemmas. Some restate what held when the cycle
//! began, in terms of `prev`; the others say what each turn has made of that state since. Together they
//! carry any fact from the end of one cycle to the end of the next.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::slice::weaken;
use super::turns::Past;
use super::{Extension, Form, Hypothesis, Lemma, Round, Source, Subject, Term, Theory, Var};
use crate::core::reachable;
use crate::model::{ClaimId, FieldId, FieldKind};

/// What an induction over cycles is about.
pub(crate) enum Carried {
    Claim(ClaimId),
    /// A fact about the state in which a cycle starts. It reads no input, `phase` or `executed`.
    Start(Lemma),
}

/// Some facts, each with the positions of those that it needs of the cycle before, or with `None` if it
/// is proved already.
pub(crate) type CycleInduction = [(Carried, Option<Vec<usize>>)];

impl Extension {
    /// Adds that every cycle ends so that the next starts with a fact.
    pub fn add_start(&mut self, fact: &Lemma) -> Subject {
        let is_over = Term::phase_is(&self.model, self.model.scheduler.last);
        let formula = Term::implies(is_over, self.base.in_next_cycle(&fact.formula));
        self.add(Lemma { formula, ..fact.clone() })
    }

    /// Adds the lemmas of an induction, and gives all that is then to be proved.
    pub fn over_cycles(&mut self, rounds: &[Round], facts: &CycleInduction) -> BTreeSet<Subject> {
        let base = &self.base.clone();
        let reads: Vec<_> = facts.iter().map(|it| reads(base, &it.0)).collect();
        let assumed = assumptions(base).flat_map(|it| &it.reads.fields);
        let roots = reads.iter().flatten().chain(assumed).copied();
        let fields = cone(base, roots, |it| [within(rounds, base, it), across(base, it)].concat());
        let (model, snapshots) = self.model.with_snapshots(&fields);
        self.model = Arc::new(model);
        let past = Past { model: &self.model.clone(), snapshots: &snapshots };
        let turns = past.turns(rounds, &mut self.names);
        let subjects = BTreeSet::new();
        let mut it = Bookkeeping { extension: self, base, past, fields, subjects };

        for (index, (fact, premises)) in facts.iter().enumerate() {
            let Some(premises) = premises else { continue };
            let own = it.subjects_of(fact);
            let written = cone(base, reads[index].iter().copied(), |it| within(rounds, base, it));
            let mut needs: Vec<Subject> = own.clone();
            for turn in turns.iter().filter(|it| it.is_about(&written)) {
                let inputs = turns.iter().filter(|it| it.is_about(&turn.needs));
                let inputs: Vec<_> =
                    inputs.filter_map(|turn| it.add(&turn.about, turn.formula.clone())).collect();
                needs.extend(it.add_hinted(&turn.about, turn.formula.clone(), &inputs));
            }
            needs.extend(premises.iter().filter_map(|&at| it.a_cycle_ago(&facts[at].0)));
            let given = premises.iter().flat_map(|&at| &reads[at]).chain(&written);
            let assumed = assumptions(base).flat_map(|it| &it.reads.fields);
            needs.extend(
                it.start(&cone(base, given.chain(assumed).copied(), |it| across(base, it))),
            );
            own.into_iter().for_each(|subject| it.extension.hint(subject, needs.clone()));
        }
        it.subjects
    }
}

fn assumptions(theory: &Theory) -> impl Iterator<Item = &Hypothesis> {
    theory.initial().iter().filter(|it| matches!(it.source, Source::Constraint(_)))
}

/// What a fact reads in the cycle that must show it.
fn reads(theory: &Theory, fact: &Carried) -> BTreeSet<FieldId> {
    match fact {
        Carried::Claim(claim) => {
            let subject = theory.subject_of(*claim);
            let checks = theory.checks(subject).into_iter();
            checks.flat_map(|it| theory.goal(subject, it).reads().fields).collect()
        }
        Carried::Start(it) => {
            &it.formula.reads().fields | &theory.in_next_cycle(&it.formula).reads().fields
        }
    }
}

/// The fields that the turns of a cycle read to write one.
fn within(rounds: &[Round], theory: &Theory, field: FieldId) -> Vec<FieldId> {
    let class = theory.model.fields[field].class;
    let writers = rounds.iter().filter_map(|it| Some((it, it.next.get(&field)?)));
    let terms = writers.flat_map(|(round, value)| value.iter().chain(round.assumed.get(&class)));
    terms.flat_map(|it| it.reads().fields).collect()
}

/// The fields that a memory remembers, and those that the type of a field speaks of.
fn across(theory: &Theory, field: FieldId) -> Vec<FieldId> {
    let remembered = theory.remembered(field).into_iter().flat_map(|it| it.reads().fields);
    let typed = theory.structure.get(&field).into_iter().flat_map(|it| &it.reads.fields);
    remembered.chain(typed.copied()).collect()
}

/// The mutable fields among some, and those that they depend on.
fn cone(
    theory: &Theory,
    roots: impl Iterator<Item = FieldId>,
    sources: impl Fn(FieldId) -> Vec<FieldId>,
) -> BTreeSet<FieldId> {
    let is_state = |field: &FieldId| {
        let kind = theory.model.fields[*field].kind;
        kind.is_mutable() && kind != FieldKind::Executed
    };
    reachable(roots.filter(is_state), |&field| sources(field).into_iter().filter(is_state))
}

struct Bookkeeping<'a> {
    extension: &'a mut Extension,
    base: &'a Theory,
    past: Past<'a>,
    /// Those that have a snapshot.
    fields: BTreeSet<FieldId>,
    subjects: BTreeSet<Subject>,
}

impl Bookkeeping<'_> {
    fn add(&mut self, about: &str, formula: Term) -> Option<Subject> {
        let lemma = Lemma { about: about.to_owned(), formula, is_found: false };
        let subject = (!lemma.formula.is_true()).then(|| self.extension.add(lemma))?;
        self.subjects.insert(subject);
        Some(subject)
    }

    fn add_hinted(&mut self, about: &str, formula: Term, needs: &[Subject]) -> Option<Subject> {
        let subject = self.add(about, formula)?;
        self.extension.hint(subject, needs.iter().copied());
        Some(subject)
    }

    /// What is proved for a fact itself.
    fn subjects_of(&mut self, fact: &Carried) -> Vec<Subject> {
        let subjects = match fact {
            Carried::Claim(claim) => self.base.subjects_at_end(*claim),
            Carried::Start(it) => vec![self.extension.add_start(it)],
        };
        self.subjects.extend(&subjects);
        subjects
    }

    /// That a fact held before this cycle, if it can be a hypothesis.
    fn a_cycle_ago(&mut self, fact: &Carried) -> Option<Subject> {
        let (theory, needs) = (self.base, self.subjects_of(fact));
        let (about, formula) = match fact {
            Carried::Claim(claim) => {
                let subjects = [Subject::Invariant(*claim), Subject::Always(*claim)];
                let fact = subjects.iter().find_map(|it| theory.facts.get(it))?;
                let formula = self.past.unless_first(self.past.at_end(&fact.formula));
                (format!("`{}`", theory.model.claims[*claim].decl.name), formula)
            }
            Carried::Start(it) => {
                ("each fact that was found".into(), self.past.at_start(&it.formula))
            }
        };
        self.add_hinted(&format!("{about}, a cycle ago"), formula, &needs)
    }

    /// What the model itself says of some fields when a cycle starts.
    fn start(&mut self, fields: &BTreeSet<FieldId>) -> Vec<Subject> {
        let (theory, past, mut lemmas) = (self.base, self.past, vec![]);
        let parts = |it: &Hypothesis| weaken(&it.formula, true, &self.fields);
        for it in theory.initial() {
            if let Source::Constraint(id) = it.source {
                let name = &theory.model.premise(id).1.decl.name;
                lemmas.push((
                    format!("what `{name}` assumed of this cycle"),
                    past.at_start(&it.formula),
                ));
            } else if it.reads.fields.last().is_some_and(|last| {
                match theory.model.is_hidden(*last) {
                    true => fields.contains(last),
                    false => !it.reads.fields.is_disjoint(fields),
                }
            }) {
                let formula = Term::implies(past.is_first(), past.at_start(&parts(it)));
                lemmas.push(("the start values".into(), formula));
            }
        }
        let mut links = BTreeMap::new();
        for &field in fields {
            let allowed = theory.structure.get(&field).map(|it| past.at_end(&parts(it)));
            lemmas.extend(allowed.map(|it| ("the values that a type allows".into(), it)));
            links.extend(theory.remembered(field).map(|it| (field, past.at_end(it))));
        }
        for (field, value) in links {
            let vars = Var::arguments(&theory.model, field);
            let entry = Term::new(Form::Entry(field, vars.iter().map(Var::term).collect()));
            let link = past.unless_first(Term::equal(entry, value).closed(&vars));
            lemmas.push(("what the past operators remember".into(), link));
        }
        lemmas.into_iter().filter_map(|(about, it)| self.add_hinted(&about, it, &[])).collect()
    }
}
