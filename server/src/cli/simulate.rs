//! `sra simulate`.

use super::{Failure, Outcome};

#[derive(clap::Args)]
pub struct Args {}

pub async fn run(_args: Args) -> Outcome {
    Err(Failure::invalid("`sra simulate` is not written yet"))
}
