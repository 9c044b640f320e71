//! Diagnostics as compiler-style reports with source excerpts.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use itertools::Itertools;

use crate::syntax::{Diagnostic, FileId, Severity, SourceFile};

/// The report ends in a line break.
pub fn diagnostic<'a>(
    diagnostic: &Diagnostic,
    source: impl Fn(FileId) -> &'a SourceFile,
) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Info => Level::INFO,
    };
    let primary = (diagnostic.span, AnnotationKind::Primary, None);
    let labels = diagnostic.labels.iter();
    let marks: Vec<_> = std::iter::once(primary)
        .chain(labels.map(|label| (label.span, AnnotationKind::Context, Some(&*label.message))))
        .collect();
    let snippets = marks.iter().map(|(span, ..)| span.file).unique().map(|file| {
        let text = source(file).text();
        let boundary =
            |offset: u32| (0..=offset as usize).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let marks =
            marks.iter().filter(|(span, ..)| span.file == file).map(|&(span, kind, label)| {
                kind.span(boundary(span.start)..boundary(span.end)).label(label)
            });
        Snippet::source(with_plain_line_ends(text)).path(source(file).name()).annotations(marks)
    });
    let group = Group::with_title(level.primary_title(&diagnostic.message).id(diagnostic.code))
        .elements(snippets)
        .elements(diagnostic.notes.iter().map(|note| Level::NOTE.message(note)))
        .elements(diagnostic.help.iter().map(|help| Level::HELP.message(help)));
    Renderer::styled().render(&[group]) + "\n"
}

/// The renderer does not take a lone CR for the end of a line. Offsets stay as they are.
fn with_plain_line_ends(text: &str) -> String {
    let lone = |at: usize| text.as_bytes().get(at + 1) != Some(&b'\n');
    text.char_indices().map(|(at, c)| if c == '\r' && lone(at) { '\n' } else { c }).collect()
}
