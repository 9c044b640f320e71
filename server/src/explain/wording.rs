//! What a counterexample, a run, or the want of one adds to the diagnostic of a claim.

use std::collections::BTreeMap;

use super::runs::Effort;
use crate::logic::Theory;
use crate::model::{ClaimForm, ClaimId, Limit, Model};
use crate::prove::wording::{HOW_TO_RANK, title, tuple};
use crate::report::outcome::Outcome;
use crate::report::trace::{Counterexample, Run, Violation};
use crate::report::{ClaimReport, Status};
use crate::syntax::phrase::{conjoined, count};
use crate::syntax::{Diagnostic, Label, Severity};

pub fn add_counterexample(
    model: &Model,
    claim: ClaimId,
    diagnostic: &mut Diagnostic,
    counterexample: &Counterexample,
) {
    let is_late = model.claim_form(claim) == ClaimForm::Deadline;
    let late = if is_late { ", and the deadline has come" } else { "" };
    diagnostic.notes.insert(0, format!("counterexample: {}{late}", counterexample.summary()));
    label_assignment(model, claim, diagnostic, &counterexample.violation, "can assign");
}

const NEEDS_INVARIANT: &str = ", so it may be true and need a stronger invariant";
const SEARCH_LONGER: &str = "`--search-longer`, or \"Search longer\" in the editor, tries harder";

/// Takes out of a diagnostic what is only about the written invariants.
pub fn after_lemma_search(
    theory: &Theory,
    claim: ClaimId,
    verdict: &ClaimReport,
    diagnostic: &mut Diagnostic,
) {
    let model = &*theory.model;
    let (what, _) = title(model, theory.subject_of(claim));
    let is_open = verdict.run.is_none();
    if model.is_about_ends(claim) && (verdict.status == Status::Failed || !is_open) {
        diagnostic.labels.clear();
        diagnostic.notes.retain(|it| it.starts_with("run: ") || it.starts_with("no "));
        diagnostic.notes.iter_mut().for_each(|it| *it = it.replace(NEEDS_INVARIANT, ""));
        diagnostic.message = match is_open {
            true => format!("{what} is open: neither a proof nor a violating run was found"),
            false => format!("{what} is violated in a real run"),
        };
        if is_open {
            diagnostic.help = Some(format!(
                "if it is true, say why in one more `property`: any fact about the ends of cycles will \
                 do; {SEARCH_LONGER}"
            ));
        }
    } else if is_open && verdict.status == Status::Failed {
        diagnostic.notes.push(format!("no lemmas that prove it were found; {SEARCH_LONGER}"));
    }
}

/// `helpers` are the unproved properties that rule out the state from which the cycle starts.
pub fn add_whole_cycle(
    model: &Model,
    diagnostic: &mut Diagnostic,
    counterexample: &Counterexample,
    helpers: &[ClaimId],
) {
    diagnostic.notes.retain(|it| !it.starts_with("counterexample: "));
    diagnostic.notes.insert(0, format!("counterexample: {}", counterexample.summary()));
    for decl in helpers.iter().map(|&it| &model.claims[it].decl) {
        let message = "this would rule the counterexample out, but is open too".into();
        diagnostic.labels.push(Label { span: decl.name_span, message });
    }
    diagnostic.help = Some(match helpers {
        [] => format!(
            "if no cycle can end as this one begins, say why in one more `property`; {SEARCH_LONGER}"
        ),
        [first, ..] => format!("look at `{}` first", model.claims[*first].decl.name),
    });
}

/// For a range claim, says which assignment leaves the range, and with which value.
fn label_assignment(
    model: &Model,
    claim: ClaimId,
    diagnostic: &mut Diagnostic,
    violation: &Violation,
    verb: &str,
) {
    if let ClaimForm::Range(field) = model.claim_form(claim)
        && violation.span != model.fields[field].decl.name_span
        && let Some(outside) = violation.facts().next()
    {
        let (span, message) = (violation.span, format!("this {verb} {}", outside.value));
        diagnostic.labels.retain(|it| it.span != span);
        diagnostic.labels.push(Label { span, message });
    }
}

pub fn add_run(
    theory: &Theory,
    claim: ClaimId,
    status: Status,
    diagnostic: &mut Diagnostic,
    run: &Run,
) {
    let model = &*theory.model;
    let (what, span) = title(model, theory.subject_of(claim));
    let endless = |message: String, label: &str, help: &str| {
        let diagnostic = Diagnostic::error("violated", span, message).help(help);
        let is_placed = run.violation.span != model.scheduler.span;
        let labels = is_placed.then(|| Label { span: run.violation.span, message: label.into() });
        Diagnostic { labels: labels.into_iter().collect(), ..diagnostic }
            .note(format!("run: {}", run.summary()))
    };
    match run.outcome() {
        Outcome::Loop { .. } => {
            return *diagnostic = endless(
                format!("{what} is violated in a real run: it can wait for ever"),
                "this never comes",
                "inputs may stay as they are for ever: correct the design, let the claim also end \
                 its wait when they do not cooperate, or add an `assumption` that bounds them",
            );
        }
        Outcome::Stuck { phase, .. } => {
            return *diagnostic = endless(
                format!(
                    "{what} is violated in a real run: the scheduler gets stuck in phase `{phase}`"
                ),
                "this is false then",
                &format!(
                    "some transition from `{phase}` must be enabled before and after each round"
                ),
            );
        }
        Outcome::Circle { phase, .. } => {
            return *diagnostic = endless(
                format!(
                    "{what} is violated in a real run: the scheduler circles in phase `{phase}`"
                ),
                "this is false then",
                "the scheduler may take any transition that is enabled, so the guards in the loop \
                 must become false",
            );
        }
        Outcome::Violation | Outcome::Deadline { .. } | Outcome::Reached | Outcome::DeadEnd => {}
    }
    if status == Status::Failed {
        diagnostic.message += "; it is violated in a real run";
    } else {
        diagnostic.message = format!("{what} is violated in a real run");
        (diagnostic.severity, diagnostic.code) = (Severity::Error, "violated");
        if status == Status::Blocked {
            for label in &mut diagnostic.labels {
                label.message = "it relies on this, which is not proved: look here first".into();
            }
        } else {
            diagnostic.labels.clear();
        }
    }
    label_assignment(model, claim, diagnostic, &run.violation, "assigns");
    diagnostic.notes.push(format!("run: {}", run.summary()));
    let remedy = match model.claim_form(claim) {
        ClaimForm::Range(_) => {
            "guard the assignment, limit the value with `min` or `max`, or widen the range"
        }
        _ => {
            "correct the design or the claim or, if no such system is ever built, add a constraint"
        }
    };
    diagnostic.help = Some(format!("no invariant can mend this: {remedy}"));
}

/// `run` is a cycle that never ends in the configuration with no instance.
pub fn add_empty_system(
    model: &Model,
    diagnostic: &mut Diagnostic,
    run: &Run,
    is_only_fault: bool,
) {
    let class = model.classes.first().map_or("C", |it| &it.decl.name);
    let mend = format!("rule it out with `constraint inhabited : |All_{class}| >= 1`");
    let why = match run.outcome() {
        Outcome::Circle { .. } => {
            "a guard such as `forall x in All : !x.executed` is always true there, so a round can \
             repeat for ever"
        }
        _ => "no `exists` is ever true there, so the scheduler gets stuck",
    };
    if is_only_fault {
        diagnostic.message += ", in a configuration with no instance";
        diagnostic.notes.push(format!("such a configuration is legal, and {why}"));
        diagnostic.help = Some(mend);
    } else {
        let note = format!("it also fails in a configuration with no instance: {why}; {mend}");
        diagnostic.notes.push(note);
    }
}

/// What simulation has shown of the rankings of a `leadsto`. `stalls` has a run for each one that does
/// not fall, by its position.
pub fn add_stalls(
    model: &Model,
    claim: ClaimId,
    diagnostic: &mut Diagnostic,
    stalls: &BTreeMap<usize, Run>,
) {
    let Some(Limit::Rankings(rankings)) = model.hidden.responses.get(&claim).map(|it| &it.limit)
    else {
        return;
    };
    let falling = rankings.iter().enumerate().filter(|it| !stalls.contains_key(&it.0));
    let falling: Vec<_> = falling.map(|it| it.1).collect();
    if let Some(first) = falling.first() {
        let names: Vec<_> = falling.iter().map(|it| format!("`{}`", tuple(model, it))).collect();
        diagnostic.notes.push(match first.tuple.is_empty() {
            true => "the wait was over after one cycle in every run that was tried".to_owned(),
            false => format!("{} fell in every run that was tried", conjoined(&names, "and")),
        });
        diagnostic.help = Some(
            "it may only need invariants that say why, and `sra infer` can look for them".into(),
        );
    } else if let (true, Some(run)) = (rankings[0].is_written, stalls.get(&0)) {
        let (span, message) =
            (run.violation.span, format!("this does not fall in cycle {}", run.cycles.len()));
        diagnostic.labels = vec![Label { span, message }];
        diagnostic
            .notes
            .push(format!("the `decreases` is wrong, as this run shows:\n{}", run.text()));
        diagnostic.help = Some(HOW_TO_RANK.into());
    } else if !rankings[0].tuple.is_empty() {
        diagnostic.notes.push("each of those fails to fall in some real run".into());
    }
}

pub fn add_fruitless_search(status: Status, diagnostic: &mut Diagnostic, effort: &Effort) {
    let outlook = match status {
        _ if effort.configurations == 0 => "",
        Status::Failed if diagnostic.code != crate::prove::wording::NO_RANKING => NEEDS_INVARIANT,
        _ => ", so it may be true",
    };
    diagnostic.notes.push(search("violating run", effort) + outlook);
}

/// How far the search for some kind of `run` went in vain.
pub fn search(run: &str, effort: &Effort) -> String {
    let Effort { configurations, most_instances, steps, most_cycles, unrolled_cycles } = *effort;
    if configurations == 0 {
        return format!("no search for a {run} was made: no small legal configuration was found");
    }
    let mut note = format!(
        "no {run} was found in {} of up to {} ({} simulated, in runs of up to {}",
        count(configurations, "configuration"),
        count(most_instances, "instance"),
        count(steps, "step"),
        count(most_cycles, "cycle"),
    );
    if unrolled_cycles > 0 {
        note += &format!("; Z3 searched up to {}", count(unrolled_cycles, "cycle"));
    }
    note + ")"
}
