//! Checks one model, and decides its exit status.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Args;
use super::progress::Progress;
use crate::cli::{Exit, Failure, Project};
use crate::lemmas::budget::Effort;
use crate::model::{ClaimId, Model};
use crate::run::check_configurations;
use crate::syntax::{Diagnostic, Severity};
use crate::verify::{Engine, Report, Status};

/// What became of one model.
pub struct Checked {
    pub path: PathBuf,
    pub project: Arc<Project>,
    pub effort: Effort,
    /// `None` where nothing was put to a prover.
    pub report: Option<Report>,
    /// The static ones, then those of verification by [`Group`]; each kind in the order of the source.
    pub diagnostics: Vec<Diagnostic>,
    pub elapsed: Duration,
    pub exit: Exit,
}

/// The diagnostics of a verification, in the order in which they are shown.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Group {
    Violated,
    Other,
    Open,
}

impl Checked {
    pub fn verified(&self) -> Option<(&Model, &Report)> {
        self.project.analysis.model.as_deref().zip(self.report.as_ref())
    }

    pub fn group(&self, diagnostic: &Diagnostic) -> Group {
        let verified =
            self.verified().filter(|_| !self.project.analysis.diagnostics.contains(diagnostic));
        let Some((model, report)) = verified else { return Group::Other };
        let claims = report.claims.iter_enumerated().filter(|it| is_about(model, it.0, diagnostic));
        let groups = claims.map(|(_, claim)| match claim.is_violated() {
            true => Group::Violated,
            false if self.effort > Effort::None && report.leaves_open(claim) => Group::Open,
            false => Group::Other,
        });
        groups.min().unwrap_or(Group::Other)
    }
}

pub fn is_about(model: &Model, claim: ClaimId, diagnostic: &Diagnostic) -> bool {
    model.claims[claim].decl.span.touches(diagnostic.span.file, diagnostic.span.start)
}

/// `news` says what to print at once of each unfinished report.
pub async fn check(
    engine: &Arc<Engine>,
    path: &Path,
    args: &Args,
    news: impl Fn(&Project, &Report) -> Vec<String> + Send + Sync + 'static,
) -> Result<Checked, Failure> {
    let start = Instant::now();
    let project = Arc::new(Project::read(path)?);
    let (request, effort) = (args.request(), args.effort());
    let (mut report, mut found) = (None, vec![]);
    match (&project.analysis.model, &request) {
        (Some(model), Some(request)) => {
            let progress = Progress::start(path);
            let project = project.clone();
            let listener = progress.listener(move |report| news(&project, report));
            let done = engine.verify_with(model.clone(), request.clone(), effort, listener).await;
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
    let denied =
        args.deny_warnings && project.analysis.diagnostics.iter().chain(&found).any(is_warning);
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
    let (diagnostics, elapsed) = (project.analysis.diagnostics.clone(), start.elapsed());
    let mut checked =
        Checked { path: path.into(), project, effort, report, diagnostics, elapsed, exit };
    found.sort_by_cached_key(|diagnostic| (checked.group(diagnostic), diagnostic.span));
    checked.diagnostics.extend(found);
    Ok(checked)
}
