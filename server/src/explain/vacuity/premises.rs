//! Properties that are proved only because the left side of an `==>` or a `leadsto` in them never holds.

use futures::future::join_all;

use super::possible::Possible;
use super::question::{Answer, Question};
use super::survey::Survey;
use crate::bounded::explore::Explorer;
use crate::bounded::local_search::LocalSearch;
use crate::core::{Expr, ExprKind};
use crate::logic::{Hypothesis, Source, Subject, Term, connected, translate};
use crate::model::{self, ClaimForm, ClaimId, FieldKind, Model, Quantifier};
use crate::run::Dice;
use crate::run::{Env, State, System, Value};
use crate::syntax::{Diagnostic, Span};

/// How many premises of one property are examined.
const MOST_PREMISES: usize = 32;

/// How many walks look for a reachable witness, and how many fields are changed to make one.
const WALKS: usize = 4;
const CHANGES: usize = 16;

struct Premise {
    span: Span,
    /// That it holds of some instances, and so do the premises outside it.
    occurs: Expr,
}

pub async fn examine(
    survey: &Survey<'_>,
    possible: &Possible,
    known: &[Hypothesis],
    mut explorers: Vec<Explorer<'_>>,
    dice: &mut Dice<'_>,
) -> Vec<Diagnostic> {
    let model = survey.cx.model();
    let proved = survey.proved.iter().filter(|subject| subject.is_invariant());
    let mut proved: Vec<_> = proved.filter_map(|subject| subject.claim()).collect();
    proved.sort();
    proved.dedup();
    for explorer in &mut explorers {
        (0..WALKS).for_each(|_| explorer.wander(dice));
    }
    let mut doubtful = vec![];
    for id in model.claims.indices() {
        let mut premises = match (model.claim_form(id), &model.core().claims[id]) {
            (ClaimForm::Property, Some(property)) => premises(model, property),
            (ClaimForm::Deadline | ClaimForm::Eventually, _) => {
                trigger(model, id).into_iter().collect()
            }
            _ => continue,
        };
        let mut holding = related_claims(survey, id, &proved);
        holding.extend(survey.lasting_assumptions().map(|it| &model.core().assumptions[&it.0]));
        premises.retain(|premise| {
            !explorers.iter().any(|explorer| {
                let system = &explorer.system;
                let reached = |state| system.truth(state, &premise.occurs, &mut Env::default());
                let near =
                    |state| is_near(system, state, &premise.occurs, &holding, possible, dice);
                explorer.final_states().any(reached)
                    || explorer.final_states().last().is_some_and(near)
            })
        });
        doubtful.push(settle(survey, known, id, premises));
        tokio::task::yield_now().await;
    }
    join_all(doubtful).await.into_iter().flatten().collect()
}

/// The `proved` claims that share a field with a property, directly or through each other. No
/// change that is made for the sake of these can break another.
fn related_claims<'m>(survey: &Survey<'m>, property: ClaimId, proved: &[ClaimId]) -> Vec<&'m Expr> {
    let (theory, model) = (&survey.cx.theory, survey.cx.model());
    let reads = |&id: &ClaimId| {
        let fact = theory.facts.get(&Subject::Invariant(id));
        &fact.unwrap_or_else(|| &theory.facts[&Subject::Always(id)]).reads.fields
    };
    let related = connected(&mut reads(&property).clone(), proved.iter().copied(), reads, |_| true);
    related.into_iter().filter_map(|id| model.core().claims[id].as_ref()).collect()
}

/// Whether a few changes to a final state make a premise hold, along with all that is known. Then
/// Z3, which knows no more, could not show that it never holds.
fn is_near(
    system: &System,
    state: &State,
    premise: &Expr,
    holding: &[&Expr],
    possible: &Possible,
    dice: &mut Dice,
) -> bool {
    let goals = [premise].into_iter().chain(holding.iter().copied()).map(|it| (it, true));
    let allowed = |_, field, value: &Value| {
        possible.admits(field, value) && system.model.fields[field].kind != FieldKind::Executed
    };
    let search = LocalSearch { system, this: None, goals: goals.collect() };
    search.run(&mut state.clone(), dice, CHANGES, allowed)
}

/// A warning about the first of the premises that never holds.
async fn settle(
    survey: &Survey<'_>,
    known: &[Hypothesis],
    claim: ClaimId,
    premises: Vec<Premise>,
) -> Option<Diagnostic> {
    let (cx, model) = (survey.cx, survey.cx.model());
    let (decl, last) = (&model.claims[claim].decl, model.scheduler.last);
    let none_executed = model.classes.iter_enumerated().map(|(id, class)| {
        let formula = Term::for_each(id, |x| !Term::field(class.executed, x));
        Hypothesis::new(Source::WholeRounds, formula)
    });
    let mut at_end = vec![];
    for (index, premise) in premises.into_iter().enumerate() {
        let occurs = translate(model, None, &premise.occurs).ok()?;
        let reads = occurs.reads();
        if !reads.classes.is_subset(&survey.inhabited) {
            return None;
        }
        if at_end.is_empty() {
            at_end.extend(known.iter().cloned().chain(none_executed.clone()));
        }
        let mut question =
            Question::new("premise", &format!("{}/{}", decl.name, index + 1), Some(claim));
        (question.known, question.given) = (Some((&at_end[..], last)), vec![occurs]);
        let Answer::Never { constraints, .. } = question.ask(cx).await else { continue };
        let message = format!("property `{}` is hollow: its premise can never hold", decl.name);
        let last = model.phase_name(last);
        let help = match (reads.phase, constraints) {
            (true, _) => format!("a property is checked only in phase `{last}`; make it an invariant to check it in other phases"),
            (_, true) => "check the premise, and whether the constraints rule out more than they should".into(),
            _ => "check the premise, and whether a transition that should bring it about is missing or never fires".into(),
        };
        let warning = Diagnostic::warning("premise-never-holds", decl.name_span, message);
        return Some(warning.label(premise.span, "never true at the end of a cycle").help(help));
    }
    None
}

/// The `p` of a `leadsto`. That `q` follows at once makes no proof hollow.
fn trigger(model: &Model, claim: ClaimId) -> Option<Premise> {
    let p = model.leadsto(claim)?.first()?;
    let mut occurs = model.claims[claim].kind.formula()?.clone();
    let mut part = &mut occurs;
    while let model::ExprKind::Quantified { .. } = part.kind {
        let model::ExprKind::Quantified { quantifier, body, .. } = &mut part.kind else {
            return None;
        };
        *quantifier = Quantifier::Exists;
        part = body;
    }
    *part = p.clone();
    Some(Premise { span: p.span, occurs: model.lower(&occurs) })
}

/// Outer premises come before those under them.
fn premises(model: &Model, formula: &Expr) -> Vec<Premise> {
    let like = |kind| Expr { kind, ty: formula.ty, span: formula.span, is_derived: false };
    let under = |inner: &Expr, wrap: &dyn Fn(Expr) -> ExprKind| {
        let wrapped = |it: Premise| Premise { span: it.span, occurs: like(wrap(it.occurs)) };
        premises(model, inner).into_iter().map(wrapped).collect::<Vec<_>>()
    };
    let mut found = vec![];
    if let ExprKind::And(parts) = &formula.kind {
        found.extend(parts.iter().flat_map(|part| premises(model, part)));
    } else if let ExprKind::Quantified { quantifier: Quantifier::Forall, var, set, body } =
        &formula.kind
    {
        let (quantifier, var) = (Quantifier::Exists, *var);
        found = under(body, &|it| ExprKind::Quantified {
            quantifier,
            var,
            set: set.clone(),
            body: Box::new(it),
        });
    } else if let ExprKind::Implies(premise, conclusion) = &formula.kind
        // `p ==> false` is a way to say that `p` never holds.
        && !matches!(conclusion.kind, ExprKind::Bool(false))
        && !formula.is_derived
    {
        found.push(Premise { span: premise.span, occurs: (**premise).clone() });
        found.extend(under(conclusion, &|inner| ExprKind::And(vec![(**premise).clone(), inner])));
    } else if let ExprKind::Call { function, receiver, args } = &formula.kind {
        let function = &model.core().functions[*function];
        found = premises(model, &function.body);
        let argument = |expr: &Expr| {
            let ExprKind::Var(var) = expr.kind else {
                return receiver.as_deref().filter(|_| matches!(expr.kind, ExprKind::This));
            };
            args.get(function.params.iter().position(|&it| it == var)?)
        };
        found.iter_mut().for_each(|premise| substitute(&mut premise.occurs, &argument));
    }
    found.truncate(MOST_PREMISES);
    found
}

fn substitute<'a>(expr: &mut Expr, replacement: &impl Fn(&Expr) -> Option<&'a Expr>) {
    match replacement(expr) {
        Some(other) => *expr = other.clone(),
        None => expr.for_each_child_mut(|child| substitute(child, replacement)),
    }
}
