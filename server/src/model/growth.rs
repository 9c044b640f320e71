//! Limits on what a declaration grows to once its calls are replaced by their bodies. The sizes
//! are computed without doing that, so a model that would explode is refused at once.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::calls::CallOrder;
use super::{BuiltIn, Domain, Expr, ExprKind, MethodId, Model, PredicateId, Stmt, StmtKind, VarId};
use crate::syntax::{Diagnostic, MAX_DEPTH, Span};

/// Counted in names, operators and statements.
const MAX_DECLARATION_SIZE: u64 = 200_000;
const MAX_MODEL_SIZE: u64 = 10_000_000;

/// The extent of a body with its calls expanded.
#[derive(Clone, Default)]
struct Extent {
    size: u64,
    depth: u32,
    /// How many copies of the receiver, and then of each argument, a call makes.
    copies: Vec<u64>,
    /// Whether it, or something that it calls, has been reported.
    refused: bool,
}

struct Growth<'m> {
    model: &'m Model,
    /// One that is not measured yet, being recursive, counts as empty.
    predicates: IndexVec<PredicateId, Extent>,
    methods: IndexVec<MethodId, Extent>,
    /// Of the body being measured.
    params: &'m [VarId],
    current: Extent,
    /// The value of each `let`, which stands wherever its name does.
    lets: FxHashMap<VarId, Extent>,
    errors: &'m mut Vec<Diagnostic>,
}

pub(super) fn check(model: &Model, order: &CallOrder, errors: &mut Vec<Diagnostic>) {
    let mut growth = Growth {
        model,
        lets: FxHashMap::default(),
        predicates: model.predicates.iter().map(|_| Extent::default()).collect(),
        methods: model.methods.iter().map(|_| Extent::default()).collect(),
        params: &[],
        current: Extent::default(),
        errors,
    };
    for &id in &order.predicates {
        let p = &model.predicates[id];
        growth.predicates[id] = growth.measure(p.decl.name_span, &p.params, Some(&p.body), &[]);
    }
    for &id in &order.methods {
        let m = &model.methods[id];
        growth.methods[id] = growth.measure(m.decl.name_span, &m.params, None, &m.body);
    }

    let formulas = model.formulas().map(|(span, formula)| (span, formula, &[][..]));
    let transitions = model.transitions.iter().map(|t| (t.decl.name_span, &t.guard, &t.effect[..]));
    let mut total = 0;
    for (span, expr, block) in transitions.chain(formulas) {
        total += growth.measure(span, &[], Some(expr), block).size;
        if total > MAX_MODEL_SIZE {
            return growth.errors.push(too_large(span, "the model up to here", MAX_MODEL_SIZE));
        }
    }
}

impl Extent {
    /// Counts copies of a part of the same body.
    fn add(&mut self, part: &Self, times: u64) {
        let grown = |sum: u64, each: u64| sum.saturating_add(each.saturating_mul(times));
        self.size = grown(self.size, part.size);
        self.refused |= part.refused;
        self.copies.iter_mut().zip(&part.copies).for_each(|(sum, each)| *sum = grown(*sum, *each));
    }
}

/// How many copies of an operand the lowering of a built-in makes, at most.
fn copies(op: BuiltIn, index: usize, operands: usize) -> u64 {
    use BuiltIn::*;
    match (op, index) {
        (OneOf | NoneOf, 0) => operands as u64 - 1,
        (Before | First | Last, 0) => 4,
        (Before, _) | (Divide | Remainder, 1) => 2,
        // One is in the memory.
        (Rose | Fell | Duration | Once | Historically | Since, _) => 2,
        // Each ranking that is tried has them, and so have the memories of the wait.
        (LeadsTo | Within, 0 | 1) => 16,
        // Each later part of the tuple compares it too.
        (LeadsTo, _) => 2 * operands as u64,
        (OneOf | NoneOf | First | Last | Divide | Remainder | Within, _) => 1,
        (Prev | Min | Max | Abs | Filter | None | Some | Constant(_), _) => 1,
    }
}

fn too_large(span: Span, what: &str, limit: u64) -> Diagnostic {
    let message = format!("with its calls written out, {what} has more than {limit} terms");
    Diagnostic::error("too-large", span, message).help(
        "each call stands for a copy of its body, so predicates or methods that call one another \
         several times multiply; call them fewer times",
    )
}

impl<'m> Growth<'m> {
    fn measure(
        &mut self,
        span: Span,
        params: &'m [VarId],
        expr: Option<&Expr>,
        block: &[Stmt],
    ) -> Extent {
        self.params = params;
        self.current = Extent { copies: vec![0; params.len() + 1], ..Extent::default() };
        let depth = expr.map_or(0, |e| self.expr(e, 1)).max(self.block(block));
        if self.current.refused {
            return Extent { refused: true, ..Extent::default() };
        }
        if self.current.size > MAX_DECLARATION_SIZE {
            self.errors.push(too_large(span, "this declaration", MAX_DECLARATION_SIZE));
        } else if depth > MAX_DEPTH {
            let message =
                format!("with its calls written out, this nests more than {MAX_DEPTH} levels deep");
            let help = "shorten the chain of predicates or methods that call one another";
            self.errors.push(Diagnostic::error("too-deep", span, message).help(help));
        } else {
            return Extent { depth, ..std::mem::take(&mut self.current) };
        }
        Extent { refused: true, ..Extent::default() }
    }

    /// Counts `times` copies of an expression, and gives its depth.
    fn expr(&mut self, expr: &Expr, times: u64) -> u32 {
        self.current.size = self.current.size.saturating_add(times);
        let mut count = |slot: usize| {
            self.current.copies[slot] = self.current.copies[slot].saturating_add(times);
        };
        if let ExprKind::This = expr.kind {
            count(0);
        } else if let ExprKind::Var(var) = &expr.kind
            && let Some(value) = self.lets.get(var)
        {
            self.current.add(value, times);
            return value.depth;
        } else if let Some((op, operands)) = expr.built_in() {
            let depths = operands.iter().enumerate().map(|(index, operand)| {
                self.expr(operand, times.saturating_mul(copies(op, index, operands.len())))
            });
            // The lowering wraps its operands in a few nodes.
            return depths.max().map_or(1, |depth| depth + 3);
        } else if let ExprKind::Var(var) = &expr.kind {
            // The parameters of one declaration are numbered in a row.
            self.params.binary_search(var).into_iter().for_each(|index| count(index + 1));
        } else if let ExprKind::Call { predicate, receiver, args } = &expr.kind {
            let callee = self.predicates[*predicate].clone();
            return self.call(&callee, receiver.as_deref(), args, times);
        } else if let ExprKind::Quantified { vars, domain, body, .. } = &expr.kind {
            // It is lowered to one quantifier for each variable, each with a copy of the set.
            let set = match domain {
                Domain::All => 0,
                Domain::Set(set) => self.expr(set, times.saturating_mul(vars.len() as u64)),
            };
            return set.max(self.expr(body, times)) + vars.len() as u32;
        }
        let mut depth = 0;
        expr.for_each_child(|child| depth = depth.max(self.expr(child, times)));
        depth + 1
    }

    fn call(&mut self, callee: &Extent, receiver: Option<&Expr>, args: &[Expr], times: u64) -> u32 {
        self.current.refused |= callee.refused;
        self.current.size = self.current.size.saturating_add(callee.size.saturating_mul(times));
        let mut depth = 0;
        for (slot, arg) in receiver.map(|r| (0, r)).into_iter().chain((1..).zip(args)) {
            let copies = callee.copies.get(slot).map_or(1, |&copies| copies.max(1));
            depth = depth.max(self.expr(arg, times.saturating_mul(copies)));
        }
        callee.depth + depth.max(1)
    }

    fn block(&mut self, block: &[Stmt]) -> u32 {
        block.iter().map(|stmt| self.stmt(stmt)).max().unwrap_or(0)
    }

    fn stmt(&mut self, stmt: &Stmt) -> u32 {
        self.current.size = self.current.size.saturating_add(1);
        if let Some((var, value)) = stmt.as_let() {
            let empty = Extent { copies: vec![0; self.params.len() + 1], ..Extent::default() };
            let outer = std::mem::replace(&mut self.current, empty);
            let depth = self.expr(value, 1);
            let value = Extent { depth, ..std::mem::replace(&mut self.current, outer) };
            self.current.add(&value, 1);
            self.lets.insert(var, value);
            return depth + 1;
        } else if let StmtKind::Call { method, args } = &stmt.kind {
            return self.call(&self.methods[*method].clone(), None, args, 1);
        }
        // An assignment asserts both ends of a range.
        let model = self.model;
        if let StmtKind::Assign { field, value, .. } = &stmt.kind
            && model.range(*field).is_some()
        {
            self.expr(value, 2);
        } else if let StmtKind::AssignAll { set, assignments, .. } = &stmt.kind {
            for (_, value) in assignments.iter().filter(|it| model.range(it.0).is_some()) {
                self.expr(set, 1);
                self.expr(value, 2);
            }
        }
        let mut depth = 0;
        stmt.for_each_expr(|expr| depth = depth.max(self.expr(expr, 1)));
        if let StmtKind::If { then, otherwise, .. } = &stmt.kind {
            depth = depth.max(self.block(then)).max(self.block(otherwise));
        }
        depth + 1
    }
}
