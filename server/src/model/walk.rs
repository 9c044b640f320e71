//! Visits the parts of expressions and statements. Calls are not followed.

use super::{Domain, Expr, ExprKind, Stmt, StmtKind};

impl Expr {
    /// Visits the operands, in the order written.
    pub fn for_each_child<'e>(&'e self, mut visit: impl FnMut(&'e Expr)) {
        use ExprKind::*;
        match &self.kind {
            Bool(_) | Int(_) | Enum(..) | This | Phase | Var(_) | Executed(_) | AllOf(_) => {}
            Field(e, _) | TimerActive(e, _) | TimerRemaining(e, _) => visit(e),
            Size(e) | Not(e) | Negate(e) => visit(e),
            SetLiteral(operands) | And(operands) | Or(operands) => operands.iter().for_each(visit),
            Binary(_, left, right) => [left, right].into_iter().for_each(|e| visit(e)),
            If(condition, then, otherwise) => {
                [condition, then, otherwise].into_iter().for_each(|e| visit(e));
            }
            Quantified { domain, body, .. } => {
                if let Domain::Set(set) = domain {
                    visit(set);
                }
                visit(body);
            }
            Call { receiver, args, .. } => {
                receiver.as_deref().into_iter().chain(args).for_each(visit)
            }
        }
    }

    /// Visits this expression, then everything in it.
    pub fn walk<'e>(&'e self, visit: &mut impl FnMut(&'e Expr)) {
        visit(self);
        self.for_each_child(|child| child.walk(visit));
    }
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
            | StmtKind::Assume(e)
            | StmtKind::Assert(_, e) => visit(e),
            StmtKind::Call { args, .. } => args.iter().for_each(visit),
        }
    }
}

/// Visits the statements of a block, those within `if`s included.
pub fn for_each_stmt<'s>(block: &'s [Stmt], visit: &mut impl FnMut(&'s Stmt)) {
    for stmt in block {
        visit(stmt);
        if let StmtKind::If { then, otherwise, .. } = &stmt.kind {
            for_each_stmt(then, visit);
            for_each_stmt(otherwise, visit);
        }
    }
}
