//! Work in the background, each piece with a progress bar and a way to stop it.

use std::time::Duration;

use tokio_util::sync::{CancellationToken, DropGuard};
use tower_lsp::lsp_types::{ProgressToken, Url};

use super::outbox::Outbox;
use super::progress::{Bar, Progress, Ticket};

/// Dropping this stops the work, which ends the provers that are busy with it.
pub struct Work {
    pub ticket: Ticket,
    stop: DropGuard,
}

pub struct Tasks {
    outbox: Outbox,
    pub shows_progress: bool,
    tickets: u64,
    /// Inference and the like, with the document that each is for.
    errands: Vec<(Url, Work)>,
}

impl Tasks {
    pub fn new(outbox: Outbox) -> Self {
        Self { outbox, shows_progress: false, tickets: 0, errands: vec![] }
    }

    pub fn spawn<F>(&mut self, bar: Bar, task: impl FnOnce(Ticket, Progress) -> F) -> Work
    where
        F: Future<Output = ()> + Send + 'static,
    {
        self.tickets += 1;
        let ticket = Ticket(self.tickets);
        let progress = match self.shows_progress {
            true => Progress::start(self.outbox.clone(), ticket, bar),
            false => Progress::hidden(),
        };
        let (stop, task) = (CancellationToken::new(), task(ticket, progress));
        let work = Work { ticket, stop: stop.clone().drop_guard() };
        tokio::spawn(async move {
            stop.run_until_cancelled(task).await;
            stop.cancel();
        });
        work
    }

    /// Starts work for a document that ends by itself, when cancelled, or when the document closes.
    pub fn start_errand<F>(&mut self, uri: Url, title: &str, errand: impl FnOnce(Progress) -> F)
    where
        F: Future<Output = ()> + Send + 'static,
    {
        let bar = Bar { title: title.to_owned(), delay: Duration::ZERO, has_percentage: false };
        let work = self.spawn(bar, |_, progress| errand(progress));
        self.errands.retain(|(_, work)| !work.stop.token().is_cancelled());
        self.errands.push((uri, work));
    }

    /// Those of one document, or all.
    pub fn stop_errands(&mut self, uri: Option<&Url>) {
        self.errands.retain(|(document, _)| uri.is_some_and(|uri| uri != document));
    }

    pub fn stop_errand(&mut self, token: &ProgressToken) {
        self.errands.retain(|(_, work)| work.ticket.token() != *token);
    }
}
