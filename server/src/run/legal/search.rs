//! Evaluates a constraint, giving each quantifier only the members that pass the sieve.

use super::sieve::Sieve;
use super::tree::Node;
use crate::model::{BinaryOp, Domain, ExprKind, InstanceId, Quantifier, Type, VarId};
use crate::run::eval::apply;
use crate::run::{Env, State, System, Value};

/// Up to this many members are quicker to try than to sieve.
const FEW: usize = 4;

pub struct Search<'a> {
    pub system: &'a System<'a>,
    /// Constraints read none of it.
    state: State,
}

/// A node that is a quantifier.
pub struct Binder<'n> {
    pub var: VarId,
    /// The value of the body that settles the quantifier: `true` for `exists`.
    pub sought: bool,
    /// `None` for `All`.
    pub set: Option<&'n Node<'n>>,
    pub body: &'n Node<'n>,
}

impl<'n> Binder<'n> {
    pub fn of(node: &'n Node<'n>) -> Option<Self> {
        let ExprKind::Quantified { quantifier, vars, domain, .. } = &node.expr.kind else {
            return None;
        };
        Some(Self {
            var: vars[0],
            sought: *quantifier == Quantifier::Exists,
            set: matches!(domain, Domain::Set(_)).then(|| &node.parts[0]),
            body: node.parts.last()?,
        })
    }
}

impl<'a> Search<'a> {
    pub fn new(system: &'a System<'a>) -> Self {
        Self { system, state: system.blank_state() }
    }

    pub fn value(&self, node: &Node, env: &mut Env) -> Value {
        match node.expr.ty {
            Type::Bool => Value::Bool(self.test(node, env)),
            _ => self.system.eval(&self.state, node.expr, env),
        }
    }

    pub fn test(&self, node: &Node, env: &mut Env) -> bool {
        if let Some(binder) = Binder::of(node) {
            return self.quantifier(node, &binder, env);
        }
        match (&node.expr.kind, node.parts.as_slice()) {
            (ExprKind::Not(_), [inner]) => !self.test(inner, env),
            (ExprKind::And(_), parts) => parts.iter().all(|part| self.test(part, env)),
            (ExprKind::Or(_), parts) => parts.iter().any(|part| self.test(part, env)),
            (ExprKind::Binary(BinaryOp::Implies, ..), [premise, conclusion]) => {
                !self.test(premise, env) || self.test(conclusion, env)
            }
            (ExprKind::Binary(op, ..), [left, right]) if left.expr.ty == Type::Bool => {
                apply(*op, &self.value(left, env), &self.value(right, env)).as_bool()
            }
            (ExprKind::If(..), [condition, then, otherwise]) => {
                self.test(if self.test(condition, env) { then } else { otherwise }, env)
            }
            _ => self.system.test(&self.state, node.expr, env),
        }
    }

    /// Whether `visit` is true for some member that may give the body the value sought.
    pub fn any_candidate(
        &self,
        binder: &Binder,
        env: &mut Env,
        mut visit: impl FnMut(&mut Env) -> bool,
    ) -> bool {
        let mut attempt = |member: InstanceId, env: &mut Env| {
            env.vars.push((binder.var, Value::Object(member)));
            let found = visit(env);
            env.vars.pop();
            found
        };
        let domain = match binder.set {
            Some(set) => self.value(set, env).as_set().clone(),
            None => self.system.instances().clone(),
        };
        let (first, rest) = domain.split_at(domain.len().min(FEW));
        if first.iter().any(|&member| attempt(member, env)) {
            return true;
        }
        let Some(&next) = rest.first() else { return false };
        let class = self.system.instances_of(self.system.class_of(next));
        // A sieve costs a step for each 64 instances of the class, however small the set is.
        let is_small = rest.len() < class.len() / 256;
        // Where no other variable occurs in the body, sieving is no less work than trying.
        let is_alone = binder.body.free == [binder.var];
        if binder.set.is_none() || is_small || is_alone || env.binds(binder.var) {
            return rest.iter().any(|&member| attempt(member, env));
        }
        let rows = Sieve::new(self, binder.var, class).may_be(binder.body, binder.sought, env);
        let is_whole = domain.len() == class.len();
        (rows.into_rows().map(|row| class[row]))
            .filter(|&member| member >= next && (is_whole || domain.contains(member)))
            .any(|member| attempt(member, env))
    }

    fn quantifier(&self, node: &Node, binder: &Binder, env: &mut Env) -> bool {
        let key = (node.free.len() <= 1).then(|| node.free.first().map(|&v| env.var(v).clone()));
        if let Some(known) = key.as_ref().and_then(|key| node.known.borrow().get(key).copied()) {
            return known;
        }
        let settles = |env: &mut Env| self.test(binder.body, env) == binder.sought;
        let truth = self.any_candidate(binder, env, settles) == binder.sought;
        if let Some(key) = key {
            node.known.borrow_mut().insert(key, truth);
        }
        truth
    }
}
