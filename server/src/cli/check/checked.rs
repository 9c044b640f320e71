//! Checks one model, and decides its exit status.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::progress::Progress;
use crate::cli::{Exit, Failure, Project};
use crate::lemmas::budget::Effort;
use crate::run::check_configurations;
use crate::syntax::{Diagnostic, Severity};
use crate::verify::{Engine, Report, Request, Status};

/// What became of one model.
pub struct Checked {
    pub path: PathBuf,
    pub project: Project,
    /// `None` where nothing was put to a prover.
    pub report: Option<Report>,
    /// The static ones, then those of verification; each kind in the order of the source.
    pub diagnostics: Vec<Diagnostic>,
    pub elapsed: Duration,
    pub exit: Exit,
}

pub async fn check(
    engine: &Arc<Engine>,
    path: &Path,
    request: Option<&Request>,
    effort: Effort,
    deny_warnings: bool,
) -> Result<Checked, Failure> {
    let start = Instant::now();
    let project = Project::read(path)?;
    let (mut report, mut found) = (None, vec![]);
    match (&project.analysis.model, request) {
        (Some(model), Some(request)) => {
            let progress = Progress::start(path);
            let done = engine
                .verify_with(model.clone(), request.clone(), effort, progress.listener())
                .await;
            found.extend(done.problems().cloned());
            report = Some(done);
        }
        // Configurations are checked by evaluation, which takes no prover.
        (Some(model), None) => found = check_configurations(model),
        (None, _) => {}
    }
    let decides = request.is_some_and(|request| request.shard.is_none());
    let unproved =
        |report: &Report| decides && report.claims.iter().any(|c| c.status != Status::Proved);
    let too_large = found.iter().any(|it| it.code == "too-large");
    let is_warning = |it: &Diagnostic| it.severity == Severity::Warning;
    let denied = deny_warnings && project.analysis.diagnostics.iter().chain(&found).any(is_warning);
    let exit = if project.analysis.has_errors() || too_large {
        Exit::Invalid
    } else if report.iter().flat_map(|report| &report.notices).any(|notice| notice.fatal) {
        Exit::Prover
    } else if report.as_ref().is_some_and(unproved)
        || found.iter().any(Diagnostic::is_error)
        || denied
    {
        Exit::Unproved
    } else {
        Exit::Success
    };
    let mut diagnostics = project.analysis.diagnostics.clone();
    found.sort_by_key(|diagnostic| diagnostic.span);
    diagnostics.extend(found);
    Ok(Checked { path: path.into(), project, report, diagnostics, elapsed: start.elapsed(), exit })
}
