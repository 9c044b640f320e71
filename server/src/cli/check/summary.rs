//! The line that ends the reports on a model.

use super::{Args, Checked};
use crate::lemmas::budget::Effort;
use crate::syntax::Severity;
use crate::verify::explain::count;
use crate::verify::{ClaimReport, Prover, ProverChoice, Report, Shard, Status};

pub fn summary(checked: &Checked, args: &Args) -> String {
    let with = |severity| checked.diagnostics.iter().filter(|d| d.severity == severity).count();
    let (errors, warnings) = (with(Severity::Error), with(Severity::Warning));
    let mut summary = match (&checked.report, args.shard) {
        (Some(report), Some(Shard { index, count: of })) => {
            let cached = report.obligations.iter().filter(|each| each.cached).count();
            let queries = count(report.obligations.len(), "obligation");
            format!("shard {}/{of}: {queries}, {cached} already in the cache", index + 1)
        }
        (Some(report), None) => {
            verdicts(report, errors, args) + &reached(report, args) + &lemmas(checked, args)
        }
        (None, _) if errors > 0 => count(errors, "error"),
        (None, _) if checked.project.analysis.model.is_some() => {
            "no errors; no proof was tried".into()
        }
        (None, _) => "no errors; a fragment (it has no scheduler), so no proof was tried".into(),
    };
    if warnings > 0 {
        summary += &format!("; {}", count(warnings, "warning"));
        if args.deny_warnings {
            summary += ", denied by `--deny-warnings`";
        }
    }
    summary
}

/// How a claim stands. After a search for lemmas, it no longer matters which check failed first.
pub fn word(report: &Report, claim: &ClaimReport, effort: Effort) -> &'static str {
    match claim.status {
        _ if effort > Effort::None && claim.is_violated() => "violated",
        _ if effort > Effort::None && report.leaves_open(claim) => "open",
        Status::Proved => "proved",
        Status::Failed => "failed",
        Status::Blocked => "blocked",
        Status::Unknown => "unknown",
    }
}

fn verdicts(report: &Report, errors: usize, args: &Args) -> String {
    let wants_both = args.request().is_some_and(|it| it.provers == ProverChoice::Both);
    let proofs = || report.claims.iter().filter(|claim| claim.status == Status::Proved);
    let (proved, total) = (proofs().count(), report.claims.len());
    let mut summary = match total {
        0 => "no claims to prove".to_owned(),
        _ => format!("{proved} of {} proved", count(total, "claim")),
    };
    let used = |prover| proofs().filter(|c| c.provers.contains(&prover)).count();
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
    let effort = args.effort();
    for wanted in ["violated", "failed", "open", "blocked", "unknown"] {
        match report.claims.iter().filter(|it| word(report, it, effort) == wanted).count() {
            0 => {}
            some if wanted == "violated" => summary += &format!(", {some} violated by a real run"),
            some => summary += &format!(", {some} {wanted}"),
        }
    }
    let violated = report.claims.iter().filter(|claim| claim.is_violated()).count();
    if violated > 0 && effort == Effort::None {
        summary += &format!("; {violated} violated by a real run");
    }
    if proved == total && errors > 0 {
        summary += &format!("; {}", count(errors, "error"));
    }
    summary
}

fn reached(report: &Report, args: &Args) -> String {
    let hint = if args.show_runs { "" } else { " (see `--show-runs`)" };
    match report.claims.iter().filter(|it| it.is_reached()).count() {
        0 => String::new(),
        some => format!("; {some} reached by a run{hint}"),
    }
}

fn lemmas(checked: &Checked, args: &Args) -> String {
    let Some((model, report)) = checked.verified() else { return String::new() };
    let hint = if args.show_lemmas { "" } else { " (see `--show-lemmas`)" };
    match report.claims.indices().filter(|&id| report.basis(model, id).lemmas > 0).count() {
        0 => String::new(),
        some => format!("; {} with lemmas{hint}", count(some, "proof")),
    }
}
