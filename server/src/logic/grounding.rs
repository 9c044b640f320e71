//! Quantifier grounding: a set that Γ bounds is replaced by a few references.

use std::collections::BTreeMap;

use index_vec::IndexVec;
use num_traits::ToPrimitive;

use super::{CompareOp, Form, Hypothesis, Term, Var};
use crate::model::{ConstraintId, FieldId, Model, Quantifier};

/// The largest bound that is grounded. Each nested quantifier multiplies a formula by it.
const MAX_SLOTS: u32 = 3;

/// Γ says that a set of every instance has at most, or exactly, `slots` members.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bound {
    pub slots: u32,
    pub exact: bool,
    /// The constraint that says so.
    pub constraint: ConstraintId,
}

/// The bounded sets. The default has none, and so grounds nothing.
#[derive(Clone, Debug, Default)]
pub struct Grounding {
    pub bounds: BTreeMap<FieldId, Bound>,
}

impl Grounding {
    /// Finds the conjuncts of Γ that have the form `forall x in All_C : … && |x.s| <= k && …`.
    pub(super) fn find(constraints: &IndexVec<ConstraintId, Hypothesis>) -> Self {
        let mut grounding = Self::default();
        for (constraint, it) in constraints.iter_enumerated() {
            for conjunct in it.formula.conjuncts() {
                let Form::Quantified(Quantifier::Forall, var, set, body) = conjunct.form() else {
                    continue;
                };
                if !matches!(set.form(), Form::AllOf(_)) {
                    continue;
                }
                for (field, slots, exact) in
                    body.conjuncts().iter().filter_map(|atom| bound_in(atom, var))
                {
                    let known = grounding.bounds.get(&field);
                    if known.is_none_or(|known| (slots, !exact) < (known.slots, !known.exact)) {
                        grounding.bounds.insert(field, Bound { slots, exact, constraint });
                    }
                }
            }
        }
        grounding
    }

    /// The places of a bounded set of `object`: for each, whether it is in use and what it holds.
    pub fn places(&self, field: FieldId, object: &Term) -> Option<Vec<(Term, Term)>> {
        let bound = self.bounds.get(&field)?;
        let place = |n| {
            let filled = if bound.exact {
                Term::bool(true)
            } else {
                Term::new(Form::Filled(field, n, object.clone()))
            };
            (filled, Term::new(Form::Slot(field, n, object.clone())))
        };
        Some((0..bound.slots).map(place).collect())
    }

    /// That a bounded set is just what its places hold. Its constraint guarantees that such places exist.
    pub fn definition(&self, model: &Model, field: FieldId) -> Term {
        Term::for_each(model.fields[field].class, |object| {
            let set = Term::field(field, object.clone());
            let places = self.places(field, &object).unwrap_or_default();
            let member = Var::fresh("m", set.class(model));
            let placed = member.term().is_among(&places);
            let covered = Term::quantified(Quantifier::Forall, member, set.clone(), placed);
            let members = places.iter().map(|(filled, slot)| {
                Term::implies(filled.clone(), Term::member(slot.clone(), set.clone()))
            });
            Term::and(members.chain([covered]))
        })
    }
}

fn bound_in(atom: &Term, var: &Var) -> Option<(FieldId, u32, bool)> {
    let (op, set, limit) = atom.as_size_comparison()?;
    let slots = match op {
        None | Some(CompareOp::Le) => limit.to_u32()?,
        Some(CompareOp::Lt) => limit.to_u32()?.checked_sub(1)?,
        Some(_) => return None,
    };
    let Form::Field(field, object) = set.form() else { return None };
    let is_grounded = *object == var.term() && (1..=MAX_SLOTS).contains(&slots);
    is_grounded.then_some((*field, slots, op.is_none()))
}
