//! Diagnostics as the editor shows them.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::PathBuf;

use itertools::Itertools;
use tower_lsp::lsp_types::{self as lsp, *};

use super::files::Files;
use crate::ide::claims::Checked;
use crate::ide::place;
use crate::model::{Analysis, UNUSED};
use crate::syntax::{Diagnostic, Severity};

/// Those of every file of the models. What several models agree on is said once.
pub(super) fn by_file(
    files: &Files,
    models: &[Checked],
) -> BTreeMap<PathBuf, Vec<lsp::Diagnostic>> {
    let verified: Vec<Vec<_>> =
        models.iter().map(|it| it.failures().chain(prover_faults(it)).collect()).collect();
    let mut all = vec![];
    let sharers = models.iter().flat_map(|it| &it.analysis.files).counts_by(|file| file.path());
    let mut finders = HashMap::<_, HashSet<usize>>::new();
    for (model, (Checked { analysis, .. }, verified)) in models.iter().zip(&verified).enumerate() {
        for diagnostic in analysis.diagnostics.iter().chain(verified) {
            let Diagnostic { span, code, message, .. } = diagnostic;
            let finding = (analysis.files[span.file].path(), span.range(), code, message);
            finders.entry(finding.clone()).or_default().insert(model);
            all.push((finding, analysis, diagnostic));
        }
    }
    let mut found = BTreeMap::<PathBuf, Vec<_>>::new();
    for (finding, analysis, diagnostic) in all {
        let Some(roots) = finders.remove(&finding) else { continue };
        let (path, ..) = finding;
        let is_unanimous = roots.len() == sharers[path];
        // What one model has no use for, another may use.
        if diagnostic.code == UNUSED && !is_unanimous {
            continue;
        }
        let mut converted = convert(files, analysis, diagnostic);
        if !is_unanimous && roots.iter().all(|&it| models[it].analysis.files[0].path() != path) {
            converted.message += &format!("\nin the model {}", analysis.files[0].name());
        }
        found.entry(path.to_owned()).or_default().push(converted);
    }
    found
}

/// A message box is soon gone, while a prover that is broken stays so.
fn prover_faults(checked: &Checked) -> impl Iterator<Item = Diagnostic> {
    let notices = checked.report().into_iter().flat_map(|report| &report.notices);
    notices.filter(|notice| notice.fatal).filter_map(|notice| {
        let span = checked.analysis.model.as_ref()?.scheduler.span;
        let error = Diagnostic::error(notice.code, span, &notice.message);
        Some(Diagnostic { help: notice.help.clone(), ..error })
    })
}

pub(super) fn convert(
    files: &Files,
    analysis: &Analysis,
    diagnostic: &Diagnostic,
) -> lsp::Diagnostic {
    let help = diagnostic.help.iter().map(|help| format!("help: {help}"));
    let labels = diagnostic.labels.iter();
    let (related, inline): (Vec<_>, Vec<_>) =
        labels.partition(|_| files.client.related_information);
    let inline = inline.iter().map(|it| format!("{}: {}", place(analysis, it.span), it.message));
    let lines = [&diagnostic.message].into_iter().chain(&diagnostic.notes).cloned();
    let related = related.iter().filter_map(|label| {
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
        message: lines.chain(inline).chain(help).join("\n"),
        related_information: Some(related.collect::<Vec<_>>()).filter(|it| !it.is_empty()),
        tags: (files.client.diagnostic_tags && diagnostic.code == UNUSED)
            .then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Default::default()
    }
}
