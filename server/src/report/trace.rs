//! Counterexamples and runs as they are shown: in the model's own words, and with no need of the
//! model. They serialize as the `counterexample` and `run` of `sra check --format json`.

use serde::{Deserialize, Serialize};

use crate::syntax::Span;

/// One step that breaks a claim, from a state that may or may not be reachable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counterexample {
    pub claim: String,
    /// With only the params and links that matter.
    pub instances: Vec<Instance>,
    /// The phase before the step.
    pub phase: String,
    /// The fields that matter, before the step.
    pub before: Vec<Fact>,
    /// `None` where the state itself is the counterexample: an initial state, or a final one in
    /// which the invariants hold and the property does not.
    pub step: Option<Step>,
    pub violation: Violation,
}

/// A run from the initial state that violates a claim, or that proves a `reachable` one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    pub claim: String,
    /// A `configuration` block to paste into the model.
    pub configuration: String,
    pub instances: Vec<Instance>,
    /// The start values of the variables that may start at any value.
    pub initial: Vec<Fact>,
    /// Never empty. The last one stops at the violation.
    pub cycles: Vec<Cycle>,
    pub violation: Violation,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Instance {
    pub name: String,
    pub class: String,
    pub params: Vec<Param>,
    pub links: Vec<Link>,
}

/// A scalar param, or a list as it is written.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Param {
    pub field: String,
    pub value: String,
}

/// A set, or a param that refers to one instance.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Link {
    pub field: String,
    pub set: bool,
    /// Names of instances. Those of a list are in its order.
    pub targets: Vec<String>,
}

/// The value of a field, written as in a model.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fact {
    /// Empty where `field` is an expression, such as `duration(monitor1.hot)`.
    pub instance: String,
    pub field: String,
    pub value: String,
}

impl Fact {
    pub(crate) fn of_expr(expr: impl Into<String>, value: String) -> Self {
        Self { instance: String::new(), field: expr.into(), value }
    }

    /// What has the value.
    pub(crate) fn subject(&self) -> String {
        let dot = if self.instance.is_empty() { "" } else { "." };
        format!("{}{dot}{}", self.instance, self.field)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Change {
    pub instance: String,
    pub field: String,
    pub from: String,
    pub to: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cycle {
    /// From 1.
    pub number: usize,
    /// The value of every input during this cycle.
    pub inputs: Vec<Fact>,
    /// In the order of execution.
    pub steps: Vec<Step>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum StepKind {
    /// An instance takes a transition.
    Transition,
    /// An instance has its turn, and no transition is enabled.
    Stutter,
    /// The scheduler goes to another phase. Timers tick if that is the final one.
    PhaseChange,
    /// The next cycle starts, with new inputs. Only a counterexample has such a step.
    NewCycle,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Step {
    pub kind: StepKind,
    /// The phase in which the step starts.
    pub phase: String,
    pub instance: Option<String>,
    /// The name of the instance's or the scheduler's transition.
    pub transition: Option<String>,
    /// Such as `controller1 takes halt`.
    pub description: String,
    /// Without the changes to `executed` that every step makes, unless the claim reads them.
    pub changes: Vec<Change>,
    /// The name of the transition, in the source.
    #[serde(skip)]
    pub span: Option<Span>,
}

/// The part of a claim that is false in the end; of a `reachable` claim, the part that is true.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Violation {
    /// In SRA notation, with instances in place of variables: `controller1.heading != Left`.
    pub formula: String,
    /// The premises under which the claim demands it, which are true. In the same notation.
    pub given: Vec<String>,
    /// The fields and the past operators that `formula` reads.
    pub values: Vec<Fact>,
    /// Where `formula` is in the source.
    #[serde(skip)]
    pub span: Span,
}
