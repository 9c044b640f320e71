//! The language server.

/// Serves one client on standard input and output, until it leaves.
pub async fn serve() -> std::process::ExitCode {
    std::process::ExitCode::FAILURE
}
