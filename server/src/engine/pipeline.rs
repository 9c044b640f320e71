//! The stages of one verification, and what is published after each.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::board::Board;
use crate::explain::vacuity;
use crate::lemmas::budget::Effort;
use crate::logic::{Plan, Subject, Theory};
use crate::model::{ClaimForm, ClassId};
use crate::prove::confirmation::{confirm, withdraw};
use crate::prove::dafny::Work;
use crate::prove::houdini::{Conclusion, Houdini, Induction};
use crate::prove::verdict::{self, Unproved};
use crate::prove::{legality, reachable};
use crate::prover::{Problem, Program};
use crate::report::{ClaimReport, Event, Notice, Prover, Report, Status};
use crate::solver::{Context, ProverChoice, joined};
use crate::syntax::Diagnostic;

pub(super) async fn verify(cx: &Arc<Context>, effort: Effort) -> Report {
    let mut report = if cx.request.shard.is_some() {
        fill_cache(cx, effort).await
    } else {
        decide(cx, effort).await
    };
    let only_dafny = cx.request.provers == ProverChoice::Dafny;
    withdraw(&mut report, |claim| {
        claim.provers.is_empty() || (only_dafny && !claim.provers.contains(&Prover::Dafny))
    });
    if only_dafny {
        report.claims.iter_mut().for_each(|claim| claim.provers.retain(|&it| it == Prover::Dafny));
    }
    reachable::turn_round(cx.model(), &mut report);
    report.obligations = cx.obligations();
    report.notices.extend(cx.notice());
    report
}

async fn decide(cx: &Arc<Context>, effort: Effort) -> Report {
    let (theory, request) = (&cx.theory, &cx.request);
    let (mut about_configurations, witnessed) = configurations(cx).await;
    let on_failure = |induction: &Induction| {
        // Lemmas may yet prove it.
        if effort == Effort::None {
            cx.emit(Event::Partial(verdict::so_far(theory, induction)));
        }
    };
    let search = Houdini { cx, second_opinion: None, on_failure: &on_failure };
    let (legality, mut conclusion) =
        tokio::join!(legality::examine(cx, &witnessed), search.conclude());
    if cx.z3_is_trusted().is_err() {
        return Report {
            diagnostics: about_configurations,
            ..verdict::undecided(theory.model.claims.len(), false)
        };
    }
    about_configurations.extend(legality.diagnostics);
    if legality.impossible {
        let mut report = verdict::without_configuration(theory);
        report.diagnostics.splice(0..0, about_configurations);
        return report;
    }
    let impossible = vacuity::impossible_assumptions(cx).await;
    let judge = |theory: &Theory, conclusion: &Conclusion| {
        let (mut report, unproved) = verdict::judge(theory, conclusion);
        report.diagnostics.extend(about_configurations.iter().cloned());
        impossible.block(cx.model(), &mut report);
        (report, unproved)
    };
    let effort = if impossible.is_empty() { effort } else { Effort::None };
    let (report, unproved) = judge(theory, &conclusion);
    if effort == Effort::None || unproved.is_empty() {
        publish(cx, &report);
    }

    let mut notices = Vec::new();
    let dafny = find_dafny(cx, &mut notices).await;
    if let Some((program, Work::All)) = &dafny
        && unproved.iter().any(|it| report.claims[it.claim].status == Status::Unknown)
    {
        conclusion =
            Houdini { cx, second_opinion: Some(program), on_failure: &|_| {} }.conclude().await;
    }
    let board = Board { cx, effort, judge: &judge, publish: &|it| publish(cx, it) };
    let (proving, (mut report, mut unproved)) = board.settle(&mut conclusion).await;
    unproved.retain(|it| cx.model().claim_form(it.claim) != ClaimForm::Reachable);
    report.notices = notices;

    if request.hollow && impossible.is_empty() {
        let warnings = vacuity::warnings(cx, &declared(cx, &conclusion.strict)).await;
        if !warnings.is_empty() {
            report.diagnostics.extend(warnings);
            publish(cx, &report);
        }
    }
    ask_dafny(&proving, dafny, &conclusion, &unproved, &mut report).await;
    report
}

/// What is proved of the formulas that a theory without lemmas has.
fn declared(cx: &Context, strict: &Induction) -> BTreeSet<Subject> {
    let is_ranking = |it: &Subject| it.claim().is_some_and(|it| cx.model().has_rankings(it));
    strict.assumed.iter().copied().filter(|it| it.lemma().is_none() && !is_ranking(it)).collect()
}

/// One shard's share of the work. Z3 takes little time beside Dafny, which needs all its answers:
/// so where Dafny is used, its work is what is shared out. A search for lemmas cannot be divided:
/// each shard of Dafny's work needs its result, and without Dafny the first shard makes it.
async fn fill_cache(cx: &Arc<Context>, effort: Effort) -> Report {
    let mut report = verdict::undecided(cx.model().claims.len(), false);
    let dafny = find_dafny(cx, &mut report.notices).await;
    let search = Houdini { cx, second_opinion: None, on_failure: &|_| {} };
    let is_first = cx.request.shard.is_some_and(|shard| shard.index == 0);
    let assumed = if dafny.is_some() {
        let (proving, conclusion) = conclude(cx, effort).await;
        let (mut decided, unproved) = verdict::judge(&proving.theory, &conclusion);
        ask_dafny(&proving, dafny, &conclusion, &unproved, &mut decided).await;
        report.notices.extend(decided.notices);
        declared(cx, &conclusion.strict)
    } else {
        let share = search.optimistic(true).await;
        let needs_lemmas = |claim| {
            cx.model().claim_form(claim) != ClaimForm::Reachable
                && !share.proves(cx.theory.subject_of(claim))
        };
        if is_first && effort > Effort::None && cx.model().claims.indices().any(needs_lemmas) {
            declared(cx, &conclude(cx, effort).await.1.strict)
        } else {
            share.assumed
        }
    };
    if is_first {
        legality::examine(cx, &configurations(cx).await.1).await;
        if cx.request.hollow {
            vacuity::warnings(cx, &assumed).await;
        }
    }
    report.notices.extend(cx.cache().failure().map(Notice::unwritable_cache));
    report
}

/// The proofs with the lemmas that a search finds, and the context that they belong to. Nothing is
/// published.
async fn conclude(cx: &Arc<Context>, effort: Effort) -> (Arc<Context>, Conclusion) {
    let mut conclusion = Houdini { cx, second_opinion: None, on_failure: &|_| {} }.conclude().await;
    if effort == Effort::None || cx.z3_is_trusted().is_err() {
        return (cx.clone(), conclusion);
    }
    let board = Board { cx, effort, judge: &verdict::judge, publish: &|_| {} };
    let (proving, _) = board.settle(&mut conclusion).await;
    (proving, conclusion)
}

/// The faults of the `configuration` blocks, and the classes that have an instance in a legal one.
async fn configurations(cx: &Context) -> (Vec<Diagnostic>, BTreeSet<ClassId>) {
    let (mut diagnostics, mut witnessed) = (Vec::new(), BTreeSet::new());
    for (index, configuration) in cx.model().configurations.iter().enumerate() {
        let model = cx.theory.model.clone();
        let check = tokio::task::spawn_blocking(move || {
            crate::run::check_configuration(&model, &model.configurations[index])
        });
        let faults = joined(check.await).await;
        if faults.is_empty() {
            witnessed.extend(configuration.instances.iter().map(|it| it.class));
        }
        diagnostics.extend(faults);
    }
    (diagnostics, witnessed)
}

async fn find_dafny(cx: &Context, notices: &mut Vec<Notice>) -> Option<(Program, Work)> {
    let choice = cx.request.provers;
    if choice == ProverChoice::Z3 {
        let found = if cx.request.recall_dafny { cx.provers.dafny().await.ok() } else { None };
        return found.map(|program| (program, Work::Recall));
    }
    match cx.provers.dafny().await {
        Ok(program) => return Some((program, Work::All)),
        Err(fault) if choice == ProverChoice::Auto && fault.problem == Problem::Missing => notices.push(Notice {
            message: "Dafny is not installed, so Z3 works alone and nothing checks the generated contracts".to_owned(),
            fatal: false,
            ..Notice::from(&fault)
        }),
        Err(fault) => notices.push(Notice::from(&fault)),
    }
    None
}

async fn ask_dafny(
    cx: &Context,
    dafny: Option<(Program, Work)>,
    conclusion: &Conclusion,
    unproved: &[Unproved],
    report: &mut Report,
) {
    let Some((program, work)) = dafny else { return };
    if let Err(fault) = confirm(cx, &program, work, conclusion, unproved, report).await {
        cx.provers.forget_programs();
        report.notices.push(Notice::from(&fault));
    }
}

/// A claim that only Dafny can still prove is shown as pending.
fn publish(cx: &Context, report: &Report) {
    let mut report = report.clone();
    for claim in report.claims.iter_mut().filter(|claim| claim.status == Status::Proved) {
        if cx.request.provers == ProverChoice::Dafny || claim.provers.is_empty() {
            *claim = ClaimReport { pending: true, ..ClaimReport::default() };
        }
    }
    reachable::turn_round(cx.model(), &mut report);
    cx.emit(Event::Partial(report));
}

/// The proof of each claim that has one; for any other, its checks with everything declared assumed.
/// `None` if Z3 is broken.
pub(super) async fn plan(cx: &Arc<Context>, effort: Effort) -> Option<Plan> {
    let (cx, Conclusion { optimistic, strict }) = conclude(cx, effort).await;
    cx.z3_is_trusted().ok()?;
    let model = cx.model();
    let declared = model
        .claims
        .indices()
        .map(|id| cx.theory.subject_of(id))
        .chain(model.scheduler.locals.indices().map(Subject::Local));
    let (proved, unproved): (Vec<Subject>, Vec<Subject>) =
        declared.partition(|&it| strict.proves(it));
    let mut subjects = optimistic.support(unproved);
    subjects = strict
        .support(subjects.iter().copied().filter(|&it| strict.proves(it)).chain(proved))
        .union(&subjects)
        .copied()
        .collect();
    let mut obligations = Vec::new();
    for subject in subjects {
        let source = if strict.proves(subject) { &strict } else { &optimistic };
        obligations.extend(source.proofs(subject).map(|it| it.obligation.clone()));
        obligations.extend(source.failures(subject).map(|it| it.obligation.clone()));
        // Where a property breaks as an invariant is what its diagnostic may be about.
        if let (Subject::Property(claim), Some(_)) = (subject, source.failures(subject).next()) {
            obligations
                .extend(source.failures(Subject::Always(claim)).map(|it| it.obligation.clone()));
        }
    }
    obligations.sort_by_key(|it| (it.subject, it.check));
    Some(Plan { theory: cx.theory.clone(), obligations, grounded: cx.request.grounding })
}
