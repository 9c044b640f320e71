//! The values of past operators in the user's own words, such as `duration(monitor1.hot) = 3`.

use std::fmt::{self, Display, Formatter};

use super::scene::{Scoped, Trail, as_blamed, encloses};
use crate::model::{BuiltIn, Domain, Expr, ExprKind, InstanceId, Limit, VarId};
use crate::run::{Blame, State, System, Value};

/// More values than this explain nothing.
const MOST_READINGS: usize = 12;

/// Quantifiers are written out, so the search for past operators stops after this many nodes.
const MOST_NODES: usize = 20_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Reading {
    /// With instances in place of variables.
    pub expr: String,
    pub value: String,
}

impl Display for Reading {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", self.expr, self.value)
    }
}

#[derive(Default)]
pub(crate) struct Past {
    /// Those of the part at fault, and then those of the premises above it.
    pub readings: Vec<Reading>,
    /// For a missed deadline, how many cycles ago the wait began: 0 if in this one.
    pub waited: Option<usize>,
}

/// What the past has to do with a false claim, assumption or guard. `actor` is the instance that has
/// just taken a step, which an assert is about.
pub(crate) fn past(
    system: &System,
    state: &State,
    actor: Option<InstanceId>,
    blame: &Blame,
) -> Past {
    let model = system.model;
    if model.hidden.memories.is_empty() {
        return Past::default();
    }
    let top = blame.calls.first().copied().unwrap_or(blame.span);
    let (mut formula, mut is_in_effect) = (None, false);
    model.walk(&mut |it| formula = formula.or(encloses(it.span, top).then_some(it)));
    model.for_each_stmt(|it| is_in_effect |= encloses(it.span, top));
    let state = &as_blamed(system, state, blame);
    let trail = formula.and_then(|it| Trail::follow(system, state, it, actor, blame));
    let Some(Trail { premises, part }) = trail else { return Past::default() };

    let waited = model.hidden.responses.values().find_map(|response| {
        let Limit::Deadline { age, .. } = &response.limit else { return None };
        let age = (age.span == blame.span).then(|| part.beside(age).value(state))?;
        usize::try_from(age.as_int().to_i64()? - 1).ok()
    });
    let mut reader = Reader::new(state);
    reader.exact = is_in_effect.then_some(blame);
    [&part].into_iter().chain(&premises).for_each(|it| reader.visit(it));
    Past { readings: reader.readings, waited }
}

/// The past operators in an expression, and in the predicates and functions that it calls.
pub(crate) fn readings(state: &State, expr: &Scoped) -> Vec<Reading> {
    let mut reader = Reader::new(state);
    if !expr.system.model.hidden.memories.is_empty() {
        reader.visit(expr);
    }
    reader.readings
}

struct Reader<'a> {
    state: &'a State,
    /// Set if the state has moved on, so that only what this has read is as it was.
    exact: Option<&'a Blame>,
    readings: Vec<Reading>,
    nodes: usize,
}

impl<'a> Reader<'a> {
    fn new(state: &'a State) -> Self {
        Self { state, exact: None, readings: vec![], nodes: 0 }
    }

    fn is_full(&self) -> bool {
        self.readings.len() >= MOST_READINGS || self.nodes > MOST_NODES
    }

    fn visit(&mut self, at: &Scoped) {
        self.nodes += 1;
        if self.is_full() {
            return;
        }
        if let ExprKind::Quantified { vars, domain, body, .. } = &at.expr.kind {
            let members = match domain {
                Domain::All => at.system.instances().clone(),
                Domain::Set(set) => {
                    self.visit(&at.beside(set));
                    at.beside(set).value(self.state).as_set().clone()
                }
            };
            return self.visit_for_each(vars, &members, &at.beside(body));
        }
        match at.expr.built_in() {
            // What it is applied to counts only as it was.
            Some((BuiltIn::Prev, _)) => return self.read(at),
            Some((BuiltIn::LeadsTo | BuiltIn::Within, [_, awaited, ..])) => {
                return self.visit(&at.beside(awaited));
            }
            Some((op, _)) if op.is_past() => self.read(at),
            _ => {}
        }
        at.expr.for_each_child(|child| self.visit(&at.beside(child)));
        if let ExprKind::Call { predicate, receiver, args } = &at.expr.kind
            && let Some(callee) = at.system.model.predicates.get(*predicate)
        {
            let value = |it: &Expr| at.beside(it).value(self.state);
            let mut body = at.beside(&callee.body);
            body.env.this = receiver.as_ref().map(|it| value(it).as_object());
            body.env.vars.extend(callee.params.iter().copied().zip(args.iter().map(value)));
            self.visit(&body);
        }
    }

    fn visit_for_each(&mut self, vars: &[VarId], members: &[InstanceId], body: &Scoped) {
        let [var, rest @ ..] = vars else { return self.visit(body) };
        for &member in members {
            if self.is_full() {
                return;
            }
            let mut body = body.clone();
            body.env.vars.push((*var, Value::Object(member)));
            self.visit_for_each(rest, members, &body);
        }
    }

    fn read(&mut self, at: &Scoped) {
        let (system, mut env) = (at.system, at.env.clone());
        env.reads = Some(vec![]);
        let value = system.eval(self.state, at.expr, &mut env);
        let is_exact =
            |blame: &Blame| env.reads.iter().flatten().all(|it| blame.reads.contains(it));
        let value = match value {
            Value::Set(_) => system.show_optional(&value),
            _ => system.show(&value),
        };
        let is_infix = matches!(at.expr.built_in(), Some((BuiltIn::Since, _)));
        let expr = if is_infix { format!("({})", at.text()) } else { at.text() };
        let reading = Reading { expr, value };
        if self.exact.is_none_or(is_exact) && !self.readings.contains(&reading) {
            self.readings.push(reading);
        }
    }
}
