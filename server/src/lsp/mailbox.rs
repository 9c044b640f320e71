//! The way to a thread that owns some state. Jobs are run one at a time, in the order posted.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use tokio::runtime::Handle;
use tokio::sync::oneshot;

use super::error::{Answer, RequestError};

/// The checker recurses over formulas.
const STACK: usize = 64 << 20;

/// How long the session gets to end its provers and clear its files away.
const GRACE: Duration = Duration::from_secs(2);

enum Message<S> {
    Do(Box<dyn FnOnce(&mut S) + Send>),
    /// The sender is dropped once the state is.
    Stop(Sender<()>),
}

pub(super) struct Mailbox<S>(Sender<Message<S>>);

impl<S> Clone for Mailbox<S> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

/// Ends the thread when dropped.
pub(super) struct Running<S>(pub Mailbox<S>);

impl<S: 'static> Mailbox<S> {
    /// `when_idle` runs once all that is waiting has been handled, so a burst of edits is checked once.
    pub(super) fn start(
        state: impl FnOnce(Self) -> S + Send + 'static,
        when_idle: fn(&mut S),
    ) -> std::io::Result<Running<S>> {
        let (sender, receiver) = channel();
        let (runtime, mailbox) = (Handle::current(), Self(sender.clone()));
        std::thread::Builder::new().name("session".into()).stack_size(STACK).spawn(move || {
            let _runtime = runtime.enter();
            drop(serve(receiver, state(mailbox), when_idle));
        })?;
        Ok(Running(Self(sender)))
    }

    pub(super) fn post(&self, job: impl FnOnce(&mut S) + Send + 'static) {
        // The thread ends only with the server.
        self.0.send(Message::Do(Box::new(job))).ok();
    }

    /// Posts at once, not when the future is first polled.
    pub(super) fn call<T: Send + 'static, F: FnOnce(&mut S) -> T + Send + 'static>(
        &self,
        job: F,
    ) -> impl Future<Output = Answer<T>> + use<S, T, F> {
        let (reply, replied) = oneshot::channel();
        self.post(move |state| drop(reply.send(job(state))));
        async move { replied.await.map_err(|_| RequestError::Internal) }
    }
}

fn serve<S>(
    inbox: Receiver<Message<S>>,
    mut state: S,
    when_idle: fn(&mut S),
) -> Option<Sender<()>> {
    loop {
        for message in std::iter::once(inbox.recv().ok()?).chain(inbox.try_iter()) {
            match message {
                // The panic hook has logged it, and whoever waits for a reply gets an error.
                Message::Do(job) => drop(catch_unwind(AssertUnwindSafe(|| job(&mut state)))),
                Message::Stop(done) => return Some(done),
            }
        }
        catch_unwind(AssertUnwindSafe(|| when_idle(&mut state))).ok();
    }
}

impl<S> Drop for Running<S> {
    fn drop(&mut self) {
        let (done, ended) = channel();
        if self.0.0.send(Message::Stop(done)).is_ok() {
            ended.recv_timeout(GRACE).ok();
        }
    }
}
