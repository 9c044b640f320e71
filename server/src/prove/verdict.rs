//! From the fixed points of the search to the status of each claim.

use super::discharge::Failure;
use super::houdini::{Conclusion, Induction};
use super::wording;
use crate::logic::{Subject, Theory};
use crate::model::ClaimId;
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
        if let Some((Status::Failed, _, diagnostic)) =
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
    let mut unproved = Vec::new();
    for (id, claim) in report.claims.iter_mut_enumerated() {
        let subject = theory.subject_of(id);
        if strict.proves(subject) {
            let by_z3 = strict
                .support([subject])
                .iter()
                .flat_map(|&it| strict.proofs(it))
                .all(|it| it.by == Prover::Z3);
            (claim.status, claim.provers) =
                (Status::Proved, if by_z3 { vec![Prover::Z3] } else { Vec::new() });
            continue;
        }
        let (status, failure, diagnostic) =
            shortfall(theory, optimistic, subject).unwrap_or_else(|| {
                let causes: Vec<Subject> = optimistic
                    .support([subject])
                    .into_iter()
                    .filter(|&it| !optimistic.proves(it))
                    .collect();
                (Status::Blocked, None, wording::blocked(model, subject, &causes))
            });
        claim.status = status;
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
        .filter_map(|id| shortfall(theory, optimistic, Subject::Local(id)));
    report.diagnostics.extend(locals.map(|(_, _, diagnostic)| diagnostic));
    (report, unproved)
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
        if optimistic.only_steps_break(claim) {
            let always = refuted(Subject::Always(claim));
            return Some((
                Status::Failed,
                Some(always[0]),
                wording::failed(model, subject, &always),
            ));
        }
    }
    let diagnostic = wording::failed(model, subject, &failures);
    Some((Status::Failed, Some(failures.swap_remove(0)), diagnostic))
}
