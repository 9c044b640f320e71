//! The files of the workspace at one moment: open buffers first, then the disk.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tower_lsp::lsp_types::{self as lsp, Location, Url};

use super::capabilities::Capabilities;
use super::disk::Disk;
use super::imports::{Graph, Header, Node};
use super::paths::{Route, canonical, file_path};
use crate::model::{Analysis, Gathered, Unreadable, beside, find_import, gather, written_imports};
use crate::syntax::{SourceFile, Span};

/// One version of an open document.
pub(super) struct Buffer {
    pub uri: Url,
    pub version: i32,
    pub source: Arc<SourceFile>,
    pub header: Arc<Header>,
    /// The path by which it was opened, which may be a symbolic link.
    pub via: PathBuf,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Folder {
    /// As the client knows it, which may be through a symbolic link.
    given: PathBuf,
    canonical: PathBuf,
}

impl Folder {
    pub(super) fn new(uri: &Url) -> Option<Self> {
        file_path(uri).map(|given| Self { canonical: canonical(&given), given })
    }
}

/// A file goes by its canonical path. A buffer that is no file goes by its URI, a relative path.
#[derive(Clone, Default)]
pub(super) struct Files {
    pub open: HashMap<PathBuf, Arc<Buffer>>,
    pub disk: Arc<Disk>,
    pub folders: Vec<Folder>,
    /// It decides in what form places and findings are given.
    pub client: Capabilities,
    /// The paths by which imports lead to files, where those are not the canonical ones.
    pub aliases: HashMap<PathBuf, PathBuf>,
}

impl Files {
    pub(super) fn load(&self, path: &Path) -> Result<Arc<SourceFile>, Unreadable> {
        if let Some(buffer) = self.open.get(path) {
            return Ok(buffer.source.clone());
        }
        if path.is_relative() {
            let reason = "save this file first, since imports are relative to its folder";
            return Err(Unreadable::Because(reason.into()));
        }
        let path = canonical(path);
        self.open.get(&path).map_or_else(|| self.disk.source(&path), |it| Ok(it.source.clone()))
    }

    pub(super) fn gather(&self, root: &Route) -> Option<Gathered> {
        Some(gather(self.load(&root.file).ok()?, root.via(), |path| self.load(path)))
    }

    fn header(&self, file: &Path) -> Option<Arc<Header>> {
        match self.open.get(file) {
            Some(buffer) => Some(buffer.header.clone()),
            None => self.disk.summary(file).map(|summary| summary.header.clone()),
        }
    }

    /// As `load` would find an import, but without reading it: the path that leads there, and the file.
    fn locate(&self, file: &Path, via: &Path, written: &str) -> (PathBuf, Option<PathBuf>) {
        let (tried, found) = find_import(file, via, written, |path| {
            let file = canonical(path);
            let exists = self.open.contains_key(&file) || file.exists();
            (path.is_absolute() && exists).then_some(file).ok_or(Unreadable::Missing)
        });
        (tried, found.ok())
    }

    /// A link counts only if it makes a difference to what the file imports.
    pub(super) fn route(&self, file: &Path, via: &Path) -> Route {
        let uses_link =
            |written: &String| self.locate(file, via, written).0 != beside(file, written);
        let counts =
            via != file && self.header(file).is_some_and(|it| it.imports.iter().any(uses_link));
        Route { file: file.to_owned(), link: counts.then(|| via.to_owned()) }
    }

    pub(super) fn graph(&self) -> Graph {
        let saved = self.disk.known().into_iter().map(|(file, _)| Route { file, link: None });
        let linked = self.disk.links().into_iter().map(|link| self.route(&canonical(&link), &link));
        let open = self.open.iter().map(|(file, buffer)| self.route(file, &buffer.via));
        let mut queue: Vec<_> = saved.chain(linked).chain(open).collect();
        let mut nodes = HashMap::new();
        while let Some(route) = queue.pop() {
            if !nodes.contains_key(&route)
                && let Some(header) = self.header(&route.file)
            {
                let imports = header.imports.iter().filter_map(|written| {
                    let (via, file) = self.locate(&route.file, route.via(), written);
                    Some(self.route(&file?, &via))
                });
                let imports: Vec<_> = imports.collect();
                // Imports may lead out of the workspace.
                queue.extend(imports.iter().cloned());
                let is_incomplete =
                    header.has_damaged_import || imports.len() < header.imports.len();
                let has_scheduler = header.has_scheduler;
                nodes.insert(route, Node { imports, is_incomplete, has_scheduler });
            }
        }
        Graph::new(nodes)
    }

    /// Notes how a model spells the paths of its files, so that the editor is not led past a link.
    pub(super) fn add_aliases(&mut self, root: &Route, analysis: &Analysis) {
        let is_inside = |path: &Path| self.folders.iter().any(|it| path.starts_with(&it.canonical));
        let opened = || file_path(&self.open.get(&root.file)?.uri);
        let linked = || {
            let links = Some(self.disk.links()).filter(|_| !is_inside(&root.file))?;
            links.into_iter().filter(|link| canonical(link) == root.file).min()
        };
        let first = root.link.clone().or_else(opened).or_else(linked);
        // A file's id follows from the first import of it, so each is met in its turn.
        let mut paths = vec![first.unwrap_or_else(|| root.file.clone())];
        let written = analysis.files.iter().flat_map(|file| written_imports(file));
        for (import, (_, written)) in analysis.imports.iter().zip(written) {
            if let Some(file) = import.file.filter(|file| file.index() == paths.len()) {
                let file = analysis.files[file].path();
                let ways =
                    [beside(&paths[import.span.file.index()], &written), import.path.clone()];
                let way = ways.into_iter().find(|way| way == file || canonical(way) == file);
                paths.push(way.unwrap_or_else(|| file.to_owned()));
            }
        }
        for (file, path) in analysis.files.iter().zip(paths).filter(|(it, path)| it.path() != path)
        {
            self.aliases.entry(file.path().to_owned()).or_insert(path);
        }
    }

    /// Looks for models in the workspace, and beside and just above open files outside it.
    pub(super) fn search(&self) {
        let trees: Vec<_> = self.folders.iter().map(|folder| folder.canonical.clone()).collect();
        let is_outside = |path: &&PathBuf| !trees.iter().any(|tree| path.starts_with(tree));
        let outside = self.open.iter().flat_map(|(path, buffer)| [path, &buffer.via]);
        let outside = outside.filter(|path| path.is_absolute()).filter(is_outside);
        let folders = outside.flat_map(|path| path.ancestors().skip(1).take(2)).map(Path::to_owned);
        let folders: BTreeSet<_> = folders.collect();
        self.disk.search(trees, folders.into_iter().collect());
    }

    pub(super) fn uri(&self, path: &Path) -> Option<Url> {
        if let Some(buffer) = self.open.get(path) {
            return Some(buffer.uri.clone());
        }
        let path = self.aliases.get(path).map_or(path, PathBuf::as_path);
        let as_given = |it: &Folder| Some(it.given.join(path.strip_prefix(&it.canonical).ok()?));
        Url::from_file_path(self.folders.iter().find_map(as_given).as_deref().unwrap_or(path)).ok()
    }

    /// The path under which an open document is known.
    pub(super) fn path_of(&self, uri: &Url) -> Option<&Path> {
        self.open.iter().find(|(_, buffer)| buffer.uri == *uri).map(|(path, _)| path.as_path())
    }

    pub(super) fn version(&self, path: &Path) -> Option<i32> {
        self.open.get(path).map(|buffer| buffer.version)
    }

    pub(super) fn range(&self, analysis: &Analysis, span: Span) -> lsp::Range {
        self.client.encoding.range(&analysis.files[span.file], span.into())
    }

    pub(super) fn location(&self, analysis: &Analysis, span: Span) -> Option<Location> {
        let uri = self.uri(analysis.files[span.file].path())?;
        Some(Location { uri, range: self.range(analysis, span) })
    }
}
