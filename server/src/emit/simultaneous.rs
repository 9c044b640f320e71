//! A quantified assignment reads everything first. Languages without one need to know when that shows.

use rustc_hash::FxHashSet;

use crate::model::{Expr, ExprKind, FieldId, Model, VarId};

/// Whether one loop that stores as it goes could read a value that it has stored.
pub fn reads_what_it_wrote(model: &Model, var: VarId, assignments: &[(FieldId, Expr)]) -> bool {
    let mut is_unsafe = false;
    for (index, (_, value)) in assignments.iter().enumerate() {
        let (mut pending, mut seen) = (vec![value], FxHashSet::default());
        while let Some(expr) = pending.pop() {
            expr.walk(&mut |part| match &part.kind {
                ExprKind::Field(object, field)
                | ExprKind::TimerActive(object, field)
                | ExprKind::TimerRemaining(object, field) => {
                    let is_own = matches!(object.kind, ExprKind::Var(v) if v == var);
                    let written = if is_own { &assignments[..index] } else { assignments };
                    is_unsafe |= written.iter().any(|(target, _)| target == field);
                }
                ExprKind::Call { predicate, .. } if seen.insert(*predicate) => {
                    pending.push(&model.predicates[*predicate].body);
                }
                _ => {}
            });
        }
    }
    is_unsafe
}
