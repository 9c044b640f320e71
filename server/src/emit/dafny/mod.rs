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
mod term;
mod triggers;
mod unit;
mod writer;

use index_vec::IndexVec;

use crate::logic::{Theory, TooLarge};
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
    grounded: bool,
    names: Names,
    cycles: IndexVec<ClassId, Option<usize>>,
}

impl<'a> Printer<'a> {
    pub fn new(theory: &'a Theory, dialect: Dialect, grounded: bool) -> Self {
        let model = &*theory.model;
        let (names, cycles) =
            (Names::new(model, &theory.grounding), triggers::cycle_lengths(model));
        Self { theory, model, dialect, grounded, names, cycles }
    }

    /// What every proof rests on: the contracts of each class, and the grounding of each bounded set.
    pub fn parts(&self) -> Vec<About> {
        let contracts = self.model.classes.indices().flat_map(|class| self.contract_parts(class));
        contracts.chain(self.grounding_parts()).collect()
    }

    pub fn part(&self, about: About) -> Result<Unit, TooLarge> {
        match about {
            About::Init(class) => self.init(class),
            About::Tick(class) => self.tick(class),
            About::Exec(class, phase) => self.exec(class, phase),
            About::Transition(id) => self.transition(id),
            About::Places(set) => self.places(set),
            About::Equivalence(set) => self.equivalence(set),
        }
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
