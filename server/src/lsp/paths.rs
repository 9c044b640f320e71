//! The several paths of one file.

use std::path::{Path, PathBuf};

use tower_lsp::lsp_types::Url;

/// A file, and the symbolic link to it beside which it finds an import, if there is one. Two links
/// to one file can make two models.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Route {
    pub file: PathBuf,
    pub link: Option<PathBuf>,
}

impl Route {
    pub(super) fn via(&self) -> &Path {
        self.link.as_ref().unwrap_or(&self.file)
    }
}

pub(super) fn file_path(uri: &Url) -> Option<PathBuf> {
    uri.to_file_path().ok().filter(|_| uri.scheme() == "file")
}

/// The one path of a file, be it saved or not.
pub(super) fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| in_canonical_folder(path))
}

/// As [`canonical`], but a file that is itself a symbolic link is not followed.
pub(super) fn in_canonical_folder(path: &Path) -> PathBuf {
    match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) => canonical(folder).join(name),
        _ => path.to_owned(),
    }
}

pub(super) fn has_model_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "sra")
}

pub(super) fn short_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}
