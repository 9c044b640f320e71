//! Answers to LSP's requests about a document: the ide layer's results in LSP's terms.

mod actions;
mod colours;
mod names;
mod structure;
mod writing;

pub use actions::{code_actions, code_lenses};
pub use colours::{legend, semantic_tokens};
pub use names::{definition, highlights, links, prepare_rename, references, rename};
pub use structure::{document_symbols, folding_ranges, workspace_symbols};
pub use writing::{completion, formatting, hover, signature_help};
