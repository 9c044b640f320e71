//! What a run of Dafny found, in the same form for every version.

use std::time::Duration;

use crate::prover::fault::excerpt;
use crate::prover::process::Output;
use crate::prover::{Fault, Problem, Tool};

/// The name of the text that Dafny is given.
pub(super) const FILE: &str = "obligations.dfy";

/// From best to worst. Only `Verified` says anything certain: Dafny also reports an error
/// where its solver merely gave up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Verified,
    /// The solver was stopped by its time limit or broke, so another run may end differently.
    Interrupted,
    OutOfResource,
    NotProved,
}

/// The well-formedness check of a declaration, or the proof of its body.
#[derive(Clone, Debug)]
pub(super) struct Procedure {
    /// Without its module and class.
    pub name: String,
    pub is_body: bool,
    pub outcome: Outcome,
    pub time: Duration,
    pub resources: u64,
}

/// An error that Dafny reported.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    pub text: String,
    /// Its line and then those of its related locations, from 1.
    pub lines: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Results {
    pub(super) procedures: Vec<Procedure>,
    pub errors: Vec<Message>,
    /// Dafny printed its closing summary.
    pub(super) finished: bool,
}

impl Results {
    fn parts<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Procedure> {
        self.procedures.iter().filter(move |procedure| procedure.name == name)
    }

    /// The worse of a declaration's well-formedness and its proof. `None` if Dafny did not say
    /// that it had tried the proof, which is not a success whatever its exit status.
    pub fn outcome(&self, name: &str) -> Option<Outcome> {
        let worst = self.parts(name).map(|part| part.outcome).max()?;
        (worst != Outcome::Verified || self.parts(name).any(|part| part.is_body)).then_some(worst)
    }

    /// The time and resource count spent on a declaration. Dafny 2.3 reports no counts.
    pub fn cost(&self, name: &str) -> (Duration, u64) {
        self.parts(name).fold((Duration::ZERO, 0), |(time, resources), part| {
            (time.saturating_add(part.time), resources.saturating_add(part.resources))
        })
    }

    /// Whether a declaration took so long that its error may be a time-out: a solver that is
    /// stopped at the limit can be reported as an error, and a little early.
    pub fn is_late(&self, name: &str, limit: Duration) -> bool {
        self.cost(name).0 >= limit.mul_f32(0.7)
    }

    /// The declarations that did not verify.
    pub fn failures(&self) -> impl Iterator<Item = &str> {
        let failed = self.procedures.iter().filter(|part| part.outcome != Outcome::Verified);
        failed.map(|part| part.name.as_str())
    }

    /// Takes in a line of the plain output that all versions share, such as
    /// `file.dfy(12,0): Error: a postcondition could not be proved`.
    pub(super) fn read_plain(&mut self, line: &str) {
        self.finished |= line.contains("Dafny program verifier finished with");
        let place = line.split_once(".dfy(").and_then(|(_, rest)| rest.split_once("): "));
        let number = place.and_then(|(place, _)| place.split(',').next()?.parse().ok());
        let said = place.map_or(line, |(_, said)| said);
        if said.starts_with("Related location") {
            if let Some(error) = self.errors.last_mut() {
                error.lines.extend(number);
            }
        } else if ["Error", "error:", "CLI: Error", "Dafny: Error"]
            .iter()
            .any(|start| said.starts_with(start))
        {
            let text = said.trim_start_matches("CLI: ").trim_start_matches("Dafny: ");
            let text = text.split_once(": ").map_or(text, |(_, text)| text);
            self.errors.push(Message { text: excerpt(text), lines: number.into_iter().collect() });
        }
    }

    /// Believes the results only if Dafny ran to its end and its exit status agrees with them.
    pub(super) fn accept(self, output: &Output) -> Result<Self, Fault> {
        const PROOF_FAILED: i32 = 4;
        let code = output.status.code();
        let is_clean = self.errors.is_empty() && self.failures().next().is_none();
        let is_explained =
            self.failures().next().is_some() && matches!(code, Some(0 | PROOF_FAILED));
        if self.finished && (is_explained || (is_clean && code == Some(0))) {
            return Ok(self);
        }
        Err(match (self.errors.first(), code) {
            (Some(error), Some(1..=PROOF_FAILED)) if self.procedures.is_empty() => {
                let line = error.lines.first().map(|line| format!("line {line}: "));
                Tool::Dafny.fault(Problem::Rejected(line.unwrap_or_default() + &error.text))
            }
            (_, Some(0)) => Tool::Dafny.unreadable(&output.stdout),
            _ => output.crash(Tool::Dafny),
        })
    }
}
