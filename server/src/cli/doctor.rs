//! `sra doctor`.

use super::{Failure, Outcome};

#[derive(clap::Args)]
pub struct Args {}

pub async fn run(_args: Args) -> Outcome {
    Err(Failure::invalid("`sra doctor` is not written yet"))
}
