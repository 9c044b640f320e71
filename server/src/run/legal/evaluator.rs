//! Evaluates a constraint, giving each quantifier only the members that pass the filter.

use super::filter::{FUEL, Filter};
use super::tree::{Form, Node};
use crate::model::{InstanceId, Type, VarId};
use crate::run::{Env, State, System, Value};

/// Up to this many members are quicker to try than to filter.
const FEW: usize = 4;

pub struct Evaluator<'a> {
    pub system: &'a System<'a>,
    /// Constraints read none of it.
    state: State,
}

impl<'a> Evaluator<'a> {
    pub fn new(system: &'a System<'a>) -> Self {
        Self { system, state: system.blank_state() }
    }

    pub fn value(&self, node: &Node, env: &mut Env) -> Value {
        match node.expr.ty {
            Type::Bool => Value::Bool(self.test(node, env)),
            _ => self.system.value(&self.state, node.expr, env),
        }
    }

    pub fn test(&self, node: &Node, env: &mut Env) -> bool {
        let parts = &node.parts;
        match node.form {
            Form::Not => !self.test(&parts[0], env),
            Form::Junction { every } => parts.iter().all(|it| self.test(it, env) == every) == every,
            Form::Implies => !self.test(&parts[0], env) || self.test(&parts[1], env),
            Form::Iff => self.test(&parts[0], env) == self.test(&parts[1], env),
            Form::If => self.test(&parts[if self.test(&parts[0], env) { 1 } else { 2 }], env),
            Form::Quantifier { var, sought } => self.quantifier(node, var, sought, env),
            Form::Binary(_) | Form::Opaque => self.system.truth(&self.state, node.expr, env),
        }
    }

    /// Whether `visit` is true for some member that may give a quantifier's body the value sought.
    pub fn any_candidate(
        &self,
        quantifier: &Node,
        var: VarId,
        sought: bool,
        env: &mut Env,
        mut visit: impl FnMut(&Node, &mut Env) -> bool,
    ) -> bool {
        let (set, body) = quantifier.set_and_body();
        let mut attempt = |member: InstanceId, env: &mut Env| {
            env.vars.push((var, Value::Object(member)));
            let found = visit(body, env);
            env.vars.pop();
            found
        };
        let domain = self.system.domain(&self.state, set.map(|set| set.expr), env);
        let (first, rest) = domain.split_at(domain.len().min(FEW));
        if first.iter().any(|&member| attempt(member, env)) {
            return true;
        }
        let Some(&next) = rest.first() else { return false };
        let class = self.system.instances_of(self.system.class_of(next));
        // A filter costs a step for each 64 instances of the class, however small the set is.
        let is_small = rest.len() < class.len() / 256;
        // Where no other variable occurs in the body, filtering is no less work than trying.
        let is_alone = body.free == [var];
        if set.is_none() || is_small || is_alone || env.binds(var) {
            return rest.iter().any(|&member| attempt(member, env));
        }
        let evaluate = &|node: &Node, env: &mut Env| self.value(node, env);
        let mut filter = Filter { system: self.system, evaluate, var, class, env, fuel: FUEL };
        let rows = filter.may_be(body, sought);
        let is_whole = domain.len() == class.len();
        (rows.ones().map(|row| class[row]))
            .filter(|&member| member >= next && (is_whole || domain.contains(member)))
            .any(|member| attempt(member, env))
    }

    fn quantifier(&self, node: &Node, var: VarId, sought: bool, env: &mut Env) -> bool {
        let key = (node.free.len() <= 1).then(|| node.free.first().map(|&v| env.var(v).clone()));
        if let Some(known) = key.as_ref().and_then(|key| node.known.borrow().get(key).copied()) {
            return known;
        }
        let settles = |body: &Node, env: &mut Env| self.test(body, env) == sought;
        let truth = self.any_candidate(node, var, sought, env, settles) == sought;
        if let Some(key) = key {
            node.known.borrow_mut().insert(key, truth);
        }
        truth
    }
}
