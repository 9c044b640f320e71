//! Formulas, contracts and obligations. They are built once, as data; hover, SMT-LIB and Dafny are
//! printings of the same values.

mod contract;
mod effect;
mod expand;
mod grounding;
mod lower;
mod obligation;
mod plan;
mod query;
mod rewrite;
mod simplify;
mod slice;
mod term;
mod theory;

pub use contract::{Assertion, Assumption, Case, Checkpoint, Contracts, Update};
pub use expand::Expansion;
pub use grounding::{Bound, Grounding};
pub use lower::{MAX_TERM_SIZE, TooLarge, lower};
pub use obligation::{Check, Hypothesis, Obligation, Source, Step, Strategy, Subject};
pub use plan::Plan;
pub use query::Query;
pub use rewrite::{Reads, Rewriter};
pub use term::{ArithOp, CompareOp, Kind, Meaning, SetOp, Symbol, Term, Var};
pub use theory::Theory;
