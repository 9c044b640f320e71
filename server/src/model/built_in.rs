//! The forms of expression and statement that a [`Model`] holds as calls, since [`ExprKind`] and
//! [`StmtKind`] are released and cannot grow. Their ids lie beyond those of any declaration.

use super::{Expr, ExprKind, MethodId, PredicateId, Stmt, StmtKind, Type, VarId};
use crate::syntax::Span;

const FIRST_ID: usize = 1 << 31;

/// The operands are the arguments of the call, in the order written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum BuiltIn {
    /// `prev(e)` or `prev(e, first)`.
    Prev,
    Rose,
    Fell,
    Duration,
    Once,
    Historically,
    Since,
    Min,
    Max,
    Abs,
    Divide,
    Remainder,
    /// `x in {a, b}` on scalars: `x`, then the options.
    OneOf,
    /// `x !in {a, b}` on scalars.
    NoneOf,
    /// `{x in S : p}`. Its one operand is `forall x in S : p`, which binds the variable.
    Filter,
    None,
    /// An instance where an optional reference is expected. It is not written.
    Some,
    /// `path.before(a, b)`. Here and in the next two, the first operand is a list field.
    Before,
    First,
    Last,
    /// `p leadsto q`, and after them the tuple of `decreases`, if there is one.
    LeadsTo,
    /// `p leadsto q within k`.
    Within,
    /// The name of a constant, by its position in `Additions::constants`.
    Constant(usize),
}

impl BuiltIn {
    const PLAIN: [Self; 22] = {
        use BuiltIn::*;
        [
            Prev,
            Rose,
            Fell,
            Duration,
            Once,
            Historically,
            Since,
            Min,
            Max,
            Abs,
            Divide,
            Remainder,
            OneOf,
            NoneOf,
            Filter,
            None,
            Some,
            Before,
            First,
            Last,
            LeadsTo,
            Within,
        ]
    };

    /// `None` for a declared predicate or function.
    pub(crate) fn of(id: PredicateId) -> Option<Self> {
        let index = id.index().checked_sub(FIRST_ID)?;
        Some(match index.checked_sub(Self::PLAIN.len()) {
            Some(constant) => Self::Constant(constant),
            None => Self::PLAIN[index],
        })
    }

    pub(crate) fn call(self, args: Vec<Expr>) -> ExprKind {
        let index = match self {
            Self::Constant(index) => Self::PLAIN.len() + index,
            plain => Self::PLAIN.iter().position(|&it| it == plain).expect("all are listed"),
        };
        ExprKind::Call { predicate: PredicateId::new(FIRST_ID + index), receiver: None, args }
    }

    /// Whether it looks back over earlier cycles.
    pub(crate) fn is_past(self) -> bool {
        use BuiltIn::*;
        matches!(self, Prev | Rose | Fell | Duration | Once | Historically | Since)
    }

    /// The word or sign that writes it. Empty where there is none.
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Prev => "prev",
            Self::Rose => "rose",
            Self::Fell => "fell",
            Self::Duration => "duration",
            Self::Once => "once",
            Self::Historically => "historically",
            Self::Since => "since",
            Self::Min => "min",
            Self::Max => "max",
            Self::Abs => "abs",
            Self::Divide => "/",
            Self::Remainder => "%",
            Self::OneOf => "in",
            Self::NoneOf => "!in",
            Self::None => "none",
            Self::Before => "before",
            Self::First => "first",
            Self::Last => "last",
            Self::LeadsTo | Self::Within => "leadsto",
            Self::Filter | Self::Some | Self::Constant(_) => "",
        }
    }
}

impl Expr {
    /// With its operands.
    pub(crate) fn built_in(&self) -> Option<(BuiltIn, &[Expr])> {
        let ExprKind::Call { predicate, args, .. } = &self.kind else { return None };
        Some((BuiltIn::of(*predicate)?, args))
    }

    /// A node that the text does not have, placed at this one.
    pub(crate) fn beside(&self, ty: Type, kind: ExprKind) -> Expr {
        Expr { kind, ty, span: self.span }
    }
}

impl StmtKind {
    /// `let var = value;`, with the place of the name.
    pub(crate) fn new_let(var: VarId, name: Span, value: Expr) -> Self {
        let name = Expr { kind: ExprKind::Var(var), ty: value.ty, span: name };
        Self::Call { method: MethodId::new(FIRST_ID), args: vec![name, value] }
    }
}

impl Stmt {
    pub(crate) fn as_let(&self) -> Option<(VarId, &Expr)> {
        let StmtKind::Call { method, args } = &self.kind else { return None };
        let [Expr { kind: ExprKind::Var(var), .. }, value] = &args[..] else { return None };
        (method.index() == FIRST_ID).then_some((*var, value))
    }
}
