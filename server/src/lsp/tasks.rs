//! Work in the background, each piece with a progress bar and a way to stop it.

use tokio_util::sync::{CancellationToken, DropGuard};
use tower_lsp::lsp_types::{ProgressToken, Url};

use super::outbox::Outbox;
use super::progress::{Progress, ProgressBar};

/// Dropping this stops the work, which ends the provers that are busy with it.
pub(super) struct Task {
    pub token: ProgressToken,
    stop: DropGuard,
}

pub(super) struct Tasks {
    outbox: Outbox,
    pub shows_progress: bool,
    started: u64,
    /// Inference and the like, with the document that each is for.
    commands: Vec<(Url, Task)>,
}

impl Tasks {
    pub(super) fn new(outbox: Outbox) -> Self {
        Self { outbox, shows_progress: false, started: 0, commands: vec![] }
    }

    pub(super) fn spawn<F>(
        &mut self,
        bar: ProgressBar,
        start: impl FnOnce(ProgressToken, Progress) -> F,
    ) -> Task
    where
        F: Future<Output = ()> + Send + 'static,
    {
        self.started += 1;
        let token = ProgressToken::String(format!("sra/{}", self.started));
        let progress = match self.shows_progress {
            true => Progress::start(self.outbox.clone(), token.clone(), bar),
            false => Progress::default(),
        };
        let (stop, future) = (CancellationToken::new(), start(token.clone(), progress));
        let task = Task { token, stop: stop.clone().drop_guard() };
        tokio::spawn(async move {
            stop.run_until_cancelled(future).await;
            stop.cancel();
        });
        task
    }

    /// Keeps a document's task until it ends by itself, is cancelled, or the document closes.
    pub(super) fn add_command(&mut self, uri: Url, task: Task) {
        self.commands.retain(|(_, task)| !task.stop.token().is_cancelled());
        self.commands.push((uri, task));
    }

    /// Those of one document, or all.
    pub(super) fn stop_commands(&mut self, uri: Option<&Url>) {
        self.commands.retain(|(document, _)| uri.is_some_and(|uri| uri != document));
    }

    pub(super) fn stop_command(&mut self, token: &ProgressToken) {
        self.commands.retain(|(_, task)| task.token != *token);
    }
}
