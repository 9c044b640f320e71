//! Finds the files of a model.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::syntax::surface::ItemKind;
use crate::syntax::{Diagnostic, FileId, Range, SourceFile, Span};

const MAX_FILES: usize = 10_000;

pub(super) const UNREADABLE: &str = "unreadable-import";

#[derive(Clone, Debug)]
pub struct Import {
    /// The path as written, quotes included.
    pub span: Span,
    /// What the loader was asked for first.
    pub path: PathBuf,
    /// `None` if it could not be read.
    pub file: Option<FileId>,
}

/// Why a file gives no text. It reads well after "cannot read `x.sra`: ".
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Unreadable {
    #[error("there is no such file")]
    Missing,
    #[error("{0}")]
    Because(String),
}

impl From<std::io::Error> for Unreadable {
    fn from(error: std::io::Error) -> Self {
        match error.kind() {
            std::io::ErrorKind::NotFound => Self::Missing,
            _ => Self::Because(error.to_string()),
        }
    }
}

/// A root file with all that it imports.
#[derive(Clone)]
pub(crate) struct Gathered {
    pub files: IndexVec<FileId, Arc<SourceFile>>,
    pub imports: Vec<Import>,
    /// One for each import that could not be read.
    pub errors: Vec<Diagnostic>,
}

impl Gathered {
    /// Whether the files are the very same values, and import each other alike.
    pub fn is_same(&self, other: &Self) -> bool {
        self.files.iter().map(Arc::as_ptr).eq(other.files.iter().map(Arc::as_ptr))
            && self.imports.iter().map(|it| it.file).eq(other.imports.iter().map(|it| it.file))
            && self.errors == other.errors
    }

    /// With new texts for the files, which must have the imports that they had.
    pub fn with_files(mut self, files: IndexVec<FileId, Arc<SourceFile>>) -> Self {
        let written = files.iter_enumerated().flat_map(|(id, file)| imports_of(file, id));
        for (import, (span, _)) in self.imports.iter_mut().zip(written) {
            import.span = span;
        }
        let unread = self.imports.iter().filter(|import| import.file.is_none());
        for (error, import) in self.errors.iter_mut().zip(unread) {
            error.span = import.span;
        }
        Self { files, ..self }
    }
}

/// The imports of one file: where each is written, and the path to load.
pub fn imports_of(source: &SourceFile, file: FileId) -> impl Iterator<Item = (Span, PathBuf)> {
    written_imports(source)
        .map(move |(range, written)| (range.in_file(file), beside(source.path(), &written)))
}

/// The imports of one file, each with its path as written.
pub(crate) fn written_imports(source: &SourceFile) -> impl Iterator<Item = (Range, String)> {
    source.surface().items.iter().filter_map(move |item| match item.kind {
        ItemKind::Import(quoted) if !item.damaged => {
            // So that a model written on Windows reads the same elsewhere.
            Some((quoted, quoted.of(source.text()).trim_matches('"').replace('\\', "/")))
        }
        _ => None,
    })
}

/// The path that `written` stands for in the folder of `file`.
pub(crate) fn beside(file: &Path, written: &str) -> PathBuf {
    normalize(&file.parent().unwrap_or(Path::new("")).join(written))
}

/// Loads an import of `file`, which was reached as `route`, and gives the path that was tried last.
///
/// The two differ if `route` is a symbolic link. The import is then looked for beside the link's
/// target and, only if there is no such file, beside the link.
pub(crate) fn find_import<T>(
    file: &Path,
    route: &Path,
    written: &str,
    mut load: impl FnMut(&Path) -> Result<T, Unreadable>,
) -> (PathBuf, Result<T, Unreadable>) {
    let (first, second) = (beside(file, written), beside(route, written));
    match load(&first) {
        Err(Unreadable::Missing) if second != first => {
            let loaded = load(&second);
            (second, loaded)
        }
        loaded => (first, loaded),
    }
}

/// `route` is the path by which `root` was reached: its own, or a symbolic link to it.
pub(crate) fn gather(
    root: Arc<SourceFile>,
    route: &Path,
    mut load: impl FnMut(&Path) -> Result<Arc<SourceFile>, Unreadable>,
) -> Gathered {
    let mut next = FileId::new(0);
    let mut known = FxHashMap::from_iter([(normalize(root.path()), next)]);
    let (mut files, mut routes) = (index_vec![root], vec![route.to_owned()]);
    let (mut imports, mut errors) = (vec![], vec![]);
    while let Some(importer) = files.get(next).cloned() {
        for (range, written) in written_imports(&importer) {
            let (span, path) = (range.in_file(next), beside(importer.path(), &written));
            let add = |path: &Path| match known.get(path) {
                Some(&file) => Ok(file),
                None if files.len() >= MAX_FILES => {
                    Err(Unreadable::Because(format!("a model may have at most {MAX_FILES} files")))
                }
                None => load(path).map(|source| {
                    *known.entry(normalize(source.path())).or_insert_with(|| files.push(source))
                }),
            };
            let (tried, found) = find_import(importer.path(), &routes[next.index()], &written, add);
            if let Err(reason) = &found {
                let written = range.of(importer.text()).trim_matches('"');
                let message = format!("cannot read `{written}`: {reason}");
                let mut help =
                    format!("the path is relative to this file, so it is {}", path.display());
                if tried != path {
                    help += &format!(" or, beside the link to this file, {}", tried.display());
                }
                errors.push(Diagnostic::error(UNREADABLE, span, message).help(help));
            }
            routes.resize(files.len(), tried);
            imports.push(Import { span, path, file: found.ok() });
        }
        next += 1;
    }
    Gathered { files, imports, errors }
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
