//! The long-lived part of verification: provers, kept warm, and the cache.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashSet;

use super::cache::Cache;
use super::{Context, Event, Notice, Report, Request, Status, pipeline, verdict};
use crate::logic::{Plan, Theory};
use crate::model::Model;
use crate::prover::{self, Fault, Pool, Program};
use crate::syntax::Diagnostic;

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
pub struct Engine {
    config: EngineConfig,
    pub(super) pool: Pool,
    pub(super) cache: Cache,
    memory: Mutex<Memory>,
}

#[derive(Default)]
struct Memory {
    z3: Option<Program>,
    dafny: Option<Program>,
    /// The names of the claims that the last verification did not prove.
    unproved: FxHashSet<String>,
}

impl Engine {
    pub fn new(config: EngineConfig) -> Arc<Self> {
        let folder = if config.no_cache { None } else { prover::cache_dir() };
        Arc::new(Self {
            pool: Pool::new(config.jobs),
            cache: Cache::new(folder.as_deref()),
            memory: Mutex::default(),
            config,
        })
    }

    /// Verifies a model. Dropping the future cancels the work and ends the provers busy with it.
    pub async fn verify(
        self: &Arc<Self>,
        model: Arc<Model>,
        request: Request,
        events: impl Fn(Event) + Send + Sync + 'static,
    ) -> Report {
        match Theory::new(model.clone()) {
            Ok(theory) => self.verify_theory(Arc::new(theory), request, events).await,
            Err(error) => Report {
                diagnostics: vec![*error],
                ..verdict::undecided(model.claims.len(), false)
            },
        }
    }

    /// As [`Self::verify`], with the contracts made already.
    pub async fn verify_theory(
        self: &Arc<Self>,
        theory: Arc<Theory>,
        request: Request,
        events: impl Fn(Event) + Send + Sync + 'static,
    ) -> Report {
        let model = theory.model.clone();
        let report = match self.context(theory, request, events).await {
            Ok(cx) => pipeline::verify(&cx).await,
            Err(fault) => {
                let diagnostics = crate::run::check_configurations(&model);
                Report {
                    diagnostics,
                    notices: vec![Notice::from(&fault)],
                    ..verdict::undecided(model.claims.len(), false)
                }
            }
        };
        let unproved =
            model.claims.iter().zip(&report.claims).filter(|(_, it)| it.status != Status::Proved);
        self.memory().unproved = unproved.map(|(claim, _)| claim.decl.name.clone()).collect();
        report
    }

    /// The obligations of a model, for reading or export. Z3 chooses their hypotheses if it works.
    pub async fn plan(
        self: &Arc<Self>,
        model: Arc<Model>,
        request: Request,
    ) -> Result<Plan, Box<Diagnostic>> {
        let theory = Arc::new(Theory::new(model)?);
        let (strategy, grounded) = (request.strategy, request.grounding);
        let guided = match self.context(theory.clone(), request, |_| {}).await {
            Ok(cx) => pipeline::plan(&cx).await,
            Err(_) => None,
        };
        Ok(guided.unwrap_or_else(|| Plan::unguided(theory, strategy, grounded)))
    }

    /// A place to ask Z3 about a theory.
    pub async fn context(
        self: &Arc<Self>,
        theory: Arc<Theory>,
        request: Request,
        events: impl Fn(Event) + Send + Sync + 'static,
    ) -> Result<Arc<Context>, Fault> {
        let known = self.memory().z3.clone();
        let z3 = match known {
            Some(z3) => z3,
            None => prover::find_z3(self.config.z3.as_deref()).await?,
        };
        self.memory().z3 = Some(z3.clone());
        Ok(Context::new(self.clone(), theory, request, z3, events))
    }

    pub async fn dafny(&self) -> Result<Program, Fault> {
        let known = self.memory().dafny.clone();
        let dafny = match known {
            Some(dafny) => dafny,
            None => prover::find_dafny(self.config.dafny.as_deref()).await?,
        };
        self.memory().dafny = Some(dafny.clone());
        Ok(dafny)
    }

    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Looks for the provers anew next time, as after a fault or an installation.
    pub fn forget_programs(&self) {
        let mut memory = self.memory();
        (memory.z3, memory.dafny) = (None, None);
    }

    pub(super) fn failed_last_time(&self, claim: &str) -> bool {
        self.memory().unproved.contains(claim)
    }
}
