//! From parse trees to a typed [`Model`]: imports, names, types and the language's restrictions.

mod decl;
mod expr;

pub use decl::*;
pub use expr::*;
