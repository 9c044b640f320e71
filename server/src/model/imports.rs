//! Finds the files of a model.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::syntax::ast::ItemKind;
use crate::syntax::{Diagnostic, FileId, SourceFile, Span};

const MAX_FILES: usize = 10_000;

#[derive(Clone, Debug)]
pub struct Import {
    /// The path as written, quotes included.
    pub span: Span,
    /// What the loader was asked for.
    pub path: PathBuf,
    /// `None` if it could not be read.
    pub file: Option<FileId>,
}

/// The imports of one file: where each is written, and the path to load.
pub fn imports_of(source: &SourceFile, file: FileId) -> impl Iterator<Item = (Span, PathBuf)> {
    let folder = source.path().parent().unwrap_or(Path::new(""));
    source.ast().items.iter().filter_map(move |item| match item.kind {
        ItemKind::Import(quoted) if !item.damaged => {
            // So that a model written on Windows reads the same elsewhere.
            let written = quoted.of(source.text()).trim_matches('"').replace('\\', "/");
            Some((quoted.in_file(file), normalize(&folder.join(written))))
        }
        _ => None,
    })
}

pub(super) fn gather(
    root: Arc<SourceFile>,
    mut load: impl FnMut(&Path) -> Result<Arc<SourceFile>, String>,
    diagnostics: &mut Vec<Diagnostic>,
) -> (IndexVec<FileId, Arc<SourceFile>>, Vec<Import>) {
    let mut next = FileId::new(0);
    let mut known = FxHashMap::from_iter([(normalize(root.path()), next)]);
    let mut files = index_vec![root];
    let mut imports = vec![];
    while let Some(importer) = files.get(next).cloned() {
        for (span, path) in imports_of(&importer, next) {
            let found = match known.get(&path) {
                Some(&file) => Ok(file),
                None if files.len() >= MAX_FILES => {
                    Err(format!("a model may have at most {MAX_FILES} files"))
                }
                None => load(&path).map(|source| {
                    *known.entry(normalize(source.path())).or_insert_with(|| files.push(source))
                }),
            };
            if let Err(reason) = &found {
                let written = importer.text()[span.range()].trim_matches('"');
                let message = format!("cannot read `{written}`: {reason}");
                let help =
                    format!("the path is relative to this file, so it is {}", path.display());
                diagnostics.push(Diagnostic::error("unreadable-import", span, message).help(help));
            }
            imports.push(Import { span, path, file: found.ok() });
        }
        next += 1;
    }
    (files, imports)
}

fn normalize(path: &Path) -> PathBuf {
    let mut parts = vec![];
    for part in path.components() {
        match (part, parts.last()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.iter().collect()
}
