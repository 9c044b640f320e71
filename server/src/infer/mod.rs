//! `sra infer`: the lemmas that a long search finds, as declarations for the user's file.

mod draft;
mod driver;
pub(crate) mod outcome;

use std::sync::Arc;

use crate::engine::Engine;
use crate::lemmas::budget::in_background;
use crate::logic::Theory;
use crate::model::Analysis;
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
    let (engine, draft) = (engine.clone(), Draft::new(analysis));
    let search = in_background(options.timeout, async move |clock| {
        let theory = Arc::new(Theory::new(model).map_err(|error| Obstacle::Model(vec![*error]))?);
        let driver = Driver {
            engine: &engine,
            theory: &theory,
            draft: &draft,
            options: &options,
            progress: &progress,
        };
        driver.run(clock).await
    });
    search.await.unwrap_or_else(|| Ok(Inference::default()))
}
