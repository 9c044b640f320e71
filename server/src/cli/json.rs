//! Places and diagnostics as `--format json` gives them.

use std::path::Path;

use serde::Serialize;

use super::Project;
use crate::syntax::{self, Severity, Span};

/// Lines and columns count from 1, and columns count characters. The end is exclusive.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Place {
    pub file: String,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
}

#[derive(PartialEq, Serialize)]
pub struct Diagnostic {
    #[serde(flatten)]
    place: Place,
    severity: Severity,
    code: &'static str,
    message: String,
    related: Vec<Related>,
    notes: Vec<String>,
    help: Option<String>,
}

#[derive(PartialEq, Serialize)]
struct Related {
    #[serde(flatten)]
    place: Place,
    message: String,
}

impl Diagnostic {
    /// An error about a file as a whole.
    pub fn about(path: &Path, code: &'static str, message: String, help: Option<String>) -> Self {
        let file = path.display().to_string();
        let place = Place { file, line: 1, column: 1, end_line: 1, end_column: 1 };
        let (related, notes) = (vec![], vec![]);
        Self { place, severity: Severity::Error, code, message, related, notes, help }
    }
}

impl Project {
    pub fn place(&self, span: Span) -> Place {
        let file = &self.analysis.files[span.file];
        let ((line, column), (end_line, end_column)) =
            (file.line_col(span.start), file.line_col(span.end));
        Place { file: file.name().to_owned(), line, column, end_line, end_column }
    }

    pub fn json(&self, diagnostic: &syntax::Diagnostic) -> Diagnostic {
        let syntax::Diagnostic { severity, code, message, span, labels, notes, help, .. } =
            diagnostic.clone();
        let related =
            |it: syntax::Label| Related { place: self.place(it.span), message: it.message };
        let related = labels.into_iter().map(related).collect();
        Diagnostic { place: self.place(span), severity, code, message, related, notes, help }
    }
}
