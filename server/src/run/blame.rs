//! Why a formula is false: the innermost part at fault, and the instances that make it so.

use rustc_hash::FxHashSet;

use super::{Env, State, System, Value};
use crate::core::{Expr, ExprKind};
use crate::model::{FieldId, InstanceId, Quantifier, VarId};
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
    pub(crate) fn blame(&self, state: &State, formula: &Expr, env: &Env) -> Option<Blame> {
        let mut env = Env { this: env.this, vars: env.vars.clone(), ..Env::default() };
        (!self.truth(state, formula, &mut env)).then(|| self.descend(state, formula, env))
    }

    /// The formula is known to be false.
    fn descend(&self, state: &State, formula: &Expr, mut env: Env) -> Blame {
        let (mut part, mut value) = (formula, false);
        let mut calls = vec![];
        env.reads = Some(vec![]);
        while let Some(inner) = self.culprit(state, part, value, &mut env) {
            value ^= matches!(part.kind, ExprKind::Not(_));
            calls.extend(matches!(part.kind, ExprKind::Call { .. }).then_some(part.span));
            part = inner;
        }
        let mut context = env.reads.replace(vec![]).unwrap_or_default();
        self.truth(state, part, &mut env);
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
        use ExprKind::*;
        if formula.is_derived {
            return None;
        }
        match &formula.kind {
            And(parts) | Or(parts) if value == matches!(formula.kind, Or(_)) => {
                unlogged(env, |env| parts.iter().find(|part| self.truth(state, part, env) == value))
            }
            // "`!locked` is false" says more than "`locked` is true".
            Not(inner) => (!is_atom(inner)).then_some(inner),
            Implies(premise, conclusion) if !value && !matches!(conclusion.kind, Bool(_)) => {
                self.truth(state, premise, env);
                Some(conclusion)
            }
            If(condition, then, otherwise) => {
                Some(if self.truth(state, condition, env) { then } else { otherwise })
            }
            Quantified { quantifier, var, set, body }
                if value == (*quantifier == Quantifier::Exists) =>
            {
                let domain = self.domain(state, set.as_deref(), env);
                unlogged(env, |env| self.witness(state, *var, &domain, body, value, env));
                Some(body)
            }
            Call { function, receiver, args } => {
                Some(self.enter(state, *function, receiver.as_deref(), args, env))
            }
            And(_) | Or(_) | Implies(..) | Quantified { .. } | Binary(..) | Field(..) => None,
            Bool(_) | Int(_) | Enum(..) | This | Phase | Var(_) | Executed(_) | AllOf(_) => None,
            SetLiteral(_) | Size(_) | Clamp(_) | Entry(..) | Filter { .. } => None,
        }
    }
}

fn is_atom(formula: &Expr) -> bool {
    use ExprKind::*;
    formula.is_derived
        || !matches!(
            formula.kind,
            Not(_) | And(_) | Or(_) | If(..) | Quantified { .. } | Call { .. }
        )
}

/// What is read while looking for the culprit does not matter to the result.
fn unlogged<T>(env: &mut Env, search: impl FnOnce(&mut Env) -> T) -> T {
    let reads = env.reads.take();
    let found = search(env);
    env.reads = reads;
    found
}
