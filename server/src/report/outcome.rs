//! What a run shows: a false formula, a missed deadline, a loop, and so on.
//!
//! [`Run`] is released and cannot take a field, so the outcome travels as a last fact among the values
//! of its violation. Only this file knows that; JSON has it as a field of its own.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize, Serializer};

use super::trace::{Cycle, Fact, Instance, Run, Violation};

/// The `field` of that fact. No expression reads so.
const CARRIER: &str = "(outcome)";

/// Cycles are counted from 1.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub(crate) enum Outcome {
    /// The formula is false in the end.
    #[default]
    Violation,
    /// The formula is true in the end, which proves a `reachable` claim.
    Reached,
    /// `trigger` holds at the end of cycle `since`, and the formula is false from then to the deadline.
    Deadline { trigger: String, since: usize },
    /// The same with no deadline. The cycles from `from` to the last can repeat for ever.
    Loop { trigger: String, since: usize, from: usize },
    /// No transition of the scheduler is enabled in the end.
    Stuck { phase: String, exits: Vec<ClosedExit> },
    /// The scheduler can take `transitions` for ever, and with them the steps of the last cycle that
    /// follow the first `after`.
    Circle { phase: String, exits: Vec<ClosedExit>, transitions: Vec<String>, after: usize },
    /// No inputs meet the assumptions in the cycle after the last.
    DeadEnd,
}

/// A transition of the scheduler that is not enabled.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct ClosedExit {
    pub transition: String,
    /// The part of its guard that is false.
    pub needs: String,
}

fn is_carrier(fact: &Fact) -> bool {
    fact.instance.is_empty() && fact.field == CARRIER
}

/// A fact that holds something else.
pub(super) fn carrier(load: &impl Serialize) -> Fact {
    Fact::of_expr(CARRIER, serde_json::json!(load).to_string())
}

pub(super) fn carried<T: DeserializeOwned>(violation: &Violation) -> Option<T> {
    serde_json::from_str(&violation.values.last().filter(|it| is_carrier(it))?.value).ok()
}

impl Violation {
    /// With only its [`Self::facts`].
    pub(super) fn plain(&self) -> Self {
        Self { values: self.facts().cloned().collect(), ..self.clone() }
    }

    /// Its `values`, without the outcome.
    pub(crate) fn facts(&self) -> impl Iterator<Item = &Fact> {
        self.values.iter().filter(|it| !is_carrier(it))
    }
}

impl Run {
    pub(crate) fn outcome(&self) -> Outcome {
        carried(&self.violation).unwrap_or_default()
    }

    pub(crate) fn with_outcome(mut self, outcome: &Outcome) -> Self {
        if *outcome != Outcome::Violation {
            self.violation.values.push(carrier(outcome));
        }
        self
    }
}

impl Serialize for Run {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Json<'a> {
            claim: &'a str,
            configuration: &'a str,
            instances: &'a [Instance],
            initial: &'a [Fact],
            cycles: &'a [Cycle],
            violation: Violation,
            outcome: Outcome,
        }
        let Self { claim, configuration, instances, initial, cycles, violation } = self;
        let (violation, outcome) = (violation.plain(), self.outcome());
        Json { claim, configuration, instances, initial, cycles, violation, outcome }
            .serialize(serializer)
    }
}
