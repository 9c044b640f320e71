//! What a verification found, for the terminal and the editor alike.

pub(crate) mod basis;
mod fold;
mod lemmas;
pub(crate) mod outcome;
mod text;
pub(crate) mod trace;
mod whole_cycle;

use std::sync::Arc;

use index_vec::IndexVec;
use serde::Serialize;

use crate::model::{ClaimId, ClassId};
use crate::syntax::Diagnostic;
use trace::{Counterexample, Run};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Prover {
    Z3,
    Dafny,
}

impl Prover {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Z3 => "Z3",
            Self::Dafny => "Dafny",
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Proved,
    Failed,
    Blocked,
    /// Also the status of a claim that is not decided yet.
    #[default]
    Unknown,
}

#[derive(Clone, Debug, Default)]
pub struct ClaimReport {
    pub status: Status,
    /// Not decided yet. Only a partial report has such claims.
    pub pending: bool,
    /// The provers that proved it. Of a `reachable` claim, which only a run proves, those that
    /// refuted it.
    pub provers: Vec<Prover>,
    pub counterexample: Option<Arc<Counterexample>>,
    /// A run from the initial state that violates it, or that proves a `reachable` claim.
    pub run: Option<Arc<Run>>,
}

impl ClaimReport {
    /// Whether it is a `reachable` claim with its run.
    pub(crate) fn is_reached(&self) -> bool {
        self.run.is_some() && self.status == Status::Proved
    }

    pub(crate) fn is_violated(&self) -> bool {
        self.run.is_some() && self.status != Status::Proved
    }
}

/// One question put to one prover, or answered from the cache.
#[derive(Clone, Debug)]
pub struct ObligationReport {
    pub id: String,
    pub kind: &'static str,
    pub class: Option<ClassId>,
    pub claim: Option<ClaimId>,
    pub prover: Prover,
    pub status: Status,
    pub cached: bool,
    pub millis: f64,
    pub resource_count: u64,
}

/// Trouble with a prover, as opposed to trouble with the model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Notice {
    pub code: &'static str,
    pub message: String,
    pub help: Option<String>,
    /// A prover that was needed is missing or broken (exit status 3). Otherwise this is only advice,
    /// such as how to get Dafny.
    pub fatal: bool,
}

impl Notice {
    /// For a shard, whose only job is to fill the cache.
    pub(super) fn unwritable_cache(reason: &str) -> Self {
        Self {
            code: "unwritable-cache",
            message: format!(
                "this shard's work is lost, since the cache cannot be written: {reason}"
            ),
            help: Some("set SRA_CACHE_DIR to a folder that every shard can write to".into()),
            fatal: true,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Report {
    pub claims: IndexVec<ClaimId, ClaimReport>,
    /// Everything that verification has to say; static diagnostics are not repeated here. Those with the
    /// code `rests-on` are no problems.
    pub diagnostics: Vec<Diagnostic>,
    pub obligations: Vec<ObligationReport>,
    pub notices: Vec<Notice>,
}

impl Report {
    /// Whether the provers did their work, and a claim has no proof, no refutation and no run.
    pub(crate) fn leaves_open(&self, claim: &ClaimReport) -> bool {
        let is_decided =
            claim.status == Status::Proved || claim.run.is_some() || !claim.provers.is_empty();
        !is_decided && !claim.pending && !self.notices.iter().any(|it| it.fatal)
    }
}

/// The stages of a verification, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// Deciding the claims and Γ.
    Proving,
    /// Looking for counterexamples, runs and hollow proofs.
    Explaining,
    /// Dafny checks the contracts, and the proofs again.
    Confirming,
}

#[derive(Clone, Debug)]
pub enum Event {
    Progress {
        stage: Stage,
        done: usize,
        total: usize,
    },
    /// All that is known so far; it replaces the one before. Failures come as they are found.
    Partial(Report),
}
