//! Typed expressions and statements as the user wrote them, with every name resolved.

use num_bigint::BigInt;

use crate::core::{
    ClaimId, ClassId, EnumId, FieldId, MethodId, PredicateId, Quantifier, Type, ValueId, VarId,
};
use crate::syntax::Span;

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Bool(bool),
    Int(BigInt),
    Enum(EnumId, ValueId),
    This,
    Phase,
    Var(VarId),
    /// Any field but a timer. An own field has `This` as its object.
    Field(Box<Expr>, FieldId),
    TimerActive(Box<Expr>, FieldId),
    TimerRemaining(Box<Expr>, FieldId),
    /// `x.executed` for a variable bound over `All`.
    Executed(VarId),
    /// `All_C`.
    AllOf(ClassId),
    /// `{a, b}` or `{}`. The expression's type gives the class.
    SetLiteral(Vec<Expr>),
    /// `|s|`.
    Size(Box<Expr>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    /// `a && b && …`, flat so that a long chain is not a deep tree.
    And(Vec<Expr>),
    /// `a || b || …`.
    Or(Vec<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// Of any type, objects and sets included.
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// `forall x, y in S : e`.
    Quantified {
        quantifier: Quantifier,
        vars: Vec<VarId>,
        domain: Domain,
        body: Box<Expr>,
    },
    /// The receiver is there exactly when the predicate belongs to a class.
    Call {
        predicate: PredicateId,
        receiver: Option<Box<Expr>>,
        args: Vec<Expr>,
    },
}

#[derive(Clone, Debug)]
pub enum Domain {
    /// The instances of every class.
    All,
    Set(Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Iff,
    Implies,
    /// On two values of any one type, objects and sets included.
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Add,
    Sub,
    Mul,
    In,
    NotIn,
    Subset,
    Disjoint,
    Union,
    Difference,
    Intersection,
}

pub type Block = Vec<Stmt>;

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

/// A value assigned to a timer is an `Int`; the timer takes the greater of it and 0, and
/// `inactive` is the literal 0. Timers and events are never havocked.
#[derive(Clone, Debug)]
pub enum StmtKind {
    /// `x := e;` (the object is `This`) or `p.f := e;`.
    Assign {
        object: Expr,
        field: FieldId,
        value: Expr,
    },
    /// `x := *;` or `p.f := *;`.
    Havoc {
        object: Expr,
        field: FieldId,
    },
    /// `forall x in S { x.f := e; x.g := e; }`. The fields differ, and the set and every
    /// right-hand side are read before anything is written.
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
    Assume(Expr),
    /// A claim, and no more: a false one does not end the run, and later code may not rely on it.
    Assert(ClaimId, Expr),
    /// Arguments are evaluated before the body runs. Parameters cannot be assigned.
    Call {
        method: MethodId,
        args: Vec<Expr>,
    },
}
