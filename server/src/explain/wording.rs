//! What a counterexample, a run, or the want of one adds to the diagnostic of a claim.

use super::runs::Effort;
use crate::logic::Theory;
use crate::model::ClaimId;
use crate::prove::wording::title;
use crate::report::Status;
use crate::report::trace::{Counterexample, Run};
use crate::syntax::phrase::count;
use crate::syntax::{Diagnostic, Severity};

pub fn add_counterexample(diagnostic: &mut Diagnostic, counterexample: &Counterexample) {
    diagnostic.notes.insert(0, format!("counterexample: {}", counterexample.summary()));
}

pub fn add_run(
    theory: &Theory,
    claim: ClaimId,
    status: Status,
    diagnostic: &mut Diagnostic,
    run: &Run,
) {
    if status == Status::Failed {
        diagnostic.message += "; it is violated in a real run";
    } else {
        let (what, _) = title(&theory.model, theory.subject_of(claim));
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
    diagnostic.notes.push(format!("run: {}", run.summary()));
    diagnostic.help = Some(
        "no invariant can mend this: correct the design or the claim or, if no such system is ever \
         built, add a constraint"
            .into(),
    );
}

pub fn add_fruitless_search(status: Status, diagnostic: &mut Diagnostic, effort: &Effort) {
    let Effort { configurations, most_instances, steps, most_cycles, unrolled_cycles } = *effort;
    if configurations == 0 {
        let note = "no search for a violating run was made: no small legal configuration was found";
        return diagnostic.notes.push(note.into());
    }
    let mut note = format!(
        "no violating run was found in {} of up to {} ({} simulated, in runs of up to {}",
        count(configurations, "configuration"),
        count(most_instances, "instance"),
        count(steps, "step"),
        count(most_cycles, "cycle"),
    );
    if unrolled_cycles > 0 {
        note += &format!("; Z3 searched up to {}", count(unrolled_cycles, "cycle"));
    }
    note += match status {
        Status::Failed => "), so it may be true and need a stronger invariant",
        _ => "), so it may be true",
    };
    diagnostic.notes.push(note);
}
