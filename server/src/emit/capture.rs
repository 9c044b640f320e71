//! Lowering can move an expression under a quantifier whose variable has the name of one in it.

use rustc_hash::FxHashSet;

use crate::core::{ExprKind, StmtKind, for_each_stmt};
use crate::model::{Model, VarId};

/// The variables that need a name of their own: those that would hide one that is in use, and those of
/// `let`, which other languages declare before they work out the value.
pub(super) fn capturing_variables(model: &Model) -> FxHashSet<VarId> {
    let mut found = FxHashSet::default();
    model.core().walk(&mut |expr| {
        let (ExprKind::Quantified { var, body, .. } | ExprKind::Filter { var, body, .. }) =
            &expr.kind
        else {
            return;
        };
        // A variable is numbered after those that are bound around it.
        let is_hidden = |it: VarId| it < *var && model.vars[it].name == model.vars[*var].name;
        body.walk(&mut |part| found.extend(part.variable().is_some_and(is_hidden).then_some(*var)));
    });
    for (_, block) in model.core().blocks() {
        for_each_stmt(block, &mut |stmt| {
            if let StmtKind::Let(var, _) = stmt.kind {
                found.insert(var);
            }
        });
    }
    found
}
