//! `--format json`: one object for all the models. docs/cli.md describes it.

use std::path::Path;
use std::sync::Arc;

use serde::Serialize;

use super::Checked;
use crate::cli::Failure;
use crate::cli::json::{Diagnostic, Place};
use crate::report::basis::Basis;
use crate::verify::explain::{Counterexample, Run};
use crate::verify::{self, ClaimReport, Prover, Status};

#[derive(Default, Serialize)]
pub struct Document {
    diagnostics: Vec<Diagnostic>,
    claims: Vec<Claim>,
    obligations: Vec<Obligation>,
    notices: Vec<Notice>,
}

#[derive(Serialize)]
struct Claim {
    kind: &'static str,
    name: String,
    #[serde(flatten)]
    place: Place,
    /// The file that was named on the command line.
    model: String,
    status: Status,
    provers: Vec<Prover>,
    /// How many of each are in `rests_on`.
    assumptions: usize,
    lemmas: usize,
    rests_on: Basis,
    counterexample: Option<Arc<Counterexample>>,
    run: Option<Arc<Run>>,
}

#[derive(Serialize)]
struct Obligation {
    id: String,
    kind: &'static str,
    class: Option<String>,
    claim: Option<String>,
    prover: Prover,
    status: Status,
    cached: bool,
    millis: u64,
    resource_count: u64,
}

#[derive(Serialize)]
struct Notice {
    code: &'static str,
    message: String,
    help: Option<String>,
    fatal: bool,
}

impl Document {
    pub fn add(&mut self, checked: &Checked) {
        let project = &checked.project;
        // Models that share an import would repeat what is said of it.
        let earlier = self.diagnostics.len();
        for diagnostic in &checked.diagnostics {
            let entry = project.json(diagnostic);
            if !self.diagnostics[..earlier].contains(&entry) {
                self.diagnostics.push(entry);
            }
        }
        let Some(model) = &project.analysis.model else { return };
        for (id, claim) in model.claims.iter_enumerated() {
            let found = checked.report.as_ref().and_then(|report| report.claims.get(id));
            let ClaimReport { status, provers, counterexample, run, .. } =
                found.cloned().unwrap_or_default();
            let rests_on =
                checked.report.as_ref().map(|it| it.basis(model, id)).unwrap_or_default();
            self.claims.push(Claim {
                kind: model.claim_form(id).keyword(),
                name: claim.decl.name.clone(),
                place: project.place(claim.decl.span),
                model: checked.path.display().to_string(),
                status,
                provers,
                assumptions: rests_on.assumptions.len(),
                lemmas: rests_on.lemmas,
                rests_on,
                counterexample,
                run,
            });
        }
        for obligation in checked.report.iter().flat_map(|report| &report.obligations) {
            self.obligations.push(Obligation {
                id: obligation.id.clone(),
                kind: obligation.kind,
                class: obligation.class.map(|id| model.class_name(id).to_owned()),
                claim: obligation.claim.map(|id| model.claims[id].decl.name.clone()),
                prover: obligation.prover,
                status: obligation.status,
                cached: obligation.cached,
                millis: obligation.millis.round() as u64,
                resource_count: obligation.resource_count,
            });
        }
    }

    pub fn add_unreadable(&mut self, path: &Path, failure: &Failure) {
        let message = failure.message.clone().unwrap_or_default();
        self.diagnostics.push(Diagnostic::about(path, "unreadable-file", message, None));
    }

    /// A fatal notice is a diagnostic too, so that no reader of `diagnostics` can miss it.
    pub fn add_notice(&mut self, path: &Path, notice: &verify::Notice) {
        let verify::Notice { code, message, help, fatal } = notice.clone();
        if fatal {
            self.diagnostics.push(Diagnostic::about(path, code, message.clone(), help.clone()));
        }
        self.notices.push(Notice { code, message, help, fatal });
    }
}
