//! C99 for a model: one implementation for all configurations, a table for each `configuration`
//! block, and a driver. The files in `templates/` are the same for every model.

mod code;
mod cycle;
mod difference;
mod expr;
mod header;
mod inspect;
mod names;
mod program;
mod sets;
mod stmt;
mod tables;
mod templates;
mod transcript;

pub use difference::Difference;
pub use templates::{HARNESS, HARNESS_NEEDS};
pub use transcript::Transcript;

use super::Artifact;
use crate::model::Model;
use crate::run::check_configurations;
use crate::syntax::Diagnostic;
use names::Names;
use program::Program;
use templates::TEMPLATES;

pub(crate) const UNVERIFIED: &str = "No fault is ruled out: the model was not verified.";

/// Refuses a model with an illegal configuration, or with a number that does not fit 64 bits.
pub fn export(model: &Model) -> Result<Vec<Artifact>, Vec<Diagnostic>> {
    Ok(Files::new(model)?.with_remark(UNVERIFIED))
}

/// An export that lacks only the opening comment of `model.h`.
pub(crate) struct Files {
    declarations: String,
    others: [(&'static str, String); 4],
}

impl Files {
    pub fn new(model: &Model) -> Result<Self, Vec<Diagnostic>> {
        let mut errors = check_configurations(model);
        let mut names = Names::new(model, &mut errors);
        let source = Program::new(model, &mut names, &mut errors).source();
        let (tables_header, tables) = tables::files(model, &mut names, &mut errors);
        let declarations = header::declarations(model, &names, &mut errors);
        if !errors.is_empty() {
            errors.dedup();
            return Err(errors);
        }
        let others = [
            ("model.c", source),
            ("configurations.h", tables_header),
            ("configurations.c", tables),
            ("inspect.c", inspect::file(model, &names)),
        ];
        Ok(Self { declarations, others })
    }

    pub fn with_remark(self, remark: &str) -> Vec<Artifact> {
        let header = ("model.h", header::opening(remark) + &self.declarations);
        let fixed = TEMPLATES.map(|(name, text)| (name, text.to_owned()));
        let files = [header].into_iter().chain(self.others).chain(fixed);
        files.map(|(name, text)| Artifact { name: name.to_owned(), text }).collect()
    }
}
