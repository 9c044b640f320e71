//! `assume`s that are reached but can never hold, so that every run through them is discarded.

use std::collections::{BTreeMap, BTreeSet};

use futures::future::join_all;

use super::question::{Answer, Question};
use super::survey::Survey;
use crate::logic::{Assumption, Case, Hypothesis};
use crate::model::{StmtKind, TransitionId};
use crate::syntax::phrase::listed;
use crate::syntax::{Diagnostic, Span};

pub async fn examine(
    survey: &Survey<'_>,
    dead: &BTreeSet<TransitionId>,
    known: &[Hypothesis],
) -> Vec<Diagnostic> {
    let (theory, model) = (&survey.cx.theory, survey.cx.model());
    // A `:= *` in a range is assumed to stay inside, which it always can.
    let mut written = BTreeSet::new();
    model.for_each_stmt(|it| {
        written.extend(matches!(it.kind, StmtKind::Assume(_)).then_some(it.span))
    });
    let mut checks = vec![];
    for case in
        survey.inhabited.iter().flat_map(|&class| theory.contracts[class].exec.iter().flatten())
    {
        if let Some(id) = case.transition.filter(|id| !dead.contains(id)) {
            let places = 0..case.assumptions.len();
            let places = places.filter(|&at| written.contains(&case.assumptions[at].span));
            checks.extend(places.map(|at| check(survey, known, id, case, at)));
        }
    }
    // An `assume` in a method may be hopeless for several transitions.
    let mut hopeless: BTreeMap<Span, BTreeSet<TransitionId>> = BTreeMap::new();
    for (span, id) in join_all(checks).await.into_iter().flatten() {
        hopeless.entry(span).or_default().insert(id);
    }
    let warning = |(span, ids): (Span, BTreeSet<TransitionId>)| {
        let decls = || ids.iter().map(|&id| &model.transitions[id].decl);
        let names = listed(decls().map(|decl| decl.name.as_str()), "or");
        let message = format!("this `assume` can never hold when transition {names} reaches it");
        let warning = Diagnostic::warning("assume-never-holds", span, message)
            .note(
                "every run that gets here is discarded, so nothing is checked of what would follow",
            )
            .help("correct the condition or, if this must never happen, use `assert`");
        decls().fold(warning, |warning, decl| {
            warning.label(decl.name_span, "this transition reaches it")
        })
    };
    hopeless.into_iter().map(warning).collect()
}

async fn check(
    survey: &Survey<'_>,
    known: &[Hypothesis],
    id: TransitionId,
    case: &Case,
    index: usize,
) -> Option<(Span, TransitionId)> {
    let (cx, model) = (survey.cx, survey.cx.model());
    let (transition, assumption) = (&model.transitions[id], &case.assumptions[index]);
    let name =
        format!("{}/{}/{}", model.class_name(transition.class), transition.decl.name, index + 1);
    let reaching = |what| {
        let mut question = Question::about(transition.class, what, &name);
        question.known = Some((known, transition.phase));
        question.given.extend([case.selected(), assumption.path.clone()]);
        question.given.extend(case.assumptions[..index].iter().map(Assumption::formula));
        question
    };
    let mut passing = reaching("assume");
    passing.given.push(assumption.condition.clone());
    let hopeless = matches!(passing.ask(cx).await, Answer::Never { .. })
        && matches!(reaching("path").ask(cx).await, Answer::Perhaps);
    hopeless.then_some((assumption.span, id))
}
