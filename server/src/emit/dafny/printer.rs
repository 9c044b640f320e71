//! What all the text for one model shares: the version of Dafny, the names and the grounding.

use std::collections::VecDeque;

use index_vec::IndexVec;

use super::names::Names;
use crate::logic::{Grounding, Theory};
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
    pub(super) theory: &'a Theory,
    pub(super) model: &'a Model,
    pub(super) dialect: Dialect,
    /// The sets that are written as their places.
    pub(super) grounding: Grounding,
    pub(super) names: Names,
    pub(super) cycles: IndexVec<ClassId, Option<usize>>,
}

impl<'a> Printer<'a> {
    pub fn new(theory: &'a Theory, dialect: Dialect, grounded: bool) -> Self {
        let model = &*theory.model;
        let (names, cycles) = (Names::new(model, &theory.grounding), cycle_lengths(model));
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
