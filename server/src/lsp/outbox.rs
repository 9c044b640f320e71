//! Messages to the client. Sending never waits, so a slow client holds up nothing.

use futures::FutureExt;
use futures::future::BoxFuture;
use tokio::sync::{mpsc, oneshot};
use tower_lsp::Client;
use tower_lsp::lsp_types::notification::{Notification, ShowMessage};
use tower_lsp::lsp_types::request::Request;
use tower_lsp::lsp_types::{MessageType, ShowMessageParams};

type Message = Box<dyn FnOnce(Client) -> BoxFuture<'static, ()> + Send>;

#[derive(Clone)]
pub(super) struct Outbox(mpsc::UnboundedSender<Message>);

impl Outbox {
    /// Also gives the loop that delivers the messages.
    pub(super) fn new() -> (Self, impl AsyncFnOnce(Client)) {
        let (sender, mut receiver) = mpsc::unbounded_channel::<Message>();
        let dispatcher = async move |client: Client| {
            while let Some(message) = receiver.recv().await {
                message(client.clone()).await;
            }
        };
        (Self(sender), dispatcher)
    }

    /// Notifications arrive in the order in which they are sent.
    pub(super) fn notify<N: Notification<Params: Send> + 'static>(&self, params: N::Params) {
        self.send(Box::new(|client| {
            async move { client.send_notification::<N>(params).await }.boxed()
        }));
    }

    pub(super) fn tell(&self, typ: MessageType, message: impl Into<String>) {
        self.notify::<ShowMessage>(ShowMessageParams { typ, message: message.into() });
    }

    /// Sends a request. Unlike tower-lsp's own future, the one for the reply may be dropped.
    pub(super) fn ask<R: Request<Params: Send, Result: Send> + 'static>(
        &self,
        params: R::Params,
    ) -> impl Future<Output = Option<R::Result>> + use<R> {
        let (reply, replied) = oneshot::channel();
        self.send(Box::new(|client| {
            tokio::spawn(async move { reply.send(client.send_request::<R>(params).await).ok() });
            std::future::ready(()).boxed()
        }));
        async move { replied.await.ok()?.ok() }
    }

    fn send(&self, message: Message) {
        // The dispatcher ends only with the server.
        self.0.send(message).ok();
    }
}
