//! The typed view of a file's tree: the language as it is written. It is complete even for a file
//! with syntax errors: what a repair put in has an empty range.

use super::Range;

/// The range of a name in the text. It is empty where the name is missing.
pub(crate) type Name = Range;

#[derive(Debug, Default)]
pub(crate) struct Surface {
    pub items: Vec<Item>,
    pub errors: Vec<super::SyntaxError>,
    /// Tokens that recovery left out. A name among them may have been meant as a declaration.
    pub skipped: Vec<Range>,
    /// Whether a class, an enum or an import has lost its name, so that any name may be missing.
    pub incomplete: bool,
}

/// A declaration, at top level or within another.
#[derive(Debug)]
pub(crate) struct Item {
    pub range: Range,
    /// For an item with no name, or several, its first token.
    pub name: Name,
    /// Whether it was repaired, so that it may not be what was meant. Members have their own flag.
    pub damaged: bool,
    pub kind: ItemKind,
}

#[derive(Debug)]
pub(crate) enum ItemKind {
    /// The path, quotes included.
    Import(Range),
    Enum(Vec<Name>),
    Class(Vec<Item>),
    Scheduler(Vec<Item>),
    Configuration(Vec<Item>),
    Const(Expr),
    Predicate(Vec<Param>, Expr),
    Function(Vec<Param>, Type, Expr),
    Constraint(Expr),
    Assumption(Expr),
    Invariant(Expr),
    Property(Expr),
    Reachable(Expr),
    Field(Field),
    Method(Vec<Param>, Block),
    Transition(Box<Transition>),
    Phases(Vec<Name>),
    Initial(Value),
    Final(Value),
    Edge {
        from: Value,
        guard: Expr,
        to: Value,
    },
    Local {
        phase: Value,
        class: Option<Name>,
        condition: Expr,
    },
    Terminates,
    Instances(Instances),
}

impl Item {
    pub fn members(&self) -> &[Item] {
        use ItemKind::*;
        match &self.kind {
            Class(members) | Scheduler(members) | Configuration(members) => members,
            _ => &[],
        }
    }
}

#[derive(Debug)]
pub(crate) struct Field {
    pub keyword: &'static str,
    pub keyword_range: Range,
    pub ty: Type,
    pub value: Option<Expr>,
}

#[derive(Debug)]
pub(crate) struct Type {
    pub range: Range,
    /// For `Set<C>`, `List<C>` and `C?` it is `C`, and for `Int[0..9]` it is `Int`.
    pub name: Name,
    pub kind: TypeKind,
}

#[derive(Debug)]
pub(crate) enum TypeKind {
    Named,
    Set,
    List,
    Optional,
    /// The lowest value and the highest. The grammar lets any name have them.
    Range(Box<Expr>, Box<Expr>),
}

#[derive(Debug)]
pub(crate) struct Param {
    pub name: Name,
    pub ty: Type,
}

#[derive(Debug)]
pub(crate) struct Transition {
    pub from: Origin,
    pub guard: Expr,
    pub to: Destination,
    pub effect: Block,
    pub phase: Value,
}

/// The locations that a transition leaves.
#[derive(Debug)]
pub(crate) enum Origin {
    One(Value),
    /// `{A, B}`, with the range of its braces. There is at least one.
    Several(Range, Vec<Value>),
    /// `*`
    Any,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Destination {
    Location(Value),
    /// `*`
    Same,
}

/// A location or a phase: `A` or `Enum.A`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Value {
    pub qualifier: Option<Name>,
    pub name: Name,
}

impl Value {
    pub fn range(self) -> Range {
        self.qualifier.unwrap_or(self.name).to(self.name)
    }
}

#[derive(Debug)]
pub(crate) struct Instances {
    pub names: Vec<Name>,
    pub class: Name,
    /// The settings with their braces, if they are written.
    pub braces: Option<Range>,
    pub settings: Vec<(Name, Expr)>,
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub range: Range,
    pub kind: ExprKind,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    /// What has already been refused.
    Invalid,
    Bool(bool),
    Int,
    This,
    Name,
    Parenthesized(Box<Expr>),
    Member(Box<Expr>, Name),
    Call(Call),
    Set(Vec<Expr>),
    /// `[a, b]`
    List(Vec<Expr>),
    /// `{var in domain : condition}`
    Filter {
        var: Name,
        domain: Box<Expr>,
        condition: Box<Expr>,
    },
    Size(Box<Expr>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    /// A chain of `since` groups to the left.
    Binary(Operator, Box<Expr>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Quantified {
        universal: bool,
        vars: Vec<Name>,
        domain: Box<Expr>,
        body: Box<Expr>,
    },
    /// The grammar takes it wherever an expression may stand.
    LeadsTo(Box<LeadsTo>),
}

impl Expr {
    pub fn without_parentheses(&self) -> &Expr {
        let mut expr = self;
        while let ExprKind::Parenthesized(inner) = &expr.kind {
            expr = inner;
        }
        expr
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Operator {
    /// As the language writes it, such as `==>` or `!in`.
    pub text: &'static str,
    pub range: Range,
}

/// `trigger leadsto response within deadline decreases measures`
#[derive(Debug)]
pub(crate) struct LeadsTo {
    pub trigger: Expr,
    pub keyword: Range,
    pub response: Expr,
    pub deadline: Option<Expr>,
    pub measures: Vec<Expr>,
}

#[derive(Debug)]
pub(crate) struct Call {
    pub receiver: Option<Box<Expr>>,
    pub name: Name,
    pub args: Vec<Expr>,
    pub parentheses: Range,
}

#[derive(Debug)]
pub(crate) struct Block {
    pub range: Range,
    pub stmts: Vec<Stmt>,
}

#[derive(Debug)]
pub(crate) struct Stmt {
    pub range: Range,
    pub kind: StmtKind,
}

#[derive(Debug)]
pub(crate) enum StmtKind {
    Assign(Assign),
    Let(Name, Expr),
    If(Expr, Block, Option<Block>),
    Forall(Name, Expr, Block),
    Assume(Expr),
    Assert(Expr),
    Call(Call),
}

#[derive(Debug)]
pub(crate) struct Assign {
    pub object: Option<Expr>,
    pub field: Name,
    /// `Err` is the `*` of a havoc.
    pub value: Result<Expr, Range>,
}
