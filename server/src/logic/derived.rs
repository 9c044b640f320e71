//! The bookkeeping of an induction over whole cycles, as lemmas. Some restate what held when the cycle
//! began, in terms of `prev`; the others say what each turn has made of that state since. Together they
//! carry any fact from the end of one cycle to the end of the next.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::rounds::{LARGEST_VALUE, Round};
use super::{Check, Form, Lemma, Rewriter, Source, Step, Subject, Term, Theory, Update, Var};
use crate::core::reachable;
use crate::model::{ClaimId, FieldId, FieldKind, Model, Snapshots};

/// What an induction over cycles is about.
#[derive(Clone, Debug, Default)]
pub(crate) struct CycleInduction {
    pub claims: BTreeSet<ClaimId>,
    /// Facts about the state in which a cycle starts. They read no input, `phase` or `executed`.
    pub starts: Vec<Lemma>,
}

impl CycleInduction {
    /// The model with the memories that the lemmas read, and the lemmas.
    pub fn lemmas(&self, theory: &Theory, rounds: &[Round]) -> (Arc<Model>, Vec<Lemma>) {
        let Step::Global { updates: remembered, .. } = theory.step(Check::NewCycle) else {
            unreachable!("a new cycle is a step of the scheduler")
        };
        let fields = self.cone(theory, rounds, &remembered);
        let (model, snapshots) = theory.model.with_snapshots(&fields);
        let past = Past { model: &model, snapshots: &snapshots };
        let is_first = Term::new(Form::Entry(snapshots.is_first, vec![]));
        let later = |formula| Term::implies(!is_first.clone(), formula);

        let mut lemmas = vec![];
        let mut add = |about: String, formula: Term| {
            lemmas.extend((!formula.is_true()).then(|| Lemma { about, formula, is_found: false }));
        };
        for it in theory.initial() {
            let parts = relevant_parts(&it.formula, &fields);
            match it.source {
                Source::Constraint(id) => {
                    let name = &model.premise(id).1.decl.name;
                    add(format!("what `{name}` assumed of this cycle"), past.at_start(&it.formula))
                }
                _ => add(
                    "the start values".into(),
                    Term::implies(is_first.clone(), past.at_start(&parts)),
                ),
            }
        }
        for &field in &fields {
            let structure =
                theory.structure.get(&field).map(|it| relevant_parts(&it.formula, &fields));
            add(
                "the values that a type allows".into(),
                structure.map_or(Term::bool(true), |it| past.at_end(&it)),
            );
            if model.is_hidden(field) {
                let vars = Var::arguments(&model, field);
                let entry = Term::new(Form::Entry(field, vars.iter().map(Var::term).collect()));
                let link = Term::equal(entry, past.at_end(&remembered[&field].others));
                add("what the past operators remember".into(), later(link.closed(&vars)));
            }
        }
        for &claim in &self.claims {
            let Some(fact) = carried(theory, claim) else { continue };
            let about = format!("`{}`, a cycle ago", model.claims[claim].decl.name);
            add(about, later(past.at_end(fact)));
        }
        for (field, formula) in past.turns(rounds) {
            let class = model.class_name(model.fields[field].class);
            add(
                format!("what the turns of a cycle do to `{class}.{}`", model.field_name(field)),
                formula,
            );
        }
        let is_over = Term::phase_is(&model, model.scheduler.last);
        for it in &self.starts {
            let next = Term::implies(is_over.clone(), super::case::after(&remembered, &it.formula));
            lemmas.push(Lemma { formula: next, ..it.clone() });
            let (about, formula) =
                ("a fact that was found, a cycle ago".into(), past.at_start(&it.formula));
            lemmas.push(Lemma { about, formula, is_found: false });
        }
        (Arc::new(model), lemmas)
    }

    /// The mutable fields that the claims and the facts depend on, over any number of cycles.
    fn cone(
        &self,
        theory: &Theory,
        rounds: &[Round],
        remembered: &BTreeMap<FieldId, Update>,
    ) -> BTreeSet<FieldId> {
        let mut roots = BTreeSet::new();
        for &claim in &self.claims {
            let subject = theory.subject_of(claim);
            let checks = theory.checks(subject).into_iter();
            roots.extend(checks.flat_map(|it| theory.goal(subject, it).reads().fields));
        }
        roots.extend(self.starts.iter().flat_map(|it| it.formula.reads().fields));
        let is_state = |field: &FieldId| {
            let kind = theory.model.fields[*field].kind;
            kind.is_mutable() && kind != FieldKind::Executed
        };
        let assumptions =
            theory.initial().iter().filter(|it| matches!(it.source, Source::Constraint(_)));
        roots.extend(assumptions.flat_map(|it| &it.reads.fields));
        reachable(roots.into_iter().filter(is_state), |field| {
            let values = rounds.iter().filter_map(|it| it.next.get(field)?.as_ref());
            let values = values.chain(remembered.get(field).map(|it| &it.others));
            let mut reads: Vec<_> = values.flat_map(|it| it.reads().fields).collect();
            reads.extend(theory.structure.get(field).iter().flat_map(|it| &it.reads.fields));
            reads.retain(is_state);
            reads
        })
    }
}

/// What a claim says of the end of a cycle, if that can be a hypothesis.
fn carried(theory: &Theory, claim: ClaimId) -> Option<&Term> {
    let subjects = [Subject::Invariant(claim), Subject::Always(claim)];
    let fact = subjects.iter().find_map(|it| theory.facts.get(it));
    fact.filter(|_| !theory.model.has_rankings(claim)).map(|it| &it.formula)
}

/// The conjuncts, also under `forall`s, that read one of some fields.
fn relevant_parts(formula: &Term, fields: &BTreeSet<FieldId>) -> Term {
    super::slice::weaken(formula, true, fields)
}

struct Past<'a> {
    model: &'a Model,
    snapshots: &'a Snapshots,
}

impl Past<'_> {
    /// A formula about the state in which this cycle began.
    fn at_start(&self, formula: &Term) -> Term {
        let lasts = |it: FieldId| {
            self.model.fields[it].kind == FieldKind::Input || self.model.is_hidden(it)
        };
        self.shifted(&formula.in_phase(self.model, self.model.scheduler.initial), lasts)
    }

    /// A formula about the end of the cycle before.
    fn at_end(&self, formula: &Term) -> Term {
        self.shifted(&formula.in_phase(self.model, self.model.scheduler.last), |_| false)
    }

    fn shifted(&self, formula: &Term, stays: impl Fn(FieldId) -> bool) -> Term {
        Rewriter::new(|node: &Term| {
            let (Form::Field(field, _) | Form::Entry(field, _)) = node.form() else { return None };
            if self.model.fields[*field].kind == FieldKind::Executed {
                return Some(Term::bool(false));
            }
            let snapshot = self.snapshots.of.get(field).filter(|_| !stays(*field))?;
            Some(Term::new(Form::Entry(*snapshot, node.form().children().cloned().collect())))
        })
        .apply(formula)
    }

    /// For each field, its value before and after its instance's turn in each phase that writes it.
    fn turns(&self, rounds: &[Round]) -> Vec<(FieldId, Term)> {
        let model = self.model;
        let is_written =
            |field, from: usize| rounds[from..].iter().any(|it| it.next.contains_key(&field));
        let each = |field: FieldId| Var::each(model.fields[field].class);
        let present = |field| Term::field(field, each(field).term());
        let changing = self
            .snapshots
            .of
            .keys()
            .copied()
            .filter(|&it| !model.is_hidden(it) && model.fields[it].kind != FieldKind::Input);
        // The value of each field when the round starts, where that is known.
        let mut values: BTreeMap<FieldId, Option<Term>> =
            changing.map(|it| (it, Some(self.at_start(&present(it))))).collect();
        // Each value that a field has had, with the round that ended it.
        let mut history: BTreeMap<FieldId, Vec<(usize, Option<Term>)>> = BTreeMap::new();
        for (index, round) in rounds.iter().enumerate() {
            let in_terms_of_start = |next: &Term| {
                let mut is_known = true;
                let value = Rewriter::new(|node: &Term| {
                    let Form::Field(field, object) = node.form() else { return None };
                    if model.fields[*field].kind == FieldKind::Executed {
                        return Some(Term::bool(false));
                    }
                    let value = values.get(field).filter(|_| is_written(*field, index))?;
                    is_known &= value.is_some();
                    Some(value.as_ref()?.substitute(&each(*field), object))
                })
                .apply(next);
                (is_known && value.size() <= LARGEST_VALUE).then_some(value)
            };
            let written = round.next.iter().filter(|(it, _)| values.contains_key(it));
            let after: Vec<_> = written
                .map(|(&it, next)| (it, next.as_ref().and_then(in_terms_of_start)))
                .collect();
            for (field, value) in after {
                history
                    .entry(field)
                    .or_default()
                    .push((index, values.insert(field, value).flatten()));
            }
        }
        let lemma = |(field, last): (FieldId, Option<Term>)| {
            let is = |value: Option<Term>| {
                value.map_or(Term::bool(true), |it| Term::equal(present(field), it))
            };
            let executed = present(model.classes[model.fields[field].class].executed);
            let stretches = history.remove(&field).unwrap_or_default().into_iter();
            let holds = stretches.rfold(is(last), |later, (index, value)| {
                let round = &rounds[index];
                let earlier = rounds[..index].iter().map(|it| Term::phase_is(model, it.phase));
                // Another instance may write a field whose value afterwards is not known.
                let waits = Term::and([
                    Term::phase_is(model, round.phase),
                    !executed.clone(),
                    Term::bool(round.next[&field].is_some()),
                ]);
                Term::ite(Term::or(earlier.chain([waits])), is(value), later)
            });
            let running = !Term::phase_is(model, model.scheduler.last);
            (field, Term::implies(running, holds).closed(&[each(field)]))
        };
        values.into_iter().map(lemma).collect()
    }
}
