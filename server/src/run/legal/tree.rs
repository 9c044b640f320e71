//! A constraint made ready for searching: predicates unfolded, and free variables known.

use std::cell::{OnceCell, RefCell};

use rustc_hash::FxHashMap;

use super::column::Column;
use crate::model::{Domain, Expr, ExprKind, Model, VarId};
use crate::run::Value;

/// A call with a larger argument stays a call, since copies of copies could grow without bound.
const MAX_COPIED_NODES: usize = 32;

pub struct Node<'e> {
    pub expr: &'e Expr,
    /// In the order written.
    pub parts: Vec<Node<'e>>,
    pub free: Vec<VarId>,
    /// For a node with one free variable: its value for each instance that the variable can be.
    pub column: OnceCell<Column>,
    /// For a quantifier with at most one free variable: its truth, by the value of that variable.
    pub known: RefCell<FxHashMap<Option<Value>, bool>>,
}

impl<'e> Node<'e> {
    pub fn new(expr: &'e Expr) -> Self {
        let parts: Vec<_> = expr.children().into_iter().map(Self::new).collect();
        let mut free: Vec<_> = parts.iter().flat_map(|part| part.free.iter().copied()).collect();
        match &expr.kind {
            ExprKind::Var(var) | ExprKind::Executed(var) => free.push(*var),
            ExprKind::Quantified { vars, domain, .. } => {
                free.retain(|var| !vars.contains(var));
                if let Domain::Set(_) = domain {
                    free.extend(&parts[0].free);
                }
            }
            _ => {}
        }
        free.sort();
        free.dedup();
        Self { expr, parts, free, column: OnceCell::new(), known: RefCell::default() }
    }
}

/// The formula with calls replaced by their bodies, and one variable to each quantifier.
pub fn unfold(model: &Model, formula: &Expr) -> Expr {
    let mut formula = formula.clone();
    Scope { model, this: None, args: vec![] }.unfold(&mut formula);
    formula
}

struct Scope<'a> {
    model: &'a Model,
    this: Option<&'a Expr>,
    args: Vec<(VarId, &'a Expr)>,
}

impl Scope<'_> {
    fn unfold(&self, expr: &mut Expr) {
        expr.children_mut().into_iter().for_each(|part| self.unfold(part));
        let is_copyable = |call: &Expr| call.children().iter().all(|a| size(a) <= MAX_COPIED_NODES);
        let replacement = match &expr.kind {
            ExprKind::This => self.this.cloned(),
            ExprKind::Var(var) => {
                self.args.iter().find(|(param, _)| param == var).map(|&(_, arg)| arg.clone())
            }
            ExprKind::Call { predicate, receiver, args } if is_copyable(expr) => {
                let predicate = &self.model.predicates[*predicate];
                let args = predicate.params.iter().copied().zip(args).collect();
                let mut body = predicate.body.clone();
                Scope { model: self.model, this: receiver.as_deref(), args }.unfold(&mut body);
                Some(body)
            }
            ExprKind::Quantified { quantifier, vars, domain, body } if vars.len() > 1 => {
                Some(vars.iter().rev().fold(Expr::clone(body), |body, &var| Expr {
                    kind: ExprKind::Quantified {
                        quantifier: *quantifier,
                        vars: vec![var],
                        domain: domain.clone(),
                        body: Box::new(body),
                    },
                    ty: expr.ty,
                    span: expr.span,
                }))
            }
            _ => None,
        };
        if let Some(replacement) = replacement {
            *expr = replacement;
        }
    }
}

fn size(expr: &Expr) -> usize {
    1 + expr.children().into_iter().map(size).sum::<usize>()
}
