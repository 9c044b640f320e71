//! From parse trees to a typed [`Model`]: imports, names, types and the language's restrictions.
//! The model is then lowered to the core, for the back ends.

mod analysis;
mod calls;
mod check;
mod decl;
mod expr;
mod growth;
mod imports;
mod lower;
mod rules;
mod symbols;
mod walk;
mod warnings;

pub use crate::core::{
    ClaimId, ClassId, ConstraintId, Decl, EdgeId, EnumId, FieldId, InstanceId, LocalId, MethodId,
    Phase, PredicateId, Quantifier, TransitionId, Type, ValueId, VarId,
};
pub(crate) use analysis::analyze_gathered;
pub use analysis::{Analysis, analyze, analyze_texts, from_text};
pub use decl::*;
pub use expr::*;
pub(crate) use imports::{Gathered, Unreadable, beside, find_import, gather, written_imports};
pub use imports::{Import, imports_of};
pub use symbols::{DefId, DefKind, Definition, Expected, Reference, Symbols};
pub use walk::for_each_stmt;
pub use warnings::UNUSED;
