//! Why a claim is not proved: counterexamples to induction and real runs. Z3 and the dice only
//! propose; whatever is shown has been replayed by the interpreter.

mod cti;
pub(crate) mod present;
mod replay;
mod runs;
mod shrink;
mod target;
pub(crate) mod vacuity;
mod wording;

use std::sync::Arc;

use futures::future::join_all;

use crate::logic::Check;
use crate::prove::verdict::Unproved;
use crate::report::{Event, Report, Stage, Status};
use crate::run::System;
use crate::solver::Context;
use replay::FailedCheck;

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
    let hints = counterexamples(cx, unproved, report).await;
    publish(report);

    let claims: Vec<_> = unproved.iter().map(|it| it.claim).collect();
    let mut found = 0;
    let effort = runs::find(cx, &claims, hints, |claim, run| {
        let Some(entry) = unproved.iter().find(|it| it.claim == claim) else { return };
        let (verdict, diagnostic) =
            (&mut report.claims[claim], &mut report.diagnostics[entry.diagnostic]);
        wording::add_run(&cx.theory, claim, verdict.status, diagnostic, &run);
        verdict.run = Some(Arc::new(run));
        if verdict.status == Status::Unknown {
            verdict.status = Status::Failed;
        }
        found += 1;
        progress(found);
        publish(report);
    })
    .await;
    for entry in unproved.iter().filter(|it| report.claims[it.claim].run.is_none()) {
        let status = report.claims[entry.claim].status;
        wording::add_fruitless_search(status, &mut report.diagnostics[entry.diagnostic], &effort);
    }
    publish(report);
}

/// Gives the systems of the counterexamples.
async fn counterexamples<'m>(
    cx: &'m Context,
    unproved: &[Unproved],
    report: &mut Report,
) -> Vec<System<'m>> {
    let searches = unproved.iter().map(|entry| async move {
        let failure = entry.failure.as_ref()?;
        let failed = FailedCheck { claim: entry.claim, obligation: &failure.obligation };
        let cti = cti::smallest(cx, failed).await?;
        Some((entry, failure, cti.describe(failed)?, cti.system))
    });
    let mut systems = vec![];
    for (entry, failure, counterexample, system) in join_all(searches).await.into_iter().flatten() {
        systems.push(system);
        let (verdict, diagnostic) =
            (&mut report.claims[entry.claim], &mut report.diagnostics[entry.diagnostic]);
        if verdict.status == Status::Unknown {
            // What Z3 could not decide for all sizes fails in this one. A property has several
            // ways to a proof, though, and this closes only one.
            let subject = failure.obligation.subject;
            if failure.obligation.check == Check::Implies || subject.is_optional() {
                continue;
            }
            verdict.status = Status::Failed;
            *diagnostic = crate::prove::wording::failed(cx.model(), subject, &[failure]);
        }
        wording::add_counterexample(diagnostic, &counterexample);
        verdict.counterexample = Some(Arc::new(counterexample));
    }
    systems.sort_by_key(|system| system.instances().len());
    systems
}
