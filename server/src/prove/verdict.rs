//! From the fixed points of the search to the status of each claim. A `reachable` one is still held as
//! its negation here.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::discharge::Failure;
use super::houdini::{Conclusion, Induction};
use super::{reachable, wording};
use crate::logic::{Check, Source, Subject, Theory};
use crate::model::{ClaimForm, ClaimId};
use crate::report::basis::Basis;
use crate::report::{ClaimReport, Prover, Report, Status};
use crate::syntax::Diagnostic;

/// A claim that is not proved, for those who explain why.
#[derive(Clone, Debug)]
pub struct Unproved {
    pub claim: ClaimId,
    /// The check that its diagnostic is about. A blocked claim has none.
    pub failure: Option<Failure>,
    /// Its position in [`Report::diagnostics`].
    pub diagnostic: usize,
}

/// A report in which nothing is decided.
pub(crate) fn undecided(claims: usize, pending: bool) -> Report {
    Report {
        claims: (0..claims).map(|_| ClaimReport { pending, ..ClaimReport::default() }).collect(),
        ..Report::default()
    }
}

/// The failures that an unfinished search has found.
pub(crate) fn so_far(theory: &Theory, induction: &Induction) -> Report {
    let mut report = undecided(theory.model.claims.len(), true);
    for (id, claim) in report.claims.iter_mut_enumerated() {
        if theory.model.claim_form(id) != ClaimForm::Reachable
            && let Some((Status::Failed, _, diagnostic)) =
                shortfall(theory, induction, theory.subject_of(id))
        {
            *claim = ClaimReport { status: Status::Failed, ..ClaimReport::default() };
            report.diagnostics.push(diagnostic);
        }
    }
    report
}

/// Every claim is blocked where Γ has no model.
pub(crate) fn without_configuration(theory: &Theory) -> Report {
    let mut report = undecided(theory.model.claims.len(), false);
    for (id, claim) in report.claims.iter_mut_enumerated() {
        claim.status = Status::Blocked;
        report.diagnostics.push(wording::without_configuration(
            &theory.model,
            id,
            theory.subject_of(id),
        ));
    }
    report
}

pub(crate) fn judge(theory: &Theory, conclusion: &Conclusion) -> (Report, Vec<Unproved>) {
    let Conclusion { optimistic, strict } = conclusion;
    let model = &*theory.model;
    let mut report = undecided(model.claims.len(), false);
    let (mut unproved, mut bases) = (Vec::new(), Vec::new());
    for (id, claim) in report.claims.iter_mut_enumerated() {
        let subject = theory.subject_of(id);
        if strict.proves(subject) {
            let support = strict.support([subject]);
            let proofs = || support.iter().flat_map(|&it| strict.proofs(it));
            let by_z3 = proofs().all(|it| it.by == Prover::Z3);
            if model.assumptions().next().is_some() || !theory.lemmas().is_empty() {
                let hypotheses = proofs().flat_map(|it| &it.obligation.hypotheses);
                bases.push((id, basis(theory, &hypotheses.map(|it| it.source).collect())));
            }
            (claim.status, claim.provers) =
                (Status::Proved, if by_z3 { vec![Prover::Z3] } else { Vec::new() });
            continue;
        }
        let (status, failure, mut diagnostic) = shortfall(theory, optimistic, subject)
            .unwrap_or_else(|| {
                let causes: Vec<Subject> = optimistic
                    .support([subject])
                    .into_iter()
                    .filter(|&it| !optimistic.proves(it))
                    .collect();
                (Status::Blocked, None, wording::blocked(model, subject, &causes))
            });
        claim.status = status;
        if model.claim_form(id) == ClaimForm::Reachable {
            claim.pending = true;
            let why = match status {
                Status::Blocked => "what would rule it out is not proved",
                Status::Unknown => "the prover could not decide whether it is ruled out",
                Status::Failed | Status::Proved => "the invariants do not rule it out",
            };
            let labels = if status == Status::Blocked { diagnostic.labels } else { vec![] };
            diagnostic = Diagnostic { labels, ..reachable::undecided(model, id, why) };
        }
        unproved.push(Unproved {
            claim: id,
            failure: failure.cloned(),
            diagnostic: report.diagnostics.len(),
        });
        report.diagnostics.push(diagnostic);
    }
    let locals = model
        .scheduler
        .locals
        .indices()
        .filter(|&id| !strict.proves(Subject::Local(id)))
        .filter_map(|id| shortfall(theory, optimistic, Subject::Local(id)));
    report.diagnostics.extend(locals.map(|(_, _, diagnostic)| diagnostic));
    bases.iter().for_each(|(claim, basis)| report.set_basis(model, *claim, basis));
    (report, unproved)
}

fn basis(theory: &Theory, used: &BTreeSet<Source>) -> Basis {
    let assumptions =
        theory.model.assumptions().filter(|it| used.contains(&Source::Constraint(it.0)));
    let is_used =
        |&(index, _): &(usize, _)| used.contains(&Source::Subject(Subject::of_lemma(index)));
    let lemmas: Vec<_> =
        theory.lemmas().iter().enumerate().filter(is_used).map(|it| it.1).collect();
    let about = |is_found| {
        lemmas
            .iter()
            .filter(|it| it.is_found == is_found)
            .map(|it| it.about.clone())
            .unique()
            .collect()
    };
    Basis {
        assumptions: assumptions.map(|it| it.1.decl.name.clone()).collect(),
        lemmas: lemmas.len(),
        found: about(true),
        derived: about(false),
    }
}

/// What is wrong with a subject even when everything declared is assumed, if anything is.
fn shortfall<'a>(
    theory: &Theory,
    optimistic: &'a Induction,
    subject: Subject,
) -> Option<(Status, Option<&'a Failure>, Diagnostic)> {
    let model = &*theory.model;
    let refuted = |subject| {
        optimistic.failures(subject).filter(|it| it.undecided.is_none()).collect::<Vec<_>>()
    };
    let undecided = |failure| {
        Some((Status::Unknown, Some(failure), wording::undecided(model, subject, failure)))
    };
    let first = optimistic.failures(subject).next()?;
    let mut failures = refuted(subject);
    if failures.is_empty() {
        return undecided(first);
    }
    if let Subject::Property(claim) = subject {
        // That the invariants do not imply it decides nothing while it may be inductive itself.
        let tries = [Subject::Always(claim), Subject::AtEnd(claim)].into_iter();
        let open = tries
            .filter(|&it| refuted(it).is_empty())
            .find_map(|it| optimistic.failures(it).next());
        if let Some(failure) = open {
            return undecided(failure);
        }
        // Only a plain property can have been meant to hold in the middle of a cycle.
        if model.claim_form(claim) == ClaimForm::Property && optimistic.only_steps_break(claim) {
            let always = refuted(Subject::Always(claim));
            return Some((
                Status::Failed,
                Some(always[0]),
                wording::failed(model, subject, &always),
            ));
        }
    }
    // A step that ends outside a range has an assignment that leaves it, which says more.
    if failures.iter().any(|it| matches!(it.obligation.check, Check::Assert(_))) {
        failures.retain(|it| !matches!(it.obligation.check, Check::Exec(..)));
    }
    let diagnostic = wording::failed(model, subject, &failures);
    Some((Status::Failed, Some(failures.swap_remove(0)), diagnostic))
}
