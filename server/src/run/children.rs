//! The direct parts of an expression, for walks that treat most kinds alike.

use crate::model::{Domain, Expr, ExprKind};

macro_rules! children {
    ($kind:expr, $iter:ident) => {
        match $kind {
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
            | ExprKind::Call { receiver: None, args: parts, .. } => parts.$iter().collect(),
            ExprKind::Call { receiver: Some(receiver), args, .. } => {
                let mut parts: Vec<_> = args.$iter().collect();
                parts.insert(0, receiver);
                parts
            }
        }
    };
}

impl Expr {
    /// In the order written. The body of a called predicate is not among them.
    pub fn children(&self) -> Vec<&Self> {
        children!(&self.kind, iter)
    }

    pub fn children_mut(&mut self) -> Vec<&mut Self> {
        children!(&mut self.kind, iter_mut)
    }
}
