//! Why a request was not carried out.

use tower_lsp::jsonrpc::{Error, ErrorCode};

/// LSP's `RequestFailed`.
const REQUEST_FAILED: i64 = -32803;

pub(super) const NOT_OPEN: &str = "Open the model first.";

#[derive(Debug, thiserror::Error)]
pub(super) enum RequestError {
    /// Worded for the user.
    #[error("{0}")]
    Because(String),
    /// The server panicked.
    #[error("sra hit an internal error. Its log has the details; please report them.")]
    Internal,
}

pub(super) type Answer<T> = Result<T, RequestError>;

impl From<String> for RequestError {
    fn from(reason: String) -> Self {
        Self::Because(reason)
    }
}

impl From<&str> for RequestError {
    fn from(reason: &str) -> Self {
        Self::Because(reason.to_owned())
    }
}

impl From<RequestError> for Error {
    fn from(error: RequestError) -> Self {
        let code = match error {
            RequestError::Because(_) => ErrorCode::ServerError(REQUEST_FAILED),
            RequestError::Internal => ErrorCode::InternalError,
        };
        Self { code, message: error.to_string().into(), data: None }
    }
}
