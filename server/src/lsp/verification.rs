//! Runs one verification in the background, and hands its findings to the session.

use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures::FutureExt;

use super::mailbox::Mailbox;
use super::progress::{Progress, Ticket};
use super::refusal::Refusal;
use crate::ide::contract::Contracts;
use crate::run::check_configurations;
use crate::verify::{Engine, Event, Notice, Report, Request, Stage};

pub enum News {
    Stage(Stage),
    Partial(Report),
    Last(Report),
}

pub struct Verification {
    pub ticket: Ticket,
    pub engine: Arc<Engine>,
    pub contracts: Arc<Contracts>,
    /// `None` asks no prover.
    pub request: Option<Request>,
    pub pause: Duration,
    pub progress: Progress,
    pub session: Mailbox,
}

impl Verification {
    pub async fn run(self) {
        let (ticket, session) = (self.ticket, self.session.clone());
        if !self.pause.is_zero() {
            tokio::time::sleep(self.pause).await;
        }
        let report = AssertUnwindSafe(self.report()).catch_unwind().await;
        let report = report.ok().flatten().unwrap_or_else(|| {
            let message = Refusal::Internal.to_string();
            let notice = Notice { code: "internal-error", message, help: None, fatal: true };
            Report { notices: vec![notice], ..Report::default() }
        });
        session.post(move |session| session.hear(ticket, News::Last(report)));
    }

    async fn report(self) -> Option<Report> {
        let Self { ticket, engine, contracts, progress, session, .. } = self;
        let model = contracts.model.clone();
        let Some(request) = self.request else {
            let diagnostics = tokio::task::spawn_blocking(move || check_configurations(&model));
            return Some(Report { diagnostics: diagnostics.await.ok()?, ..Report::default() });
        };
        let last_stage = Mutex::new(Stage::Proving);
        let on_event = move |event| {
            let news = match event {
                Event::Partial(report) => News::Partial(report),
                Event::Progress { stage, done, total } => {
                    let percentage = (100 * done.min(total) / total.max(1)) as u32;
                    progress
                        .report(format!("{} {done}/{total}", activity(stage)), Some(percentage));
                    let was =
                        last_stage.lock().map(|mut last| std::mem::replace(&mut *last, stage));
                    if was.is_ok_and(|was| was == stage) {
                        return;
                    }
                    News::Stage(stage)
                }
            };
            session.post(move |session| session.hear(ticket, news));
        };
        let theory = tokio::task::spawn_blocking(move || contracts.theory().ok().cloned());
        Some(match theory.await.ok()? {
            Some(theory) => engine.verify_theory(theory, request, on_event).await,
            // The engine says what is wrong with it.
            None => engine.verify(model, request, on_event).await,
        })
    }
}

pub fn activity(stage: Stage) -> &'static str {
    match stage {
        Stage::Proving => "proving",
        Stage::Explaining => "explaining",
        Stage::Confirming => "confirming",
    }
}
