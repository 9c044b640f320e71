//! The expressions and statements of a model, wherever they are.

use crate::model::{Claim, ClaimKind, Expr, Model, Stmt, for_each_stmt};

/// `None` for an assert.
pub fn formula(claim: &Claim) -> Option<&Expr> {
    match &claim.kind {
        ClaimKind::Invariant(formula) | ClaimKind::Property(formula) => Some(formula),
        ClaimKind::Assert(_) => None,
    }
}

/// Those of transitions and methods, at any depth.
pub fn statements(model: &Model) -> Vec<&Stmt> {
    let effects = model.transitions.iter().map(|it| &it.effect);
    let mut found = vec![];
    for block in effects.chain(model.methods.iter().map(|it| &it.body)) {
        for_each_stmt(block, &mut |statement| found.push(statement));
    }
    found
}

/// Every part of every formula and value.
pub fn expressions(model: &Model) -> Vec<&Expr> {
    let mut roots: Vec<&Expr> = model.fields.iter().filter_map(|it| it.init.as_ref()).collect();
    roots.extend(model.predicates.iter().map(|it| &it.body));
    roots.extend(model.transitions.iter().map(|it| &it.guard));
    roots.extend(model.scheduler.edges.iter().map(|it| &it.guard));
    roots.extend(model.constraints.iter().map(|it| &it.formula));
    roots.extend(model.claims.iter().filter_map(formula));
    statements(model).iter().for_each(|it| it.for_each_expr(|expr| roots.push(expr)));
    let mut found = vec![];
    roots.iter().for_each(|root| root.walk(&mut |part| found.push(part)));
    found
}
