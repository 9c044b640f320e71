//! From expressions of the core to terms. Functions are inlined, and `All` is split by class.

use std::cell::Cell;
use std::collections::BTreeMap;

use super::term::class_in;
use super::{CompareOp, Form, Term, Update, Var};
use crate::core::{BinaryOp, Expr, ExprKind};
use crate::model::{self, ClassId, FieldId, Model, Quantifier, VarId};
use crate::syntax::{Diagnostic, Span};

/// The most nodes that one formula, or one transition's contract, may have.
pub const MAX_TERM_SIZE: u32 = 1_000_000;

/// A formula grew past [`MAX_TERM_SIZE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLarge;

impl TooLarge {
    pub(super) fn at(self, span: Span) -> Diagnostic {
        Diagnostic::error("too-large", span, "this is too large to verify once its predicates, methods and `All` are written out")
            .help("split it, call fewer predicates and methods from each other, or nest fewer quantifiers over `All`")
    }
}

/// The term for an expression without free variables. `class` is the class of `this`, if it has one.
pub fn lower(model: &Model, class: Option<ClassId>, expr: &model::Expr) -> Result<Term, TooLarge> {
    translate(model, class, &model.lower(expr))
}

/// As [`lower`], for an expression of the core.
pub(crate) fn translate(
    model: &Model,
    class: Option<ClassId>,
    expr: &Expr,
) -> Result<Term, TooLarge> {
    let this = class.map(|class| Var::this(class).term());
    translate_in(model, Bindings::new(this), expr)
}

/// The term for an expression in which some variables are free.
pub(crate) fn translate_with(
    model: &Model,
    vars: impl IntoIterator<Item = (VarId, Term)>,
    expr: &Expr,
) -> Result<Term, TooLarge> {
    translate_in(model, Bindings { this: None, vars: vars.into_iter().collect() }, expr)
}

fn translate_in(model: &Model, mut scope: Bindings, expr: &Expr) -> Result<Term, TooLarge> {
    Translation { model, written: &BTreeMap::new(), fuel: &Cell::new(MAX_TERM_SIZE) }
        .expr(expr, &mut scope)
}

/// What `this` and the variables stand for.
pub(super) struct Bindings {
    this: Option<Term>,
    pub vars: Vec<(VarId, Term)>,
}

impl Bindings {
    pub fn new(this: Option<Term>) -> Self {
        Self { this, vars: Vec::new() }
    }

    fn get(&self, var: VarId) -> Term {
        let found = self.vars.iter().rfind(|(id, _)| *id == var);
        found.expect("the checker resolves only variables in scope").1.clone()
    }
}

pub(super) struct Translation<'a> {
    pub model: &'a Model,
    /// The fields assigned so far. All others are read in the state before the step.
    pub written: &'a BTreeMap<FieldId, Update>,
    /// How many more nodes may be visited. Size alone would miss work that simplifies away.
    pub fuel: &'a Cell<u32>,
}

impl Translation<'_> {
    pub fn expr(&self, expr: &Expr, scope: &mut Bindings) -> Result<Term, TooLarge> {
        self.fuel.set(self.fuel.get().checked_sub(1).ok_or(TooLarge)?);
        let term = self.node(expr, scope)?;
        if term.size() > MAX_TERM_SIZE { Err(TooLarge) } else { Ok(term) }
    }

    fn all(&self, exprs: &[Expr], scope: &mut Bindings) -> Result<Vec<Term>, TooLarge> {
        exprs.iter().map(|expr| self.expr(expr, scope)).collect()
    }

    fn read(&self, field: FieldId, object: Term) -> Term {
        match self.written.get(&field) {
            Some(update) => update.at(&object),
            None => Term::field(field, object),
        }
    }

    fn node(&self, expr: &Expr, scope: &mut Bindings) -> Result<Term, TooLarge> {
        Ok(match &expr.kind {
            ExprKind::Bool(value) => Term::bool(*value),
            ExprKind::Int(value) => Term::int(value.clone()),
            ExprKind::Enum(id, value) => Term::new(Form::Enum(*id, *value)),
            ExprKind::This => {
                scope.this.clone().expect("the checker admits `this` only in a class")
            }
            ExprKind::Phase => Term::new(Form::Phase),
            ExprKind::Var(var) => scope.get(*var),
            ExprKind::Field(object, field) => self.read(*field, self.expr(object, scope)?),
            // No step of an instance writes one.
            ExprKind::Entry(field, instances) => {
                Term::new(Form::Entry(*field, self.all(instances, scope)?))
            }
            ExprKind::Filter { var, set, body } => {
                let set = self.expr(set, scope)?;
                let bound = Var::fresh(&self.model.vars[*var].name, set.class(self.model));
                scope.vars.push((*var, bound.term()));
                let body = self.expr(body, scope)?;
                scope.vars.pop();
                Term::new(Form::Filter(bound, set, body))
            }
            ExprKind::Executed(var) => {
                let object = scope.get(*var);
                self.read(self.model.classes[object.class(self.model)].executed, object)
            }
            ExprKind::AllOf(class) => Term::all_of(*class),
            ExprKind::SetLiteral(members) => {
                Term::new(Form::SetLiteral(class_in(expr.ty), self.all(members, scope)?))
            }
            ExprKind::Size(set) => Term::new(Form::Size(self.expr(set, scope)?)),
            ExprKind::Not(inner) => !self.expr(inner, scope)?,
            ExprKind::Clamp(number) => {
                let (number, zero) = (self.expr(number, scope)?, Term::int(0));
                Term::ite(Term::compare(CompareOp::Gt, number.clone(), zero.clone()), number, zero)
            }
            ExprKind::And(parts) => Term::and(self.all(parts, scope)?),
            ExprKind::Or(parts) => Term::or(self.all(parts, scope)?),
            ExprKind::Implies(a, b) => Term::implies(self.expr(a, scope)?, self.expr(b, scope)?),
            ExprKind::Binary(op, a, b) => binary(*op, self.expr(a, scope)?, self.expr(b, scope)?),
            ExprKind::If(condition, a, b) => {
                Term::ite(self.expr(condition, scope)?, self.expr(a, scope)?, self.expr(b, scope)?)
            }
            ExprKind::Quantified { quantifier, var, set, body } => {
                let sets = match set {
                    None => self.model.classes.indices().map(Term::all_of).collect(),
                    Some(set) => vec![self.expr(set, scope)?],
                };
                let mut parts = Vec::new();
                for set in sets {
                    let bound = Var::fresh(&self.model.vars[*var].name, set.class(self.model));
                    scope.vars.push((*var, bound.term()));
                    parts.push(Term::quantified(*quantifier, bound, set, self.expr(body, scope)?));
                    scope.vars.pop();
                }
                Term::junction(*quantifier == Quantifier::Forall, parts)
            }
            ExprKind::Call { function, receiver, args } => {
                let function = &self.model.core().functions[*function];
                let mut inner = Bindings::new(
                    receiver.as_ref().map(|object| self.expr(object, scope)).transpose()?,
                );
                inner.vars.extend(function.params.iter().copied().zip(self.all(args, scope)?));
                self.expr(&function.body, &mut inner)?
            }
        })
    }
}

fn binary(op: BinaryOp, a: Term, b: Term) -> Term {
    match op {
        BinaryOp::Eq => Term::equal(a, b),
        BinaryOp::Compare(op) => Term::compare(op, a, b),
        BinaryOp::Arith(op) => Term::arith(op, a, b),
        BinaryOp::Divide(part) => Term::divide(part, a, b),
        BinaryOp::Set(op) => Term::new(Form::SetOp(op, a, b)),
        BinaryOp::In => Term::member(a, b),
        BinaryOp::Subset => Term::new(Form::Subset(a, b)),
        BinaryOp::Disjoint => Term::new(Form::Disjoint(a, b)),
    }
}
