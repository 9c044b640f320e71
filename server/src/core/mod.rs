//! The small language that a model is lowered to. The logic, the interpreter and the printers of C,
//! SysML and Dafny read only this, so a convenience of the surface language never reaches them.
//!
//! It holds the bodies of a model, under the ids of their declarations. `{:#?}` prints any part.

mod expr;
mod graph;
mod ids;
mod stmt;

use std::collections::BTreeMap;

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
    /// one starts.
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
