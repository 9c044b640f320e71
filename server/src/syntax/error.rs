//! A mistake that the text of one file shows by itself.

use super::{Diagnostic, Edit, FileId, Fix, Range};

/// A [`Diagnostic`] that does not yet know the number of its file.
#[derive(Clone, Debug)]
pub struct SyntaxError {
    code: &'static str,
    pub(super) range: Range,
    message: String,
    label: Option<(Range, String)>,
    help: Option<String>,
    /// A title, and edits in the order of the text.
    fix: Option<(String, Vec<(Range, String)>)>,
}

impl SyntaxError {
    pub(super) fn new(code: &'static str, range: Range, message: impl Into<String>) -> Self {
        Self { code, range, message: message.into(), label: None, help: None, fix: None }
    }

    pub(super) fn label(self, range: Range, message: impl Into<String>) -> Self {
        Self { label: Some((range, message.into())), ..self }
    }

    pub(super) fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub(super) fn fix(self, title: String, range: Range, text: impl Into<String>) -> Self {
        self.fix_all(title, vec![(range, text.into())])
    }

    pub(super) fn fix_all(self, title: String, edits: Vec<(Range, String)>) -> Self {
        Self { fix: Some((title, edits)), ..self }
    }

    /// Adds the fix that writes `text` in a range.
    pub(super) fn change(self, range: Range, text: &str) -> Self {
        self.fix(format!("Change to `{text}`"), range, text)
    }

    pub(super) fn suggest(self, range: Range, meant: &str) -> Self {
        self.help(format!("did you mean `{meant}`?")).change(range, meant)
    }

    pub fn in_file(&self, file: FileId) -> Diagnostic {
        let mut diagnostic = Diagnostic::error(self.code, self.range.in_file(file), &self.message);
        diagnostic.help = self.help.clone();
        if let Some((range, message)) = &self.label {
            diagnostic = diagnostic.label(range.in_file(file), message);
        }
        if let Some((title, edits)) = &self.fix {
            let edit = |(range, text): &(Range, String)| Edit {
                span: range.in_file(file),
                text: text.clone(),
            };
            diagnostic
                .fixes
                .push(Fix { title: title.clone(), edits: edits.iter().map(edit).collect() });
        }
        diagnostic
    }
}
