//! Statements of the core, and their traversal.

use super::{ClaimId, Expr, FieldId, MethodId, VarId};
use crate::syntax::Span;

pub(crate) type Block = Vec<Stmt>;

#[derive(Debug)]
pub(crate) struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

/// A value is stored as it is: one for a timer is never negative.
#[derive(Debug)]
pub(crate) enum StmtKind {
    Assign {
        object: Expr,
        field: FieldId,
        value: Expr,
    },
    /// Any value in the range of the field, if it has one.
    Havoc {
        object: Expr,
        field: FieldId,
    },
    /// The fields differ, and the set and every value are read before anything is written.
    AssignAll {
        var: VarId,
        set: Expr,
        assignments: Vec<(FieldId, Expr)>,
    },
    If {
        condition: Expr,
        then: Block,
        otherwise: Block,
    },
    /// Binds a variable to the end of the block.
    Let(VarId, Expr),
    Assume(Expr),
    /// A false one does not end the run. One for a range stands before each assignment that could
    /// leave it.
    Assert(ClaimId, Expr),
    Call {
        method: MethodId,
        args: Vec<Expr>,
    },
}

impl Stmt {
    /// Visits the statement's own expressions, and not those of its blocks.
    pub fn for_each_expr<'e>(&'e self, mut visit: impl FnMut(&'e Expr)) {
        match &self.kind {
            StmtKind::Assign { object, value, .. } => [object, value].into_iter().for_each(visit),
            StmtKind::AssignAll { set, assignments, .. } => {
                visit(set);
                assignments.iter().for_each(|(_, value)| visit(value));
            }
            StmtKind::Havoc { object: e, .. }
            | StmtKind::If { condition: e, .. }
            | StmtKind::Let(_, e)
            | StmtKind::Assume(e)
            | StmtKind::Assert(_, e) => visit(e),
            StmtKind::Call { args, .. } => args.iter().for_each(visit),
        }
    }
}

/// Visits the statements of a block, those within `if`s included.
pub(crate) fn for_each_stmt<'s>(block: &'s [Stmt], visit: &mut impl FnMut(&'s Stmt)) {
    for stmt in block {
        visit(stmt);
        if let StmtKind::If { then, otherwise, .. } = &stmt.kind {
            for_each_stmt(then, visit);
            for_each_stmt(otherwise, visit);
        }
    }
}
