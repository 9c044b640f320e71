//! The models on disk. A file is read again only if it has changed.

use std::collections::VecDeque;
use std::io::{Error, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock, Weak};
use std::time::SystemTime;

use dashmap::DashMap;
use tower_lsp::lsp_types::SymbolInformation;

use super::imports::Links;
use crate::syntax::{MAX_FILE_BYTES, SourceFile};

/// How many folder entries one search looks at, so that a home folder can be a workspace.
const MOST_ENTRIES: usize = 100_000;

const BUILD_FOLDERS: [&str; 2] = ["node_modules", "target"];

#[derive(Clone)]
struct Entry {
    stamp: (Option<SystemTime>, u64),
    /// The text stays in memory only while a model uses it.
    source: Result<Weak<SourceFile>, String>,
    summary: Arc<Summary>,
}

/// What is remembered of every file in the workspace.
#[derive(Default)]
pub struct Summary {
    pub links: Arc<Links>,
    pub symbols: OnceLock<Vec<SymbolInformation>>,
}

/// Paths are canonical.
#[derive(Default)]
pub struct Disk {
    entries: DashMap<PathBuf, Entry>,
}

impl Disk {
    /// Gives the same `Arc` for as long as it is in use and the file is unchanged.
    pub fn source(&self, path: &Path) -> Result<Arc<SourceFile>, String> {
        match self.current(path)?.map(|entry| entry.source).transpose()?.and_then(|it| it.upgrade())
        {
            Some(source) => Ok(source),
            None => self.read(path),
        }
    }

    pub fn summary(&self, path: &Path) -> Option<Arc<Summary>> {
        if self.current(path).ok()?.is_none() {
            self.read(path).ok()?;
        }
        self.entries.get(path).map(|entry| entry.summary.clone())
    }

    /// Every file seen so far, as it was then.
    pub fn known(&self) -> Vec<(PathBuf, Arc<Summary>)> {
        self.entries.iter().map(|entry| (entry.key().clone(), entry.summary.clone())).collect()
    }

    /// For a file that is known to have changed, whatever its time stamp says.
    pub fn reread(&self, path: &Path) {
        self.entries.remove(path);
        self.summary(path);
    }

    /// Brings what is known up to date, and looks for models under `trees` and in `folders`.
    pub fn search(&self, trees: Vec<PathBuf>, folders: Vec<PathBuf>) {
        for (path, _) in self.known() {
            self.summary(&path);
        }
        let flat = folders.into_iter().map(|folder| (folder, false));
        let mut queue: VecDeque<_> =
            flat.chain(trees.into_iter().map(|tree| (tree, true))).collect();
        let mut left = MOST_ENTRIES;
        while let Some((folder, descend)) = queue.pop_front().filter(|_| left > 0) {
            for entry in folder.read_dir().into_iter().flatten().flatten().take(left) {
                left -= 1;
                let (path, name) = (entry.path(), entry.file_name());
                let is_hidden = name.as_encoded_bytes().starts_with(b".");
                if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    if descend && !is_hidden && !BUILD_FOLDERS.iter().any(|&it| name == it) {
                        queue.push_back((path, true));
                    }
                } else if !is_hidden && path.extension().is_some_and(|it| it == "sra") {
                    self.summary(&canonical(&path));
                }
            }
        }
    }

    /// The entry of a file, unless the file has changed since.
    fn current(&self, path: &Path) -> Result<Option<Entry>, String> {
        let stamp = stamp(path).inspect_err(|_| drop(self.entries.remove(path)))?;
        Ok(self.entries.get(path).filter(|entry| entry.stamp == stamp).map(|entry| entry.clone()))
    }

    fn read(&self, path: &Path) -> Result<Arc<SourceFile>, String> {
        let stamp = stamp(path)?;
        let bytes = std::fs::read(path).map_err(reason)?;
        let source = SourceFile::from_bytes(path, &bytes).map_err(|error| error.to_string());
        let source = source.map(|source| Arc::new(source.named(short_name(path))));
        let links = source.as_deref().map(Links::of).unwrap_or_default().into();
        let summary = Arc::new(Summary { links, symbols: OnceLock::new() });
        let weak = source.as_ref().map(Arc::downgrade).map_err(String::clone);
        self.entries.insert(path.to_owned(), Entry { stamp, source: weak, summary });
        source
    }
}

fn stamp(path: &Path) -> Result<(Option<SystemTime>, u64), String> {
    let metadata = path.metadata().map_err(reason)?;
    // A pipe or a device could be read for ever.
    if !metadata.is_file() {
        return Err("it is not a file".into());
    }
    // UTF-16 takes up to twice the bytes of the text.
    if metadata.len() > 2 * MAX_FILE_BYTES as u64 + 2 {
        return Err(format!("it is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20));
    }
    Ok((metadata.modified().ok(), metadata.len()))
}

fn reason(error: Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "there is no such file".into(),
        _ => error.to_string(),
    }
}

/// The one path of a file, be it saved or not.
pub fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) => canonical(folder).join(name),
        _ => path.to_owned(),
    })
}

pub fn short_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}
