//! Answers to LSP's requests about a document: the ide layer's results in LSP's terms.

mod actions;
mod colours;
mod names;
mod structure;
mod writing;

pub(super) use actions::{code_actions, code_lenses};
pub(super) use colours::{legend, semantic_tokens};
pub(super) use names::{definition, highlights, links, prepare_rename, references, rename};
pub(super) use structure::{document_symbols, folding_ranges, workspace_symbols};
pub(super) use writing::{completion, formatting, hover, signature_help};
