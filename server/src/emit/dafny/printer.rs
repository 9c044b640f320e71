//! What all the text for one model shares: the version of Dafny, the names and the grounding.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use index_vec::IndexVec;

use super::names::Names;
use crate::logic::{Check, Grounding, Step, Theory, Update};
use crate::model::{ClassId, FieldId, Model, Phase, TransitionId, Type};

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
    /// The contract I, and the start values of the memories of the class.
    Init(ClassId),
    /// The contract K, and what a new cycle stores in the memories of the class.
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

/// Where a method finds a field. A hidden one is constant there. Code cannot call a ghost function,
/// and compiled functions are written differently in each version of Dafny.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Home {
    /// In its class: a declared field, or a memory of one instance.
    Member,
    /// The order of a list is a member too: a map from the instances of this class to numbers.
    Map(ClassId),
    /// A memory of no instance.
    Parameter,
    /// A memory of several instances, which only a claim can read.
    Function,
}

pub struct Printer<'a> {
    pub(super) theory: &'a Theory,
    pub(super) model: &'a Model,
    pub(super) dialect: Dialect,
    /// The sets that are written as their places.
    pub(super) grounding: Grounding,
    pub(super) names: Names,
    pub(super) cycles: IndexVec<ClassId, Option<usize>>,
    /// What the start of a cycle does to the inputs and the memories.
    pub(super) new_cycle: Arc<BTreeMap<FieldId, Update>>,
}

impl<'a> Printer<'a> {
    pub fn new(theory: &'a Theory, dialect: Dialect, grounded: bool) -> Self {
        let model = &*theory.model;
        let (names, cycles) = (Names::new(model, &theory.grounding), cycle_lengths(model));
        let grounding = if grounded { theory.grounding.clone() } else { Grounding::default() };
        let Step::Global { updates: new_cycle, .. } = theory.step(Check::NewCycle) else {
            unreachable!("a new cycle is a step of the scheduler")
        };
        Self { theory, model, dialect, grounding, names, cycles, new_cycle }
    }

    /// From now on, writes a bounded set as a set.
    pub(crate) fn unground(&mut self, set: FieldId) {
        self.grounding.bounds.remove(&set);
    }

    pub(crate) fn dialect(&self) -> Dialect {
        self.dialect
    }

    pub(super) fn home(&self, field: FieldId) -> Home {
        match self.model.owners(field)[..] {
            [] => Home::Parameter,
            [_] => Home::Member,
            [_, members] if self.model.ordered_by(field).is_some() => Home::Map(members),
            _ => Home::Function,
        }
    }

    /// Whether a step of an instance can change a field.
    pub(super) fn is_assignable(&self, field: FieldId) -> bool {
        self.model.fields[field].kind.is_mutable() && !self.model.is_hidden(field)
    }

    pub(super) fn type_name(&self, ty: Type) -> String {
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

/// For each class, the fewest sets and references that lead back to it, if any do.
fn cycle_lengths(model: &Model) -> IndexVec<ClassId, Option<usize>> {
    let length = |start: ClassId| {
        let (mut seen, mut open) = (vec![false; model.classes.len()], VecDeque::from([(start, 1)]));
        while let Some((class, steps)) = open.pop_front() {
            for &field in &model.classes[class].fields {
                if let Type::Object(next) | Type::Set(next) = model.fields[field].ty
                    && !std::mem::replace(&mut seen[next.index()], true)
                {
                    if next == start {
                        return Some(steps);
                    }
                    open.push_back((next, steps + 1));
                }
            }
        }
        None
    };
    model.classes.indices().map(length).collect()
}
