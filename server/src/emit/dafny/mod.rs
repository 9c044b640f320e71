//! Dafny text for both supported versions.
//!
//! The text is made of [`Unit`]s, each one method or lemma that verifies on its own. Methods check
//! the generated contracts against imperative code on the heap. Lemmas check the entailments
//! without a heap, where Dafny is many times faster.

mod contract;
mod effect;
mod entailment;
mod expr;
mod file;
mod frame;
mod grounding;
mod names;
mod phrase;
mod sets;
mod show;
mod state;
mod stretch;
mod term;
mod triggers;
mod unit;
mod writer;

use index_vec::IndexVec;

use crate::logic::{Grounding, Theory, TooLarge};
use crate::model::{ClassId, FieldId, Model, Phase, TransitionId, Type};
pub use file::File;
use names::Names;
pub use show::{Topic, export, show};
pub use unit::{Module, Unit};

/// The version of Dafny to write for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    V2,
    #[default]
    V4,
}

impl Dialect {
    pub fn of(major_version: u32) -> Self {
        if major_version < 4 { Self::V2 } else { Self::V4 }
    }
}

/// What a unit checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum About {
    /// The contract I.
    Init(ClassId),
    /// The contract K.
    Tick(ClassId),
    /// Which case of T(p) is taken, and the stutter.
    Exec(ClassId, Phase),
    /// What one case of T(p) does.
    Transition(TransitionId),
    /// That a bounded set fits into its places.
    Places(FieldId),
    /// That grounding a set keeps the meaning of the formulas about it.
    Equivalence(FieldId),
}

pub struct Printer<'a> {
    theory: &'a Theory,
    model: &'a Model,
    dialect: Dialect,
    /// The sets that are written as their places.
    grounding: Grounding,
    names: Names,
    cycles: IndexVec<ClassId, Option<usize>>,
}

impl<'a> Printer<'a> {
    pub fn new(theory: &'a Theory, dialect: Dialect, grounded: bool) -> Self {
        let model = &*theory.model;
        let (names, cycles) =
            (Names::new(model, &theory.grounding), triggers::cycle_lengths(model));
        let grounding = if grounded { theory.grounding.clone() } else { Grounding::default() };
        Self { theory, model, dialect, grounding, names, cycles }
    }

    /// From now on, writes a bounded set as a set.
    pub(crate) fn unground(&mut self, set: FieldId) {
        self.grounding.bounds.remove(&set);
    }

    pub(crate) fn dialect(&self) -> Dialect {
        self.dialect
    }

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
            About::Init(class) => vec![self.init(class)?],
            About::Tick(class) => vec![self.tick(class)?],
            About::Exec(class, phase) => self.exec(class, phase)?,
            About::Transition(id) => self.transition(id)?,
            About::Places(set) => vec![self.places(set)?],
            About::Equivalence(set) => self.equivalences(set)?,
        })
    }

    fn type_name(&self, ty: Type) -> String {
        match ty {
            Type::Bool => "bool".into(),
            Type::Int => "int".into(),
            Type::Enum(id) => self.names.enums[id].clone(),
            Type::Object(class) => self.names.classes[class].clone(),
            Type::Set(class) => format!("set<{}>", self.names.classes[class]),
            Type::AnyObject => "object".into(),
        }
    }
}
