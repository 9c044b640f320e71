//! What to verify with, and how hard to try.

use std::time::Duration;

use super::cache::Key;
use crate::logic::Strategy;
use crate::syntax::Span;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ProverChoice {
    /// Both where Dafny is installed, else Z3 with a notice.
    #[default]
    Auto,
    Z3,
    /// Dafny's answers alone decide the claims.
    Dafny,
    Both,
}

/// Part `index` (from 0) of `count` equal shares of the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub index: u32,
    pub count: u32,
}

impl Shard {
    /// Whether a piece of work is in this share.
    pub fn owns(self, work: &Key) -> bool {
        work.number() % self.count.max(1) == self.index
    }
}

#[derive(Clone, Debug)]
pub struct Request {
    pub provers: ProverChoice,
    /// Z3's resource count for one query. It decides verdicts, so that they repeat.
    pub budget: u64,
    /// Wall-clock limit for one query: the net under a prover that hangs.
    pub timeout: Duration,
    pub strategy: Strategy,
    pub slicing: bool,
    pub grounding: bool,
    /// With [`ProverChoice::Z3`], also credit Dafny with what the cache says it has confirmed.
    pub recall_dafny: bool,
    /// Look for counterexamples and violating runs of unproved claims.
    pub explain: bool,
    /// Warn of hollow proofs.
    pub hollow: bool,
    /// Only fill the cache with this share of the work. The report then decides no claim.
    pub shard: Option<Shard>,
    /// Where the user last typed. Work about that place goes first.
    pub focus: Option<Span>,
}

impl Default for Request {
    fn default() -> Self {
        Self {
            provers: ProverChoice::default(),
            budget: 10_000_000,
            timeout: Duration::from_secs(60),
            strategy: Strategy::default(),
            slicing: true,
            grounding: true,
            recall_dafny: false,
            explain: true,
            hollow: true,
            shard: None,
            focus: None,
        }
    }
}
