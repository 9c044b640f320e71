//! The SRA grammar and its queries, for the `tree-sitter` crate.

use tree_sitter_language::LanguageFn;

unsafe extern "C" {
    fn tree_sitter_sra() -> *const ();
}

// SAFETY: the function is the entry point that the tree-sitter CLI generated in src/parser.c.
pub const LANGUAGE: LanguageFn = unsafe { LanguageFn::from_raw(tree_sitter_sra) };

pub const HIGHLIGHTS_QUERY: &str = include_str!("../../queries/highlights.scm");
pub const LOCALS_QUERY: &str = include_str!("../../queries/locals.scm");
pub const FOLDS_QUERY: &str = include_str!("../../queries/folds.scm");
pub const INDENTS_QUERY: &str = include_str!("../../queries/indents.scm");
