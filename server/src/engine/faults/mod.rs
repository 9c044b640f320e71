//! Which faults of the exported C the proofs rule out. A system stops at its first fault, so a fault
//! is ruled out if no run that is free of the others has it.

mod intervals;

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::Engine;
use crate::emit::idioms::Written;
use crate::lemmas::budget::Effort;
use crate::logic::Theory;
use crate::model::{ClaimForm, ClaimId, FieldId, Model};
use crate::report::{Notice, Status};
use crate::solver::{ProverChoice, Request};
use crate::syntax::phrase::listed;
use intervals::{DURATION_DIGITS, Intervals};

/// `SRA_MAX_ROUNDS`, unless a product defines it.
const MAX_ROUNDS: usize = 1000;

/// With the reason why a fault is ruled out, or why it is not.
type Finding = Result<String, String>;

/// A few lines for the terminal and for `model.h`.
pub(super) async fn ruled_out(
    engine: &Arc<Engine>,
    model: &Arc<Model>,
    request: Request,
    effort: Effort,
) -> String {
    let findings = match Proofs::find(engine, model, request, effort).await {
        Ok(proofs) => [
            ("OVERFLOW", proofs.overflow()),
            ("ASSERT", proofs.asserts()),
            ("RANGE", proofs.ranges()),
            ("STUCK", proofs.stuck()),
            ("ENDLESS", proofs.endless()),
        ],
        Err(reason) => return format!("No fault is ruled out: {reason}."),
    };
    let lines = findings.iter().map(|(fault, finding)| match finding {
        Ok(reason) => format!("SRA_FAULT_{fault} is ruled out: {reason}."),
        Err(reason) => format!("SRA_FAULT_{fault} is not ruled out: {reason}."),
    });
    let first = "In any configuration that meets the constraints:";
    let last = "No proof rules out INPUT, ASSUMPTION, ASSUME or HOOK, which depend on the product.";
    format!("{first}\n{}\n{last}", lines.format("\n"))
}

struct Proofs<'m> {
    model: &'m Model,
    proved: BTreeSet<ClaimId>,
    /// Whether a proof of `terminates` shows that no phase has a second round.
    has_single_rounds: bool,
}

impl<'m> Proofs<'m> {
    async fn find(
        engine: &Arc<Engine>,
        model: &'m Arc<Model>,
        request: Request,
        effort: Effort,
    ) -> Result<Self, String> {
        let unverified = |cause: &str| format!("the model could not be verified ({cause})");
        if let Err(fault) = engine.0.z3().await {
            return Err(unverified(&Notice::from(&fault).message));
        }
        let mut proofs = Self { model, proved: BTreeSet::new(), has_single_rounds: false };
        let is_about_a_fault =
            |form| matches!(form, ClaimForm::Assert | ClaimForm::Range(_) | ClaimForm::Terminates);
        let wanted = proofs.claims(is_about_a_fault);
        if wanted.is_empty() {
            return Ok(proofs);
        }
        let theory = Theory::new(model.clone()).map_err(|error| unverified(&error.message))?;
        proofs.has_single_rounds = theory.ends_by_single_rounds();
        let request =
            Request { provers: ProverChoice::Z3, explain: false, hollow: false, ..request };
        let theory = Arc::new(theory);
        let mut report = engine.verify_theory(theory.clone(), request.clone(), |_| {}).await;
        // An open property alone is not worth a search.
        if effort > Effort::None
            && wanted.iter().any(|&it| report.claims[it].status != Status::Proved)
        {
            report = engine.verify_theory_with(theory, request, effort, |_| {}).await;
        }
        if let Some(notice) = report.notices.iter().find(|it| it.fatal) {
            return Err(unverified(&notice.message));
        }
        let claims = report.claims.iter_enumerated();
        proofs.proved = claims.filter(|it| it.1.status == Status::Proved).map(|it| it.0).collect();
        Ok(proofs)
    }

    fn claims(&self, is_wanted: impl Fn(ClaimForm) -> bool) -> Vec<ClaimId> {
        self.model.claims.indices().filter(|&it| is_wanted(self.model.claim_form(it))).collect()
    }

    fn all_proved(&self, claims: &[ClaimId]) -> Result<(), String> {
        let open = claims.iter().filter(|it| !self.proved.contains(it)).collect_vec();
        let names = listed(open.iter().map(|&&it| self.model.claims[it].decl.name.as_str()), "and");
        let verb = if open.len() == 1 { "is" } else { "are" };
        if open.is_empty() { Ok(()) } else { Err(format!("{names} {verb} not proved")) }
    }

    fn proved_ranges(&self) -> BTreeSet<FieldId> {
        let is_proved =
            |&it: &FieldId| self.model.range_claim(it).is_some_and(|it| self.proved.contains(&it));
        self.model.additions.ranges.keys().copied().filter(is_proved).collect()
    }

    fn asserts(&self) -> Finding {
        let claims = self.claims(|it| it == ClaimForm::Assert);
        self.all_proved(&claims)?;
        Ok(if claims.is_empty() { "the model has no `assert`" } else { "Z3 proves every `assert`" }
            .into())
    }

    fn ranges(&self) -> Finding {
        let (model, claims) = (self.model, self.claims(|it| matches!(it, ClaimForm::Range(_))));
        self.all_proved(&claims)?;
        // `sra_init` checks a start value before there are inputs, where a proof may assume of them.
        if !model.assumptions.is_empty() {
            let proved = BTreeSet::new();
            let mut intervals = Intervals::new(model, &proved, false);
            for (id, start) in model.core().start_values.iter_enumerated() {
                if start.as_ref().is_some_and(|it| !intervals.fits(id, it)) {
                    let name = model.field_name(id);
                    return Err(format!(
                        "the start value of `{name}` may be in its range only under the assumptions"
                    ));
                }
            }
        }
        Ok(if claims.is_empty() { "no variable has a range" } else { "Z3 proves every range" }
            .into())
    }

    fn stuck(&self) -> Finding {
        let claims = self.claims(|it| it == ClaimForm::Terminates);
        if claims.is_empty() {
            return Err("the scheduler does not claim `terminates`".into());
        }
        self.all_proved(&claims)?;
        Ok("Z3 proves `terminates`".into())
    }

    fn endless(&self) -> Finding {
        self.stuck()?;
        if !self.has_single_rounds {
            return Err("every cycle ends, but the proof puts no bound on its rounds".into());
        }
        // In each phase but the last, one transition for the round and one to leave.
        let most = 2 * (self.model.phases().count() - 1);
        match most <= MAX_ROUNDS {
            true => Ok(format!(
                "a cycle takes at most {most} transitions; keep SRA_MAX_ROUNDS at least that"
            )),
            false => {
                Err(format!("a cycle may take {most} transitions; define SRA_MAX_ROUNDS as that"))
            }
        }
    }

    fn overflow(&self) -> Finding {
        let (proved, mut reason) = (self.proved_ranges(), "every result fits 64 bits".to_owned());
        let mut found = Intervals::new(self.model, &proved, false).examine();
        if found.overflow.is_some() {
            found = Intervals::new(self.model, &proved, true).examine();
            reason +=
                ", if each param is within the values that the model's configurations give it";
        }
        if let Some(operation) = found.overflow {
            let text = Written::new(self.model).quote(operation);
            return Err(format!("no proved range bounds the result of `{text}`"));
        }
        if found.reads_duration {
            reason += &format!(", while each `duration` is below 10^{DURATION_DIGITS} cycles");
        }
        Ok(reason)
    }
}
