//! Visits the parts of expressions and statements. Calls are not followed.

use super::{Domain, Expr, ExprKind, Model, Stmt, StmtKind};
use crate::syntax::Span;

/// The one traversal, for a shared and for a mutable reference.
macro_rules! visit_operands {
    ($kind:expr, $visit:ident) => {{
        use ExprKind::*;
        match $kind {
            Bool(_) | Int(_) | Enum(..) | This | Phase | Var(_) | Executed(_) | AllOf(_) => {}
            Field(a, _) | TimerActive(a, _) | TimerRemaining(a, _) => $visit(a),
            Size(a) | Not(a) | Negate(a) | Quantified { domain: Domain::All, body: a, .. } => {
                $visit(a)
            }
            Binary(_, a, b) | Quantified { domain: Domain::Set(a), body: b, .. } => {
                [a, b].into_iter().for_each(|it| $visit(it))
            }
            If(a, b, c) => [a, b, c].into_iter().for_each(|it| $visit(it)),
            SetLiteral(parts) | And(parts) | Or(parts) => parts.into_iter().for_each($visit),
            Call { receiver, args, .. } => {
                receiver.into_iter().for_each(|it| $visit(it));
                args.into_iter().for_each($visit)
            }
        }
    }};
}

impl Expr {
    /// Visits the operands, in the order written.
    pub fn for_each_child<'e>(&'e self, mut visit: impl FnMut(&'e Expr)) {
        visit_operands!(&self.kind, visit)
    }

    pub fn children(&self) -> Vec<&Self> {
        let mut children = vec![];
        self.for_each_child(|child| children.push(child));
        children
    }

    pub fn children_mut<'e>(&'e mut self) -> Vec<&'e mut Self> {
        let mut children = vec![];
        let mut visit = |child: &'e mut Self| children.push(child);
        visit_operands!(&mut self.kind, visit);
        children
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

impl Model {
    /// Visits the statements of all effects and methods, at any depth.
    pub(crate) fn for_each_stmt<'m>(&'m self, mut visit: impl FnMut(&'m Stmt)) {
        let effects = self.transitions.iter().map(|it| &it.effect);
        for block in effects.chain(self.methods.iter().map(|it| &it.body)) {
            for_each_stmt(block, &mut visit);
        }
    }

    /// The expressions that stand alone, outside transitions, predicates and methods. Each comes with
    /// the place of its declaration.
    pub(super) fn formulas(&self) -> impl Iterator<Item = (Span, &Expr)> {
        (self.claims.iter().filter_map(|it| Some((it.decl.name_span, it.kind.formula()?))))
            .chain(self.constraints.iter().map(|it| (it.decl.name_span, &it.formula)))
            .chain(self.assumptions().map(|(_, it)| (it.decl.name_span, &it.formula)))
            .chain(self.fields.iter().filter_map(|it| Some((it.decl.name_span, it.init.as_ref()?))))
            .chain(self.scheduler.edges.iter().map(|it| (it.decl.name_span, &it.guard)))
            .chain(self.scheduler.locals.iter().map(|it| (it.span, &it.condition)))
    }

    /// Visits every expression, each before those in it.
    pub(crate) fn walk<'m>(&'m self, visit: &mut impl FnMut(&'m Expr)) {
        (self.formulas().map(|(_, formula)| formula))
            .chain(self.predicates.iter().map(|it| &it.body))
            .chain(self.transitions.iter().map(|it| &it.guard))
            .for_each(|root| root.walk(visit));
        self.for_each_stmt(|stmt| stmt.for_each_expr(|root| root.walk(visit)));
    }
}
