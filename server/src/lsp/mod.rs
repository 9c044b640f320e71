//! The language server. `server` takes the client's messages and posts them to the one `session`,
//! which keeps the documents and models; `requests` and `commands` answer from its frozen `view`s.

mod capabilities;
mod commands;
mod configuration;
mod diagnostics;
mod disk;
mod document;
mod error;
mod files;
mod imports;
mod input;
mod mailbox;
mod models;
mod outbox;
mod paths;
mod positions;
mod progress;
mod project;
mod protocol;
mod publish;
mod requests;
mod scratch;
mod server;
mod service;
mod session;
mod settings;
mod status;
mod tasks;
mod verification;
mod view;

use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use futures::future::OptionFuture;
use tokio_util::sync::CancellationToken;
use tower_lsp::LspService;

use mailbox::Mailbox;
use outbox::Outbox;
use server::Server;
use service::Guarded;
use session::Session;

/// Handlers only wait, so many cost nothing, and slow ones must never keep an edit from its turn.
const HANDLERS: usize = 4096;

/// How long answers that are under way get once the client has left.
const EXIT_GRACE: Duration = Duration::from_millis(250);

/// Serves one client on standard input and output, until it leaves.
pub async fn serve() -> ExitCode {
    let (outbox, dispatcher) = Outbox::new();
    let to_client = outbox.clone();
    let Ok(running) = Mailbox::start(|mailbox| Session::new(mailbox, to_client), Session::settle)
    else {
        tracing::error!("cannot start a thread for the session");
        return ExitCode::FAILURE;
    };
    let mut dispatch = None;
    let service = LspService::build(|client| {
        dispatch = Some(dispatcher(client));
        Server { session: running.0.clone(), outbox }
    })
    .custom_method("window/workDoneProgress/cancel", Server::cancel_progress)
    .custom_method("sra/document", Server::page)
    .custom_method("sra/run", Server::run)
    .custom_method("sra/diagrams", Server::diagrams);
    #[cfg(debug_assertions)]
    let service = service.custom_method("sra/panic", Server::panic);
    let (inner, socket) = service.finish();

    let (shut_down, ended) = (Arc::<AtomicBool>::default(), CancellationToken::new());
    let stdin = input::screened_stdin(ended.clone());
    let transport = tower_lsp::Server::new(stdin, tokio::io::stdout(), socket);
    let serving = transport
        .concurrency_level(HANDLERS)
        .serve(Guarded { inner, shut_down: shut_down.clone() });
    let left = async {
        ended.cancelled().await;
        tokio::time::sleep(EXIT_GRACE).await;
    };
    tokio::select! {
        () = serving => {}
        () = left => {}
        // On this thread, which provers and their answers never keep busy.
        _ = OptionFuture::from(dispatch) => {}
    }
    if shut_down.load(Ordering::SeqCst) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
