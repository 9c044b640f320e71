//! From parse trees to a typed [`Model`]: imports, names, types and the language's restrictions.

mod analysis;
mod decl;
mod expr;
mod symbols;

pub use analysis::{Analysis, Import, analyze, analyze_texts, from_text};
pub use decl::*;
pub use expr::*;
pub use symbols::{DefId, DefKind, Definition, Expected, Reference, Symbols};
