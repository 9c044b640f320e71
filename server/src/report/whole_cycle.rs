//! A counterexample that is a whole cycle.
//!
//! [`Counterexample`] is released and cannot take a field, so the cycle travels as a last fact among the
//! values of its violation. JSON has it as a field of its own.

use serde::{Serialize, Serializer};

use super::outcome::{carried, carrier};
use super::trace::{Counterexample, Cycle, Fact, Instance, Step, Violation};
use crate::syntax::{FileId, Span};

/// The place of a step, which its JSON leaves out.
type Place = Option<(usize, u32, u32)>;

impl Counterexample {
    /// The cycle that leads from the state `before`, the end of another, to the violation.
    pub(crate) fn cycle(&self) -> Option<Cycle> {
        let (mut cycle, places): (Cycle, Vec<Place>) = carried(&self.violation)?;
        for (step, place) in cycle.steps.iter_mut().zip(places) {
            step.span =
                place.map(|(file, start, end)| Span { file: FileId::new(file), start, end });
        }
        Some(cycle)
    }

    pub(crate) fn with_cycle(mut self, cycle: &Cycle) -> Self {
        let place = |it: &Step| it.span.map(|it| (it.file.index(), it.start, it.end));
        let places: Vec<Place> = cycle.steps.iter().map(place).collect();
        self.violation.values.push(carrier(&(cycle, places)));
        self
    }

    /// Its one step, or those of its cycle.
    pub(crate) fn steps(&self) -> Vec<Step> {
        self.cycle().map_or_else(|| Vec::from_iter(self.step.clone()), |it| it.steps)
    }
}

impl Serialize for Counterexample {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Json<'a> {
            claim: &'a str,
            instances: &'a [Instance],
            phase: &'a str,
            before: &'a [Fact],
            step: &'a Option<Step>,
            #[serde(skip_serializing_if = "Option::is_none")]
            cycle: Option<Cycle>,
            violation: Violation,
        }
        let Self { claim, instances, phase, before, step, violation } = self;
        let (cycle, violation) = (self.cycle(), violation.plain());
        Json { claim, instances, phase, before, step, cycle, violation }.serialize(serializer)
    }
}
