//! Why a claim is not proved: counterexamples to induction and real runs. Z3 and the dice only
//! propose; whatever is shown has been replayed by the interpreter.

mod cti;
mod narrate;
pub(crate) mod present;
mod repetition;
mod replay;
mod runs;
mod shrink;
mod target;
pub(crate) mod vacuity;
mod violation;
mod whole_cycle;
mod wording;

use std::collections::BTreeMap;
use std::sync::Arc;

use futures::future::join_all;

use crate::logic::{Check, Subject, Term};
use crate::model::{ClaimForm, ClaimId};
use crate::prove::verdict::Unproved;
use crate::report::trace::{Counterexample, Run};
use crate::report::{Event, Report, Stage, Status};
use crate::run::System;
use crate::solver::Context;
use replay::FailedCheck;
use runs::Finding;

/// Looks for the runs that prove `reachable` claims, which are pending until then. `publish` sees the
/// report whenever it has grown.
pub(crate) async fn reach(
    cx: &Context,
    open: &[Unproved],
    report: &mut Report,
    publish: impl Fn(&Report),
) {
    let hints = by_size(counterexamples(cx, open).await.into_iter().map(|it| it.2));
    let claims: Vec<_> = open.iter().map(|it| it.claim).collect();
    let effort = runs::find(cx, &claims, hints, |claim, finding| {
        if let Finding::Run(run) = finding {
            report.claims[claim].run = Some(Arc::new(run));
            publish(report);
        }
    })
    .await;
    for entry in open {
        report.claims[entry.claim].pending = false;
        report.diagnostics[entry.diagnostic].notes.push(wording::search("run", &effort));
    }
    publish(report);
}

/// Adds counterexamples, and then runs, to a report. `publish` sees it whenever it has grown.
pub(crate) async fn explain(
    cx: &Context,
    unproved: &[Unproved],
    report: &mut Report,
    publish: impl Fn(&Report),
) {
    let progress =
        |done| cx.emit(Event::Progress { stage: Stage::Explaining, done, total: unproved.len() });
    progress(0);
    let mut hints = vec![];
    for (entry, counterexample, system) in counterexamples(cx, unproved).await {
        hints.push(system);
        add_counterexample(cx, entry, counterexample, report);
    }
    publish(report);

    let claims: Vec<_> = unproved.iter().map(|it| it.claim).collect();
    let (mut found, mut stalls) = (0, BTreeMap::<_, BTreeMap<_, _>>::new());
    let effort = runs::find(cx, &claims, by_size(hints), |claim, finding| {
        let Some(entry) = unproved.iter().find(|it| it.claim == claim) else { return };
        match finding {
            Finding::Stall(ranking, run) => {
                _ = stalls.entry(claim).or_default().insert(ranking, run)
            }
            Finding::Run(run) => {
                add_run(cx, entry, run, report);
                found += 1;
                progress(found);
                publish(report);
            }
        }
    })
    .await;
    for entry in unproved {
        if let Some(run) = runs::without_instances(cx, entry.claim).await {
            let is_only_fault = report.claims[entry.claim].run.is_none();
            if is_only_fault {
                add_run(cx, entry, run.clone(), report);
            }
            let diagnostic = &mut report.diagnostics[entry.diagnostic];
            wording::add_empty_system(cx.model(), diagnostic, &run, is_only_fault);
        }
        let (verdict, diagnostic) =
            (&report.claims[entry.claim], &mut report.diagnostics[entry.diagnostic]);
        if verdict.run.is_none() {
            let stalls = stalls.remove(&entry.claim).unwrap_or_default();
            wording::add_fruitless_search(verdict.status, diagnostic, &effort);
            if verdict.status == Status::Failed && effort.configurations > 0 {
                wording::add_stalls(cx.model(), entry.claim, diagnostic, &stalls);
            }
        }
    }
    publish(report);
}

/// Words the verdict on a claim for which lemmas are sought as well, so that its first failed check is
/// of no interest.
pub(crate) fn reword(cx: &Context, entry: &Unproved, report: &mut Report) {
    let (verdict, diagnostic) =
        (&report.claims[entry.claim], &mut report.diagnostics[entry.diagnostic]);
    wording::after_lemma_search(&cx.theory, entry.claim, verdict, diagnostic);
}

/// Gives each unproved property a whole cycle as its counterexample. `known` holds at the end of every
/// cycle.
pub(crate) async fn whole_cycles(
    cx: &Context,
    unproved: &[Unproved],
    known: &Term,
    report: &mut Report,
) {
    let is_property = |it: &&Unproved| cx.model().is_about_ends(it.claim);
    let properties: Vec<_> = unproved.iter().filter(is_property).collect();
    let open = properties.iter().map(|it| it.claim).filter(|&it| report.claims[it].run.is_none());
    let open: &Vec<ClaimId> = &open.collect();
    // With the other open properties first, since one may be meant to help.
    let hoped = open.iter().map(|&it| cx.theory.facts[&Subject::AtEnd(it)].formula.clone());
    let hoped = &Term::and(hoped.chain([known.clone()]));
    let searches = properties.iter().map(|entry| async move {
        let found = match whole_cycle::smallest(cx, entry.claim, hoped).await {
            None if open.iter().any(|&it| it != entry.claim) => {
                whole_cycle::smallest(cx, entry.claim, known).await
            }
            found => found,
        }?;
        let helpers = open.iter().copied().filter(|&it| found.is_ruled_out_by(it));
        Some((entry, found.describe()?, helpers.collect::<Vec<_>>()))
    });
    for (entry, found, helpers) in join_all(searches).await.into_iter().flatten() {
        let verdict = &mut report.claims[entry.claim];
        if verdict.run.is_none() {
            let diagnostic = &mut report.diagnostics[entry.diagnostic];
            wording::add_whole_cycle(cx.model(), diagnostic, &found, &helpers);
        }
        verdict.counterexample = Some(Arc::new(found));
    }
}

fn by_size<'m>(systems: impl IntoIterator<Item = System<'m>>) -> Vec<System<'m>> {
    let mut systems = Vec::from_iter(systems);
    systems.sort_by_key(|system| system.instances().len());
    systems
}

/// For each claim that has one, with its system.
async fn counterexamples<'a, 'm>(
    cx: &'m Context,
    unproved: &'a [Unproved],
) -> Vec<(&'a Unproved, Counterexample, System<'m>)> {
    let (theory, rankings) = (&*cx.theory, &replay::rankings(&cx.theory));
    let searches = unproved.iter().map(|entry| async move {
        let obligation = &entry.failure.as_ref()?.obligation;
        let failed = FailedCheck { claim: entry.claim, obligation, rankings, theory };
        let cti = cti::smallest(cx, failed).await?;
        Some((entry, cti.describe(failed)?, cti.system))
    });
    join_all(searches).await.into_iter().flatten().collect()
}

fn add_counterexample(cx: &Context, entry: &Unproved, found: Counterexample, report: &mut Report) {
    let Some(failure) = &entry.failure else { return };
    // One to a ranking that was only guessed says nothing about the claim.
    if cx.theory.ranking(entry.claim).is_some_and(|it| !it.is_written) {
        return;
    }
    let (verdict, diagnostic) =
        (&mut report.claims[entry.claim], &mut report.diagnostics[entry.diagnostic]);
    if verdict.status == Status::Unknown {
        // What Z3 could not decide for all sizes fails in this one. A property has several
        // ways to a proof, though, and this closes only one.
        let subject = failure.obligation.subject;
        if failure.obligation.check == Check::Implies || subject.is_optional() {
            return;
        }
        verdict.status = Status::Failed;
        *diagnostic = crate::prove::wording::failed(cx.model(), subject, &[failure]);
    }
    wording::add_counterexample(cx.model(), entry.claim, diagnostic, &found);
    verdict.counterexample = Some(Arc::new(found));
}

fn add_run(cx: &Context, entry: &Unproved, run: Run, report: &mut Report) {
    let (verdict, diagnostic) =
        (&mut report.claims[entry.claim], &mut report.diagnostics[entry.diagnostic]);
    wording::add_run(&cx.theory, entry.claim, verdict.status, diagnostic, &run);
    // It is about one way to a proof, and no longer of interest.
    if matches!(cx.model().claim_form(entry.claim), ClaimForm::Eventually | ClaimForm::Terminates) {
        verdict.counterexample = None;
    }
    verdict.run = Some(Arc::new(run));
    if verdict.status == Status::Unknown {
        verdict.status = Status::Failed;
    }
}
