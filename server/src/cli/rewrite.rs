//! Changes a user's file in place. Renaming a new file over it would be atomic, but would split its
//! hard links and lose its owner and its access lists. So a copy guards the old text instead.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use super::outcome::Failure;
use crate::syntax::{SourceFile, decode};

/// Gives a file a new text in the encoding that it had, unless it has changed since it was read.
pub(super) fn rewrite(source: &SourceFile, text: &str) -> Result<(), Failure> {
    let refuse = |reason: &dyn std::fmt::Display| {
        Failure::invalid(format!("cannot write `{}`: {reason}", source.name()))
    };
    let new = source.encoding().encode(text).map_err(|lacking| {
        refuse(&format!("its encoding has no `{lacking}`")).help("save it as UTF-8")
    })?;
    let (mut file, old) = open(source.path()).map_err(|error| refuse(&error))?;
    if !decode(&old).is_ok_and(|(text, _)| text == source.text()) {
        let reason = "it has changed since it was read, so it is left as it is";
        return Err(refuse(&reason).help("run this again"));
    }
    let backup = back_up(source.path(), &old).map_err(|error| refuse(&error))?;
    let Err(error) = overwrite(&mut file, &new) else { return Ok(()) };
    if overwrite(&mut file, &old).is_ok() {
        return Err(refuse(&error));
    }
    let mut backup = backup.into_temp_path();
    backup.disable_cleanup(true);
    Err(refuse(&error)
        .help(format!("it may be damaged; its old text is in `{}`", backup.display())))
}

/// The file, open for writing, and what it holds.
fn open(path: &Path) -> io::Result<(File, Vec<u8>)> {
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    // An administrator could write it even so, but the user has said that it is not to change.
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let (mut file, mut bytes) = (File::options().read(true).write(true).open(path)?, vec![]);
    file.read_to_end(&mut bytes)?;
    Ok((file, bytes))
}

/// Beside the file if its folder allows, so that it is found after a power cut.
fn back_up(path: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    builder.prefix("sra-").suffix(".bak");
    let beside = builder.tempfile_in(path.parent().unwrap_or(Path::new(".")));
    let mut backup = beside.or_else(|_| builder.tempfile())?;
    backup.as_file_mut().write_all(bytes)?;
    backup.as_file().sync_all()?;
    Ok(backup)
}

fn overwrite(file: &mut File, bytes: &[u8]) -> io::Result<()> {
    // The file grows first, so that a full disk stops this before an old byte has changed.
    let length = file.seek(io::SeekFrom::End(0))? as usize;
    let (over, beyond) = bytes.split_at(length.min(bytes.len()));
    file.write_all(beyond)?;
    file.rewind()?;
    file.write_all(over)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}
