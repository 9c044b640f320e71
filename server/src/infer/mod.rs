//! Finding the invariants that prove a model's properties.
//!
//! Simulation gives states that no invariant may exclude. Z3 gives steps that break a proof in a
//! small configuration, and each is answered with the simplest clause that excludes its state and
//! no simulated one. What comes of it is pruned, worded, and proved by the engine.

mod batch;
mod budget;
mod checker;
mod clause;
mod cost;
mod cti;
mod draft;
mod driver;
mod feature;
mod hitting;
mod learn;
mod lemma;
mod naming;
pub(crate) mod outcome;
mod prune;
mod samples;
mod search;
mod separate;
mod statement;
mod steps;
mod units;
mod vocabulary;
mod wording;

use std::sync::Arc;

use tokio_util::sync::CancellationToken;

use crate::engine::Engine;
use crate::logic::Theory;
use crate::model::Analysis;
use crate::solver::joined;
use budget::Clock;
use draft::Draft;
use driver::Driver;
use outcome::{Inference, Obstacle, Options, Progress};

/// Dropping the future cancels the search and ends the provers busy with it.
pub async fn infer(
    engine: &Arc<Engine>,
    analysis: &Analysis,
    options: Options,
    progress: impl Fn(Progress) + Send + Sync + 'static,
) -> Result<Inference, Obstacle> {
    let model =
        analysis.model.clone().ok_or_else(|| Obstacle::Model(analysis.diagnostics.clone()))?;
    let (engine, draft, runtime) =
        (engine.clone(), Draft::new(analysis), tokio::runtime::Handle::current());
    let cancelled = CancellationToken::new();
    let _cancel_on_drop = cancelled.clone().drop_guard();
    // The search computes for long stretches, which would hold up the tasks of a server.
    let work = tokio::task::spawn_blocking(move || {
        let theory = Arc::new(Theory::new(model).map_err(|error| Obstacle::Model(vec![*error]))?);
        let clock = Clock::new(options.timeout, cancelled.clone());
        let driver = Driver {
            engine: &engine,
            theory: &theory,
            draft: &draft,
            options: &options,
            progress: &progress,
        };
        let outcome = runtime.block_on(cancelled.run_until_cancelled(driver.run(clock)));
        outcome.unwrap_or_else(|| Ok(Inference::default()))
    });
    joined(work.await).await
}
