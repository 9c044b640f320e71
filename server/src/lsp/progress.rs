//! Progress bars in the client.

use std::time::Duration;

use tokio::sync::watch;
use tower_lsp::lsp_types::notification::Progress as ProgressNotification;
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::{
    ProgressParams, ProgressParamsValue, ProgressToken, WorkDoneProgress, WorkDoneProgressBegin,
    WorkDoneProgressCreateParams, WorkDoneProgressEnd, WorkDoneProgressReport,
};

use super::outbox::Outbox;

const BETWEEN_REPORTS: Duration = Duration::from_millis(100);

pub(super) struct ProgressBar {
    pub title: String,
    /// Work that is over by then gets no bar.
    pub delay: Duration,
    /// Where it starts, if it has one.
    pub percentage: Option<u32>,
}

/// The bar ends when the last clone is dropped. The default one shows nothing.
#[derive(Clone, Default)]
pub(super) struct Progress(watch::Sender<WorkDoneProgressReport>);

impl Progress {
    pub(super) fn start(outbox: Outbox, token: ProgressToken, bar: ProgressBar) -> Self {
        let progress = Self::default();
        tokio::spawn(show(outbox, token, bar, progress.0.subscribe()));
        progress
    }

    pub(super) fn report(&self, message: String, percentage: Option<u32>) {
        let (cancellable, message) = (Some(true), Some(message));
        self.0.send_replace(WorkDoneProgressReport { cancellable, message, percentage });
    }
}

async fn show(
    outbox: Outbox,
    token: ProgressToken,
    ProgressBar { title, delay, percentage }: ProgressBar,
    mut states: watch::Receiver<WorkDoneProgressReport>,
) {
    if !delay.is_zero() {
        tokio::time::sleep(delay).await;
        if states.has_changed().is_err() {
            return;
        }
    }
    let create = WorkDoneProgressCreateParams { token: token.clone() };
    if outbox.ask::<WorkDoneProgressCreate>(create).await.is_none() {
        return;
    }
    let send = |progress| {
        let value = ProgressParamsValue::WorkDone(progress);
        outbox.notify::<ProgressNotification>(ProgressParams { token: token.clone(), value });
    };
    let begin = WorkDoneProgressBegin { title, cancellable: Some(true), message: None, percentage };
    send(WorkDoneProgress::Begin(begin));
    while states.changed().await.is_ok() {
        send(WorkDoneProgress::Report(states.borrow_and_update().clone()));
        tokio::time::sleep(BETWEEN_REPORTS).await;
    }
    send(WorkDoneProgress::End(WorkDoneProgressEnd::default()));
}
