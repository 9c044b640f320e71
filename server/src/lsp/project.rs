//! One model over time: its present text, and the verification that is about that text.

use std::collections::HashMap;
use std::sync::Arc;

use tower_lsp::lsp_types::ProgressToken;

use super::settings::{Settings, Trigger};
use super::tasks::Task;
use crate::ide::claims::Checked;
use crate::ide::contract::Contracts;
use crate::ide::shift::{Shift, Sources};
use crate::lemmas::budget::Effort;
use crate::model::Analysis;
use crate::verify::{ClaimReport, ProverChoice, Report, Stage, Status};

/// How much of the chosen work a verification does.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Depth {
    /// No prover is chosen, so only the `configuration` blocks are checked.
    Configurations,
    Z3,
    AllProvers,
}

/// A verification, under way or over.
struct Proof {
    /// The text and the model that its spans and ids refer to.
    sources: Sources,
    contracts: Arc<Contracts>,
    /// Leads to the present text. Without it the proof is about another model, and is kept only
    /// because an undo may bring that back.
    shift: Option<Arc<Shift>>,
    report: Option<Arc<Report>>,
    /// The depth of the verification whose last word `report` is.
    reached: Option<Depth>,
    running: Option<Running>,
}

struct Running {
    task: Task,
    depth: Depth,
    effort: Effort,
    stage: Stage,
}

pub(super) struct Project {
    analysis: Arc<Analysis>,
    contracts: Option<Arc<Contracts>>,
    proof: Option<Proof>,
    earlier: Arc<HashMap<String, ClaimReport>>,
}

/// A verification to start.
pub(super) struct Plan {
    pub contracts: Arc<Contracts>,
    pub depth: Depth,
}

impl Project {
    pub(super) fn new(analysis: Arc<Analysis>) -> Self {
        let contracts = analysis.model.clone().map(Contracts::new).map(Arc::new);
        Self { analysis, contracts, proof: None, earlier: Arc::default() }
    }

    pub(super) fn analysis(&self) -> &Arc<Analysis> {
        &self.analysis
    }

    pub(super) fn checked(&self) -> Checked {
        let proof = self.proof.as_ref();
        let running = proof.and_then(|proof| proof.running.as_ref());
        Checked {
            analysis: self.analysis.clone(),
            contracts: self.contracts.clone(),
            findings: proof.and_then(|proof| proof.report.clone().zip(proof.shift.clone())),
            stage: running.filter(|it| it.depth > Depth::Configurations).map(|it| it.stage),
            earlier: self.earlier.clone(),
        }
    }

    /// Moves on to a new text. Verification goes on only if no token has changed.
    pub(super) fn update(self, analysis: Arc<Analysis>) -> Self {
        let mut next = Self { proof: self.proof, earlier: self.earlier, ..Self::new(analysis) };
        if let Some(proof) = &mut next.proof {
            let model = next.analysis.model.as_ref();
            proof.shift = model
                .and_then(|_| Shift::between(&proof.sources, &next.analysis.files))
                .map(Arc::new);
            match proof.shift {
                Some(_) => next.contracts = Some(proof.contracts.clone()),
                None => proof.running = None,
            }
        }
        next
    }

    /// What `trigger` calls for, if the present verification does not cover it.
    pub(super) fn plan(&mut self, trigger: Trigger, settings: &Settings) -> Option<Plan> {
        let model = self.analysis.model.as_ref().filter(|_| trigger >= settings.verify_on)?;
        let depth = match (settings.provers, trigger) {
            (None, _) if model.configurations.is_empty() => return None,
            (None, _) => Depth::Configurations,
            (Some(ProverChoice::Dafny), Trigger::Typing) => return None,
            (Some(ProverChoice::Z3), _) | (_, Trigger::Typing) => Depth::Z3,
            _ => Depth::AllProvers,
        };
        if trigger == Trigger::Command || self.proof.as_ref().is_some_and(|it| it.shift.is_none()) {
            self.forget();
        }
        let is_covered = self.proof.as_ref().is_some_and(|proof| match &proof.running {
            Some(running) => running.depth >= depth,
            None => {
                proof.reached >= Some(depth)
                    && !(trigger == Trigger::Saving && proof.is_inconclusive())
            }
        });
        self.contracts.clone().filter(|_| !is_covered).map(|contracts| Plan { contracts, depth })
    }

    /// Carries out the last plan.
    pub(super) fn begin(&mut self, Plan { contracts, depth }: Plan, effort: Effort, task: Task) {
        let sources = &self.analysis.files;
        let proof = self.proof.get_or_insert_with(|| Proof {
            shift: Shift::between(sources, sources).map(Arc::new),
            sources: sources.clone(),
            contracts,
            report: None,
            reached: None,
            running: None,
        });
        proof.running = Some(Running { task, depth, effort, stage: Stage::Proving });
    }

    pub(super) fn is_running(&self, token: &ProgressToken) -> bool {
        self.proof.iter().flat_map(|proof| &proof.running).any(|it| it.task.token == *token)
    }

    pub(super) fn enter(&mut self, stage: Stage) {
        if let Some(running) = self.proof.as_mut().and_then(|proof| proof.running.as_mut()) {
            running.stage = stage;
        }
    }

    pub(super) fn record(&mut self, mut report: Report, is_last: bool) {
        let Some(proof) = &mut self.proof else { return };
        let Some(Running { depth, effort, stage, .. }) = proof.running else { return };
        // A second pass over the same text repeats Z3's findings bit by bit before it adds any.
        if proof.reached.is_some() && !is_last && stage != Stage::Confirming {
            return;
        }
        let earlier = Arc::make_mut(&mut self.earlier);
        let claims = proof.contracts.model.claims.iter().zip(&report.claims);
        for (claim, found) in claims.filter(|(_, found)| !found.pending) {
            if found.counterexample.is_some() || found.is_violated() {
                earlier.insert(claim.decl.name.clone(), found.clone());
            } else {
                earlier.remove(&claim.decl.name);
            }
        }
        if report.claims.iter().all(|claim| !claim.pending) {
            proof.running.iter_mut().for_each(|it| it.stage = stage.max(Stage::Explaining));
        }
        if effort > Effort::None {
            report.set_searched(&proof.contracts.model);
        }
        // The editor shows nothing of single obligations, and a large model has many.
        proof.report = Some(Arc::new(Report { obligations: vec![], ..report }));
        proof.reached = is_last.then_some(depth);
        proof.running.take_if(|_| is_last);
    }

    /// Stops the work, and keeps what it has found.
    pub(super) fn stop(&mut self) {
        if let Some(proof) = &mut self.proof {
            proof.running = None;
        }
    }

    /// Stops the work, and drops what it has found.
    pub(super) fn forget(&mut self) {
        self.proof = None;
        // The contracts may have the spans of the text that the proof was about.
        self.contracts = self.analysis.model.clone().map(Contracts::new).map(Arc::new);
    }
}

impl Proof {
    /// A prover may have been installed, or the machine be less busy, by the next save.
    fn is_inconclusive(&self) -> bool {
        self.report.as_ref().is_some_and(|report| {
            !report.notices.is_empty()
                || report.claims.iter().any(|it| it.status == Status::Unknown)
        })
    }
}
