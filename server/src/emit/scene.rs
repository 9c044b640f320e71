//! Expressions of the model as they read in one state of one system, with instances in place of
//! variables.

use super::source::Printer;
use crate::model::{BinaryOp, Expr, ExprKind, InstanceId};
use crate::run::{Blame, Env, State, System, Value};
use crate::syntax::Span;

/// An expression, and what `this` and its variables stand for.
#[derive(Clone)]
pub(crate) struct Scoped<'a> {
    pub system: &'a System<'a>,
    pub expr: &'a Expr,
    pub env: Env,
}

impl<'a> Scoped<'a> {
    /// Another expression in the same scope.
    pub fn beside(&self, expr: &'a Expr) -> Self {
        Self { expr, ..self.clone() }
    }

    pub fn text(&self) -> String {
        let (system, model) = (self.system, self.system.model);
        let mut printer = Printer::new(model);
        for (var, value) in &self.env.vars {
            let is_optional = model.additions.optional_vars.contains(var);
            let text = if is_optional { system.show_optional(value) } else { system.show(value) };
            printer = printer.naming(*var, text);
        }
        match self.env.this {
            Some(this) => printer.this(system.name(this)).expr(self.expr),
            None => printer.expr(self.expr),
        }
    }

    pub fn value(&self, state: &State) -> Value {
        self.system.eval(state, self.expr, &mut self.env.clone())
    }
}

/// The way from the top of a formula down to the part that a [`Blame`] is about.
pub(crate) struct Trail<'a> {
    /// The left sides of the `==>`s on the way, which are true.
    pub premises: Vec<Scoped<'a>>,
    pub part: Scoped<'a>,
}

impl<'a> Trail<'a> {
    /// `this` is what it stands for at the top. `None` if the blame is about another formula.
    pub fn follow(
        system: &'a System<'a>,
        state: &State,
        formula: &'a Expr,
        this: Option<InstanceId>,
        blame: &Blame,
    ) -> Option<Self> {
        let env = Env { this, vars: blame.bindings.clone(), ..Env::default() };
        let (mut part, mut premises) = (Scoped { system, expr: formula, env }, vec![]);
        for (index, &goal) in blame.calls.iter().chain([&blame.span]).enumerate() {
            while part.expr.span != goal {
                let inner = part.expr.children().into_iter().rfind(|it| encloses(it.span, goal))?;
                if let ExprKind::Binary(BinaryOp::Implies, premise, _) = &part.expr.kind {
                    premises.push(part.beside(premise));
                }
                part.expr = inner;
            }
            if let ExprKind::Call { predicate, receiver, .. } = &part.expr.kind
                && index < blame.calls.len()
            {
                part.env.this =
                    receiver.as_ref().map(|it| part.beside(it).value(state).as_object());
                part.expr = &system.model.predicates.get(*predicate)?.body;
            }
        }
        part.env.this = blame.this;
        Some(Self { premises, part })
    }
}

pub(super) fn encloses(outer: Span, inner: Span) -> bool {
    outer.touches(inner.file, inner.start) && inner.end <= outer.end
}

/// The state as the blamed part saw it. After a failed assert the step goes on.
pub(crate) fn as_blamed(system: &System, state: &State, blame: &Blame) -> State {
    let mut state = state.clone();
    for (&(instance, field), value) in blame.reads.iter().zip(&blame.values) {
        if system.model.fields[field].kind.is_mutable() {
            system.set(&mut state, instance, field, value.clone());
        }
    }
    state
}
