//! A quantified assignment reads everything first. Languages without one need to know when that shows.

use crate::core::{Expr, ExprKind};
use crate::model::{FieldId, Model, VarId};

/// Whether one loop that stores as it goes could read a value that it has stored.
pub fn reads_what_it_wrote(model: &Model, var: VarId, assignments: &[(FieldId, Expr)]) -> bool {
    let mut is_unsafe = false;
    for (index, (_, value)) in assignments.iter().enumerate() {
        model.core().walk_through_calls(value, |part| {
            if let ExprKind::Field(object, field) = &part.kind {
                let is_own = object.variable() == Some(var);
                let written = if is_own { &assignments[..index] } else { assignments };
                is_unsafe |= written.iter().any(|(target, _)| target == field);
            }
        });
    }
    is_unsafe
}

/// Whether the members of a filtered set could change while such a loop goes through it.
pub fn changes_its_set(model: &Model, set: &Expr, assignments: &[(FieldId, Expr)]) -> bool {
    let mut is_unsafe = false;
    set.walk(&mut |part| {
        let ExprKind::Filter { body, .. } = &part.kind else { return };
        model.core().walk_through_calls(body, |read| {
            if let ExprKind::Field(_, field) = &read.kind {
                is_unsafe |= assignments.iter().any(|(target, _)| target == field);
            }
        });
    });
    is_unsafe
}
