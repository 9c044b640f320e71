//! What the model keeps private, for the tests that give each construct its meaning apart from the
//! lowering. It is no part of the library's promises.

pub use super::additions::{ClaimForm, IntRange, Link, Route};
pub use super::built_in::BuiltIn;
use super::{ClaimId, Expr, FieldId, Model, Stmt, TransitionId, VarId};

/// With its operands.
pub fn built_in(expr: &Expr) -> Option<(BuiltIn, &[Expr])> {
    expr.built_in()
}

pub fn as_let(stmt: &Stmt) -> Option<(VarId, &Expr)> {
    stmt.as_let()
}

/// The value of a constant's name, and any other expression as it is.
pub fn literal<'m>(model: &'m Model, expr: &'m Expr) -> &'m Expr {
    model.literal(expr)
}

pub fn range(model: &Model, field: FieldId) -> Option<&IntRange> {
    model.range(field)
}

pub fn link(model: &Model, field: FieldId) -> Option<Link> {
    model.link(field)
}

pub fn route(model: &Model, transition: TransitionId) -> Route {
    model.route(transition)
}

pub fn claim_form(model: &Model, claim: ClaimId) -> ClaimForm {
    model.claim_form(claim)
}

pub fn assumptions(model: &Model) -> impl Iterator<Item = &Expr> {
    model.assumptions().map(|(_, it)| &it.formula)
}
