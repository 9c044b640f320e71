//! A legal configuration for a model that has none yet.

use std::sync::Arc;

use super::Engine;
use crate::bounded::{reshape, sampler};
use crate::explain::present;
use crate::logic::Theory;
use crate::model::Model;
use crate::solver::Request;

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
    match sampler::examples(&cx).await.into_iter().max_by_key(|it| it.instances().len()) {
        Some(system) => {
            Ok(reshape::minimal(system, true).to_block(&present::unused_name(model, name)))
        }
        None => Err(cx.notice().map(|notice| notice.message).unwrap_or_else(|| {
            "no small configuration with an instance in it satisfies the constraints; verify the \
             model to see whether they conflict"
                .to_owned()
        })),
    }
}
