//! A model read from disk, with all that it imports.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use index_vec::IndexVec;

use super::{Exit, Failure, render, terminal};
use crate::model::Model;
use crate::syntax::{Diagnostic, FileId};

pub struct Project {
    pub files: IndexVec<FileId, (PathBuf, String)>,
    /// What the static checks found.
    pub diagnostics: Vec<Diagnostic>,
    /// `None` for a fragment, and where there are errors.
    pub model: Option<Arc<Model>>,
}

impl Project {
    /// Fails only where the file itself cannot be read.
    pub fn read(path: &Path) -> Result<Self, Failure> {
        Err(Failure::invalid(format!("cannot read {}: no parser yet", path.display())))
    }

    /// For a command that needs a whole model. Its errors go to standard error.
    pub fn load(path: &Path) -> Result<(Self, Arc<Model>), Failure> {
        let project = Self::read(path)?;
        if let Some(model) = project.model.clone() {
            return Ok((project, model));
        }
        for error in project.diagnostics.iter().filter(|each| each.is_error()) {
            terminal::eprintln(project.render(error));
        }
        Err(Failure::silent(Exit::Invalid))
    }

    /// A report with source excerpts, for `terminal::println`. It ends in a line break.
    pub fn render(&self, diagnostic: &Diagnostic) -> String {
        render::diagnostic(diagnostic, |file| (&self.files[file].0, &self.files[file].1))
    }
}
