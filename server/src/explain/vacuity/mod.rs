//! Vacuity: proofs that hold because nothing happens, which users know as hollow proofs.
//! Evaluation looks for a witness first; only
//! what has none is put to Z3, and "never" is said only where Z3 proves it for every configuration.

mod assumes;
mod dead_ends;
mod impossible;
mod possible;
mod premises;
mod question;
mod scheduler;
mod survey;
mod transitions;

use std::collections::BTreeSet;

use crate::bounded::explore::Explorer;
use crate::logic::Subject;
use crate::run::Dice;
use crate::solver::Context;
use crate::syntax::Diagnostic;
pub(crate) use impossible::impossible_assumptions;
use possible::Possible;
use survey::Survey;

/// `proved` are the subjects that may be assumed.
pub(crate) async fn warnings(cx: &Context, proved: &BTreeSet<Subject>) -> Vec<Diagnostic> {
    let survey = Survey::new(cx, proved).await;
    let mut dice = Dice::for_search(cx.model());
    let (dead, mut warnings) = transitions::examine(&survey, &mut dice).await;
    let possible = Possible::new(&cx.theory, |id| !dead.contains(&id));
    let known = survey.known(&possible);
    let assumes = assumes::examine(&survey, &dead, &known).await;
    let dead_end = dead_ends::examine(&survey).await;

    let mut explorers: Vec<_> = survey
        .systems
        .iter()
        .map(|it| Explorer::new(it.clone(), &BTreeSet::new(), &dice))
        .collect();
    let unexplained = assumes.is_empty() && dead_end.is_none();
    let stuck = scheduler::examine(&survey, &dead, &mut explorers, &mut dice, unexplained);
    match stuck.await {
        scheduler::Cycle::Ends => {
            warnings
                .extend(premises::examine(&survey, &possible, &known, explorers, &mut dice).await);
        }
        scheduler::Cycle::NeverEnds(warning) => warnings.extend(warning.map(|it| *it)),
    }
    warnings.extend(assumes.into_iter().chain(dead_end));
    warnings
}
