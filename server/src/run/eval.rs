//! The value of an expression in a state.

use super::{Int, Set, State, System, Value};
use crate::model::{
    BinaryOp, ClaimId, ClaimKind, Domain, Expr, ExprKind, FieldId, InstanceId, PredicateId,
    Quantifier, VarId,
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

    fn note(&mut self, result: Value) -> Value {
        self.overflowed |= matches!(&result, Value::Int(n) if n.to_i64().is_none());
        result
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
    /// Whether a formula without `this` and free variables is true.
    pub fn holds(&self, state: &State, formula: &Expr) -> bool {
        self.test(state, formula, &mut Env::default())
    }

    /// The invariants that are false in a state and, in the final phase, the properties too.
    pub fn violated<'a>(&'a self, state: &'a State) -> impl Iterator<Item = ClaimId> + 'a {
        let mut env = Env::default();
        self.model.claims.indices().filter(move |&claim| {
            self.due(state, claim).is_some_and(|formula| !self.test(state, formula, &mut env))
        })
    }

    /// The formula of a claim, if it must hold in this state.
    pub fn due(&self, state: &State, claim: ClaimId) -> Option<&Expr> {
        match &self.model.claims[claim].kind {
            ClaimKind::Invariant(formula) => Some(formula),
            ClaimKind::Property(formula) if state.phase == self.model.scheduler.last => {
                Some(formula)
            }
            ClaimKind::Property(_) | ClaimKind::Assert(_) => None,
        }
    }

    /// Evaluates a formula.
    pub fn test(&self, state: &State, formula: &Expr, env: &mut Env) -> bool {
        match &formula.kind {
            ExprKind::Not(inner) => !self.test(state, inner, env),
            ExprKind::And(parts) => parts.iter().all(|part| self.test(state, part, env)),
            ExprKind::Or(parts) => parts.iter().any(|part| self.test(state, part, env)),
            ExprKind::Binary(BinaryOp::Implies, premise, conclusion) => {
                !self.test(state, premise, env) || self.test(state, conclusion, env)
            }
            ExprKind::Quantified { quantifier, vars, domain, body } => {
                let domain = self.domain(state, domain, env);
                let sought = *quantifier == Quantifier::Exists;
                let depth = env.vars.len();
                let found = self.witness(state, vars, &domain, body, sought, env);
                env.vars.truncate(depth);
                found == sought
            }
            _ => self.eval(state, formula, env).as_bool(),
        }
    }

    pub fn eval(&self, state: &State, expr: &Expr, env: &mut Env) -> Value {
        match &expr.kind {
            ExprKind::Bool(b) => Value::Bool(*b),
            ExprKind::Int(n) => Value::Int(n.into()),
            ExprKind::Enum(of, value) => Value::Enum(*of, *value),
            ExprKind::This => Value::Object(self.object(state, expr, env)),
            ExprKind::Phase => Value::Enum(self.model.scheduler.phase_enum, state.phase),
            ExprKind::Var(var) => env.var(*var).clone(),
            ExprKind::Field(object, field) | ExprKind::TimerRemaining(object, field) => {
                let object = self.object(state, object, env);
                self.read(state, object, *field, env).clone()
            }
            ExprKind::TimerActive(object, field) => {
                let object = self.object(state, object, env);
                Value::Bool(self.read(state, object, *field, env).as_int().is_positive())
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
            ExprKind::Size(set) => Value::from(self.eval(state, set, env).as_set().len() as i64),
            ExprKind::Negate(inner) => {
                let negated = -self.eval(state, inner, env).as_int();
                env.note(Value::Int(negated))
            }
            ExprKind::Not(_)
            | ExprKind::And(_)
            | ExprKind::Or(_)
            | ExprKind::Binary(BinaryOp::Implies, ..)
            | ExprKind::Quantified { .. } => Value::Bool(self.test(state, expr, env)),
            ExprKind::Binary(op, left, right) => {
                let left = self.eval(state, left, env);
                let right = self.eval(state, right, env);
                env.note(apply(*op, &left, &right))
            }
            ExprKind::If(condition, then, otherwise) => {
                let branch = if self.test(state, condition, env) { then } else { otherwise };
                self.eval(state, branch, env)
            }
            ExprKind::Call { predicate, receiver, args } => {
                let (this, depth) = (env.this, env.vars.len());
                let body = self.enter(state, *predicate, receiver.as_deref(), args, env);
                let value = self.eval(state, body, env);
                env.this = this;
                env.vars.truncate(depth);
                value
            }
        }
    }

    /// Binds the receiver and the parameters of a predicate, and returns its body.
    pub(super) fn enter(
        &self,
        state: &State,
        predicate: PredicateId,
        receiver: Option<&Expr>,
        args: &[Expr],
        env: &mut Env,
    ) -> &Expr {
        let predicate = &self.model.predicates[predicate];
        let receiver = receiver.map(|receiver| self.object(state, receiver, env));
        self.bind(state, &predicate.params, args, env);
        env.this = receiver;
        &predicate.body
    }

    /// Nothing is recursive, so no argument can mention a parameter that is already bound here.
    pub(super) fn bind(&self, state: &State, params: &[VarId], args: &[Expr], env: &mut Env) {
        for (&param, arg) in params.iter().zip(args) {
            let value = self.eval(state, arg, env);
            env.vars.push((param, value));
        }
    }

    pub(super) fn domain(&self, state: &State, domain: &Domain, env: &mut Env) -> Set {
        match domain {
            Domain::All => self.instances().clone(),
            Domain::Set(set) => self.eval(state, set, env).as_set().clone(),
        }
    }

    /// Looks for members that give the body the value `sought`, and leaves them bound if found.
    pub(super) fn witness(
        &self,
        state: &State,
        vars: &[VarId],
        domain: &Set,
        body: &Expr,
        sought: bool,
        env: &mut Env,
    ) -> bool {
        let Some((&var, rest)) = vars.split_first() else {
            return self.test(state, body, env) == sought;
        };
        for &member in domain.iter() {
            env.vars.push((var, Value::Object(member)));
            if self.witness(state, rest, domain, body, sought, env) {
                return true;
            }
            env.vars.pop();
        }
        false
    }

    pub(super) fn object(&self, state: &State, expr: &Expr, env: &mut Env) -> InstanceId {
        match (&expr.kind, env.this) {
            (ExprKind::This, Some(this)) => this,
            (ExprKind::This, None) => unreachable!("`this` is not bound"),
            (ExprKind::Var(var), _) => env.var(*var).as_object(),
            _ => self.eval(state, expr, env).as_object(),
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
    let ints = || -> (&Int, &Int) { (left.as_int(), right.as_int()) };
    match op {
        BinaryOp::Iff | BinaryOp::Eq => Value::Bool(left == right),
        BinaryOp::Ne => Value::Bool(left != right),
        BinaryOp::Implies => Value::Bool(!left.as_bool() || right.as_bool()),
        BinaryOp::Lt => Value::Bool(ints().0 < ints().1),
        BinaryOp::Le => Value::Bool(ints().0 <= ints().1),
        BinaryOp::Gt => Value::Bool(ints().0 > ints().1),
        BinaryOp::Ge => Value::Bool(ints().0 >= ints().1),
        BinaryOp::Add => Value::Int(ints().0 + ints().1),
        BinaryOp::Sub => Value::Int(ints().0 - ints().1),
        BinaryOp::Mul => Value::Int(ints().0 * ints().1),
        BinaryOp::In => Value::Bool(right.as_set().contains(left.as_object())),
        BinaryOp::NotIn => Value::Bool(!right.as_set().contains(left.as_object())),
        BinaryOp::Subset => Value::Bool(left.as_set().is_subset(right.as_set())),
        BinaryOp::Disjoint => Value::Bool(left.as_set().is_disjoint(right.as_set())),
        BinaryOp::Union => Value::Set(left.as_set().union(right.as_set())),
        BinaryOp::Difference => Value::Set(left.as_set().difference(right.as_set())),
        BinaryOp::Intersection => Value::Set(left.as_set().intersection(right.as_set())),
    }
}
