//! The private folder for generated documents, which goes when the server does.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use tower_lsp::lsp_types::Url;

use super::paths::canonical;

#[derive(Default)]
pub(super) struct Scratch(Option<TempDir>);

impl Scratch {
    /// The folder for what is generated from one document.
    pub(super) fn folder_for(&mut self, document: &Url) -> std::io::Result<PathBuf> {
        let folder = match &mut self.0 {
            Some(folder) => folder,
            none => none.insert(TempDir::with_prefix_in("sra-", canonical(&std::env::temp_dir()))?),
        };
        let mut hasher = DefaultHasher::new();
        document.hash(&mut hasher);
        Ok(folder.path().join(format!("{:08x}", hasher.finish() as u32)))
    }

    /// A contract is shown as SRA, but it is no model to check.
    pub(super) fn holds(&self, path: &Path) -> bool {
        self.0.as_ref().is_some_and(|folder| path.starts_with(folder.path()))
    }
}
