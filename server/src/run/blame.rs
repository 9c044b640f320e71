//! Why a formula is false: the innermost part at fault, and the instances that make it so.

use rustc_hash::FxHashSet;

use super::{Env, State, System, Value};
use crate::model::{BinaryOp, Expr, ExprKind, FieldId, InstanceId, Quantifier, VarId};
use crate::syntax::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Blame {
    /// The innermost part that is false by itself: a conjunct, a conclusion, the body of a `forall`.
    pub span: Span,
    /// The value of that part. It is `true` under a negation, where the part ought to be false.
    pub value: bool,
    /// What `this` stands for in that part.
    pub this: Option<InstanceId>,
    /// The variables and parameters bound on the way to it, outermost first.
    pub bindings: Vec<(VarId, Value)>,
    /// The calls of predicates on the way to it, outermost first.
    pub calls: Vec<Span>,
    /// The fields that the part reads, params and sets included.
    pub reads: Vec<(InstanceId, FieldId)>,
    /// What each of `reads` held. After a failed assert the state moves on.
    pub values: Vec<Value>,
    /// The other fields that matter: those of the premises, conditions and sets on the way to it.
    pub context: Vec<(InstanceId, FieldId)>,
}

impl System<'_> {
    /// `None` if the formula is true.
    pub fn why_false(&self, state: &State, formula: &Expr, env: &Env) -> Option<Blame> {
        let mut env = Env { this: env.this, vars: env.vars.clone(), ..Env::default() };
        (!self.test(state, formula, &mut env)).then(|| self.blame(state, formula, env))
    }

    /// Descends into a formula that is known to be false.
    fn blame(&self, state: &State, formula: &Expr, mut env: Env) -> Blame {
        let (mut part, mut value) = (formula, false);
        let mut calls = vec![];
        env.reads = Some(vec![]);
        while let Some(inner) = self.culprit(state, part, value, &mut env) {
            match part.kind {
                ExprKind::Not(_) => value = !value,
                ExprKind::Call { .. } => calls.push(part.span),
                _ => {}
            }
            part = inner;
        }
        let mut context = env.reads.replace(vec![]).unwrap_or_default();
        self.test(state, part, &mut env);
        let mut reads = env.reads.unwrap_or_default();
        let mut seen = FxHashSet::default();
        reads.retain(|&read| seen.insert(read));
        context.retain(|&read| seen.insert(read));
        let values = reads.iter().map(|&(i, field)| self.get(state, i, field).clone()).collect();
        let (this, bindings) = (env.this, env.vars);
        Blame { span: part.span, value, this, bindings, calls, reads, values, context }
    }

    /// The one part that gives `formula` its `value`, with the variables bound for it.
    fn culprit<'a>(
        &'a self,
        state: &State,
        formula: &'a Expr,
        value: bool,
        env: &mut Env,
    ) -> Option<&'a Expr> {
        match (&formula.kind, value) {
            (ExprKind::And(parts), false) | (ExprKind::Or(parts), true) => {
                unlogged(env, |env| parts.iter().find(|part| self.test(state, part, env) == value))
            }
            // "`!locked` is false" says more than "`locked` is true".
            (ExprKind::Not(inner), _) => (!is_atom(inner)).then_some(inner),
            (ExprKind::Binary(BinaryOp::Implies, premise, conclusion), false)
                if !matches!(conclusion.kind, ExprKind::Bool(_)) =>
            {
                self.test(state, premise, env);
                Some(conclusion)
            }
            (ExprKind::If(condition, then, otherwise), _) => {
                Some(if self.test(state, condition, env) { then } else { otherwise })
            }
            (ExprKind::Quantified { quantifier, vars, domain, body }, _)
                if value == (*quantifier == Quantifier::Exists) =>
            {
                let domain = self.domain(state, domain, env);
                unlogged(env, |env| self.witness(state, vars, &domain, body, value, env));
                Some(body)
            }
            (ExprKind::Call { predicate, receiver, args }, _) => {
                Some(self.enter(state, *predicate, receiver.as_deref(), args, env))
            }
            _ => None,
        }
    }
}

fn is_atom(formula: &Expr) -> bool {
    !matches!(
        formula.kind,
        ExprKind::Not(_)
            | ExprKind::And(_)
            | ExprKind::Or(_)
            | ExprKind::If(..)
            | ExprKind::Quantified { .. }
            | ExprKind::Call { .. }
    )
}

/// What is read while looking for the culprit does not matter to the result.
fn unlogged<T>(env: &mut Env, search: impl FnOnce(&mut Env) -> T) -> T {
    let reads = env.reads.take();
    let found = search(env);
    env.reads = reads;
    found
}
