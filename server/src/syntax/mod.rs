//! Source text, its parse tree, and the diagnostics that point into it.

mod diagnostic;
mod span;

pub use diagnostic::{Diagnostic, Edit, Fix, Label, Severity};
pub use span::{FileId, Span};
