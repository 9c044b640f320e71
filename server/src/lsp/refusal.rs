//! Why a request was not carried out.

use tower_lsp::jsonrpc::{Error, ErrorCode};

/// LSP's `RequestFailed`.
const REQUEST_FAILED: i64 = -32803;

pub const NOT_OPEN: &str = "Open the model first.";

#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    /// Worded for the user.
    #[error("{0}")]
    Because(String),
    /// The server panicked.
    #[error("sra hit an internal error. Its log has the details; please report them.")]
    Internal,
}

pub type Answer<T> = Result<T, Refusal>;

impl From<String> for Refusal {
    fn from(reason: String) -> Self {
        Self::Because(reason)
    }
}

impl From<&str> for Refusal {
    fn from(reason: &str) -> Self {
        Self::Because(reason.to_owned())
    }
}

impl From<tokio::task::JoinError> for Refusal {
    fn from(_: tokio::task::JoinError) -> Self {
        Self::Internal
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        let code = match refusal {
            Refusal::Because(_) => ErrorCode::ServerError(REQUEST_FAILED),
            Refusal::Internal => ErrorCode::InternalError,
        };
        Self { code, message: refusal.to_string().into(), data: None }
    }
}
