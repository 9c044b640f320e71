//! The part of a claim that is false in the end, with the values that make it so.

use itertools::Itertools;

use super::present::{Place, fact};
use crate::emit::past::{Reading, past, readings};
use crate::emit::scene::{Scoped, Trail, as_blamed};
use crate::model::{
    ClaimForm, ClaimId, Expr, ExprKind, FieldId, InstanceId, Ranking, StmtKind, Type,
};
use crate::report::outcome::ClosedExit;
use crate::report::trace::{Fact, Violation};
use crate::run::{Action, Blame, Env, Int, State, System, Value};
use crate::syntax::Span;

/// Why a claim is false after an action. `None` if it is not.
pub fn blame(
    system: &System,
    claim: ClaimId,
    action: Option<&Action>,
    after: &State,
) -> Option<Blame> {
    if let Some(Action::Exec(exec)) = action
        && let Some((_, blame)) = exec.failed.iter().find(|(failed, _)| *failed == claim)
    {
        return Some(blame.clone());
    }
    let formula = system.core.claims[claim].as_ref();
    system.blame(after, formula.filter(|_| !action.is_some_and(Action::halted))?, &Env::default())
}

/// `actor` is the instance that ran, which an assert is about.
pub fn of_claim(
    system: &System,
    claim: ClaimId,
    actor: Option<InstanceId>,
    state: &State,
    blame: &Blame,
) -> Option<Violation> {
    let model = system.model;
    let mut formula = model.claims[claim].kind.formula();
    match model.claim_form(claim) {
        ClaimForm::Range(field) => return outside_range(system, field, state, blame),
        ClaimForm::Deadline => return missed_deadline(system, claim, state, blame),
        ClaimForm::Reachable => return reached(system, formula?, state, blame),
        ClaimForm::Eventually | ClaimForm::Terminates => return None,
        ClaimForm::Invariant | ClaimForm::Property => {}
        ClaimForm::Assert => model.for_each_stmt(|statement| {
            if let StmtKind::Assert(id, condition) = &statement.kind
                && *id == claim
            {
                formula = Some(condition);
            }
        }),
    }
    of_formula(system, formula?, actor, state, blame)
}

/// Follows a blame from the top of a formula down to the part at fault.
pub fn of_formula(
    system: &System,
    formula: &Expr,
    actor: Option<InstanceId>,
    state: &State,
    blame: &Blame,
) -> Option<Violation> {
    let Trail { premises, part } = Trail::follow(system, state, formula, actor, blame)?;
    let values = read_values(system, blame.reads.iter().copied().zip(&blame.values));
    let past = past(system, state, actor, blame).readings;
    Some(Violation {
        formula: if blame.value { format!("!({})", part.text()) } else { part.text() },
        given: premises.iter().map(Scoped::text).collect(),
        values: values.chain(past.into_iter().map(Fact::from)).collect(),
        span: blame.span,
    })
}

impl From<Reading> for Fact {
    fn from(Reading { expr, value }: Reading) -> Self {
        Self::of_expr(expr, value)
    }
}

/// Without the links of the configuration, which are in plain view among the instances.
fn read_values<'a>(
    system: &System,
    reads: impl Iterator<Item = (Place, &'a Value)>,
) -> impl Iterator<Item = Fact> {
    let is_shown = |((_, field), _): &(Place, _)| {
        let field = &system.model.fields[*field];
        field.kind.is_mutable() || !matches!(field.ty, Type::Set(_) | Type::Object(_))
    };
    reads.filter(is_shown).map(|(place, value)| fact(system, place, value))
}

/// The fields and the past operators that an expression reads.
fn values_of(state: &State, at: &Scoped) -> Vec<Fact> {
    let (system, mut env) = (at.system, Env { reads: Some(vec![]), ..at.env.clone() });
    system.eval(state, at.expr, &mut env);
    let places = env.reads.into_iter().flatten().unique();
    let values = read_values(system, places.map(|it| (it, system.get(state, it.0, it.1))));
    values.chain(readings(state, at).into_iter().map(Fact::from)).collect()
}

/// An expression as a whole.
fn whole(state: &State, at: &Scoped) -> Violation {
    Violation {
        formula: at.text(),
        given: vec![],
        values: values_of(state, at),
        span: at.expr.span,
    }
}

fn scope_of(blame: &Blame) -> Env {
    Env { this: blame.this, vars: blame.bindings.clone(), ..Env::default() }
}

/// The part of `e` that is true, where the claim is held as `!e`.
fn reached(system: &System, held: &Expr, state: &State, blame: &Blame) -> Option<Violation> {
    let ExprKind::Not(goal) = &held.kind else { return None };
    if blame.span == held.span && !blame.value {
        return Some(whole(state, &Scoped { system, expr: goal, env: Env::default() }));
    }
    of_formula(system, goal, None, state, &Blame { value: !blame.value, ..blame.clone() })
}

/// That the `q` of a `leadsto` is false for some instances, and the text of its `p`.
pub fn unmet(
    system: &System,
    claim: ClaimId,
    state: &State,
    env: Env,
) -> Option<(Violation, String)> {
    let [p, q, ..] = system.model.leadsto(claim)? else { return None };
    let q = Scoped { system, expr: q, env };
    Some((whole(state, &q), q.beside(p).text()))
}

fn missed_deadline(
    system: &System,
    claim: ClaimId,
    state: &State,
    blame: &Blame,
) -> Option<Violation> {
    let (mut violation, _) = unmet(system, claim, state, scope_of(blame))?;
    let limit = system.eval(state, system.model.leadsto(claim)?.get(2)?, &mut scope_of(blame));
    let waited = past(system, state, None, blame).waited;
    violation.values.extend(waited.map(|it| Fact::of_expr("cycles waited", it.to_string())));
    let limit = system.show(&limit.max(Value::Int(Int::ZERO)));
    violation.values.push(Fact::of_expr("cycles allowed", limit));
    Some(violation)
}

/// That a ranking has not fallen since the last cycle. `blame` is that of its formula.
pub fn stalled(
    system: &System,
    claim: ClaimId,
    ranking: &Ranking,
    state: &State,
    blame: &Blame,
) -> Option<Violation> {
    let mut body = &ranking.formula;
    while let ExprKind::Quantified { body: inner, .. } = &body.kind {
        body = inner;
    }
    // It has one way to fall for each part of the tuple.
    let ways = body.children().pop()?;
    let expr = if let [only] = ways.children()[..] { only } else { ways };
    let falls = Scoped { system, expr, env: scope_of(blame) };
    let (awaited, _) = unmet(system, claim, state, scope_of(blame))?;
    let mut values = vec![];
    for part in ranking.tuple.iter().map(|it| falls.beside(it)) {
        values.push(Fact::of_expr(part.text(), system.show(&part.value(state))));
    }
    values.extend(readings(state, &falls).into_iter().map(Fact::from));
    let span = ranking.tuple.first().map_or(falls.expr.span, |it| it.span);
    let given = vec![format!("!({})", awaited.formula)];
    Some(Violation { formula: falls.text(), given, values, span })
}

/// The first of its values is the one that is outside, and its place is the assignment if there is one.
fn outside_range(
    system: &System,
    field: FieldId,
    state: &State,
    blame: &Blame,
) -> Option<Violation> {
    let (model, state) = (system.model, &as_blamed(system, state, blame));
    let mut assignment = None;
    model.for_each_stmt(|stmt| {
        stmt.for_each_expr(|it| {
            assignment = assignment.or((it.span == blame.span).then_some((stmt, it)))
        });
    });
    let (outside, value, others, span) = match assignment {
        Some((stmt, expr)) => {
            let at = Scoped { system, expr, env: scope_of(blame) };
            let value = at.value(state);
            (Fact::of_expr(at.text(), system.show(&value)), value, values_of(state, &at), stmt.span)
        }
        None => {
            let at = blame.reads.iter().position(|it| it.1 == field)?;
            let outside = fact(system, blame.reads[at], &blame.values[at]);
            (outside, blame.values[at].clone(), vec![], model.fields[field].decl.name_span)
        }
    };
    let range = model.range(field)?;
    let formula = if value.as_int().to_big() > range.high {
        format!("{} <= {}", outside.subject(), range.high)
    } else {
        format!("{} >= {}", outside.subject(), range.low)
    };
    let values = [outside].into_iter().chain(others).unique_by(Fact::subject).collect();
    Some(Violation { formula, given: vec![], values, span })
}

/// The transitions of the scheduler from the present phase that are not enabled, and as a violation
/// that none of them is.
pub fn closed_exits(system: &System, state: &State) -> (Vec<ClosedExit>, Violation) {
    let model = system.model;
    let (mut exits, mut values, mut spans) = (vec![], vec![], Vec::<Span>::new());
    for (id, edge) in model.scheduler.edges.iter_enumerated().filter(|it| it.1.from == state.phase)
    {
        let blame = system.blame(state, &system.core.edge_guards[id], &Env::default());
        if let Some(why) = blame.and_then(|it| of_formula(system, &edge.guard, None, state, &it)) {
            exits.push(ClosedExit { transition: edge.decl.name.clone(), needs: why.formula });
            values.extend(why.values);
            spans.push(why.span);
        }
    }
    let formula = match &exits[..] {
        [] => format!("phase != {}", model.phase_name(state.phase)),
        [only] => only.needs.clone(),
        _ => exits.iter().map(|it| operand_of_or(&it.needs)).join(" || "),
    };
    let values = values.into_iter().unique_by(Fact::subject).collect();
    let span = spans.pop().unwrap_or(model.scheduler.span);
    (exits, Violation { formula, given: vec![], values, span })
}

/// Brackets do no harm, and only a formula of several words can need them.
fn operand_of_or(formula: &str) -> String {
    if formula.contains(' ') { format!("({formula})") } else { formula.to_owned() }
}

/// Why a state between two rounds is in the way of a proof of `terminates`: no transition of the
/// scheduler is enabled, or one that may lead round in a circle is.
pub fn unending(system: &System, state: &State) -> Option<Violation> {
    let (model, order) = (system.model, crate::bounded::bmc::phase_order(system.model));
    let edges = &model.scheduler.edges;
    let enabled: Vec<_> = system.enabled_edges(state).map(|it| &edges[it]).collect();
    if enabled.is_empty() {
        return Some(closed_exits(system, state).1);
    }
    let rank = |phase| order.iter().position(|&it| it == phase);
    let is_dead_end = |to| to != model.scheduler.last && edges.iter().all(|it| it.from != to);
    let goes_back = enabled.iter().find(|it| rank(it.to) < rank(it.from) || is_dead_end(it.to));
    let edge = goes_back.or_else(|| enabled.iter().find(|it| it.to == it.from))?;
    let guard = whole(state, &Scoped { system, expr: &edge.guard, env: Env::default() });
    Some(Violation { formula: format!("!({})", guard.formula), ..guard })
}
