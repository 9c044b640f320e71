//! What an expression evaluates to.

use std::ops::Deref;
use std::sync::Arc;

use super::Int;
use crate::model::{EnumId, InstanceId, Model, Type, ValueId};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Value {
    Bool(bool),
    /// Also a timer: the cycles that remain.
    Int(Int),
    Enum(EnumId, ValueId),
    Object(InstanceId),
    Set(Set),
}

/// The accessors panic on a value of another type, which a checked model never produces.
impl Value {
    /// `false`, 0, the first value of an enum or the empty set. A reference has no such value, so
    /// it gets instance 0, whatever that is.
    pub fn blank(ty: Type) -> Self {
        match ty {
            Type::Bool => Self::Bool(false),
            Type::Int => Self::Int(Int::ZERO),
            Type::Enum(of) => Self::Enum(of, ValueId::new(0)),
            Type::Object(_) | Type::AnyObject => Self::Object(InstanceId::new(0)),
            Type::Set(_) => Self::Set(Set::default()),
        }
    }

    /// Every value of a scalar type, with `ints` standing for the integers.
    pub fn all(model: &Model, ty: Type, ints: &[Int]) -> Vec<Self> {
        match ty {
            Type::Bool => vec![Self::Bool(false), Self::Bool(true)],
            Type::Int => ints.iter().cloned().map(Self::Int).collect(),
            Type::Enum(of) => model.enums[of].values.indices().map(|v| Self::Enum(of, v)).collect(),
            Type::Object(_) | Type::AnyObject | Type::Set(_) => vec![],
        }
    }

    pub fn as_bool(&self) -> bool {
        match self {
            Self::Bool(b) => *b,
            _ => unreachable!("{self:?} is not a Bool"),
        }
    }

    pub fn as_int(&self) -> &Int {
        match self {
            Self::Int(n) => n,
            _ => unreachable!("{self:?} is not an Int"),
        }
    }

    pub fn as_enum(&self) -> ValueId {
        match self {
            Self::Enum(_, value) => *value,
            _ => unreachable!("{self:?} is not the value of an enum"),
        }
    }

    pub fn as_object(&self) -> InstanceId {
        match self {
            Self::Object(instance) => *instance,
            _ => unreachable!("{self:?} is not an object"),
        }
    }

    pub fn as_set(&self) -> &Set {
        match self {
            Self::Set(set) => set,
            _ => unreachable!("{self:?} is not a set"),
        }
    }
}

impl From<bool> for Value {
    fn from(b: bool) -> Self {
        Self::Bool(b)
    }
}

impl From<i64> for Value {
    fn from(n: i64) -> Self {
        Self::Int(n.into())
    }
}

/// Instances in rising order, without repeats. Cheap to clone.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Set(Arc<Vec<InstanceId>>);

impl Set {
    pub fn contains(&self, instance: InstanceId) -> bool {
        self.0.binary_search(&instance).is_ok()
    }

    pub fn is_subset(&self, of: &Self) -> bool {
        self.len() <= of.len() && self.iter().all(|&member| of.contains(member))
    }

    pub fn is_disjoint(&self, other: &Self) -> bool {
        let (small, large) = self.by_size(other);
        !small.iter().any(|&member| large.contains(member))
    }

    pub fn union(&self, other: &Self) -> Self {
        self.iter().chain(other.iter()).copied().collect()
    }

    pub fn difference(&self, other: &Self) -> Self {
        self.iter().copied().filter(|&member| !other.contains(member)).collect()
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let (small, large) = self.by_size(other);
        small.iter().copied().filter(|&member| large.contains(member)).collect()
    }

    /// Adds an instance that comes after every member.
    pub(super) fn push(&mut self, instance: InstanceId) {
        Arc::make_mut(&mut self.0).push(instance);
    }

    fn by_size<'a>(&'a self, other: &'a Self) -> (&'a Self, &'a Self) {
        if self.len() <= other.len() { (self, other) } else { (other, self) }
    }
}

impl Deref for Set {
    type Target = [InstanceId];

    fn deref(&self) -> &[InstanceId] {
        &self.0
    }
}

impl FromIterator<InstanceId> for Set {
    fn from_iter<I: IntoIterator<Item = InstanceId>>(members: I) -> Self {
        let mut members: Vec<_> = members.into_iter().collect();
        // The stable sort merges runs, so a union takes linear time.
        members.sort();
        members.dedup();
        Self(Arc::new(members))
    }
}
