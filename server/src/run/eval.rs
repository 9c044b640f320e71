//! The value of an expression of the core in a state.

use super::{Int, Set, State, System, Value};
use crate::core::{ArithOp, BinaryOp, CompareOp, Expr, ExprKind, SetOp};
use crate::model::{
    ClaimForm, ClaimId, ClaimKind, FieldId, InstanceId, PredicateId, Quantifier, VarId,
};

/// What `this` and the bound variables stand for. Reusing one saves allocations.
#[derive(Clone, Debug, Default)]
pub struct Env {
    pub this: Option<InstanceId>,
    /// Innermost last. The ids need not be the model's own.
    pub vars: Vec<(VarId, Value)>,
    /// Make it `Some` to collect the fields that are read, repeats included.
    pub reads: Option<Vec<(InstanceId, FieldId)>>,
    /// Set once a sum, difference, product or negation does not fit 64 bits.
    pub overflowed: bool,
}

impl Env {
    /// The scope of an instance.
    pub fn of(this: InstanceId) -> Self {
        Self { this: Some(this), ..Self::default() }
    }

    pub(super) fn binds(&self, var: VarId) -> bool {
        self.vars.iter().any(|(bound, _)| *bound == var)
    }

    pub(super) fn var(&self, var: VarId) -> &Value {
        match self.vars.iter().rev().find(|(bound, _)| *bound == var) {
            Some((_, value)) => value,
            None => unreachable!("{var:?} is not bound"),
        }
    }
}

impl System<'_> {
    /// The invariants that are false in a state and, in the final phase, the properties too.
    pub fn violated<'a>(&'a self, state: &'a State) -> impl Iterator<Item = ClaimId> + 'a {
        let mut env = Env::default();
        let claims = self.model.claims.indices();
        let demands = claims.filter(|&it| self.model.claim_form(it) != ClaimForm::Reachable);
        demands.filter(move |&claim| self.violates(state, claim, &mut env))
    }

    /// For a `reachable` claim, whether this state shows that it is true.
    pub(crate) fn violates(&self, state: &State, claim: ClaimId, env: &mut Env) -> bool {
        self.required(state, claim).is_some_and(|formula| !self.truth(state, formula, env))
    }

    /// The formula of a claim, if it must hold in this state.
    pub(crate) fn required(&self, state: &State, claim: ClaimId) -> Option<&Expr> {
        let is_due = match self.model.claims[claim].kind {
            ClaimKind::Invariant(_) => true,
            ClaimKind::Property(_) => state.phase == self.model.scheduler.last,
            ClaimKind::Assert(_) => false,
        };
        self.core.claims[claim].as_ref().filter(|_| is_due)
    }

    pub(crate) fn truth(&self, state: &State, formula: &Expr, env: &mut Env) -> bool {
        self.value(state, formula, env).as_bool()
    }

    pub(crate) fn value(&self, state: &State, expr: &Expr, env: &mut Env) -> Value {
        match &expr.kind {
            ExprKind::Bool(b) => Value::Bool(*b),
            ExprKind::Int(n) => Value::Int(n.into()),
            ExprKind::Enum(of, value) => Value::Enum(*of, *value),
            ExprKind::This => Value::Object(self.object(state, expr, env)),
            ExprKind::Phase => Value::Enum(self.model.scheduler.phase_enum, state.phase),
            ExprKind::Var(var) => env.var(*var).clone(),
            ExprKind::Field(object, field) => {
                let object = self.object(state, object, env);
                self.read(state, object, *field, env).clone()
            }
            ExprKind::Entry(field, instances) => {
                let instances: Vec<_> =
                    instances.iter().map(|it| self.object(state, it, env)).collect();
                self.entry(state, *field, &instances)
            }
            ExprKind::Filter { var, set, body } => {
                let members = self.domain(state, Some(set), env);
                let passes = |member: &InstanceId| {
                    env.vars.push((*var, Value::Object(*member)));
                    let passes = self.truth(state, body, env);
                    env.vars.pop();
                    passes
                };
                Value::Set(members.iter().copied().filter(passes).collect())
            }
            ExprKind::Executed(var) => {
                let object = env.var(*var).as_object();
                let executed = self.model.classes[self.class_of(object)].executed;
                self.read(state, object, executed, env).clone()
            }
            ExprKind::AllOf(class) => Value::Set(self.instances_of(*class).clone()),
            ExprKind::SetLiteral(members) => {
                Value::Set(members.iter().map(|member| self.object(state, member, env)).collect())
            }
            ExprKind::Size(set) => Value::from(self.value(state, set, env).as_set().len() as i64),
            ExprKind::Clamp(number) => self.value(state, number, env).max(Value::Int(Int::ZERO)),
            ExprKind::Not(inner) => Value::Bool(!self.truth(state, inner, env)),
            ExprKind::And(parts) => Value::Bool(parts.iter().all(|it| self.truth(state, it, env))),
            ExprKind::Or(parts) => Value::Bool(parts.iter().any(|it| self.truth(state, it, env))),
            ExprKind::Implies(a, b) => {
                Value::Bool(!self.truth(state, a, env) || self.truth(state, b, env))
            }
            ExprKind::Quantified { quantifier, var, set, body } => {
                let domain = self.domain(state, set.as_deref(), env);
                let sought = *quantifier == Quantifier::Exists;
                let depth = env.vars.len();
                let found = self.witness(state, *var, &domain, body, sought, env);
                env.vars.truncate(depth);
                Value::Bool(found == sought)
            }
            ExprKind::Binary(op, left, right) => {
                let left = self.value(state, left, env);
                let right = self.value(state, right, env);
                let result = apply(*op, &left, &right);
                env.overflowed |= matches!(&result, Value::Int(n) if n.to_i64().is_none());
                result
            }
            ExprKind::If(condition, then, otherwise) => {
                let branch = if self.truth(state, condition, env) { then } else { otherwise };
                self.value(state, branch, env)
            }
            ExprKind::Call { function, receiver, args } => {
                let (this, depth) = (env.this, env.vars.len());
                let body = self.enter(state, *function, receiver.as_deref(), args, env);
                let value = self.value(state, body, env);
                env.this = this;
                env.vars.truncate(depth);
                value
            }
        }
    }

    /// Binds the receiver and the parameters of a function, and returns its body.
    pub(super) fn enter(
        &self,
        state: &State,
        function: PredicateId,
        receiver: Option<&Expr>,
        args: &[Expr],
        env: &mut Env,
    ) -> &Expr {
        let function = &self.core.functions[function];
        let receiver = receiver.map(|receiver| self.object(state, receiver, env));
        self.bind(state, &function.params, args, env);
        env.this = receiver;
        &function.body
    }

    /// Nothing is recursive, so no argument can mention a parameter that is already bound here.
    pub(super) fn bind(&self, state: &State, params: &[VarId], args: &[Expr], env: &mut Env) {
        for (&param, arg) in params.iter().zip(args) {
            let value = self.value(state, arg, env);
            env.vars.push((param, value));
        }
    }

    pub(super) fn domain(&self, state: &State, set: Option<&Expr>, env: &mut Env) -> Set {
        match set {
            None => self.instances().clone(),
            Some(set) => self.value(state, set, env).as_set().clone(),
        }
    }

    /// Looks for a member that gives the body the value `sought`, and leaves it bound if found.
    pub(super) fn witness(
        &self,
        state: &State,
        var: VarId,
        domain: &Set,
        body: &Expr,
        sought: bool,
        env: &mut Env,
    ) -> bool {
        for &member in domain.iter() {
            env.vars.push((var, Value::Object(member)));
            if self.truth(state, body, env) == sought {
                return true;
            }
            env.vars.pop();
        }
        false
    }

    pub(super) fn object(&self, state: &State, expr: &Expr, env: &mut Env) -> InstanceId {
        if let ExprKind::This = expr.kind {
            env.this.expect("the checker admits `this` only in a class")
        } else if let ExprKind::Var(var) = expr.kind {
            env.var(var).as_object()
        } else {
            self.value(state, expr, env).as_object()
        }
    }

    pub(super) fn read<'a>(
        &'a self,
        state: &'a State,
        instance: InstanceId,
        field: FieldId,
        env: &mut Env,
    ) -> &'a Value {
        if let Some(reads) = &mut env.reads {
            reads.push((instance, field));
        }
        self.get(state, instance, field)
    }
}

pub(super) fn apply(op: BinaryOp, left: &Value, right: &Value) -> Value {
    match op {
        BinaryOp::Eq => Value::Bool(left == right),
        BinaryOp::Compare(op) => Value::Bool(match op {
            CompareOp::Lt => left.as_int() < right.as_int(),
            CompareOp::Le => left.as_int() <= right.as_int(),
            CompareOp::Gt => left.as_int() > right.as_int(),
            CompareOp::Ge => left.as_int() >= right.as_int(),
        }),
        BinaryOp::Arith(op) => Value::Int(match op {
            ArithOp::Add => left.as_int() + right.as_int(),
            ArithOp::Sub => left.as_int() - right.as_int(),
            ArithOp::Mul => left.as_int() * right.as_int(),
        }),
        BinaryOp::Divide(part) => Value::Int(left.as_int().divided(part, right.as_int())),
        BinaryOp::Set(op) => Value::Set(match op {
            SetOp::Union => left.as_set().union(right.as_set()),
            SetOp::Difference => left.as_set().difference(right.as_set()),
            SetOp::Intersection => left.as_set().intersection(right.as_set()),
        }),
        BinaryOp::In => Value::Bool(right.as_set().contains(left.as_object())),
        BinaryOp::Subset => Value::Bool(left.as_set().is_subset(right.as_set())),
        BinaryOp::Disjoint => Value::Bool(left.as_set().is_disjoint(right.as_set())),
    }
}
