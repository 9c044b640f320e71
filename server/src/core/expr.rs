//! Expressions of the core, and their traversal.

use num_bigint::BigInt;
use num_traits::Euclid;

use super::{ClassId, EnumId, FieldId, PredicateId, Type, ValueId, VarId};
use crate::syntax::Span;

#[derive(Clone)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    /// The user's text that it was lowered from.
    pub span: Span,
    /// Whether it spells out a convenience. Its parts are not in the user's text, so a message
    /// treats it as a whole.
    pub is_derived: bool,
}

/// Operands are evaluated from left to right. `And`, `Or`, `Implies`, `If` and a quantifier stop as
/// soon as their value is known.
#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Bool(bool),
    Int(BigInt),
    Enum(EnumId, ValueId),
    This,
    Phase,
    Var(VarId),
    /// Any field. A timer is the number of cycles that remain.
    Field(Box<Expr>, FieldId),
    /// A hidden field, at as many instances as it takes.
    Entry(FieldId, Vec<Expr>),
    /// `x.executed`, for a variable that ranges over every class.
    Executed(VarId),
    AllOf(ClassId),
    SetLiteral(Vec<Expr>),
    /// The members of a set for which the body holds.
    Filter {
        var: VarId,
        set: Box<Expr>,
        body: Box<Expr>,
    },
    Size(Box<Expr>),
    /// The greater of a number and 0.
    Clamp(Box<Expr>),
    Not(Box<Expr>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Implies(Box<Expr>, Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// With no set, the variable ranges over the instances of every class.
    Quantified {
        quantifier: Quantifier,
        var: VarId,
        set: Option<Box<Expr>>,
        body: Box<Expr>,
    },
    /// The receiver is there exactly when the function belongs to a class.
    Call {
        function: PredicateId,
        receiver: Option<Box<Expr>>,
        args: Vec<Expr>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinaryOp {
    /// On two values of any one type.
    Eq,
    Compare(CompareOp),
    Arith(ArithOp),
    /// The divisor is positive in any state.
    Divide(Division),
    Set(SetOp),
    In,
    Subset,
    Disjoint,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    Forall,
    Exists,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ArithOp {
    Add,
    Sub,
    Mul,
}

/// A part of a Euclidean division, whose remainder is never negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Division {
    Quotient,
    Remainder,
}

impl Division {
    /// The same in SRA and Dafny.
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Quotient => "/",
            Self::Remainder => "%",
        }
    }

    /// The divisor must not be 0.
    pub(crate) fn of(self, a: &BigInt, b: &BigInt) -> BigInt {
        match self {
            Self::Quotient => a.div_euclid(b),
            Self::Remainder => a.rem_euclid(b),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CompareOp {
    Lt,
    Le,
    Gt,
    Ge,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SetOp {
    Union,
    Difference,
    Intersection,
}

impl CompareOp {
    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
        }
    }

    /// The same in SRA, C, SysML, Dafny and SMT-LIB.
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
        }
    }
}

/// The one traversal, for a shared and for a mutable reference.
macro_rules! visit_operands {
    ($kind:expr, $visit:ident) => {{
        use ExprKind::*;
        match $kind {
            Bool(_) | Int(_) | Enum(..) | This | Phase | Var(_) | Executed(_) | AllOf(_) => {}
            Field(a, _) | Size(a) | Clamp(a) | Not(a) | Quantified { set: None, body: a, .. } => {
                $visit(a)
            }
            Implies(a, b)
            | Binary(_, a, b)
            | Quantified { set: Some(a), body: b, .. }
            | Filter { set: a, body: b, .. } => [a, b].into_iter().for_each(|it| $visit(it)),
            If(a, b, c) => [a, b, c].into_iter().for_each(|it| $visit(it)),
            SetLiteral(parts) | And(parts) | Or(parts) | Entry(_, parts) => {
                parts.into_iter().for_each($visit)
            }
            Call { receiver, args, .. } => {
                receiver.into_iter().for_each(|it| $visit(it));
                args.into_iter().for_each($visit)
            }
        }
    }};
}

impl Expr {
    /// A disjunction of any number of parts.
    pub fn any(parts: Vec<Expr>) -> ExprKind {
        if parts.is_empty() { ExprKind::Bool(false) } else { ExprKind::Or(parts) }
    }

    /// Visits the operands in order. The body of a called function is not among them.
    pub fn for_each_child<'e>(&'e self, mut visit: impl FnMut(&'e Expr)) {
        visit_operands!(&self.kind, visit)
    }

    pub fn for_each_child_mut(&mut self, mut visit: impl FnMut(&mut Expr)) {
        visit_operands!(&mut self.kind, visit)
    }

    /// Visits this expression, then everything in it.
    pub fn walk<'e>(&'e self, visit: &mut impl FnMut(&'e Expr)) {
        visit(self);
        self.for_each_child(|child| child.walk(visit));
    }

    /// The variable that this node itself reads.
    pub fn variable(&self) -> Option<VarId> {
        let (ExprKind::Var(var) | ExprKind::Executed(var)) = self.kind else { return None };
        Some(var)
    }

    pub fn is_true(&self) -> bool {
        matches!(self.kind, ExprKind::Bool(true))
    }
}

impl std::fmt::Debug for Expr {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?}", self.kind)
    }
}
