//! The cache's folder: one small file for each answer.
//!
//! A file appears whole or not at all, by renaming, so processes need no lock and may be killed at
//! any time. Its first line is a checksum of its key and text: a damaged or misplaced file is ignored.

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::{Duration, SystemTime};

use super::Key;

/// Changes with the form or the meaning of answers. A folder of another version is ignored.
const FOLDER: &str = "proofs-1";

/// The files are spread over this many folders, each trimmed to its own share.
const BUCKETS: u32 = 16;
const BUCKET_BYTES: u64 = (256 << 20) / BUCKETS as u64;

/// About one write in this many trims its folder.
const TRIM_EVERY: u32 = 128;

/// A file takes whole blocks.
const BLOCK_BYTES: u64 = 4096;
const MAX_FILE_BYTES: u64 = 1 << 20;

/// A file that is read gets a new date if its own is older than this, so that trimming spares it.
const REFRESH_AFTER: Duration = Duration::from_secs(24 * 60 * 60);

pub(super) struct Disk {
    folder: PathBuf,
    /// Why the first write that failed did.
    pub failure: OnceLock<String>,
}

impl Disk {
    pub fn new(cache: &Path) -> Self {
        Self { folder: cache.join(FOLDER), failure: OnceLock::new() }
    }

    fn bucket(&self, key: &Key) -> PathBuf {
        self.folder.join(format!("{:x}", key.number() % BUCKETS))
    }

    fn path(&self, key: &Key) -> PathBuf {
        self.bucket(key).join(key.0.to_hex().as_str())
    }

    pub fn read(&self, key: &Key) -> Option<String> {
        let path = self.path(key);
        let file = fs::File::open(&path).ok()?;
        let mut content = String::new();
        (&file).take(MAX_FILE_BYTES).read_to_string(&mut content).ok()?;
        let (sum, text) = content.split_once('\n')?;
        if file.metadata().ok()?.modified().ok()?.elapsed().is_ok_and(|age| age > REFRESH_AFTER) {
            let _ = fs::File::options()
                .write(true)
                .open(&path)
                .and_then(|file| file.set_modified(SystemTime::now()));
        }
        (sum == checksum(key, text)).then(|| text.to_owned())
    }

    pub fn remove(&self, key: &Key) {
        let _ = fs::remove_file(self.path(key));
    }

    /// Keeps a sound file that is there already, and then returns its text.
    pub fn write(&self, key: &Key, text: &str) -> Option<String> {
        let earlier = self.try_write(key, text).inspect_err(|error| {
            tracing::debug!(%error, "cannot write to the cache");
            self.failure.get_or_init(|| format!("`{}`: {error}", self.folder.display()));
        });
        if (key.number() / BUCKETS).is_multiple_of(TRIM_EVERY)
            || text.len() as u64 > 16 * BLOCK_BYTES
        {
            let _ = trim(&self.bucket(key), BUCKET_BYTES);
        }
        earlier.ok().flatten()
    }

    fn try_write(&self, key: &Key, text: &str) -> io::Result<Option<String>> {
        let content = format!("{}\n{text}", checksum(key, text));
        if content.len() as u64 > MAX_FILE_BYTES {
            return Ok(None);
        }
        let bucket = self.bucket(key);
        let mut builder = tempfile::Builder::new();
        // The umask decides who may read it, as in a cache that several accounts fill.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let mut file = builder
            .tempfile_in(&bucket)
            .or_else(|_| fs::create_dir_all(&bucket).and_then(|()| builder.tempfile_in(&bucket)))?;
        file.write_all(content.as_bytes())?;
        let Err(refused) = file.persist_noclobber(self.path(key)) else { return Ok(None) };
        let earlier = self.read(key);
        if earlier.is_none() {
            refused.file.persist(self.path(key))?;
        }
        Ok(earlier)
    }
}

fn checksum(key: &Key, text: &str) -> String {
    blake3::keyed_hash(key.0.as_bytes(), text.as_bytes()).to_hex().to_string()
}

/// Removes the files that were used longest ago, and with them what a killed process left.
fn trim(bucket: &Path, limit: u64) -> io::Result<()> {
    let mut files = Vec::new();
    for entry in fs::read_dir(bucket)?.flatten() {
        if let Ok(metadata) = entry.metadata() {
            files.push((
                metadata.modified()?,
                metadata.len().max(1).next_multiple_of(BLOCK_BYTES),
                entry.path(),
            ));
        }
    }
    files.sort_unstable();
    let mut total = 0;
    for (_, size, path) in files.iter().rev() {
        total += size;
        if total > limit {
            let _ = fs::remove_file(path);
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_damaged_or_misplaced_file_is_ignored_and_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let disk = Disk::new(folder.path());
        let (key, other) = (Key::new(&["a"]), Key::new(&["b"]));
        disk.write(&key, "sat");
        disk.write(&other, "unsat");
        let sound = fs::read_to_string(disk.path(&key)).unwrap();
        let misplaced = fs::read(disk.path(&other)).unwrap();
        for damage in [
            sound.replace("sat", "unsat").into_bytes(),
            misplaced,
            vec![],
            vec![0xff; 70],
            sound.as_bytes()[..66].to_vec(),
        ] {
            fs::write(disk.path(&key), damage).unwrap();
            assert_eq!(disk.read(&key), None);
            assert_eq!(disk.write(&key, "sat"), None);
            assert_eq!(disk.read(&key).as_deref(), Some("sat"));
        }
    }

    #[test]
    fn trimming_keeps_the_files_used_last() {
        let folder = tempfile::tempdir().unwrap();
        for age in 0..5 {
            let file = fs::File::create(folder.path().join(age.to_string())).unwrap();
            file.set_modified(SystemTime::now() - Duration::from_secs(60 * age)).unwrap();
        }
        trim(folder.path(), 2 * BLOCK_BYTES).unwrap();
        let left: Vec<bool> =
            (0..5).map(|age| folder.path().join(age.to_string()).exists()).collect();
        assert_eq!(left, [true, true, false, false, false]);
    }

    #[test]
    fn a_folder_that_cannot_be_made_is_no_error() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let (disk, key) = (Disk::new(file.path()), Key::new(&["a"]));
        assert_eq!(disk.write(&key, "sat"), None);
        assert_eq!(disk.read(&key), None);
    }
}
