//! From parse trees to a typed [`Model`]: imports, names, types and the language's restrictions.
//! The model is then lowered to the core, for the back ends.

mod additions;
mod analysis;
mod built_in;
mod calls;
mod check;
mod decl;
mod elaborate;
mod expr;
mod growth;
mod hidden;
mod imports;
mod lookup;
mod lower;
mod past;
mod response;
mod rules;
mod symbols;
#[doc(hidden)]
pub mod view;
mod walk;
mod warnings;

pub use crate::core::{
    ClaimId, ClassId, ConstraintId, Decl, EdgeId, EnumId, FieldId, InstanceId, LocalId, MethodId,
    Phase, PredicateId, Quantifier, TransitionId, Type, ValueId, VarId,
};
pub(crate) use additions::{Additions, ClaimForm, IntRange, Link, Route};
pub(crate) use analysis::analyze_gathered;
pub use analysis::{Analysis, analyze, analyze_texts, from_text};
pub(crate) use built_in::BuiltIn;
pub use decl::*;
pub use expr::*;
pub(crate) use hidden::{Holder, Limit, Ranking, Response, Snapshots};
pub(crate) use imports::{Gathered, Unreadable, beside, find_import, gather, written_imports};
pub use imports::{Import, imports_of};
pub(crate) use symbols::Role;
pub use symbols::{DefId, DefKind, Definition, Expected, Reference, Symbols};
pub use walk::for_each_stmt;
pub use warnings::UNUSED;
