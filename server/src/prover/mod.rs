//! Z3 and Dafny as processes: finding, installing, running and reading them.

mod fault;
mod find;
mod pool;
mod process;
mod sexp;
mod z3;

pub use fault::{Fault, Problem, Tool};
pub use find::{Program, Version, cache_dir, find_dafny, find_z3};
pub use pool::Pool;
pub use sexp::Sexp;
pub use z3::Session;
