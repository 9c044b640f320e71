//! A verification from a model to its report, with provers and a cache that outlast it.

mod board;
pub(crate) mod example;
pub mod export;
mod faults;
mod pipeline;
mod ways;

use std::sync::Arc;

use crate::lemmas::budget::Effort;
use crate::logic::{Plan, Theory};
use crate::model::Model;
use crate::prove::verdict;
use crate::prover::{Fault, Program};
use crate::report::{Event, Notice, Report, Status};
use crate::solver::{Context, EngineConfig, Provers, Request};
use crate::syntax::Diagnostic;

/// Dropping the engine ends its provers.
pub struct Engine(Arc<Provers>);

impl Engine {
    pub fn new(config: EngineConfig) -> Arc<Self> {
        Arc::new(Self(Arc::new(Provers::new(config))))
    }

    /// Verifies a model with the invariants that it has. Dropping the future cancels the work and ends the provers busy with it.
    pub async fn verify(
        self: &Arc<Self>,
        model: Arc<Model>,
        request: Request,
        events: impl Fn(Event) + Send + Sync + 'static,
    ) -> Report {
        self.verify_with(model, request, Effort::None, events).await
    }

    /// As [`Self::verify`], with a search for lemmas where the invariants do not suffice.
    pub(crate) async fn verify_with(
        self: &Arc<Self>,
        model: Arc<Model>,
        request: Request,
        effort: Effort,
        events: impl Fn(Event) + Send + Sync + 'static,
    ) -> Report {
        match Theory::new(model.clone()) {
            Ok(theory) => self.verify_theory_with(Arc::new(theory), request, effort, events).await,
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
        self.verify_theory_with(theory, request, Effort::None, events).await
    }

    pub(crate) async fn verify_theory_with(
        self: &Arc<Self>,
        theory: Arc<Theory>,
        request: Request,
        effort: Effort,
        events: impl Fn(Event) + Send + Sync + 'static,
    ) -> Report {
        let model = theory.model.clone();
        // A shard reports nothing.
        let request = Request { explain: request.explain && request.shard.is_none(), ..request };
        let theory = ways::choose(&self.0, theory, &request).await;
        let report = match self.context(theory, request, events).await {
            Ok(cx) => pipeline::verify(&cx, effort).await,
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
        self.0.note_unproved(unproved.map(|(claim, _)| claim.decl.name.clone()).collect());
        report
    }

    /// The obligations of a model, for reading or export. Z3 chooses their hypotheses if it works.
    pub async fn plan(
        self: &Arc<Self>,
        model: Arc<Model>,
        request: Request,
    ) -> Result<Plan, Box<Diagnostic>> {
        self.plan_with(model, request, Effort::None).await
    }

    /// As [`Self::plan`], with the lemmas that a search finds.
    pub(crate) async fn plan_with(
        self: &Arc<Self>,
        model: Arc<Model>,
        request: Request,
        effort: Effort,
    ) -> Result<Plan, Box<Diagnostic>> {
        let request = Request { explain: false, ..request };
        let theory = ways::choose(&self.0, Arc::new(Theory::new(model)?), &request).await;
        let (strategy, grounded) = (request.strategy, request.grounding);
        let guided = match self.context(theory.clone(), request, |_| {}).await {
            Ok(cx) => pipeline::plan(&cx, effort).await,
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
        let z3 = self.0.z3().await?;
        Ok(Context::new(self.0.clone(), theory, request, z3, events))
    }

    pub async fn dafny(&self) -> Result<Program, Fault> {
        self.0.dafny().await
    }

    /// Looks for the provers anew next time, as after a fault or an installation.
    pub fn forget_programs(&self) {
        self.0.forget_programs();
    }
}
