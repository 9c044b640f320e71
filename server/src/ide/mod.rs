//! What an editor asks about a model, in terms of offsets. Nothing here knows of LSP.

mod built_ins;
pub mod claims;
pub mod completion;
pub mod contract;
mod expectation;
pub mod folding;
pub mod highlight;
pub mod hover;
pub mod insertion;
mod keywords;
pub mod markdown;
pub mod navigation;
pub mod outline;
pub mod rename;
pub(crate) mod run_texts;
pub mod shift;
pub mod signature;
pub mod subject;
mod temporal;

use crate::model::{Analysis, DefId};
use crate::syntax::surface::Item;
use crate::syntax::{FileId, SourceFile, Span, Token};

/// A place in one file of a model.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    pub analysis: &'a Analysis,
    pub file: FileId,
    pub offset: u32,
}

impl<'a> Cursor<'a> {
    pub fn source(self) -> &'a SourceFile {
        &self.analysis.files[self.file]
    }

    pub fn is_on(self, span: Span) -> bool {
        span.touches(self.file, self.offset)
    }

    /// The name under the cursor, and what it stands for.
    pub fn name(self) -> Option<(Span, DefId)> {
        let symbols = &self.analysis.symbols;
        symbols.at(self.file, self.offset).or_else(|| {
            // Only the end of `All_Sensor` is a reference.
            let end = self.token().filter(|token| self.text(*token).starts_with("All_"))?.range.end;
            symbols.at(self.file, end)
        })
    }

    /// The innermost declaration that starts before the cursor. It may have ended by then.
    fn last_item(self) -> Option<&'a Item> {
        let last = |items: &'a [Item]| {
            items[..items.partition_point(|it| it.range.start < self.offset)].last()
        };
        let outer = last(&self.source().surface().items)?;
        last(outer.members()).filter(|_| self.offset <= outer.range.end).or(Some(outer))
    }

    /// The tokens that start before the cursor.
    fn tokens_before(self) -> &'a [Token] {
        let tokens = self.source().tokens();
        &tokens[..tokens.partition_point(|token| token.range.start < self.offset)]
    }

    /// Those of them that are not comments, nearest first.
    fn code_before(self) -> impl Iterator<Item = Token> + Clone {
        self.tokens_before().iter().copied().filter(|token| !token.kind.is_comment()).rev()
    }

    /// The token that holds the character after the cursor.
    fn token(self) -> Option<Token> {
        let next = Self { offset: self.offset + 1, ..self };
        next.tokens_before().last().copied().filter(|token| self.offset < token.range.end)
    }

    fn text(self, token: Token) -> &'a str {
        token.range.of(self.source().text())
    }
}

/// The tokens of a file that are not comments.
fn code(source: &SourceFile) -> impl DoubleEndedIterator<Item = Token> {
    source.tokens().iter().copied().filter(|token| !token.kind.is_comment())
}

/// A file and a line, for a message.
pub(crate) fn place(analysis: &Analysis, span: Span) -> String {
    let file = &analysis.files[span.file];
    format!("{}:{}", file.name(), file.line_col(span.start).0)
}
