//! Finding the invariants that prove a model's properties.

mod outcome;

use std::sync::Arc;

use super::Engine;
use crate::model::Analysis;
pub use outcome::*;

/// Dropping the future cancels the search and ends the provers busy with it.
pub async fn infer(
    _engine: &Arc<Engine>,
    analysis: &Analysis,
    _options: Options,
    _progress: impl Fn(Progress) + Send + Sync + 'static,
) -> Result<Inference, Obstacle> {
    Err(Obstacle::Model(analysis.diagnostics.clone()))
}
