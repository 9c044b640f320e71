//! From parse trees to a typed [`Model`]: imports, names, types and the language's restrictions.

mod analysis;
mod calls;
mod check;
mod decl;
mod expr;
mod growth;
mod imports;
mod rules;
mod symbols;
mod walk;
mod warnings;

pub(crate) use analysis::analyze_gathered;
pub use analysis::{Analysis, analyze, analyze_texts, from_text};
pub use decl::*;
pub use expr::*;
pub(crate) use imports::{Gathered, Unreadable, beside, find_import, gather, written_imports};
pub use imports::{Import, imports_of};
pub use symbols::{DefId, DefKind, Definition, Expected, Reference, Symbols};
pub use walk::for_each_stmt;
pub use warnings::UNUSED;
