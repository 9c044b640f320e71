//! Slicing: leaving out what cannot matter to a goal.
//!
//! Dropping a step that writes nothing the goal reads is exact. Everything else here only weakens
//! hypotheses, so a proof of the slice is a proof of the whole, while a failure means nothing yet.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{
    Case, Check, Form, Hypothesis, Obligation, Reads, Source, Step, Subject, Term, Theory, Update,
};
use crate::model::{FieldId, Model, Quantifier};

/// A slice with more claims than this is worth narrowing.
const CROWDED: usize = 12;

impl Theory {
    /// Whether a check is about a step that cannot change the value of the subject's formula.
    pub fn is_untouched(&self, subject: Subject, check: Check) -> bool {
        let Some(fact) = self.facts.get(&subject) else { return false };
        if let Check::Exec(class, phase) | Check::Stable(class, phase) = check {
            return self.rounds[&(class, phase)].is_disjoint(&fact.reads.fields);
        }
        match self.step(check) {
            Step::Global { updates, .. } => {
                !fact.reads.phase && !fact.reads.fields.iter().any(|it| updates.contains_key(it))
            }
            _ => false,
        }
    }
}

impl Obligation {
    /// An equivalent obligation without the cases that leave the goal alone, or `None` if nothing
    /// is left to prove. The subject must be among the hypotheses.
    pub(super) fn framed(mut self, model: &Model) -> Option<Obligation> {
        let goal = self.goal_in_phase(model);
        if goal.is_true() && !self.goal.is_true() && !matches!(self.step, Step::None) {
            return None;
        }
        if let Step::Exec(cases) = &mut self.step {
            let read = goal.reads().fields;
            cases.retain(|case| case.updates.keys().any(|field| read.contains(field)));
            if cases.is_empty() {
                return None;
            }
        }
        Some(self)
    }

    /// The part that is likely to prove the goal: the claims that share state with it, directly or
    /// through each other, and what the guards and Γ say of the same fields.
    pub fn sliced(&self, model: &Model) -> Obligation {
        let goal = self.goal_in_phase(model).reads();
        let claims = self.claims().filter(|_| self.subject.local_to(model).is_none());
        let links = |field| is_state(model, field);
        let claims = connected(&mut goal.fields.clone(), claims, |it| &it.reads.fields, links);
        self.restricted(&goal, &claims)
    }

    /// In a model whose claims all hang together, a slice is hardly smaller than the whole. Of
    /// the claims, this keeps only the subject's own and the invariants that share state with the goal.
    pub fn narrowed(&self, model: &Model) -> Option<Obligation> {
        self.claims().nth(CROWDED)?;
        let goal = self.goal_in_phase(model).reads();
        let is_shared = |&it: &FieldId| goal.fields.contains(&it) && is_state(model, it);
        let is_near = |it: &&Hypothesis| match it.source {
            Source::Subject(subject) if subject == self.subject => true,
            Source::Subject(it) if it.claim().is_some() && it.claim() == self.subject.claim() => {
                true
            }
            Source::Subject(Subject::Invariant(_)) => it.reads.fields.iter().any(is_shared),
            _ => false,
        };
        let near: Vec<_> = self.claims().filter(is_near).collect();
        Some(self.restricted(&goal, &near))
    }

    /// With only the claims that the theory expects the proof to need, if it has a hint.
    pub(crate) fn hinted(&self, theory: &Theory) -> Option<Obligation> {
        let needs = theory.hints.get(&self.subject)?;
        let is_needed =
            |it: &&Hypothesis| matches!(it.source, Source::Subject(it) if needs.contains(&it));
        let claims: Vec<_> = self.claims().filter(is_needed).collect();
        Some(self.restricted(&self.goal_in_phase(&theory.model).reads(), &claims))
    }

    fn claims(&self) -> impl Iterator<Item = &Hypothesis> {
        self.hypotheses.iter().filter(|it| it.is_claim())
    }

    /// With only these claims, and the rest cut down to the fields that they and the goal read.
    fn restricted(&self, goal: &Reads, claims: &[&Hypothesis]) -> Obligation {
        let read = claims.iter().flat_map(|it| &it.reads.fields);
        let relevant = &read.chain(&goal.fields).copied().collect();
        let claims: FxHashSet<Source> = claims.iter().map(|it| it.source).collect();
        let mut used = goal.clone();
        let step = match &self.step {
            Step::Exec(cases) => Step::Exec(slice_cases(cases, &goal.fields, relevant, &mut used)),
            step => step.clone(),
        };
        let mut hypotheses = Vec::new();
        for it in &self.hypotheses {
            let kept = match it.source {
                Source::Constraint(_) | Source::Structure(_) => continue,
                _ if it.is_claim() && !claims.contains(&it.source) => continue,
                Source::Subject(_) | Source::Objects => it.clone(),
                _ if it.reads.fields.is_disjoint(relevant) => continue,
                _ => Hypothesis::new(it.source, weaken(&it.formula, true, relevant)),
            };
            if !kept.formula.is_true() {
                used.merge(&kept.reads);
                hypotheses.push(kept);
            }
        }
        self.with([self.legality_of(used), hypotheses].concat(), step)
    }

    /// With only the hypotheses at the positions of an unsat core, and those that the query took for
    /// granted: the structure of the fields in play, and the bounds of grounded sets.
    pub fn keeping(&self, core: &[usize], theory: &Theory) -> Obligation {
        let hypotheses = || self.hypotheses.iter().enumerate();
        let needed = |index, it: &Hypothesis| it.source == Source::Objects || core.contains(&index);
        let mut used = self.goal.reads();
        for (_, it) in hypotheses().filter(|&(index, it)| needed(index, it)) {
            used.merge(&it.reads);
        }
        if let Step::Exec(cases) = &self.step {
            cases.iter().for_each(|case| used.add_case(case));
        }
        let bounds = used.fields.iter().filter_map(|it| theory.grounding.bounds.get(it));
        let bounds: Vec<_> = bounds.map(|it| Source::Constraint(it.constraint)).collect();
        let granted = |it: &Hypothesis| match it.source {
            Source::Structure(field) => {
                let model = &theory.model;
                let is_link = model.fields[field].ty.class().is_some();
                used.fields.contains(&field) && is_link
            }
            source => bounds.contains(&source),
        };
        let kept = hypotheses().filter(|&(index, it)| needed(index, it) || granted(it));
        self.with(kept.map(|(_, it)| it.clone()).collect(), self.step.clone())
    }

    fn with(&self, hypotheses: Vec<Hypothesis>, step: Step) -> Obligation {
        Self { hypotheses, step, objects: self.objects.clone(), goal: self.goal.clone(), ..*self }
    }

    /// The constraints that speak of what is `used`, and the structure of every field in play.
    fn legality_of(&self, used: Reads) -> Vec<Hypothesis> {
        let constraints = self.hypotheses.iter().filter(|Hypothesis { source, reads, .. }| {
            let only_counts = reads.fields.is_empty() && !reads.classes.is_disjoint(&used.classes);
            matches!(source, Source::Constraint(_))
                && (only_counts || !reads.fields.is_disjoint(&used.fields))
        });
        let mut kept: Vec<_> = constraints.cloned().collect();
        let mut fields = used.fields;
        fields.extend(kept.iter().flat_map(|it| &it.reads.fields));
        let in_play = |source| matches!(source, Source::Structure(it) if fields.contains(&it));
        kept.extend(self.hypotheses.iter().filter(|it| in_play(it.source)).cloned());
        kept
    }
}

impl Hypothesis {
    fn is_claim(&self) -> bool {
        matches!(self.source, Source::Subject(subject) if subject.is_invariant())
    }
}

/// The items that share a field with `fields`, directly or through each other, counting only the
/// fields that `links` accepts. What they read is added to `fields`.
pub(crate) fn connected<'a, T>(
    fields: &mut BTreeSet<FieldId>,
    items: impl IntoIterator<Item = T>,
    reads: impl Fn(&T) -> &'a BTreeSet<FieldId>,
    links: impl Fn(FieldId) -> bool,
) -> Vec<T> {
    let (mut rest, mut found) = (Vec::from_iter(items), vec![]);
    loop {
        let shares = |it: &mut T| reads(it).iter().any(|&it| fields.contains(&it) && links(it));
        let known = found.len();
        found.extend(rest.extract_if(.., shares));
        if found.len() == known {
            return found;
        }
        fields.extend(found[known..].iter().flat_map(&reads));
    }
}

fn is_state(model: &Model, field: FieldId) -> bool {
    model.fields[field].kind.is_mutable()
}

impl Reads {
    fn add_case(&mut self, case: &Case) {
        self.add(&case.condition());
        case.updates.values().flat_map(Update::terms).for_each(|term| self.add(term));
    }
}

/// The cases with only the updates of `goal` and the conditions on `relevant`. Equal ones are merged.
fn slice_cases(
    cases: &[Arc<Case>],
    goal: &BTreeSet<FieldId>,
    relevant: &BTreeSet<FieldId>,
    used: &mut Reads,
) -> Vec<Arc<Case>> {
    let mut seen = FxHashSet::default();
    let mut sliced = Vec::new();
    for case in cases {
        let updates: BTreeMap<_, _> = goal
            .iter()
            .filter_map(|field| Some((*field, case.updates.get(field)?.clone())))
            .collect();
        let yields = case.yields.iter().map(|(id, term)| (*id, weaken(term, true, relevant)));
        let case = Case {
            transition: case.transition,
            guard: weaken(&case.guard, true, relevant),
            yields: yields.filter(|(_, term)| !term.is_true()).collect(),
            havocs: case.havocs.clone(),
            // An assumption is usually about a havoc, which no field leads to.
            assumptions: case.assumptions.clone(),
            updates,
            ..Case::empty()
        };
        if seen.insert((case.condition(), case.updates.clone())) {
            used.add_case(&case);
            sliced.push(Arc::new(case));
        }
    }
    sliced
}

/// A formula that `term` implies (or, if not `positive`, that implies it), without the parts that
/// read nothing relevant.
pub(super) fn weaken(term: &Term, positive: bool, relevant: &BTreeSet<FieldId>) -> Term {
    if let Form::And(_) | Form::Or(_) | Form::Bool(_) = term.form() {
        term.map_children(|part| weaken(part, positive, relevant))
    } else if let Form::Not(inner) = term.form() {
        !weaken(inner, !positive, relevant)
    } else if !term.reads_any(&|field| relevant.contains(&field)) {
        Term::bool(positive)
    } else if let Form::Quantified(Quantifier::Forall, var, set, body) = term.form()
        && positive
        && matches!(body.form(), Form::And(_))
    {
        Term::quantified(Quantifier::Forall, var.clone(), set.clone(), weaken(body, true, relevant))
    } else {
        term.clone()
    }
}
