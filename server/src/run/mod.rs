//! The concrete interpreter: the operational semantics on one configuration. It shares nothing with
//! `logic`, so each checks the other. Whatever the semantics leaves open comes from the caller.

mod blame;
mod choice;
mod dice;
mod eval;
mod int;
mod legal;
mod machine;
mod memory;
pub mod simulation;
mod start;
mod state;
mod step;
mod surface;
mod system;
mod value;

pub use blame::Blame;
pub use choice::{Choice, Odometer};
pub(crate) use dice::Dice;
pub use eval::Env;
pub use int::Int;
pub use legal::{check_configuration, check_configurations};
pub use machine::{Action, Machine, Move};
pub(crate) use start::Refusal;
pub use state::{Change, State};
pub use step::{Exec, Halt, MAX_INT_BITS};
pub use system::System;
pub use value::{Set, Value};
