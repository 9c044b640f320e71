//! `reachable n : e` is verified as the property `!e`. This turns the findings on that property into
//! the verdict on the claim, for every report that leaves the engine.

use itertools::Itertools;

use crate::model::{ClaimForm, ClaimId, Model};
use crate::report::{ClaimReport, Report, Status};
use crate::syntax::Diagnostic;

const UNDECIDED: &str = "not-reached";

/// What to say if no run is found. `why` is what stands in the way of a refutation.
pub(crate) fn undecided(model: &Model, claim: ClaimId, why: &str) -> Diagnostic {
    let decl = &model.claims[claim].decl;
    let message = format!(
        "cannot tell whether `{}` is reachable: no run that reaches it was found, and {why}",
        decl.name
    );
    Diagnostic::warning(UNDECIDED, decl.name_span, message).help(
        "if it can happen, add a small `configuration` block in which it does, with short timers; \
         if it cannot, state the opposite as a `property`, which `sra infer` can help to prove",
    )
}

pub(crate) fn turn_round(model: &Model, report: &mut Report) {
    for (id, claim) in report.claims.iter_mut_enumerated() {
        if model.claim_form(id) != ClaimForm::Reachable {
            continue;
        }
        let (decl, held) = (&model.claims[id].decl, std::mem::take(claim));
        if held.run.is_some() || held.pending {
            report.diagnostics.retain(|it| (it.code, it.span) != (UNDECIDED, decl.name_span));
        }
        *claim = if held.run.is_some() {
            ClaimReport { status: Status::Proved, run: held.run, ..ClaimReport::default() }
        } else if held.status == Status::Proved {
            let message = format!(
                "`{}` is not reachable: {} {} that no cycle ends with it true, in any legal \
                 configuration",
                decl.name,
                held.provers.iter().map(|it| it.name()).join(" and "),
                if held.provers.len() == 1 { "proves" } else { "prove" }
            );
            report
                .diagnostics
                .push(Diagnostic::error("never-reached", decl.name_span, message).help(
                "look for a transition that is missing or never fires, and for a constraint or an \
                 assumption that rules out too much",
            ));
            ClaimReport { status: Status::Failed, provers: held.provers, ..ClaimReport::default() }
        } else {
            ClaimReport { pending: held.pending, ..ClaimReport::default() }
        };
    }
}
