//! A round as a function. Where the steps of a round do not read what others write in it, their order
//! does not matter, and each field's value after it follows from the state before it.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{Case, Form, Meaning, Rewriter, Term, Theory, Var};
use crate::model::{EdgeId, FieldId, FieldKind, Phase};

/// A larger value would slow the provers down more than it helps them.
pub(super) const LARGEST_VALUE: u32 = 10_000;

/// One phase of a cycle. Nothing here is trusted: it only suggests lemmas.
#[derive(Clone, Debug)]
pub(crate) struct Round {
    pub phase: Phase,
    /// A transition of the scheduler to the next phase.
    pub exit: EdgeId,
    /// For each field that the phase writes, `executed` apart, its value afterwards at [`Var::each`].
    /// `None` where that depends on the order, on a `:= *` or on the number of rounds.
    pub next: BTreeMap<FieldId, Option<Term>>,
}

impl Theory {
    /// The phases before the final one, if every cycle goes through them in one order.
    pub(crate) fn straight_cycle(&self) -> Option<Vec<Round>> {
        let (scheduler, mut rounds) = (&self.model.scheduler, Vec::<Round>::new());
        let mut phase = scheduler.initial;
        while phase != scheduler.last {
            let edges = scheduler.edges.iter_enumerated().filter(|(_, it)| it.from == phase);
            let (loops, exits): (Vec<_>, Vec<_>) = edges.partition(|(_, it)| it.to == phase);
            let next = exits.iter().map(|(_, it)| it.to).all_equal_value().ok()?;
            if rounds.iter().any(|it| it.phase == phase) {
                return None;
            }
            let mut reads = loops.iter().flat_map(|(id, _)| &self.guards[*id].reads.fields);
            let repeats = reads.any(|&it| self.model.fields[it].kind != FieldKind::Executed);
            let values =
                if loops.is_empty() { BTreeMap::new() } else { self.values(phase, repeats) };
            rounds.push(Round { phase, exit: exits[0].0, next: values });
            phase = next;
        }
        Some(rounds)
    }

    fn values(&self, phase: Phase, repeats: bool) -> BTreeMap<FieldId, Option<Term>> {
        // For each field that is written, whether only its own instance does that.
        let mut written: BTreeMap<FieldId, bool> = BTreeMap::new();
        for case in self.contracts.iter().flat_map(|it| &it.exec[phase]) {
            for (&field, update) in &case.updates {
                *written.entry(field).or_insert(true) &= update.is_own_only(field);
            }
        }
        let value = |field: FieldId| {
            let class = self.model.fields[field].class;
            let this = Var::this(class);
            let value = inlined(&own_value(field, &this, &self.contracts[class].exec[phase]))?;
            let mut is_independent = true;
            value.walk(&mut |part| {
                if let Form::Field(read, object) = part.form() {
                    is_independent &=
                        written.get(read).is_none_or(|&own| own && *object == this.term());
                }
            });
            is_independent.then(|| value.substitute(&this, &Var::each(class).term()))
        };
        let fields =
            written.iter().filter(|it| self.model.fields[*it.0].kind != FieldKind::Executed);
        fields.map(|(&it, &own)| (it, (own && !repeats).then(|| value(it)).flatten())).collect()
    }
}

/// The value of an own field after a step: by the first guard that holds, or by the few cases that
/// write it, whichever is shorter.
fn own_value(field: FieldId, this: &Var, cases: &[std::sync::Arc<Case>]) -> Term {
    let unchanged = Term::field(field, this.term());
    let value = |case: &Case| case.updates.get(&field).and_then(|it| it.own.clone());
    let by_priority = cases.iter().rfold(unchanged.clone(), |rest, case| {
        Term::ite(case.guard.clone(), value(case).unwrap_or_else(|| unchanged.clone()), rest)
    });
    let by_writer = cases.iter().rfold(unchanged.clone(), |rest, case| match value(case) {
        Some(value) => Term::ite(case.selected(), value, rest),
        None => rest,
    });
    if by_writer.size() < by_priority.size() { by_writer } else { by_priority }
}

/// Without symbols. `None` if one is free, or if that is too large.
fn inlined(term: &Term) -> Option<Term> {
    let mut fits = true;
    let term = Rewriter::new(|node: &Term| {
        let Form::Symbol(symbol, argument) = node.form() else { return None };
        fits &= symbol.meaning.body().is_some_and(|it| it.size() <= LARGEST_VALUE);
        match (&symbol.meaning, argument) {
            (Meaning::Value(body), _) if fits => Some(body.clone()),
            (Meaning::Function(class, body), Some(argument)) if fits => {
                Some(body.substitute(&Var::each(*class), argument))
            }
            _ => None,
        }
    })
    .apply(term);
    (fits && term.size() <= LARGEST_VALUE).then_some(term)
}
