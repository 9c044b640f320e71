//! Runs tree-sitter on a whole file.

use std::ops::ControlFlow;

use tree_sitter::{Language, ParseOptions, ParseState, Parser, Tree};

use super::token::tokenize;
use super::{LineIndex, Token};

/// The longest text that is parsed.
pub const MAX_FILE_BYTES: usize = 16 << 20;

/// How often the parser may report progress after an error before it is stopped. A report comes
/// every hundred steps, and a megabyte of good text takes about 2,500.
const ERROR_PATIENCE: u32 = 4000;

/// A text with its tree, lines and tokens.
pub(super) struct Parsed {
    pub text: String,
    pub tree: Tree,
    pub lines: LineIndex,
    pub tokens: Vec<Token>,
}

impl Parsed {
    pub fn new(text: String, tree: Tree) -> Self {
        let tokens = if text.len() > MAX_FILE_BYTES { vec![] } else { tokenize(&text) };
        Self { lines: LineIndex::new(&text), text, tree, tokens }
    }

    /// Whether the tree holds the whole text, with no error.
    pub fn is_well_formed(&self) -> bool {
        let root = self.tree.root_node();
        !root.has_error()
            && self.tokens.last().is_none_or(|t| t.range.end <= root.end_byte() as u32)
    }

    pub fn line_end(&self) -> &'static str {
        match &self.text.as_bytes()[self.lines.range(0).end as usize..] {
            [b'\r', b'\n', ..] => "\r\n",
            [b'\r', ..] => "\r",
            _ => "\n",
        }
    }

    pub fn indentation(&self, offset: u32) -> &str {
        let line = self.lines.range(self.lines.line_of(offset)).of(&self.text);
        &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
    }
}

pub fn language() -> Language {
    tree_sitter_sra::LANGUAGE.into()
}

pub(super) fn parser() -> Parser {
    let mut parser = Parser::new();
    parser.set_language(&language()).expect("the grammar is built for this tree-sitter");
    parser
}

/// Parses `text`, reusing `old`, which `Tree::edit` must have brought in line with it.
///
/// Text that is too long, or so unlike SRA that tree-sitter would labour over it, gets an empty
/// tree. A [`SourceFile`](super::SourceFile) with that tree still reports what is wrong.
pub fn parse(text: &str, old: Option<&Tree>) -> Tree {
    let mut reports = 0;
    let mut watch = |state: &ParseState| {
        reports += u32::from(state.has_error());
        if reports > ERROR_PATIENCE { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let bytes = if text.len() > MAX_FILE_BYTES { &[] } else { text.as_bytes() };
    let mut read = |offset: usize, _| bytes.get(offset..).unwrap_or_default();
    let old = old.filter(|tree| tree.root_node().child_count() > 0 && !bytes.is_empty());
    parser()
        .parse_with_options(&mut read, old, Some(ParseOptions::new().progress_callback(&mut watch)))
        .or_else(|| parser().parse("", None))
        .expect("nothing stops the parse of an empty text")
}
