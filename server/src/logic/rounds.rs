//! A round as a function. Where the steps of a round do not read what others write in it, their order
//! does not matter, and each field's value after it follows from the state before it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Assumption, Case, Form, Meaning, Rewriter, Symbol, Term, Theory, Var};
use crate::model::{ClassId, EdgeId, FieldId, FieldKind, Phase};

/// A larger value would slow the provers down more than it helps them.
pub(super) const LARGEST_VALUE: u32 = 10_000;

/// One phase of a cycle. Nothing here is trusted: it only suggests lemmas.
///
/// Its terms are about [`Var::each`], in the state before the round. A [`Form::NextInput`] stands for
/// the value that a `:= *` leaves in a field for the rest of the cycle.
#[derive(Clone, Debug)]
pub(crate) struct Round {
    pub phase: Phase,
    /// A transition of the scheduler to the next phase.
    pub exit: EdgeId,
    /// For each field that the phase writes, `executed` apart, its value afterwards. `None` where that
    /// depends on the order or on the number of rounds.
    pub next: BTreeMap<FieldId, Option<Term>>,
    /// What the `assume`s of a class say, as far as that depends on neither.
    pub assumed: BTreeMap<ClassId, Term>,
}

impl Theory {
    /// The phases before the final one, if every cycle goes through them in one order.
    pub(crate) fn straight_cycle(&self) -> Option<Vec<Round>> {
        let (scheduler, mut rounds) = (&self.model.scheduler, Vec::<Round>::new());
        let mut phase = scheduler.initial;
        while phase != scheduler.last {
            let edges = scheduler.edges.iter_enumerated();
            let exits = edges.filter(|(_, it)| it.from == phase && it.to != phase).collect_vec();
            let next = exits.iter().map(|(_, it)| it.to).all_equal_value().ok()?;
            if rounds.iter().any(|it| it.phase == phase) {
                return None;
            }
            let (values, assumed) = Default::default();
            rounds.push(Round { phase, exit: exits[0].0, next: values, assumed });
            phase = next;
        }
        let mut later = BTreeSet::new();
        for round in rounds.iter_mut().rev() {
            self.work_out(round, &later);
            later.extend(round.next.keys());
        }
        Some(rounds)
    }

    /// `later` are the fields that the rest of the cycle writes.
    fn work_out(&self, round: &mut Round, later: &BTreeSet<FieldId>) {
        let (model, phase) = (&*self.model, round.phase);
        let edges = model.scheduler.edges.iter_enumerated();
        let loops = edges.filter(|(_, it)| (it.from, it.to) == (phase, phase)).collect_vec();
        if loops.is_empty() {
            return;
        }
        let is_state = |field: &FieldId| model.fields[*field].kind != FieldKind::Executed;
        let repeats = loops.iter().flat_map(|(id, _)| &self.guards[*id].reads.fields).any(is_state);
        // For each field that is written, whether only its own instance does that.
        let mut written: BTreeMap<FieldId, bool> = BTreeMap::new();
        let mut chosen = Chosen::default();
        for case in self.contracts.iter().flat_map(|it| &it.exec[phase]) {
            for (&field, update) in &case.updates {
                *written.entry(field).or_insert(true) &= update.is_own_only(field);
                if let Some(value) = update.own.as_ref().filter(|_| !later.contains(&field)) {
                    note_choices(field, value, &mut chosen);
                }
            }
        }
        chosen.retain(|_, field| written[field]);
        let of_each = |class: ClassId, term: &Term| {
            let this = Var::this(class);
            let term = inlined(term, &this, &chosen).filter(|_| !repeats)?;
            let mut is_independent = true;
            term.walk(&mut |part| {
                if let Form::Field(read, object) = part.form() {
                    is_independent &=
                        written.get(read).is_none_or(|&own| own && *object == this.term());
                }
            });
            is_independent.then(|| term.substitute(&this, &Var::each(class).term()))
        };
        for (&field, &own) in written.iter().filter(|it| is_state(it.0)) {
            let class = model.fields[field].class;
            let value = own_value(field, &Var::this(class), &self.contracts[class].exec[phase]);
            round.next.insert(field, own.then(|| of_each(class, &value)).flatten());
        }
        for (class, contracts) in self.contracts.iter_enumerated() {
            let assumed = Term::and(contracts.exec[phase].iter().filter_map(|case| {
                let holds = Term::and(case.assumptions.iter().map(Assumption::formula));
                of_each(class, &Term::implies(case.selected(), holds))
            }));
            round.assumed.extend((!assumed.is_true()).then_some((class, assumed)));
        }
    }
}

/// For the symbols of some `:= *`, the field that is left with that value.
type Chosen = FxHashMap<Arc<Symbol>, FieldId>;

fn note_choices(field: FieldId, value: &Term, chosen: &mut Chosen) {
    if let Form::Ite(_, a, b) = value.form() {
        [a, b].into_iter().for_each(|it| note_choices(field, it, chosen));
    } else if let Form::Symbol(symbol, None) = value.form()
        && matches!(symbol.meaning, Meaning::Free)
    {
        chosen.entry(symbol.clone()).or_insert(field);
    }
}

/// The value of an own field after a step: by the first guard that holds, or by the few cases that
/// write it, whichever is shorter.
fn own_value(field: FieldId, this: &Var, cases: &[Arc<Case>]) -> Term {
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

/// Without symbols. `None` if one is free and kept in no field, or if that is too large.
fn inlined(term: &Term, this: &Var, chosen: &Chosen) -> Option<Term> {
    let mut fits = true;
    let term = Rewriter::new(|node: &Term| {
        let Form::Symbol(symbol, argument) = node.form() else { return None };
        if let Some(&field) = chosen.get(symbol) {
            return Some(Term::new(Form::NextInput(field, this.term())));
        }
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
