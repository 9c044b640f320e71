//! Source text, its parse tree, and the diagnostics that point into it.

mod diagnostic;
mod encoding;
mod lines;
mod parse;
mod source;
mod span;
mod token;

pub use diagnostic::{Diagnostic, Edit, Fix, Label, Severity};
pub use encoding::{DecodeError, Encoding, decode};
pub use lines::LineIndex;
pub use parse::{language, parse};
pub use source::{MAX_FILE_BYTES, SourceFile};
pub use span::{FileId, Range, Span};
pub use token::{RESERVED_WORDS, Token, TokenKind, is_name};

pub fn format(file: &SourceFile) -> Result<String, Vec<Diagnostic>> {
    Ok(file.text().to_owned())
}
