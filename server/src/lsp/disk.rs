//! The models on disk. A file is read again only if it has changed.

use std::collections::VecDeque;
use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock, Weak};
use std::time::SystemTime;

use dashmap::{DashMap, DashSet};
use tower_lsp::lsp_types::SymbolInformation;

use super::imports::Header;
use super::paths::{canonical, has_model_extension, short_name};
use crate::model::Unreadable;
use crate::syntax::{MAX_FILE_BYTES, SourceFile};

/// How many folder entries one search looks at, so that a home folder can be a workspace.
const MOST_ENTRIES: usize = 100_000;

const BUILD_FOLDERS: [&str; 2] = ["node_modules", "target"];

/// What tells, without reading a file, that it has changed.
#[derive(Clone, PartialEq)]
struct Stamp {
    modified: Option<SystemTime>,
    length: u64,
    /// Unlike `modified`, no program can set this back.
    inode_changed: Option<(i64, i64)>,
}

#[derive(Clone)]
struct Entry {
    stamp: Stamp,
    hash: blake3::Hash,
    /// The text stays in memory only while a model uses it.
    source: Result<Weak<SourceFile>, Unreadable>,
    summary: Arc<Summary>,
}

/// What is remembered of every file in the workspace.
#[derive(Default)]
pub(super) struct Summary {
    pub header: Arc<Header>,
    pub symbols: OnceLock<Vec<SymbolInformation>>,
}

/// Paths are canonical.
#[derive(Default)]
pub(super) struct Disk {
    entries: DashMap<PathBuf, Entry>,
    /// The symbolic links to models that searches have met.
    links: DashSet<PathBuf>,
}

impl Disk {
    /// Gives the same `Arc` for as long as it is in use and the file is unchanged.
    pub(super) fn source(&self, path: &Path) -> Result<Arc<SourceFile>, Unreadable> {
        match self.current(path)?.map(|entry| entry.source).transpose()?.and_then(|it| it.upgrade())
        {
            Some(source) => Ok(source),
            None => self.read(path),
        }
    }

    pub(super) fn summary(&self, path: &Path) -> Option<Arc<Summary>> {
        if self.current(path).ok()?.is_none() {
            self.read(path).ok()?;
        }
        self.entries.get(path).map(|entry| entry.summary.clone())
    }

    /// Every file seen so far, as it was then.
    pub(super) fn known(&self) -> Vec<(PathBuf, Arc<Summary>)> {
        self.entries.iter().map(|entry| (entry.key().clone(), entry.summary.clone())).collect()
    }

    /// For a file that is known to have changed, whatever its time stamp says.
    pub(super) fn reread(&self, path: &Path) {
        self.entries.remove(path);
        self.summary(path);
    }

    pub(super) fn links(&self) -> Vec<PathBuf> {
        self.links.iter().map(|link| link.clone()).collect()
    }

    /// Reads the files in use again, and forgets those that differ. A stamp can miss a change where
    /// the file system keeps coarse times, or a program restores them.
    pub(super) fn compare_contents(&self) {
        let is_used = |entry: &Entry| entry.source.as_ref().is_ok_and(|it| it.strong_count() > 0);
        let used = self.entries.iter().filter(|entry| is_used(entry));
        let used: Vec<_> = used.map(|entry| (entry.key().clone(), entry.hash)).collect();
        for (path, hash) in used {
            if !read_bytes(&path).is_ok_and(|(_, bytes)| blake3::hash(&bytes) == hash) {
                self.entries.remove_if(&path, |_, entry| entry.hash == hash);
            }
        }
    }

    /// Brings what is known up to date, and looks for models under `trees` and in `folders`.
    pub(super) fn search(&self, trees: Vec<PathBuf>, folders: Vec<PathBuf>) {
        for (path, _) in self.known() {
            self.summary(&path);
        }
        self.links.retain(|link| link.is_symlink());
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
                } else if !is_hidden && has_model_extension(&path) {
                    self.summary(&canonical(&path));
                    if entry.file_type().is_ok_and(|kind| kind.is_symlink()) {
                        self.links.insert(path);
                    }
                }
            }
        }
    }

    /// The entry of a file, unless the file has changed since.
    fn current(&self, path: &Path) -> Result<Option<Entry>, Unreadable> {
        let stamp = stamp(path).inspect_err(|_| drop(self.entries.remove(path)))?;
        Ok(self.entries.get(path).filter(|entry| entry.stamp == stamp).map(|entry| entry.clone()))
    }

    fn read(&self, path: &Path) -> Result<Arc<SourceFile>, Unreadable> {
        let (stamp, bytes) = read_bytes(path)?;
        let source = match SourceFile::from_bytes(path, &bytes) {
            Ok(source) => Ok(Arc::new(source.named(short_name(path)))),
            Err(error) => Err(Unreadable::Because(error.to_string())),
        };
        let header = source.as_deref().map(Header::of).unwrap_or_default().into();
        let entry = Entry {
            stamp,
            hash: blake3::hash(&bytes),
            source: source.as_ref().map(Arc::downgrade).map_err(Unreadable::clone),
            summary: Arc::new(Summary { header, symbols: OnceLock::new() }),
        };
        self.entries.insert(path.to_owned(), entry);
        source
    }
}

fn read_bytes(path: &Path) -> Result<(Stamp, Vec<u8>), Unreadable> {
    Ok((stamp(path)?, std::fs::read(path)?))
}

fn stamp(path: &Path) -> Result<Stamp, Unreadable> {
    let metadata = path.metadata()?;
    // A pipe or a device could be read for ever.
    if !metadata.is_file() {
        return Err(Unreadable::Because("it is not a file".into()));
    }
    // UTF-16 takes up to twice the bytes of the text.
    if metadata.len() > 2 * MAX_FILE_BYTES as u64 + 2 {
        let reason = format!("it is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20);
        return Err(Unreadable::Because(reason));
    }
    let (modified, length) = (metadata.modified().ok(), metadata.len());
    Ok(Stamp { modified, length, inode_changed: inode_changed(&metadata) })
}

#[cfg(unix)]
fn inode_changed(metadata: &Metadata) -> Option<(i64, i64)> {
    use std::os::unix::fs::MetadataExt;
    Some((metadata.ctime(), metadata.ctime_nsec()))
}

#[cfg(not(unix))]
fn inode_changed(_: &Metadata) -> Option<(i64, i64)> {
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_that_the_stamp_misses_is_found_by_its_content() {
        let (disk, file) = (Disk::default(), tempfile::NamedTempFile::new().unwrap());
        let path = file.path();
        std::fs::write(path, "enum A { X }").unwrap();
        let old = disk.source(path).unwrap();
        disk.compare_contents();
        assert!(Arc::ptr_eq(&old, &disk.source(path).unwrap()));

        std::fs::write(path, "enum B { Y }").unwrap();
        disk.entries.get_mut(path).unwrap().stamp = stamp(path).unwrap();
        disk.compare_contents();
        assert_eq!(disk.source(path).unwrap().text(), "enum B { Y }");
    }
}
