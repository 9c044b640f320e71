//! `sra contracts`.

use super::{Failure, Outcome};

#[derive(clap::Args)]
pub struct Args {}

pub async fn run(_args: Args) -> Outcome {
    Err(Failure::invalid("`sra contracts` is not written yet"))
}
