//! The instances that the operands of a past operator take from outside.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::model::{Expr, ExprKind, Holder, VarId};

/// The first mention of `this`, and of each variable that the operands do not bind themselves.
pub(super) fn free(operands: &[Expr]) -> Vec<(Holder, &Expr)> {
    let (mut bound, mut found) = (FxHashSet::<VarId>::default(), vec![]);
    for operand in operands {
        operand.walk(&mut |part| {
            if let ExprKind::Quantified { vars, .. } = &part.kind {
                bound.extend(vars);
            } else if let ExprKind::This = part.kind {
                found.push((Holder::This, part));
            } else if let ExprKind::Var(var) = &part.kind
                && !bound.contains(var)
            {
                found.push((Holder::Var(*var), part));
            }
        });
    }
    found.into_iter().unique_by(|(holder, _)| *holder).collect()
}
