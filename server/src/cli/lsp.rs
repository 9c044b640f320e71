//! `sra lsp`: the language server.

use std::process::ExitCode;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Talk on standard input and output (the default, and the only way)
    #[arg(long)]
    stdio: bool,
}

pub(super) async fn run(_args: Args) -> ExitCode {
    crate::lsp::serve().await
}
