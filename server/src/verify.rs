//! Verification as the library offers it. The work is done in the layers from `report` to `infer`.

pub use crate::engine::{Engine, export};
pub use crate::prove::dafny;
pub use crate::prove::discharge::{Failure, Proof};
pub use crate::prove::verdict::Unproved;
pub use crate::report::{
    ClaimReport, Event, Notice, ObligationReport, Prover, Report, Stage, Status,
};
pub use crate::solver::{
    Context, Cost, EngineConfig, ProverChoice, Reply, Request, Shard, Topic, cache,
};

/// Counterexamples and runs as they are shown.
pub mod explain {
    pub use crate::engine::example::example_configuration;
    pub use crate::report::trace::*;
    pub use crate::syntax::phrase::count;
}

/// Has no items. Warnings of hollow proofs are among a report's diagnostics.
pub mod hollow {}

/// Finding the invariants that prove a model's properties.
pub mod infer {
    pub use crate::infer::infer;
    pub use crate::infer::outcome::*;
}
