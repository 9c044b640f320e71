//! C99 for a model: one implementation for all configurations, a table for each `configuration`
//! block, and a driver. The files in `templates/` are the same for every model.

mod code;
mod expr;
mod header;
mod inspect;
mod names;
mod program;
mod stmt;
mod tables;
mod templates;
mod transcript;

pub use templates::{HARNESS, HARNESS_NEEDS};
pub use transcript::{Difference, Transcript};

use super::Artifact;
use crate::model::Model;
use crate::run::check_configurations;
use crate::syntax::Diagnostic;
use names::Names;
use program::Program;
use templates::TEMPLATES;

/// Refuses a model with an illegal configuration, or with a number that does not fit 64 bits.
pub fn export(model: &Model) -> Result<Vec<Artifact>, Vec<Diagnostic>> {
    let mut names = Names::new(model);
    let mut errors = check_configurations(model);
    let source = Program::new(model, &mut names, &mut errors).source();
    let (tables_header, tables) = tables::files(model, &mut names, &mut errors);
    if !errors.is_empty() {
        return Err(errors);
    }
    let generated = [
        ("model.h", header::file(model, &names)),
        ("model.c", source),
        ("configurations.h", tables_header),
        ("configurations.c", tables),
        ("inspect.c", inspect::file(model, &names)),
    ];
    let fixed = TEMPLATES.map(|(name, text)| (name, text.to_owned()));
    let files = generated.into_iter().chain(fixed);
    Ok(files.map(|(name, text)| Artifact { name: name.to_owned(), text }).collect())
}
