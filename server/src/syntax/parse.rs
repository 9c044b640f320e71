//! Runs tree-sitter on a whole file.

use std::ops::ControlFlow;

use tree_sitter::{Language, ParseOptions, ParseState, Parser, Tree};

use super::MAX_FILE_BYTES;

/// How often the parser may report progress after an error before it is stopped. A report comes
/// every hundred steps, and a megabyte of good text takes about 2,500.
const ERROR_PATIENCE: u32 = 4000;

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
