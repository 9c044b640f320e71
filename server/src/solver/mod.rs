//! What one verification asks its questions through: the provers, the cache and the log.

pub mod cache;
mod context;
mod incremental;
mod provers;
mod query;
mod reply;
mod request;

pub use context::{Context, Topic};
pub(crate) use incremental::Incremental;
pub use provers::EngineConfig;
pub(crate) use provers::Provers;
pub(crate) use query::{OUT_OF_BUDGET, OUT_OF_TIME, OutOfTime};
pub use reply::{Cost, Reply};
pub use request::{ProverChoice, Request, Shard};

/// The result of a task, as if it had run here: its panic becomes ours.
pub(crate) async fn joined<T>(result: Result<T, tokio::task::JoinError>) -> T {
    match result {
        Ok(value) => value,
        Err(error) if error.is_panic() => std::panic::resume_unwind(error.into_panic()),
        // The runtime is shutting down, and is about to drop this future as well.
        Err(_) => std::future::pending().await,
    }
}
