//! A model read from disk, with all that it imports.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::{Exit, Failure, render, terminal};
use crate::model::{Analysis, Model, Unreadable, analyze_gathered, gather};
use crate::syntax::{Diagnostic, MAX_FILE_BYTES, SourceFile};

pub(super) struct Project {
    pub analysis: Analysis,
}

impl Project {
    /// Fails only where the file itself cannot be read.
    pub(super) fn read(path: &Path) -> Result<Self, Failure> {
        let root = read_named(path)?;
        let here = std::env::current_dir().and_then(|here| here.canonicalize()).ok();
        // The file may be a symbolic link, and then its own folder counts too.
        let folder = Path::new(".").join(path).parent().and_then(|it| it.canonicalize().ok());
        let route = folder.zip(path.file_name()).map(|(folder, name)| folder.join(name));
        let route = route.unwrap_or_else(|| root.path().to_owned());
        let gathered = gather(Arc::new(root), &route, |import| {
            let file = read_source(import)?;
            // An import is called by the same kind of path as the file that was asked for.
            let base = here.as_deref().filter(|_| path.is_relative());
            let short = base.and_then(|base| file.path().strip_prefix(base).ok());
            let name = short.unwrap_or(file.path()).display().to_string();
            Ok(Arc::new(file.named(name)))
        });
        Ok(Self { analysis: analyze_gathered(gathered) })
    }

    /// For a command that needs a whole model. Its errors go to standard error.
    pub(super) fn load(path: &Path) -> Result<(Self, Arc<Model>), Failure> {
        let project = Self::read(path)?;
        if let Some(model) = project.analysis.model.clone() {
            return Ok((project, model));
        }
        if project.analysis.has_errors() {
            return Err(project.refuse(&project.analysis.diagnostics));
        }
        Err(Failure::invalid(format!("`{}` is a fragment: it has no scheduler", path.display()))
            .help("name the file that has the scheduler and imports this one"))
    }

    /// Prints the errors among `diagnostics` on standard error, as the reason to stop.
    pub(super) fn refuse(&self, diagnostics: &[Diagnostic]) -> Failure {
        for error in diagnostics.iter().filter(|each| each.is_error()) {
            terminal::eprintln(self.render(error));
        }
        Failure::silent(Exit::Invalid)
    }

    /// A report with source excerpts, for `terminal::println`. It ends in a line break.
    pub(super) fn render(&self, diagnostic: &Diagnostic) -> String {
        render::diagnostic(diagnostic, |file| &self.analysis.files[file])
    }
}

/// Reads a file that was named on the command line. Messages call it by that name.
pub(super) fn read_named(path: &Path) -> Result<SourceFile, Failure> {
    let name = path.display().to_string();
    match read_source(path) {
        Ok(file) => Ok(file.named(name)),
        Err(reason) => Err(Failure::invalid(format!("cannot read `{name}`: {reason}"))),
    }
}

fn read_source(path: &Path) -> Result<SourceFile, Unreadable> {
    let explain = |error: std::io::Error| match path.is_dir() {
        true => Unreadable::Because("it is a folder".into()),
        false => error.into(),
    };
    // UTF-16 can take twice the bytes of the text that it holds.
    let most = 2 * MAX_FILE_BYTES as u64 + 2;
    let mut bytes = vec![];
    let file = std::fs::File::open(path).map_err(explain)?;
    if file.take(most + 1).read_to_end(&mut bytes).map_err(explain)? as u64 > most {
        let reason = format!("it is larger than the limit of {} MB", MAX_FILE_BYTES >> 20);
        return Err(Unreadable::Because(reason));
    }
    // A pipe has no canonical path.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    SourceFile::from_bytes(path, &bytes).map_err(|error| Unreadable::Because(error.to_string()))
}
