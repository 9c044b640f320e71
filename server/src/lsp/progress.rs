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

/// Names one piece of background work, to the session and as its progress token.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct TaskId(pub u64);

impl TaskId {
    pub(super) fn token(self) -> ProgressToken {
        ProgressToken::String(format!("sra/{}", self.0))
    }
}

#[derive(Clone, Default)]
struct State {
    message: Option<String>,
    percentage: Option<u32>,
}

pub(super) struct ProgressBar {
    pub title: String,
    /// Work that is over by then gets no bar.
    pub delay: Duration,
    pub has_percentage: bool,
}

/// The bar ends when the last clone is dropped.
#[derive(Clone)]
pub(super) struct Progress(watch::Sender<State>);

impl Progress {
    /// For a client that shows no progress.
    pub(super) fn hidden() -> Self {
        Self(watch::Sender::default())
    }

    pub(super) fn start(outbox: Outbox, task_id: TaskId, bar: ProgressBar) -> Self {
        let (progress, states) = watch::channel(State::default());
        tokio::spawn(show(outbox, task_id, bar, states));
        Self(progress)
    }

    pub(super) fn report(&self, message: String, percentage: Option<u32>) {
        self.0.send_replace(State { message: Some(message), percentage });
    }
}

async fn show(
    outbox: Outbox,
    task_id: TaskId,
    ProgressBar { title, delay, has_percentage }: ProgressBar,
    mut states: watch::Receiver<State>,
) {
    if !delay.is_zero() {
        tokio::time::sleep(delay).await;
        if states.has_changed().is_err() {
            return;
        }
    }
    let create = WorkDoneProgressCreateParams { token: task_id.token() };
    if outbox.ask::<WorkDoneProgressCreate>(create).await.is_none() {
        return;
    }
    let send = |progress| {
        let value = ProgressParamsValue::WorkDone(progress);
        outbox.notify::<ProgressNotification>(ProgressParams { token: task_id.token(), value });
    };
    let cancellable = Some(true);
    let begin = WorkDoneProgressBegin {
        title,
        cancellable,
        message: None,
        percentage: has_percentage.then_some(0),
    };
    send(WorkDoneProgress::Begin(begin));
    while states.changed().await.is_ok() {
        let State { message, percentage } = states.borrow_and_update().clone();

        send(WorkDoneProgress::Report(WorkDoneProgressReport { cancellable, message, percentage }));
        tokio::time::sleep(BETWEEN_REPORTS).await;
    }
    send(WorkDoneProgress::End(WorkDoneProgressEnd::default()));
}
