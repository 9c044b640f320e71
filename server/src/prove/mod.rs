//! From obligations to verdicts: which claims are proved, by which prover, and what to say of the rest.

pub(crate) mod confirmation;
pub mod dafny;
pub(crate) mod discharge;
pub(crate) mod houdini;
pub(crate) mod legality;
mod portfolio;
mod priority;
pub(crate) mod reachable;
pub(crate) mod verdict;
pub(crate) mod wording;
