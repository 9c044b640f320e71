//! Formulas, contracts and obligations. They are built once, as data; hover, SMT-LIB and Dafny are
//! printings of the same values.

mod case;
mod contract;
mod derived;
mod effect;
mod expand;
mod extension;
mod grounding;
mod obligation;
mod plan;
mod query;
mod released;
mod rewrite;
mod rounds;
mod simplify;
mod slice;
mod structure;
mod term;
mod termination;
mod theory;
mod translate;
mod turns;

pub use crate::core::{ArithOp, CompareOp, Division, SetOp};
pub use case::{Assertion, Assumption, Case, Checkpoint, Update};
pub use contract::Contracts;
pub(crate) use derived::Carried;
pub use expand::Expansion;
pub(crate) use extension::Extension;
pub use grounding::{Bound, Grounding};
pub(crate) use obligation::Lemma;
pub use obligation::{Check, Hypothesis, Obligation, Source, Step, Strategy, Subject};
pub use plan::Plan;
pub use query::Query;
pub use released::Kind;
pub use rewrite::Rewriter;
pub(crate) use rounds::Round;
pub(crate) use slice::connected;
pub(crate) use term::no_set;
pub use term::{Form, Meaning, Reads, Symbol, Term, Var};
pub use theory::Theory;
pub use translate::{MAX_TERM_SIZE, TooLarge, lower};
pub(crate) use translate::{translate, translate_with};
