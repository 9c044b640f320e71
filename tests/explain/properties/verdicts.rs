//! Verdicts, warnings and explanations against exhaustive search of small configurations.

use std::sync::Arc;

use sra::model::Model;
use sra::model::view::{self, ClaimForm};
use sra::verify::{Engine, EngineConfig, ProverChoice, Report, Request, Status};

use super::truth::{Truth, truth};
use super::{ensure, for_models};
use crate::generator::{seeds, sparse_seeds};

/// Small, or the odd query that Z3 cannot decide would take most of the time.
const BUDGET: u64 = 100_000;

struct Verifier {
    runtime: tokio::runtime::Runtime,
    engine: Arc<Engine>,
    request: Request,
}

impl Verifier {
    fn new(request: Request) -> Self {
        let mut runtime = tokio::runtime::Builder::new_multi_thread();
        Self {
            runtime: runtime.thread_stack_size(64 << 20).enable_all().build().expect("a runtime"),
            engine: Engine::new(EngineConfig { no_cache: true, ..EngineConfig::default() }),
            request: Request { provers: ProverChoice::Z3, ..request },
        }
    }

    fn verify(&self, model: &Arc<Model>, budget: u64) -> Result<Report, String> {
        let request = Request { budget, ..self.request.clone() };
        let report = self.runtime.block_on(self.engine.verify(model.clone(), request, |_| {}));
        ensure(report.notices.is_empty(), || format!("{:?}", report.notices))?;
        Ok(report)
    }
}

fn nothing_proved_is_violated(model: &Model, report: &Report, truth: &Truth) -> Result<(), String> {
    for (id, claim) in report.claims.iter_enumerated() {
        let (name, is_proved) = (&model.claims[id].decl.name, claim.status == Status::Proved);
        let is_false = truth.violated.contains(&id) || truth.never_met.contains(&id);
        ensure(!(is_proved && is_false), || format!("`{name}` is proved, and false"))?;
        let is_refuted = claim.status == Status::Failed && truth.reached.contains(&id);
        ensure(!is_refuted, || format!("`{name}` is refuted, and reached"))?;
        let needs_run = is_proved && view::claim_form(model, id) == ClaimForm::Reachable;
        ensure(!needs_run || claim.run.is_some(), || format!("`{name}` is proved by no run"))?;
    }
    Ok(())
}

#[test]
fn no_proved_claim_is_violated() {
    let verifier = Verifier::new(Request { explain: false, hollow: false, ..Request::default() });
    let (mut proved, mut violated) = (0, 0);
    for_models(seeds(15), |model, text, seed| {
        let (report, truth) = (&verifier.verify(model, BUDGET)?, &truth(model, text, seed));
        proved += report.claims.iter().filter(|claim| claim.status == Status::Proved).count();
        violated += truth.violated.len() + truth.never_met.len();
        nothing_proved_is_violated(model, report, truth)
    });
    println!("{proved} claims proved, and {violated} others violated");
    assert!(proved > 0 && violated > 0);
}

#[test]
fn what_is_said_never_to_happen_does_not() {
    let verifier = Verifier::new(Request { explain: false, ..Request::default() });
    let mut warnings = 0;
    for_models(sparse_seeds(150, 10), |model, text, seed| {
        let (report, truth) = (&verifier.verify(model, BUDGET)?, &truth(model, text, seed));
        for warning in &report.diagnostics {
            let happens = match warning.code {
                "never-fires" => {
                    let named =
                        model.transitions.iter().find(|it| it.decl.name_span == warning.span);
                    named.is_none_or(|transition| truth.fired.contains(&transition.decl.name))
                }
                "cycle-never-ends" => truth.ends,
                _ => continue,
            };
            warnings += 1;
            ensure(!happens, || format!("wrong: {}", warning.message))?;
        }
        Ok(())
    });
    println!("{warnings} warnings");
    assert!(warnings > 0);
}

fn all_is_explained(model: &Model, report: &Report, truth: &Truth) -> Result<(), String> {
    for (id, claim) in report.claims.iter_enumerated() {
        let name = &model.claims[id].decl.name;
        let explained = claim.counterexample.is_some() || claim.run.is_some();
        // A `reachable` claim fails by a proof.
        let explained = explained || view::claim_form(model, id) == ClaimForm::Reachable;
        ensure(explained || claim.status != Status::Failed, || format!("`{name}` just fails"))?;
        ensure(claim.run.is_some() || !truth.violated.contains(&id), || {
            format!("`{name}` has no run")
        })?;
    }
    Ok(())
}

#[test]
#[ignore = "slow, so left to `make test-all`"]
fn what_fails_is_explained() {
    let verifier = Verifier::new(Request { hollow: false, ..Request::default() });
    let mut runs = 0;
    for_models(sparse_seeds(400, 50), |model, text, seed| {
        let (mut report, truth) = (verifier.verify(model, BUDGET)?, &truth(model, text, seed));
        nothing_proved_is_violated(model, &report, truth)?;
        // The promise is for the default budget. Most models keep it with far less.
        if all_is_explained(model, &report, truth).is_err() {
            report = verifier.verify(model, Request::default().budget)?;
        }
        runs += report.claims.iter().filter(|claim| claim.run.is_some()).count();
        all_is_explained(model, &report, truth)
    });
    println!("{runs} runs");
    assert!(runs > 0);
}
