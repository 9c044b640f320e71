//! Z3 and Dafny as processes: finding, installing, running and reading them.

mod check;
pub mod dafny;
mod fault;
mod find;
mod health;
pub mod install;
mod pool;
mod process;
mod program;
mod session;
mod sexp;
mod z3;

pub(crate) use check::{Answer, Check, GaveUp, Mode};
pub use fault::{Fault, Problem};
pub use find::{cache_dir, find_dafny, find_z3};
pub(crate) use health::try_dafny;
pub use health::{Health, examine};
pub use pool::Pool;
pub use program::{Program, Tool, Version};
pub use session::Session;
pub use sexp::Sexp;
