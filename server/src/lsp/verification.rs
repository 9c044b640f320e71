//! Runs one verification in the background, and passes on what it finds.

use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures::FutureExt;

use super::error::RequestError;
use super::progress::Progress;
use super::protocol::stage_name;
use crate::ide::contract::Contracts;
use crate::lemmas::budget::Effort;
use crate::run::check_configurations;
use crate::verify::{Engine, Event, Notice, Report, Request, Stage};

pub(super) enum Update {
    Stage(Stage),
    Partial(Report),
    Last(Report),
}

pub(super) struct Verification {
    pub engine: Arc<Engine>,
    pub contracts: Arc<Contracts>,
    /// `None` asks no prover.
    pub request: Option<Request>,
    pub effort: Effort,
    pub pause: Duration,
    pub progress: Progress,
}

impl Verification {
    pub(super) async fn run(self, send: impl Fn(Update) + Clone + Send + Sync + 'static) {
        if !self.pause.is_zero() {
            tokio::time::sleep(self.pause).await;
        }
        let report = AssertUnwindSafe(self.report(send.clone())).catch_unwind().await;
        send(Update::Last(report.ok().flatten().unwrap_or_else(|| {
            let message = RequestError::Internal.to_string();
            let notice = Notice { code: "internal-error", message, help: None, fatal: true };
            Report { notices: vec![notice], ..Report::default() }
        })));
    }

    async fn report(self, send: impl Fn(Update) + Send + Sync + 'static) -> Option<Report> {
        let Self { engine, contracts, effort, progress, .. } = self;
        let model = contracts.model.clone();
        let Some(request) = self.request else {
            let diagnostics = tokio::task::spawn_blocking(move || check_configurations(&model));
            return Some(Report { diagnostics: diagnostics.await.ok()?, ..Report::default() });
        };
        let last_stage = Mutex::new(Stage::Proving);
        let on_event = move |event| match event {
            Event::Partial(report) => send(Update::Partial(report)),
            Event::Progress { stage, done, total } => {
                let percentage = (100 * done.min(total) / total.max(1)) as u32;
                progress.report(format!("{} {done}/{total}", stage_name(stage)), Some(percentage));
                let was = last_stage.lock().map(|mut last| std::mem::replace(&mut *last, stage));
                if was.ok() != Some(stage) {
                    send(Update::Stage(stage));
                }
            }
        };
        let theory = tokio::task::spawn_blocking(move || contracts.theory().ok().cloned());
        Some(match theory.await.ok()? {
            Some(theory) => engine.verify_theory_with(theory, request, effort, on_event).await,
            // The engine says what is wrong with it.
            None => engine.verify(model, request, on_event).await,
        })
    }
}
