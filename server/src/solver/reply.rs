//! What Z3 answers, and what that took.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Reply {
    /// With the value of each observed term, as SMT-LIB text.
    Sat(Vec<String>),
    /// With the positions of the tracked formulas that it needed.
    Unsat(Vec<usize>),
    /// With the reason, in words for the user.
    Unknown(String),
}

/// What a question, or several that together settle one thing, took.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    /// Whether a prover had to be asked.
    pub asked: bool,
    pub millis: f64,
    pub resource_count: u64,
}

impl std::ops::AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        self.asked |= other.asked;
        self.millis += other.millis;
        self.resource_count += other.resource_count;
    }
}
