//! What Dafny's answers mean for the claims: who gets the credit, and what to do when the two
//! provers disagree.

use std::collections::{BTreeMap, BTreeSet};

use super::dafny::{self, Confirmation, Verdict, Work};
use super::houdini::Conclusion;
use super::verdict::Unproved;
use super::wording;
use crate::logic::{Obligation, Subject};
use crate::model::ClaimForm;
use crate::prover::{Fault, Program};
use crate::report::{ClaimReport, Prover, Report, Status};
use crate::solver::Context;
use crate::syntax::Diagnostic;

pub(crate) const REPORT_IT: &str =
    "this is a fault in sra, not in the model: please report it, with the model if you can";

/// Has Dafny check the contracts and every proof, and try what Z3 refuted.
pub(crate) async fn confirm(
    cx: &Context,
    program: &Program,
    work: Work,
    conclusion: &Conclusion,
    unproved: &[Unproved],
    report: &mut Report,
) -> Result<(), Fault> {
    let (model, strict) = (cx.model(), &conclusion.strict);
    let proved =
        model.claims.indices().map(|id| cx.theory.subject_of(id)).filter(|&it| strict.proves(it));
    let proofs = strict.support(proved).into_iter().flat_map(|it| strict.proofs(it));
    let mut lemmas: Vec<Obligation> = proofs.map(|it| it.obligation.clone()).collect();
    let proof_count = lemmas.len();
    let refuted: Vec<_> = unproved
        .iter()
        .filter(|it| model.claim_form(it.claim) != ClaimForm::Reachable)
        .filter_map(|it| Some((it.claim, it.failure.as_ref().filter(|it| it.undecided.is_none())?)))
        .collect();
    lemmas.extend(refuted.iter().map(|(_, failure)| failure.obligation.clone()));

    let Confirmation { lemmas: verdicts, contracts } =
        dafny::confirm_or_refute(cx, program, &lemmas, proof_count, work).await?;
    assert_eq!(verdicts.len(), lemmas.len(), "a verdict for each lemma");

    let mut discredited = false;
    for ((claim, failure), _) in refuted
        .iter()
        .zip(&verdicts[proof_count..])
        .filter(|(_, verdict)| **verdict == Verdict::Proved)
    {
        let message = format!(
            "internal error: Dafny proves `{}`, which Z3 refutes",
            failure.obligation.id(model)
        );
        report.diagnostics.push(
            Diagnostic::error("internal-error", model.claims[*claim].decl.name_span, message)
                .help(REPORT_IT),
        );
        discredited = true;
    }
    for contract in &contracts {
        match &contract.verdict {
            Verdict::Rejected(reason) => {
                let message = format!(
                    "internal error: Dafny rejects {}, so no claim counts as proved",
                    contract.what
                );
                report.diagnostics.push(
                    Diagnostic::error("internal-error", contract.span, message)
                        .note(reason)
                        .help(REPORT_IT),
                );
                discredited = true;
            }
            Verdict::GaveUp(reason) => {
                let message = format!("Dafny could not confirm {}: {reason}", contract.what);
                let help = help(&contract.verdict, "shorten the effect or the guards");
                report.diagnostics.push(
                    Diagnostic::warning("unconfirmed", contract.span, message)
                        .note("every proof rests on it, so Dafny confirms no claim")
                        .help(help),
                );
            }
            Verdict::Proved | Verdict::NotAsked => {}
        }
    }
    if discredited {
        withdraw(report, |_| true);
        return Ok(());
    }

    let mut doubts: BTreeMap<Subject, (&Obligation, &Verdict)> = BTreeMap::new();
    for (lemma, verdict) in lemmas
        .iter()
        .zip(&verdicts)
        .take(proof_count)
        .filter(|(_, verdict)| **verdict != Verdict::Proved)
    {
        doubts.entry(lemma.subject).or_insert((lemma, verdict));
    }
    let contracts_hold = contracts.iter().all(|it| it.verdict == Verdict::Proved);
    for (id, claim) in
        report.claims.iter_mut_enumerated().filter(|(_, claim)| claim.status == Status::Proved)
    {
        let subject = cx.theory.subject_of(id);
        let support: BTreeSet<Subject> =
            if doubts.is_empty() { BTreeSet::new() } else { strict.support([subject]) };
        match doubts.get(&subject).or_else(|| support.iter().find_map(|it| doubts.get(it))) {
            None if contracts_hold => claim.provers.push(Prover::Dafny),
            Some((lemma, verdict @ (Verdict::Rejected(reason) | Verdict::GaveUp(reason)))) => {
                let ((what, span), when) =
                    (wording::title(model, subject), wording::occasion(model, &[lemma]));
                let message = format!("Z3 proves {what}, but Dafny could not confirm it");
                let note = format!(
                    "it could not show that {} holds {when}: {reason}",
                    wording::title(model, lemma.subject).0
                );
                let help = help(verdict, "split the claim into smaller ones");
                report
                    .diagnostics
                    .push(Diagnostic::warning("unconfirmed", span, message).note(note).help(help));
            }
            _ => {}
        }
    }
    Ok(())
}

/// What to do about something that Dafny could not confirm.
fn help(verdict: &Verdict, simplify: &str) -> String {
    match verdict {
        _ if verdict.ran_out() => format!("raise the budget or the timeout, or {simplify}"),
        Verdict::GaveUp(_) => format!(
            "that is no refutation; {simplify}, and if that does not help, please report it with the model"
        ),
        Verdict::Rejected(_) | Verdict::Proved | Verdict::NotAsked => format!(
            "that is no refutation; Dafny is weaker than Z3 where `exists` stands inside `forall`, so avoid that, or {simplify}"
        ),
    }
}

/// Takes back the `proved` of some claims.
pub(crate) fn withdraw(report: &mut Report, unfounded: impl Fn(&ClaimReport) -> bool) {
    for claim in
        report.claims.iter_mut().filter(|claim| claim.status == Status::Proved && unfounded(claim))
    {
        *claim = ClaimReport::default();
    }
}
