//! Finding the invariants that prove a model's properties.
//!
//! Simulation gives states that no invariant may exclude. Z3 gives steps that break a proof in a
//! small configuration, and each is answered with the simplest clause that excludes its state and
//! no simulated one. What comes of it is pruned, worded, and proved by the engine.

mod batch;
mod budget;
mod campaign;
mod clause;
mod cost;
mod draft;
mod feature;
mod ground;
mod hitting;
mod learn;
mod lemma;
mod naming;
mod outcome;
mod prune;
mod scope;
mod search;
mod separate;
mod simulate;
mod solver;
mod steps;
mod units;
mod vocabulary;
mod witness;
mod wording;

use std::sync::Arc;

use tokio_util::sync::CancellationToken;

use super::Engine;
use crate::logic::Theory;
use crate::model::Analysis;
use budget::Clock;
use campaign::Campaign;
use draft::Draft;
pub use outcome::*;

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
        let campaign = Campaign {
            engine: &engine,
            theory: &theory,
            draft: &draft,
            options: &options,
            progress: &progress,
        };
        let outcome = runtime.block_on(cancelled.run_until_cancelled(campaign.run(clock)));
        outcome.unwrap_or_else(|| Ok(Inference::default()))
    });
    super::joined(work.await).await
}
