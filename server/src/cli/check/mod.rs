//! `sra check`: static checks, then proofs, for each model named.

mod human;
mod json;
mod options;
mod progress;
mod stats;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use annotate_snippets::Level;

use super::{Exit, Failure, Format, Outcome, Project, terminal};
use crate::run::check_configurations;
use crate::syntax::{Diagnostic, Severity};
use crate::verify::{Engine, Notice, Report, Request, Status};
pub use options::Args;
use progress::Progress;

/// What became of one model.
struct Checked {
    path: PathBuf,
    project: Project,
    /// `None` where nothing was put to a prover.
    report: Option<Report>,
    /// The static ones, then those of verification; each kind in the order of the source.
    diagnostics: Vec<Diagnostic>,
    elapsed: Duration,
    exit: Exit,
}

pub async fn run(args: Args) -> Outcome {
    let engine = Engine::new(args.engine());
    let request = args.request();
    let mut human = human::Printer::new(&args);
    let mut json = json::Document::default();
    let mut told: Vec<Notice> = vec![];
    let mut exit = Exit::Success;
    for path in &args.files {
        let checked = match check(&engine, path, request.as_ref(), args.deny_warnings).await {
            Ok(checked) => checked,
            Err(failure) => {
                json.add_unreadable(path, &failure);
                exit = exit.max(terminal::report_failure(failure));
                continue;
            }
        };
        exit = exit.max(checked.exit);
        for notice in checked.report.iter().flat_map(|report| &report.notices) {
            if !told.contains(notice) {
                tell(notice);
                json.add_notice(path, notice);
                told.push(notice.clone());
            }
        }
        match args.format {
            Format::Human => human.print(&checked)?,
            Format::Json => json.add(&checked),
        }
        if let (true, Some(model), Some(report)) =
            (args.stats, &checked.project.analysis.model, &checked.report)
        {
            let tables = stats::tables(model, &report.obligations);
            match args.format {
                Format::Human => terminal::println(tables)?,
                Format::Json => terminal::eprintln(tables),
            }
        }
    }
    if args.format == Format::Json {
        terminal::print_json(&json)?;
    }
    Ok(exit)
}

async fn check(
    engine: &Arc<Engine>,
    path: &Path,
    request: Option<&Request>,
    deny_warnings: bool,
) -> Result<Checked, Failure> {
    let start = Instant::now();
    let project = Project::read(path)?;
    let (mut report, mut found) = (None, vec![]);
    match (&project.analysis.model, request) {
        (Some(model), Some(request)) => {
            let progress = Progress::start(path);
            let done = engine.verify(model.clone(), request.clone(), progress.listener()).await;
            found.clone_from(&done.diagnostics);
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

fn tell(notice: &Notice) {
    let level = if notice.fatal { Level::ERROR } else { Level::NOTE };
    let help = notice.help.as_deref();
    terminal::eprintln(terminal::message(level, Some(notice.code), &notice.message, help));
}
