//! The typed view of a file's tree, for other programs. It is complete even for a file with syntax
//! errors: what a repair put in has an empty range.
//!
//! These types do not grow with the language. A declaration or a statement that they cannot
//! express is left out, and such an expression is [`ExprKind::Invalid`].

use super::Range;
use super::surface::{self, Surface};

/// The range of a name in the text. It is empty where the name is missing.
pub type Name = Range;

#[derive(Debug, Default)]
pub struct Ast {
    pub items: Vec<Item>,
    pub errors: Vec<super::SyntaxError>,
    /// Tokens that recovery left out. A name among them may have been meant as a declaration.
    pub skipped: Vec<Range>,
    /// Whether a class, an enum or an import has lost its name, so that any name may be missing.
    pub incomplete: bool,
}

/// A declaration, at top level or within another.
#[derive(Debug)]
pub struct Item {
    pub range: Range,
    /// For an item with no name, or several, its first token.
    pub name: Name,
    /// Whether it was repaired, so that it may not be what was meant. Members have their own flag.
    pub damaged: bool,
    pub kind: ItemKind,
}

#[derive(Debug)]
pub enum ItemKind {
    /// The path, quotes included.
    Import(Range),
    Enum(Vec<Name>),
    Class(Vec<Item>),
    Scheduler(Vec<Item>),
    Configuration(Vec<Item>),
    Predicate(Vec<Param>, Expr),
    Constraint(Expr),
    Invariant(Expr),
    Property(Expr),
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
pub struct Field {
    pub keyword: &'static str,
    pub keyword_range: Range,
    pub ty: Type,
    pub value: Option<Expr>,
}

#[derive(Clone, Copy, Debug)]
pub struct Type {
    pub range: Range,
    /// For `Set<C>` it is `C`.
    pub name: Name,
    pub is_set: bool,
}

#[derive(Debug)]
pub struct Param {
    pub name: Name,
    pub ty: Type,
}

#[derive(Debug)]
pub struct Transition {
    pub from: Value,
    pub guard: Expr,
    pub to: Value,
    pub effect: Block,
    pub phase: Value,
}

/// A location or a phase: `A` or `Enum.A`.
#[derive(Clone, Copy, Debug)]
pub struct Value {
    pub qualifier: Option<Name>,
    pub name: Name,
}

impl Value {
    pub fn range(self) -> Range {
        self.qualifier.unwrap_or(self.name).to(self.name)
    }
}

#[derive(Debug)]
pub struct Instances {
    pub names: Vec<Name>,
    pub class: Name,
    /// The settings with their braces, if they are written.
    pub braces: Option<Range>,
    pub settings: Vec<(Name, Expr)>,
}

#[derive(Debug)]
pub struct Expr {
    pub range: Range,
    pub kind: ExprKind,
}

#[derive(Debug)]
pub enum ExprKind {
    /// What has already been refused, or has no variant here.
    Invalid,
    Bool(bool),
    Int,
    This,
    Name,
    Parenthesized(Box<Expr>),
    Member(Box<Expr>, Name),
    Call(Call),
    Set(Vec<Expr>),
    Size(Box<Expr>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Quantified {
        universal: bool,
        vars: Vec<Name>,
        domain: Box<Expr>,
        body: Box<Expr>,
    },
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
pub struct Operator {
    /// As the language writes it, such as `==>` or `!in`.
    pub text: &'static str,
    pub range: Range,
}

#[derive(Debug)]
pub struct Call {
    pub receiver: Option<Box<Expr>>,
    pub name: Name,
    pub args: Vec<Expr>,
    pub parentheses: Range,
}

#[derive(Debug)]
pub struct Block {
    pub range: Range,
    pub stmts: Vec<Stmt>,
}

#[derive(Debug)]
pub struct Stmt {
    pub range: Range,
    pub kind: StmtKind,
}

#[derive(Debug)]
pub enum StmtKind {
    Assign(Assign),
    If(Expr, Block, Option<Block>),
    Forall(Name, Expr, Block),
    Assume(Expr),
    Assert(Expr),
    Call(Call),
}

#[derive(Debug)]
pub struct Assign {
    pub object: Option<Expr>,
    pub field: Name,
    /// `Err` is the `*` of a havoc.
    pub value: Result<Expr, Range>,
}

impl Ast {
    pub(super) fn of(surface: &Surface) -> Self {
        Self {
            items: items(&surface.items),
            errors: surface.errors.clone(),
            skipped: surface.skipped.clone(),
            incomplete: surface.incomplete,
        }
    }
}

fn items(items: &[surface::Item]) -> Vec<Item> {
    let item = |it: &surface::Item| {
        Some(Item { range: it.range, name: it.name, damaged: it.damaged, kind: item(&it.kind)? })
    };
    items.iter().filter_map(item).collect()
}

fn item(kind: &surface::ItemKind) -> Option<ItemKind> {
    use surface::{Destination, ItemKind as K, Origin};
    Some(match kind {
        K::Import(path) => ItemKind::Import(*path),
        K::Enum(values) => ItemKind::Enum(values.clone()),
        K::Class(members) => ItemKind::Class(items(members)),
        K::Scheduler(members) => ItemKind::Scheduler(items(members)),
        K::Configuration(members) => ItemKind::Configuration(items(members)),
        K::Predicate(list, body) => ItemKind::Predicate(params(list)?, expr(body)),
        K::Constraint(body) => ItemKind::Constraint(expr(body)),
        K::Invariant(body) => ItemKind::Invariant(expr(body)),
        K::Property(body) => ItemKind::Property(expr(body)),
        K::Field(it) => ItemKind::Field(Field {
            keyword: it.keyword,
            keyword_range: it.keyword_range,
            ty: ty(&it.ty)?,
            value: it.value.as_ref().map(expr),
        }),
        K::Method(list, body) => ItemKind::Method(params(list)?, block(body)),
        K::Transition(it) => {
            let (&Origin::One(from), Destination::Location(to)) = (&it.from, it.to) else {
                return None;
            };
            let [from, to, phase] = [from, to, it.phase].map(value);
            let (guard, effect) = (expr(&it.guard), block(&it.effect));
            ItemKind::Transition(Box::new(Transition { from, guard, to, effect, phase }))
        }
        K::Phases(names) => ItemKind::Phases(names.clone()),
        K::Initial(phase) => ItemKind::Initial(value(*phase)),
        K::Final(phase) => ItemKind::Final(value(*phase)),
        K::Edge { from, guard, to } => {
            ItemKind::Edge { from: value(*from), guard: expr(guard), to: value(*to) }
        }
        K::Local { phase, class, condition } => {
            ItemKind::Local { phase: value(*phase), class: *class, condition: expr(condition) }
        }
        K::Instances(it) => ItemKind::Instances(Instances {
            names: it.names.clone(),
            class: it.class,
            braces: it.braces,
            settings: it.settings.iter().map(|(name, value)| (*name, expr(value))).collect(),
        }),
        K::Const(_) | K::Function(..) | K::Assumption(_) | K::Reachable(_) | K::Terminates => {
            return None;
        }
    })
}

fn params(params: &[surface::Param]) -> Option<Vec<Param>> {
    params.iter().map(|it| Some(Param { name: it.name, ty: ty(&it.ty)? })).collect()
}

fn ty(ty: &surface::Type) -> Option<Type> {
    use surface::TypeKind as K;
    let is_set = match ty.kind {
        K::Named => false,
        K::Set => true,
        K::List | K::Optional | K::Range(..) => return None,
    };
    Some(Type { range: ty.range, name: ty.name, is_set })
}

fn value(surface::Value { qualifier, name }: surface::Value) -> Value {
    Value { qualifier, name }
}

fn block(block: &surface::Block) -> Block {
    let stmt = |it: &surface::Stmt| Some(Stmt { range: it.range, kind: stmt(&it.kind)? });
    Block { range: block.range, stmts: block.stmts.iter().filter_map(stmt).collect() }
}

fn stmt(kind: &surface::StmtKind) -> Option<StmtKind> {
    use surface::StmtKind as K;
    Some(match kind {
        K::Assign(it) => StmtKind::Assign(Assign {
            object: it.object.as_ref().map(expr),
            field: it.field,
            value: it.value.as_ref().map(expr).map_err(|star| *star),
        }),
        K::If(condition, then, otherwise) => {
            StmtKind::If(expr(condition), block(then), otherwise.as_ref().map(block))
        }
        K::Forall(var, set, body) => StmtKind::Forall(*var, expr(set), block(body)),
        K::Assume(condition) => StmtKind::Assume(expr(condition)),
        K::Assert(condition) => StmtKind::Assert(expr(condition)),
        K::Call(it) => StmtKind::Call(call(it)),
        K::Let(..) => return None,
    })
}

fn call(call: &surface::Call) -> Call {
    let (receiver, args) = (call.receiver.as_deref().map(boxed), exprs(&call.args));
    Call { receiver, name: call.name, args, parentheses: call.parentheses }
}

fn exprs(list: &[surface::Expr]) -> Vec<Expr> {
    list.iter().map(expr).collect()
}

fn boxed(inner: &surface::Expr) -> Box<Expr> {
    Box::new(expr(inner))
}

fn expr(expr: &surface::Expr) -> Expr {
    use surface::ExprKind as K;
    let kind = match &expr.kind {
        K::Invalid | K::List(_) | K::Filter { .. } | K::LeadsTo(_) => ExprKind::Invalid,
        K::Binary(operator, ..) if matches!(operator.text, "/" | "%" | "since") => {
            ExprKind::Invalid
        }
        K::Bool(value) => ExprKind::Bool(*value),
        K::Int => ExprKind::Int,
        K::This => ExprKind::This,
        K::Name => ExprKind::Name,
        K::Parenthesized(inner) => ExprKind::Parenthesized(boxed(inner)),
        K::Member(object, name) => ExprKind::Member(boxed(object), *name),
        K::Call(it) => ExprKind::Call(call(it)),
        K::Set(elements) => ExprKind::Set(exprs(elements)),
        K::Size(set) => ExprKind::Size(boxed(set)),
        K::Not(inner) => ExprKind::Not(boxed(inner)),
        K::Negate(inner) => ExprKind::Negate(boxed(inner)),
        K::And(operands) => ExprKind::And(exprs(operands)),
        K::Or(operands) => ExprKind::Or(exprs(operands)),
        &K::Binary(surface::Operator { text, range }, ref left, ref right) => {
            ExprKind::Binary(Operator { text, range }, boxed(left), boxed(right))
        }
        K::If(condition, then, otherwise) => {
            ExprKind::If(boxed(condition), boxed(then), boxed(otherwise))
        }
        K::Quantified { universal, vars, domain, body } => ExprKind::Quantified {
            universal: *universal,
            vars: vars.clone(),
            domain: boxed(domain),
            body: boxed(body),
        },
    };
    Expr { range: expr.range, kind }
}
