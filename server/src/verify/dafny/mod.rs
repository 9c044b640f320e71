//! Dafny as a prover: batches of obligations and of local contracts.

use super::Context;
use crate::logic::Obligation;
use crate::prover::{Fault, Program};
use crate::syntax::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    /// The lemmas, every local contract, and the lemmas that justify grounding.
    All,
    /// Only the lemmas.
    Lemmas,
    /// As `All`, from the cache alone.
    Recall,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Proved,
    /// Dafny finished, and says that it might not hold.
    Rejected(String),
    /// It ran out of budget or time.
    GaveUp(String),
    /// It belongs to another shard, or was to be recalled and is not in the cache.
    NotAsked,
}

/// Dafny's verdict on something that every proof rests on: a local contract, or a grounding.
#[derive(Clone, Debug)]
pub struct ContractVerdict {
    /// Such as "the contract of transition `halt`".
    pub what: String,
    pub span: Span,
    pub verdict: Verdict,
}

#[derive(Clone, Debug)]
pub struct Confirmation {
    /// One for each lemma, in order.
    pub lemmas: Vec<Verdict>,
    pub contracts: Vec<ContractVerdict>,
}

pub async fn confirm(
    _cx: &Context,
    _dafny: &Program,
    lemmas: &[Obligation],
    _work: Work,
) -> Result<Confirmation, Fault> {
    Ok(Confirmation { lemmas: vec![Verdict::NotAsked; lemmas.len()], contracts: Vec::new() })
}
