//! A constraint made ready for evaluation: functions unfolded, and free variables known.

use std::cell::{OnceCell, RefCell};

use rustc_hash::FxHashMap;

use super::column::Column;
use crate::core::{BinaryOp, Core, Expr, ExprKind, Quantifier, Type, VarId};
use crate::run::Value;

/// A call with a larger argument stays a call, since copies of copies could grow without bound.
const MAX_COPIED_NODES: usize = 32;

pub struct Node<'e> {
    pub expr: &'e Expr,
    pub form: Form,
    /// In the order written.
    pub parts: Vec<Node<'e>>,
    pub free: Vec<VarId>,
    /// For a node with one free variable: its value for each instance that the variable can be.
    pub column: OnceCell<Column>,
    /// For a quantifier with at most one free variable: its truth, by the value of that variable.
    pub known: RefCell<FxHashMap<Option<Value>, bool>>,
}

/// How a node joins its parts.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Not,
    /// A conjunction, or else a disjunction.
    Junction {
        every: bool,
    },
    Implies,
    Iff,
    If,
    /// Over the first part if there are two, and else over every class. `sought` is the value of
    /// the body that settles it: `true` for `exists`.
    Quantifier {
        var: VarId,
        sought: bool,
    },
    /// On operands that are not Boolean.
    Binary(BinaryOp),
    /// Left to the interpreter.
    Opaque,
}

impl<'e> Node<'e> {
    pub fn new(expr: &'e Expr) -> Self {
        use ExprKind::*;
        let mut parts = vec![];
        expr.for_each_child(|part| parts.push(Self::new(part)));
        let form = match &expr.kind {
            Not(_) => Form::Not,
            And(_) => Form::Junction { every: true },
            Or(_) => Form::Junction { every: false },
            Implies(..) => Form::Implies,
            Binary(BinaryOp::Eq, left, _) if left.ty == Type::Bool => Form::Iff,
            Binary(op, ..) => Form::Binary(*op),
            If(..) => Form::If,
            Quantified { quantifier, var, .. } => {
                Form::Quantifier { var: *var, sought: *quantifier == Quantifier::Exists }
            }
            Bool(_)
            | Int(_)
            | Enum(..)
            | This
            | Phase
            | Var(_)
            | Field(..)
            | Executed(_)
            | AllOf(_)
            | SetLiteral(_)
            | Size(_)
            | Clamp(_)
            | Entry(..)
            | Filter { .. }
            | Call { .. } => Form::Opaque,
        };
        let mut free: Vec<_> = parts.iter().flat_map(|part| part.free.iter().copied()).collect();
        free.extend(expr.variable());
        if let Quantified { var, set, .. } = &expr.kind {
            free.retain(|other| other != var);
            free.extend(set.iter().flat_map(|_| &parts[0].free));
        }
        if let Filter { var, .. } = &expr.kind {
            free.retain(|other| other != var);
            free.extend(&parts[0].free);
        }
        free.sort();
        free.dedup();
        Self { expr, form, parts, free, column: OnceCell::new(), known: RefCell::default() }
    }

    /// The set of a quantifier, unless that is `All`, and its body.
    pub fn set_and_body(&self) -> (Option<&Self>, &Self) {
        let (set, body) = self.parts.split_at(self.parts.len() - 1);
        (set.first(), &body[0])
    }
}

/// The formula with calls replaced by their bodies.
pub fn unfold(core: &Core, formula: &Expr) -> Expr {
    let mut formula = formula.clone();
    substitute(core, &mut formula, None, &[]);
    formula
}

/// Unfolds the calls in the body of a function, and puts in its receiver and its arguments.
fn substitute(core: &Core, expr: &mut Expr, this: Option<&Expr>, given: &[(&VarId, &Expr)]) {
    expr.for_each_child_mut(|part| substitute(core, part, this, given));
    if let (ExprKind::This, Some(this)) = (&expr.kind, this) {
        *expr = this.clone();
    } else if let ExprKind::Var(var) = &expr.kind
        && let Some(&(_, arg)) = given.iter().find(|(param, _)| *param == var)
    {
        *expr = arg.clone();
    } else if let ExprKind::Call { function, receiver, args } = &expr.kind
        && !expr.is_derived
        && !receiver.as_deref().into_iter().chain(args).any(is_large)
    {
        let function = &core.functions[*function];
        let given: Vec<_> = function.params.iter().zip(args).collect();
        let mut body = function.body.clone();
        substitute(core, &mut body, receiver.as_deref(), &given);
        *expr = body;
    }
}

fn is_large(expr: &Expr) -> bool {
    let mut size = 0;
    expr.walk(&mut |_| size += 1);
    size > MAX_COPIED_NODES
}
