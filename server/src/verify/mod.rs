//! From obligations to verdicts: scheduling, caching, explaining and inferring.

pub mod cache;
mod confirmation;
mod context;
pub mod dafny;
mod discharge;
mod engine;
pub mod explain;
pub mod export;
pub mod hollow;
mod induction;
pub mod infer;
mod legality;
mod pipeline;
mod portfolio;
mod priority;
mod report;
mod request;
mod solver;
mod verdict;
mod wording;

pub use context::{Context, Topic};
pub use discharge::{Failure, Proof};
pub use engine::{Engine, EngineConfig};
pub use report::*;
pub use request::*;
pub use solver::{Cost, Reply};
pub use verdict::Unproved;

/// The result of a task, as if it had run here: its panic becomes ours.
async fn joined<T>(result: Result<T, tokio::task::JoinError>) -> T {
    match result {
        Ok(value) => value,
        Err(error) if error.is_panic() => std::panic::resume_unwind(error.into_panic()),
        // The runtime is shutting down, and is about to drop this future as well.
        Err(_) => std::future::pending().await,
    }
}
