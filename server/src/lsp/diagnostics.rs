//! Diagnostics as the editor shows them.

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;

use tower_lsp::lsp_types::{self as lsp, *};

use super::files::Files;
use crate::ide::claims::Checked;
use crate::model::{Analysis, UNUSED};
use crate::syntax::{Diagnostic, Severity};

/// Those of every file of the models. What several models agree on is said once.
pub fn by_file(files: &Files, models: &[Checked]) -> BTreeMap<PathBuf, Vec<lsp::Diagnostic>> {
    let mut found = BTreeMap::<PathBuf, Vec<_>>::new();
    let mut said = HashSet::new();
    for checked in models {
        let analysis = &*checked.analysis;
        let verified: Vec<_> = checked.failures().chain(prover_faults(checked)).collect();
        for diagnostic in analysis.diagnostics.iter().chain(&verified) {
            let Diagnostic { span, code, message, .. } = diagnostic;
            let path = analysis.files[span.file].path();
            let has_file =
                |other: &&Checked| other.analysis.files.iter().any(|it| it.path() == path);
            let sharers: Vec<_> = models.iter().filter(has_file).collect();
            let is_shared = sharers.len() > 1;
            if is_shared && !said.insert((path, span.start, span.end, *code, message.clone())) {
                continue;
            }
            // What one model has no use for, another may use.
            let is_same = |it: &Diagnostic, other: &Analysis| {
                (it.code, it.span.start) == (code, span.start)
                    && other.files[it.span.file].path() == path
            };
            let agrees = |it: &&Checked| {
                it.analysis.diagnostics.iter().any(|own| is_same(own, &it.analysis))
            };
            if is_shared && is_unused(diagnostic) && !sharers.iter().all(agrees) {
                continue;
            }
            let mut converted = convert(files, analysis, diagnostic);
            if is_shared && span.file != 0 && !sharers.iter().all(agrees) {
                converted.message += &format!("\nin the model {}", analysis.files[0].name());
            }
            found.entry(path.to_owned()).or_default().push(converted);
        }
    }
    found
}

/// A message box is soon gone, while a prover that is broken stays so.
fn prover_faults(checked: &Checked) -> impl Iterator<Item = Diagnostic> {
    let notices = checked.report().into_iter().flat_map(|report| &report.notices);
    notices.filter(|notice| notice.fatal).filter_map(|notice| {
        let span = checked.analysis.model.as_ref()?.scheduler.span;
        Some(Diagnostic {
            help: notice.help.clone(),
            ..Diagnostic::error(notice.code, span, &notice.message)
        })
    })
}

fn is_unused(diagnostic: &Diagnostic) -> bool {
    diagnostic.code == UNUSED
}

pub fn convert(files: &Files, analysis: &Analysis, diagnostic: &Diagnostic) -> lsp::Diagnostic {
    let help = diagnostic.help.iter().map(|help| format!("help: {help}"));
    let lines = [&diagnostic.message].into_iter().chain(&diagnostic.notes).cloned().chain(help);
    let related = diagnostic.labels.iter().filter_map(|label| {
        let location = files.location(analysis, label.span)?;
        Some(DiagnosticRelatedInformation { location, message: label.message.clone() })
    });
    lsp::Diagnostic {
        range: files.range(analysis, diagnostic.span),
        severity: Some(match diagnostic.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Info => DiagnosticSeverity::INFORMATION,
        }),
        code: Some(NumberOrString::String(diagnostic.code.into())),
        source: Some("sra".into()),
        message: lines.collect::<Vec<_>>().join("\n"),
        related_information: Some(related.collect::<Vec<_>>()).filter(|it| !it.is_empty()),
        tags: is_unused(diagnostic).then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Default::default()
    }
}
