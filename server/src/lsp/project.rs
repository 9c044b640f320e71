//! One model over time: its present text, and the verification that is about that text.

use std::collections::HashMap;
use std::sync::Arc;

use super::progress::Ticket;
use super::settings::{Settings, Trigger};
use super::tasks::Work;
use crate::ide::claims::Checked;
use crate::ide::contract::ContractCache;
use crate::ide::shift::{Shift, Sources};
use crate::model::{Analysis, Model};
use crate::verify::{ClaimReport, ProverChoice, Report, Stage, Status};

/// A verification, under way or over.
struct Proof {
    /// The text and the model that its spans and ids refer to.
    sources: Sources,
    model: Arc<Model>,
    /// Leads to the present text. Without it the proof is about another model, and is kept only
    /// because an undo may bring that back.
    shift: Option<Arc<Shift>>,
    /// Whether it is by all the chosen provers, and not by Z3 alone.
    thorough: bool,
    report: Option<Arc<Report>>,
    /// Whether `report` is the last word of some verification.
    complete: bool,
    work: Option<(Work, Stage)>,
}

pub struct Project {
    analysis: Arc<Analysis>,
    contracts: Arc<ContractCache>,
    proof: Option<Proof>,
    earlier: Arc<HashMap<String, ClaimReport>>,
}

/// A verification to start.
pub struct Plan {
    pub model: Arc<Model>,
    pub thorough: bool,
}

impl Project {
    pub fn new(analysis: Arc<Analysis>) -> Self {
        Self { analysis, contracts: Arc::default(), proof: None, earlier: Arc::default() }
    }

    pub fn analysis(&self) -> &Arc<Analysis> {
        &self.analysis
    }

    pub fn checked(&self) -> Checked {
        let proof = self.proof.as_ref();
        Checked {
            analysis: self.analysis.clone(),
            contracts: self.contracts.clone(),
            findings: proof.and_then(|proof| proof.report.clone().zip(proof.shift.clone())),
            stage: proof.and_then(|proof| proof.work.as_ref()).map(|(_, stage)| *stage),
            earlier: self.earlier.clone(),
        }
    }

    /// Takes in a new text. Verification goes on only if no token has changed.
    pub fn update(&mut self, analysis: Arc<Analysis>) {
        if let Some(proof) = &mut self.proof {
            let shift = analysis
                .model
                .as_ref()
                .and_then(|_| Shift::between(&proof.sources, &analysis.files));
            proof.shift = shift.map(Arc::new);
        }
        (self.analysis, self.contracts) = (analysis, Arc::default());
        if self.proof.as_ref().is_some_and(|proof| proof.shift.is_none()) {
            self.stop();
        }
    }

    /// What `trigger` calls for, if the present verification does not cover it.
    pub fn plan(&mut self, trigger: Trigger, settings: &Settings) -> Option<Plan> {
        let model = self.analysis.model.clone().filter(|_| trigger >= settings.verify_on)?;
        let thorough = match settings.provers {
            None | Some(ProverChoice::Z3) => true,
            Some(ProverChoice::Dafny) if trigger == Trigger::Typing => return None,
            Some(_) => trigger != Trigger::Typing,
        };
        let same_text =
            self.proof.take().filter(|it| it.shift.is_some() && trigger != Trigger::Command);
        self.proof = same_text;
        let Some(proof) = &self.proof else { return Some(Plan { model, thorough }) };
        // A prover may have been installed, or the machine be less busy, by the next save.
        let is_worth_a_retry = trigger == Trigger::Saving
            && proof.report.as_ref().is_some_and(|report| {
                !report.notices.is_empty()
                    || report.claims.iter().any(|it| it.status == Status::Unknown)
            });
        let is_done = proof.work.is_some() || (proof.complete && !is_worth_a_retry);
        (!is_done || (thorough && !proof.thorough))
            .then(|| Plan { model: proof.model.clone(), thorough })
    }

    /// Carries out the last plan.
    pub fn begin(&mut self, Plan { model, thorough }: Plan, work: Work) {
        let sources = &self.analysis.files;
        let proof = self.proof.get_or_insert_with(|| Proof {
            shift: Shift::between(sources, sources).map(Arc::new),
            sources: sources.clone(),
            model,
            thorough,
            report: None,
            complete: false,
            work: None,
        });
        (proof.thorough, proof.work) = (thorough, Some((work, Stage::Proving)));
    }

    pub fn ticket(&self) -> Option<Ticket> {
        Some(self.proof.as_ref()?.work.as_ref()?.0.ticket)
    }

    pub fn enter(&mut self, next: Stage) {
        if let Some((_, stage)) = self.proof.as_mut().and_then(|proof| proof.work.as_mut()) {
            *stage = next;
        }
    }

    pub fn record(&mut self, report: Report, is_last: bool) {
        let Some(proof) = &mut self.proof else { return };
        // A second pass over the same text repeats Z3's findings bit by bit before it adds any.
        let is_confirming = matches!(proof.work, Some((_, Stage::Confirming)));
        if proof.complete && !is_last && !is_confirming {
            return;
        }
        let earlier = Arc::make_mut(&mut self.earlier);
        for (claim, found) in
            proof.model.claims.iter().zip(&report.claims).filter(|it| !it.1.pending)
        {
            if found.counterexample.is_some() || found.run.is_some() {
                earlier.insert(claim.decl.name.clone(), found.clone());
            } else {
                earlier.remove(&claim.decl.name);
            }
        }
        // The editor shows nothing of single obligations, and a large model has many.
        proof.report = Some(Arc::new(Report { obligations: vec![], ..report }));
        proof.complete = is_last;
        proof.work.take_if(|_| is_last);
    }

    /// Stops the work, and keeps what it has found.
    pub fn stop(&mut self) {
        if let Some(proof) = &mut self.proof
            && proof.work.take().is_some()
        {
            proof.thorough = false;
        }
    }

    /// For when the findings were made under other settings.
    pub fn forget(&mut self) {
        self.proof = None;
    }
}
