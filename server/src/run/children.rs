//! The direct parts of an expression, for walks that treat most kinds alike.

use crate::model::{Domain, Expr, ExprKind};

impl Expr {
    /// In the order written. The body of a called predicate is not among them.
    pub fn children(&self) -> Vec<&Self> {
        let mut children = vec![];
        self.for_each_child(|child| children.push(child));
        children
    }

    pub fn children_mut(&mut self) -> Vec<&mut Self> {
        match &mut self.kind {
            ExprKind::Bool(_)
            | ExprKind::Int(_)
            | ExprKind::Enum(..)
            | ExprKind::This
            | ExprKind::Phase
            | ExprKind::Var(_)
            | ExprKind::Executed(_)
            | ExprKind::AllOf(_) => vec![],
            ExprKind::Field(a, _)
            | ExprKind::TimerActive(a, _)
            | ExprKind::TimerRemaining(a, _)
            | ExprKind::Size(a)
            | ExprKind::Not(a)
            | ExprKind::Negate(a)
            | ExprKind::Quantified { domain: Domain::All, body: a, .. } => vec![a],
            ExprKind::Binary(_, a, b)
            | ExprKind::Quantified { domain: Domain::Set(a), body: b, .. } => vec![a, b],
            ExprKind::If(a, b, c) => vec![a, b, c],
            ExprKind::SetLiteral(parts)
            | ExprKind::And(parts)
            | ExprKind::Or(parts)
            | ExprKind::Call { receiver: None, args: parts, .. } => parts.iter_mut().collect(),
            ExprKind::Call { receiver: Some(receiver), args, .. } => {
                [&mut **receiver].into_iter().chain(args).collect()
            }
        }
    }
}
