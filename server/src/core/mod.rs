//! The small language that a model is lowered to. The logic, the interpreter and the printers of C,
//! SysML and Dafny read only this, so a convenience of the surface language never reaches them.
//!
//! It holds the bodies of a model, under the ids of their declarations. `{:#?}` prints any part.

mod expr;
mod graph;
mod ids;
mod stmt;

use std::collections::{BTreeMap, BTreeSet};

use index_vec::IndexVec;

pub use expr::{ArithOp, CompareOp, Division, Quantifier, SetOp};
pub(crate) use expr::{BinaryOp, Expr, ExprKind};
pub(crate) use graph::reachable;
pub use ids::*;
pub(crate) use stmt::{Block, Stmt, StmtKind, for_each_stmt};

#[derive(Debug)]
pub(crate) struct Core {
    /// `None` for params and sets, and where the field starts at any value.
    pub start_values: IndexVec<FieldId, Option<Expr>>,
    /// The model's predicates. The lowering may add functions of any type after them.
    pub functions: IndexVec<PredicateId, Routine<Expr>>,
    /// The model's methods. The lowering may add more after them.
    pub methods: IndexVec<MethodId, Routine<Block>>,
    pub transitions: IndexVec<TransitionId, Transition>,
    pub edge_guards: IndexVec<EdgeId, Expr>,
    pub locals: IndexVec<LocalId, Expr>,
    pub constraints: IndexVec<ConstraintId, Expr>,
    /// What holds at the start of each cycle. Their ids follow those of the constraints.
    pub assumptions: BTreeMap<ConstraintId, Expr>,
    /// `None` where no one state decides: for an assert, whose condition is in its statement, for a
    /// `leadsto` without a deadline, and for `terminates`.
    pub claims: IndexVec<ClaimId, Option<Expr>>,
    pub memories: BTreeMap<FieldId, Memory>,
}

/// A hidden field with an entry for each choice of instances for its parameters.
#[derive(Debug)]
pub(crate) struct Memory {
    pub params: Vec<VarId>,
    /// Evaluated in the initial state, once the inputs and the memories with smaller ids are set.
    pub first: Expr,
    /// Evaluated at the end of a cycle. All memories take their new values at once, when the next
    /// one starts. Of them it reads only those with smaller ids, and the entry that it is for.
    pub next: Expr,
}

/// A function or a method. None is recursive, and a call evaluates each argument once.
#[derive(Debug)]
pub(crate) struct Routine<Body> {
    pub decl: Decl,
    /// The class of `this`. A method always has one.
    pub class: Option<ClassId>,
    pub params: Vec<VarId>,
    pub body: Body,
}

#[derive(Debug)]
pub(crate) struct Transition {
    pub class: ClassId,
    /// The locations in which it can be taken. Never empty.
    pub from: Vec<ValueId>,
    pub guard: Expr,
    pub effect: Block,
    /// `None` if the location stays.
    pub to: Option<ValueId>,
    /// The own events that are reset after the effect.
    pub consumes: Vec<FieldId>,
}

impl Core {
    /// The effects and the bodies of methods, each with its class.
    pub fn blocks(&self) -> impl Iterator<Item = (ClassId, &Block)> {
        let effects = self.transitions.iter().map(|it| (it.class, &it.effect));
        effects.chain(self.methods.iter().filter_map(|it| Some((it.class?, &it.body))))
    }

    /// Visits every expression, at any depth.
    pub fn walk<'c>(&'c self, visit: &mut impl FnMut(&'c Expr)) {
        let conditions = self.edge_guards.iter().chain(&self.locals).chain(&self.constraints);
        let conditions = conditions.chain(self.assumptions.values());
        let memories = self.memories.values().flat_map(|it| [&it.first, &it.next]);
        let roots = self.claims.iter().flatten().chain(conditions).chain(memories);
        roots.for_each(|root| root.walk(visit));
        self.walk_behaviour(visit);
    }

    /// Visits those of the classes and functions.
    pub fn walk_behaviour<'c>(&'c self, visit: &mut impl FnMut(&'c Expr)) {
        (self.start_values.iter().flatten())
            .chain(self.functions.iter().map(|it| &it.body))
            .chain(self.transitions.iter().map(|it| &it.guard))
            .for_each(|root| root.walk(visit));
        for (_, block) in self.blocks() {
            for_each_stmt(block, &mut |stmt| stmt.for_each_expr(|root| root.walk(visit)));
        }
    }

    /// Visits what a running system evaluates, apart from the bodies of functions and the memories:
    /// start values, guards, assumptions, and the statements of effects and the methods that they call.
    pub fn for_each_at_run_time<'c>(&'c self, mut visit: impl FnMut(&'c Expr)) {
        let called = |block: &Block| {
            let mut methods = vec![];
            for_each_stmt(block, &mut |stmt| {
                if let StmtKind::Call { method, .. } = stmt.kind {
                    methods.push(method);
                }
            });
            methods
        };
        let effects = self.transitions.iter().map(|it| &it.effect);
        let methods =
            reachable(effects.clone().flat_map(called), |&it| called(&self.methods[it].body));
        for block in effects.chain(methods.into_iter().map(|it| &self.methods[it].body)) {
            for_each_stmt(block, &mut |stmt| stmt.for_each_expr(&mut visit));
        }
        let guards = self.transitions.iter().map(|it| &it.guard).chain(&self.edge_guards);
        guards
            .chain(self.start_values.iter().flatten())
            .chain(self.assumptions.values())
            .for_each(visit);
    }

    /// The memories that a running system needs, as opposed to those that only claims read.
    pub fn memories_at_run_time(&self) -> BTreeSet<FieldId> {
        let mut read = vec![];
        if !self.memories.is_empty() {
            self.for_each_at_run_time(|it| read.extend(self.memories_in(it)));
        }
        self.memories_behind(read)
    }

    /// The memories that an expression reads, itself or through functions.
    pub fn memories_in(&self, expr: &Expr) -> Vec<FieldId> {
        let mut found = vec![];
        self.walk_through_calls(expr, |part| {
            if let ExprKind::Entry(field, _) = part.kind {
                found.extend(self.memories.contains_key(&field).then_some(field));
            }
        });
        found
    }

    /// Some memories, and those that it takes to keep them.
    pub fn memories_behind(&self, roots: impl IntoIterator<Item = FieldId>) -> BTreeSet<FieldId> {
        reachable(roots, |field| {
            let Memory { first, next, .. } = &self.memories[field];
            [self.memories_in(first), self.memories_in(next)].concat()
        })
    }

    /// Visits everything in an expression, and once each the functions that it leads to.
    pub fn walk_through_calls<'c>(&'c self, expr: &'c Expr, mut visit: impl FnMut(&'c Expr)) {
        let (mut pending, mut seen) = (vec![expr], rustc_hash::FxHashSet::default());
        while let Some(next) = pending.pop() {
            next.walk(&mut |part| {
                visit(part);
                if let ExprKind::Call { function, .. } = part.kind
                    && seen.insert(function)
                {
                    pending.push(&self.functions[function].body);
                }
            });
        }
    }
}
