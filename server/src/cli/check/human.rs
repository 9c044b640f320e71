//! The reports and the summary line that `sra check` prints for people.

use std::collections::HashSet;

use annotate_snippets::Level;
use itertools::Itertools;

use super::{Args, Checked};
use crate::cli::{Exit, Failure, terminal};
use crate::model::{ClaimId, Model};
use crate::syntax::{Diagnostic, Severity};
use crate::verify::explain::count;
use crate::verify::{ClaimReport, Prover, ProverChoice, Report, Shard, Status};

pub struct Printer {
    shard: Option<Shard>,
    wants_both: bool,
    deny_warnings: bool,
    show_runs: bool,
    /// Models that share an import would repeat what is said of it.
    shown: HashSet<String>,
}

impl Printer {
    pub fn new(args: &Args) -> Self {
        let wants_both = args.request().is_some_and(|it| it.provers == ProverChoice::Both);
        Self {
            shard: args.shard,
            wants_both,
            deny_warnings: args.deny_warnings,
            show_runs: args.show_runs,
            shown: HashSet::new(),
        }
    }

    pub fn print(&mut self, checked: &Checked) -> Result<(), Failure> {
        let mut explanations = explanations(checked, self.show_runs);
        for (index, diagnostic) in checked.diagnostics.iter().enumerate() {
            let text = checked.project.render(diagnostic);
            if self.shown.insert(text.clone()) {
                terminal::println(text)?;
            }
            for (_, text) in explanations.extract_if(.., |(after, _)| *after == Some(index)) {
                terminal::println(text)?;
            }
        }
        for (_, text) in explanations {
            terminal::println(text)?;
        }
        if let Some(text) = bases(checked).filter(|_| self.shard.is_none()) {
            terminal::println(text)?;
        }
        let style = if checked.exit == Exit::Success { terminal::GOOD } else { terminal::BAD };
        let (path, summary) = (checked.path.display(), self.summary(checked));
        let seconds = checked.elapsed.as_secs_f64();
        terminal::println(format!("{style}{path}{style:#}: {summary} ({seconds:.2} s)"))
    }

    fn summary(&self, checked: &Checked) -> String {
        let with = |severity| checked.diagnostics.iter().filter(|d| d.severity == severity).count();
        let (errors, warnings) = (with(Severity::Error), with(Severity::Warning));
        let mut summary = match (&checked.report, self.shard) {
            (Some(report), Some(Shard { index, count: of })) => {
                let cached = report.obligations.iter().filter(|each| each.cached).count();
                let queries = count(report.obligations.len(), "obligation");
                format!("shard {}/{of}: {queries}, {cached} already in the cache", index + 1)
            }
            (Some(report), None) => {
                verdicts(report, errors, self.wants_both) + &self.reached(report)
            }
            (None, _) if errors > 0 => count(errors, "error"),
            (None, _) if checked.project.analysis.model.is_some() => {
                "no errors; no proof was tried".into()
            }
            (None, _) => {
                "no errors; a fragment (it has no scheduler), so no proof was tried".into()
            }
        };
        if warnings > 0 {
            summary += &format!("; {}", count(warnings, "warning"));
            if self.deny_warnings {
                summary += ", denied by `--deny-warnings`";
            }
        }
        summary
    }

    fn reached(&self, report: &Report) -> String {
        let hint = if self.show_runs { "" } else { " (see `--show-runs`)" };
        match report.claims.iter().filter(|it| it.is_reached()).count() {
            0 => String::new(),
            some => format!("; {some} reached by a run{hint}"),
        }
    }
}

/// The assumptions that each verdict rests on. `None` if the model has none.
fn bases(checked: &Checked) -> Option<String> {
    let (model, report) = (checked.project.analysis.model.as_ref()?, checked.report.as_ref()?);
    model.assumptions().next().filter(|_| !model.claims.is_empty())?;
    let width = model.claims.iter().map(|it| it.decl.name.chars().count()).max()?;
    let line = |(id, claim): (ClaimId, &ClaimReport)| {
        let (name, basis) = (&model.claims[id].decl.name, report.basis(model, id));
        let colon = if basis.assumptions.is_empty() { "" } else { ": " };
        let (status, names) = (word(claim.status), basis.assumptions.join(", "));
        format!("{name:<width$}  {status:<7}  {}{colon}{names}", basis.summary())
    };
    let lines = report.claims.iter_enumerated().map(line).join("\n");
    Some(block("assumptions", "what each verdict rests on", &lines))
}

fn word(status: Status) -> &'static str {
    match status {
        Status::Proved => "proved",
        Status::Failed => "failed",
        Status::Blocked => "blocked",
        Status::Unknown => "unknown",
    }
}

/// The whole counterexample and run of each claim, with the diagnostic that they should follow.
fn explanations(checked: &Checked, show_runs: bool) -> Vec<(Option<usize>, String)> {
    let (Some(model), Some(report)) = (&checked.project.analysis.model, &checked.report) else {
        return vec![];
    };
    let mut blocks = vec![];
    for (id, claim) in report.claims.iter_enumerated() {
        let after = checked.diagnostics.iter().rposition(|each| is_about(model, id, each));
        if let Some(counterexample) = &claim.counterexample {
            let title = format!("the smallest step that breaks `{}`", counterexample.claim);
            blocks.push((after, block("counterexample", &title, &counterexample.text())));
        }
        if let Some(run) = claim.run.as_ref().filter(|_| show_runs || !claim.is_reached()) {
            let goal = if claim.is_reached() { "" } else { "a violation of " };
            let title = format!("from the initial state to {goal}`{}`", run.claim);
            blocks.push((after, block("run", &title, &run.text())));
        }
    }
    blocks
}

fn is_about(model: &Model, claim: ClaimId, diagnostic: &Diagnostic) -> bool {
    model.claims[claim].decl.span.touches(diagnostic.span.file, diagnostic.span.start)
}

fn block(name: &str, title: &str, body: &str) -> String {
    let heading = terminal::message(Level::INFO.with_name(name), None, title, None);
    body.lines().fold(heading + "\n", |text, line| text + format!("    {line}").trim_end() + "\n")
}

fn verdicts(report: &Report, errors: usize, wants_both: bool) -> String {
    let with = |status| report.claims.iter().filter(move |claim| claim.status == status);
    let (proved, total) = (with(Status::Proved).count(), report.claims.len());
    let mut summary = match total {
        0 => "no claims to prove".to_owned(),
        _ => format!("{proved} of {} proved", count(total, "claim")),
    };
    let used = |prover| with(Status::Proved).filter(|c| c.provers.contains(&prover)).count();
    match (used(Prover::Z3), used(Prover::Dafny)) {
        (0, 0) => {}
        (_, 0) if wants_both || report.obligations.iter().any(|it| it.prover == Prover::Dafny) => {
            summary += " by Z3, none confirmed by Dafny"
        }
        (_, 0) => summary += " by Z3",
        (0, _) => summary += " by Dafny",
        (z3, dafny) if z3 == dafny => summary += " by Z3 and Dafny",
        (z3, dafny) => summary += &format!(" ({z3} by Z3, {dafny} by Dafny)"),
    }
    for status in [Status::Failed, Status::Blocked, Status::Unknown] {
        match with(status).count() {
            0 => {}
            some => summary += &format!(", {some} {}", word(status)),
        }
    }
    match report.claims.iter().filter(|claim| claim.is_violated()).count() {
        0 => {}
        violated => summary += &format!("; {violated} violated by a real run"),
    }
    if proved == total && errors > 0 {
        summary += &format!("; {}", count(errors, "error"));
    }
    summary
}
