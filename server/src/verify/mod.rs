//! From obligations to verdicts: scheduling, caching, explaining and inferring.

pub mod cache;
pub mod dafny;
mod engine;
pub mod explain;
pub mod hollow;
pub mod infer;
mod report;
mod request;

pub use engine::{Engine, EngineConfig};
pub use report::*;
pub use request::*;
