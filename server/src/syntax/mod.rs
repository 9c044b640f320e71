//! Source text, its parse tree, and the diagnostics that point into it.

pub mod ast;
mod diagnostic;
mod encoding;
mod error;
mod format;
mod lines;
mod lower;
mod parse;
pub(crate) mod phrase;
mod recovery;
mod source;
mod span;
mod spelling;
pub(crate) mod surface;
pub(crate) mod table;
mod token;
mod tree;

pub use diagnostic::{Diagnostic, Edit, Fix, Label, Severity};
pub use encoding::{DecodeError, Encoding, decode};
pub use error::SyntaxError;
pub use format::format;
pub use lines::LineIndex;
pub use lower::MAX_DEPTH;
pub use parse::{MAX_FILE_BYTES, language, parse};
pub use source::SourceFile;
pub use span::{FileId, Range, Span};
pub use spelling::closest;
pub(crate) use token::INFIX_WORDS;
pub use token::{RESERVED_WORDS, Token, TokenKind, is_name};
