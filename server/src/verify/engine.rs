//! The long-lived part of verification: provers, kept warm, and the cache.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Event, Report, Request};
use crate::model::Model;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct EngineConfig {
    /// Overrides `SRA_Z3` and the search.
    pub z3: Option<PathBuf>,
    /// Overrides `SRA_DAFNY` and the search.
    pub dafny: Option<PathBuf>,
    /// How many prover processes may work at once. The default is one for each core.
    pub jobs: Option<usize>,
    /// Keep no answers on disk, and read none.
    pub no_cache: bool,
}

/// Dropping the engine ends its provers.
pub struct Engine {}

impl Engine {
    pub fn new(_config: EngineConfig) -> Arc<Self> {
        Arc::new(Self {})
    }

    /// Verifies a model. Dropping the future cancels the work and ends the provers busy with it.
    pub async fn verify(
        self: &Arc<Self>,
        model: Arc<Model>,
        _request: Request,
        _events: impl Fn(Event) + Send + Sync + 'static,
    ) -> Report {
        Report {
            claims: model.claims.iter().map(|_| Default::default()).collect(),
            ..Report::default()
        }
    }
}
