//! Why a claim is not proved: counterexamples to induction and real runs.

mod markdown;
mod text;
mod view;

pub use view::*;
