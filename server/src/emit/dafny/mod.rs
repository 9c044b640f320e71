//! Dafny text for both supported versions.
//!
//! The text is made of [`Unit`]s, each one method or lemma that verifies on its own. Methods check
//! the generated contracts against imperative code on the heap. Lemmas check the entailments
//! without a heap, where Dafny is many times faster, and so an effect with many writes is one too.

mod contract;
mod effect;
mod entailment;
mod expr;
mod file;
mod frame;
mod grounding;
mod memory;
mod names;
mod phrase;
mod printer;
mod sets;
mod show;
mod state;
mod statement;
mod stretch;
mod term;
mod triggers;
mod unit;
mod version;
mod writer;

use itertools::Itertools;

use crate::logic::TooLarge;
pub use file::File;
pub use printer::{About, Dialect, Printer};
pub use show::{Topic, export, show};
pub use unit::{Module, Unit};

impl Printer<'_> {
    /// What every proof rests on: the contracts of each class, and the grounding of each bounded set.
    pub fn parts(&self) -> Vec<About> {
        let contracts = self.model.classes.indices().flat_map(|class| self.contract_parts(class));
        contracts.chain(self.grounding_parts()).collect()
    }

    /// A part as one unit.
    pub fn part(&self, about: About) -> Result<Unit, TooLarge> {
        let mut units = self.units(about)?;
        Ok(if units.len() == 1 { units.remove(0) } else { Unit::bundle(&Vec::from_iter(&units)) })
    }

    /// The units that together check a part. There is at least one.
    pub(crate) fn units(&self, about: About) -> Result<Vec<Unit>, TooLarge> {
        Ok(match about {
            About::Init(class) => {
                let starts = self.memories(class).map(|it| self.memory_start(it));
                [self.init(class)].into_iter().chain(starts).try_collect()?
            }
            About::Tick(class) => {
                let updates = Vec::from_iter(self.memories(class).map(|it| self.memory_update(it)));
                let tick = (self.ticks(class) || updates.is_empty()).then(|| self.tick(class));
                tick.into_iter().chain(updates).try_collect()?
            }
            About::Exec(class, phase) => self.exec(class, phase)?,
            About::Transition(id) => self.transition(id)?,
            About::Places(set) => vec![self.places(set)?],
            About::Equivalence(set) => self.equivalences(set)?,
        })
    }
}
