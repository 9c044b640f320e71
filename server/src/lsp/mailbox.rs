//! The way to the session's thread. Messages are handled one at a time, in the order posted.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use tokio::runtime::Handle;
use tokio::sync::oneshot;

use super::outbox::Outbox;
use super::refusal::{Answer, Refusal};
use super::session::Session;

/// The checker recurses over formulas.
const STACK: usize = 64 << 20;

/// How long the session gets to end its provers and clear its files away.
const GRACE: Duration = Duration::from_secs(2);

enum Message {
    Do(Box<dyn FnOnce(&mut Session) + Send>),
    /// The sender is dropped once the session is.
    Stop(Sender<()>),
}

#[derive(Clone)]
pub struct Mailbox(Sender<Message>);

/// The other end of a mailbox.
pub struct Inbox(Receiver<Message>);

/// Ends the session when dropped.
pub struct Running(Mailbox);

impl Mailbox {
    pub fn new() -> (Self, Inbox) {
        let (sender, receiver) = channel();
        (Self(sender), Inbox(receiver))
    }

    pub fn start(&self, inbox: Inbox, outbox: Outbox) -> std::io::Result<Running> {
        let (runtime, mailbox) = (Handle::current(), self.clone());
        std::thread::Builder::new().name("session".into()).stack_size(STACK).spawn(move || {
            let _runtime = runtime.enter();
            drop(inbox.serve(Session::new(mailbox, outbox)));
        })?;
        Ok(Running(self.clone()))
    }

    pub fn post(&self, job: impl FnOnce(&mut Session) + Send + 'static) {
        // The session ends only with the server.
        self.0.send(Message::Do(Box::new(job))).ok();
    }

    /// Posts at once, not when the future is first polled.
    pub fn call<T: Send + 'static, F: FnOnce(&mut Session) -> T + Send + 'static>(
        &self,
        job: F,
    ) -> impl Future<Output = Answer<T>> + use<T, F> {
        let (reply, replied) = oneshot::channel();
        self.post(move |session| drop(reply.send(job(session))));
        async move { replied.await.map_err(|_| Refusal::Internal) }
    }
}

impl Inbox {
    /// Publishes only once all that is waiting has been handled, so a burst of edits is checked once.
    fn serve(self, mut session: Session) -> Option<Sender<()>> {
        loop {
            for message in std::iter::once(self.0.recv().ok()?).chain(self.0.try_iter()) {
                match message {
                    // The panic hook has logged it, and whoever waits for a reply gets an error.
                    Message::Do(job) => drop(catch_unwind(AssertUnwindSafe(|| job(&mut session)))),
                    Message::Stop(done) => return Some(done),
                }
            }
            catch_unwind(AssertUnwindSafe(|| session.settle())).ok();
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let (done, ended) = channel();
        if self.0.0.send(Message::Stop(done)).is_ok() {
            ended.recv_timeout(GRACE).ok();
        }
    }
}
