//! Wraps tower-lsp's service, so that a panic or a malformed message costs one request.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll};

use futures::FutureExt;
use futures::future::{BoxFuture, ok};
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_lsp::{ExitedError, LspService};
use tower_service::Service;

use super::error::RequestError;
use super::input::MALFORMED;
use super::server::Server;

pub(super) struct Guarded {
    pub inner: LspService<Server>,
    /// Whether the client has sent `shutdown`.
    pub shut_down: Arc<AtomicBool>,
}

impl Service<Request> for Guarded {
    type Response = Option<Response>;
    type Error = ExitedError;
    type Future = BoxFuture<'static, Result<Self::Response, Self::Error>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        self.inner.poll_ready(context)
    }

    fn call(&mut self, mut request: Request) -> Self::Future {
        match request.method() {
            MALFORMED => {
                return ok(Some(Response::from_error(Id::Null, Error::parse_error()))).boxed();
            }
            "shutdown" => {
                self.shut_down.store(true, Ordering::SeqCst);
                // Some clients send `null` or `{}` as its parameters, which tower-lsp refuses.
                if let Some(id) = request.id().cloned() {
                    request = Request::build("shutdown").id(id).finish();
                }
            }
            _ => {}
        }
        let id = request.id().cloned();
        let answer = AssertUnwindSafe(self.inner.call(request)).catch_unwind();
        let internal = |_| Ok(id.map(|id| Response::from_error(id, RequestError::Internal.into())));
        answer.map(|outcome| outcome.unwrap_or_else(internal)).boxed()
    }
}
