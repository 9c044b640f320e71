//! The files of the workspace at one moment: open buffers first, then the disk.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tower_lsp::lsp_types::{self as lsp, Location, Url};

use super::disk::{Disk, canonical};
use super::imports::{Graph, Links};
use super::positions::Units;
use crate::model::{Analysis, analyze};
use crate::syntax::{Range, SourceFile, Span};

/// One version of an open document.
pub struct Buffer {
    pub uri: Url,
    pub version: i32,
    pub source: Arc<SourceFile>,
    pub links: Arc<Links>,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Folder {
    /// As the client knows it, which may be through a symbolic link.
    given: PathBuf,
    canonical: PathBuf,
}

impl Folder {
    pub fn new(uri: &Url) -> Option<Self> {
        file_path(uri).map(|given| Self { canonical: canonical(&given), given })
    }
}

pub fn file_path(uri: &Url) -> Option<PathBuf> {
    uri.to_file_path().ok().filter(|_| uri.scheme() == "file")
}

/// A file goes by its canonical path. A buffer that is no file goes by its URI, a relative path.
#[derive(Clone, Default)]
pub struct Files {
    pub open: HashMap<PathBuf, Arc<Buffer>>,
    pub disk: Arc<Disk>,
    pub folders: Vec<Folder>,
    pub units: Units,
}

impl Files {
    pub fn load(&self, path: &Path) -> Result<Arc<SourceFile>, String> {
        if let Some(buffer) = self.open.get(path) {
            return Ok(buffer.source.clone());
        }
        if path.is_relative() {
            return Err("save this file first, since imports are relative to its folder".into());
        }
        let path = canonical(path);
        self.open.get(&path).map_or_else(|| self.disk.source(&path), |it| Ok(it.source.clone()))
    }

    pub fn analyze(&self, root: &Path) -> Option<Analysis> {
        Some(analyze(self.load(root).ok()?, |path: &Path| self.load(path)))
    }

    /// Whether analyzing its root again would read the same texts.
    pub fn is_current(&self, analysis: &Analysis) -> bool {
        let same = |path: &Path, was: Option<&Arc<SourceFile>>| {
            self.load(path).ok().as_ref().map(Arc::as_ptr) == was.map(Arc::as_ptr)
        };
        let mut imports = analysis.imports.iter();
        same(analysis.files[0].path(), analysis.files.first())
            && imports.all(|it| same(&it.path, it.file.map(|file| &analysis.files[file])))
    }

    pub fn graph(&self) -> Graph {
        let saved = self.disk.known().into_iter().map(|(path, it)| (path, it.links.clone()));
        let open = self.open.iter().map(|(path, it)| (path.clone(), it.links.clone()));
        let mut links: HashMap<_, _> = saved.chain(open).collect();
        // Imports may lead out of the workspace.
        let mut imported: Vec<_> = links.values().flat_map(|it| it.imports.clone()).collect();
        while let Some(path) = imported.pop() {
            if !links.contains_key(&path)
                && let Some(summary) = self.disk.summary(&path)
            {
                imported.extend(summary.links.imports.iter().cloned());
                links.insert(path, summary.links.clone());
            }
        }
        Graph::new(links)
    }

    /// Looks for models in the workspace, and beside and just above open files outside it.
    pub fn search(&self) {
        let trees: Vec<_> = self.folders.iter().map(|folder| folder.canonical.clone()).collect();
        let is_outside = |path: &&PathBuf| !trees.iter().any(|tree| path.starts_with(tree));
        let outside = self.open.keys().filter(|path| path.is_absolute()).filter(is_outside);
        let folders = outside.flat_map(|path| path.ancestors().skip(1).take(2)).map(Path::to_owned);
        let folders = folders.collect();
        self.disk.search(trees, folders);
    }

    pub fn uri(&self, path: &Path) -> Option<Url> {
        if let Some(buffer) = self.open.get(path) {
            return Some(buffer.uri.clone());
        }
        let as_given = |it: &Folder| Some(it.given.join(path.strip_prefix(&it.canonical).ok()?));
        Url::from_file_path(self.folders.iter().find_map(as_given).as_deref().unwrap_or(path)).ok()
    }

    pub fn version(&self, path: &Path) -> Option<i32> {
        self.open.get(path).map(|buffer| buffer.version)
    }

    pub fn range(&self, analysis: &Analysis, span: Span) -> lsp::Range {
        self.units.range(&analysis.files[span.file], Range { start: span.start, end: span.end })
    }

    pub fn location(&self, analysis: &Analysis, span: Span) -> Option<Location> {
        let uri = self.uri(analysis.files[span.file].path())?;
        Some(Location { uri, range: self.range(analysis, span) })
    }
}
