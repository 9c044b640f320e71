//! Orders predicates and methods so that each comes after those it calls, and refuses recursion.

use index_vec::{Idx, IndexVec};
use rustc_hash::FxHashSet;

use super::{Decl, ExprKind, MethodId, Model, PredicateId, StmtKind, for_each_stmt};
use crate::syntax::{Diagnostic, Span};

pub(super) struct CallOrder {
    pub predicates: Vec<PredicateId>,
    pub methods: Vec<MethodId>,
}

pub(super) fn callees_first(model: &Model, errors: &mut Vec<Diagnostic>) -> CallOrder {
    let predicates = model.predicates.iter().map(|caller| {
        let mut calls = vec![];
        caller.body.walk(&mut |expr| {
            if let ExprKind::Call { predicate, .. } = expr.kind
                && expr.built_in().is_none()
            {
                calls.push((predicate, expr.span));
            }
        });
        (&caller.decl, calls)
    });
    let methods = model.methods.iter().map(|caller| {
        let mut calls = vec![];
        for_each_stmt(&caller.body, &mut |stmt| {
            if let StmtKind::Call { method, .. } = stmt.kind
                && stmt.as_let().is_none()
            {
                calls.push((method, stmt.span));
            }
        });
        (&caller.decl, calls)
    });
    let functions = model.additions.functions.iter().map(|&it| model.predicates[it].decl.span);
    let functions: FxHashSet<_> = functions.collect();
    CallOrder {
        predicates: sort(&predicates.collect(), |caller, callee, call| {
            let noun = if functions.contains(&callee.span) { "function" } else { "predicate" };
            errors.push(recursion(noun, caller, callee, call));
        }),
        methods: sort(&methods.collect(), |caller, callee, call| {
            errors.push(recursion("method", caller, callee, call));
        }),
    }
}

/// Each declaration with those that it uses, and where.
pub(super) type Graph<'m, Id> = IndexVec<Id, (&'m Decl, Vec<(Id, Span)>)>;

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    New,
    Open,
    /// Open, and already reported as recursive.
    Refused,
    Done,
}

/// A depth-first search with its own stack, as chains of calls have not been limited yet.
/// `refuse` gets the caller, the callee and the call that close a circle.
pub(super) fn sort<Id: Idx>(
    graph: &Graph<Id>,
    mut refuse: impl FnMut(&Decl, &Decl, Span),
) -> Vec<Id> {
    let mut visits: IndexVec<Id, Visit> = graph.iter().map(|_| Visit::New).collect();
    let mut order = vec![];
    for root in graph.indices() {
        let mut path = if visits[root] == Visit::New { vec![(root, 0)] } else { vec![] };
        while let Some((caller, next)) = path.pop() {
            if next == 0 {
                visits[caller] = Visit::Open;
            }
            let Some(&(callee, span)) = graph[caller].1.get(next) else {
                visits[caller] = Visit::Done;
                order.push(caller);
                continue;
            };
            path.push((caller, next + 1));
            match visits[callee] {
                Visit::New => path.push((callee, 0)),
                Visit::Open => {
                    visits[callee] = Visit::Refused;
                    refuse(graph[caller].0, graph[callee].0, span);
                }
                Visit::Refused | Visit::Done => {}
            }
        }
    }
    order
}

fn recursion(noun: &str, caller: &Decl, callee: &Decl, call: Span) -> Diagnostic {
    let mut message = format!("the {noun} `{}` calls itself", callee.name);
    if caller.span != callee.span {
        message += &format!(" through `{}`", caller.name);
    }
    Diagnostic::error("recursion", call, message)
        .label(callee.name_span, "declared here")
        .help(format!("a {noun} cannot be recursive; to cover a whole set, use `forall`"))
}
