//! Why a claim is not proved: counterexamples to induction and real runs. Z3 and the dice only
//! propose; whatever is shown has been replayed by the interpreter.

mod broken;
pub(super) mod dice;
pub(super) mod explore;
pub(super) mod finite;
mod fold;
mod induction;
mod novelty;
pub(super) mod nudge;
pub(super) mod parts;
mod plan;
mod present;
mod reshape;
pub(super) mod samples;
mod search;
mod shrink;
pub(super) mod solver;
mod target;
mod text;
pub(super) mod unroll;
mod view;
mod wording;

use std::sync::Arc;

use futures::future::join_all;

use super::{Context, Engine, Event, Report, Request, Stage, Status, Unproved};
use crate::logic::{Check, Theory};
use crate::model::Model;
use crate::run::System;
use broken::Broken;
pub use view::*;
pub use wording::count;

/// Adds counterexamples, and then runs, to a report. `publish` sees it whenever it has grown.
pub(super) async fn explain(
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
    let effort = search::runs(cx, &claims, hints, |claim, run| {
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
        wording::add_vain_search(status, &mut report.diagnostics[entry.diagnostic], &effort);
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
        let broken = Broken::new(entry.claim, &failure.obligation);
        let witness = induction::smallest(cx, &broken).await?;
        Some((entry, failure, witness.describe(&broken)?, witness.system))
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
            *diagnostic = super::wording::failed(cx.model(), subject, &[failure]);
        }
        wording::add_counterexample(diagnostic, &counterexample);
        verdict.counterexample = Some(Arc::new(counterexample));
    }
    systems.sort_by_key(|system| system.instances().len());
    systems
}

/// A small legal `configuration` block, with an instance of every class and every set in use where
/// the constraints allow. If the model has one called `name`, a number is added. The error is a
/// message for the user.
pub async fn example_configuration(
    engine: &Arc<Engine>,
    model: &Arc<Model>,
    name: &str,
) -> Result<String, String> {
    let theory = Arc::new(Theory::new(model.clone()).map_err(|error| error.message)?);
    let cx = engine.context(theory, Request::default(), |_| {}).await;
    let cx = cx.map_err(|fault| format!("{fault}: {}", fault.help()))?;
    match samples::legal(&cx).await.into_iter().max_by_key(|it| it.instances().len()) {
        Some(system) => {
            Ok(samples::minimal(system, true).to_block(&present::unused_name(model, name)))
        }
        None => Err(cx.notice().map(|notice| notice.message).unwrap_or_else(|| {
            "no small configuration with an instance in it satisfies the constraints; verify the \
             model to see whether they conflict"
                .to_owned()
        })),
    }
}
