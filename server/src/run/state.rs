//! The mutable part of a system: the phase, and every variable of every instance.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::system::Place;
use super::{System, Value};
use crate::model::{FieldId, FieldKind, InstanceId, Link, Phase};

/// It has a meaning only together with the [`System`] that made it, which reads and writes it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State {
    pub phase: Phase,
    values: Vec<Value>,
    /// An entry that is missing is blank.
    pub(super) memories: BTreeMap<FieldId, Arc<[Value]>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    pub instance: InstanceId,
    pub field: FieldId,
    pub before: Value,
    pub after: Value,
}

impl State {
    /// The value of every variable, and then every entry of the memories.
    pub(crate) fn contents(&self) -> impl Iterator<Item = &Value> {
        self.values.iter().chain(self.remembered())
    }

    pub(crate) fn contents_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        let entries = self.memories.values_mut().flat_map(|it| Arc::make_mut(it).iter_mut());
        self.values.iter_mut().chain(entries)
    }
}

impl System<'_> {
    /// The initial phase, with every variable [`Value::blank`].
    pub fn blank_state(&self) -> State {
        let values = self.variables().map(|(_, f)| Value::blank(self.model.fields[f].ty)).collect();
        State { phase: self.model.scheduler.initial, values, memories: BTreeMap::new() }
    }

    /// Every mutable field of every instance, in the order written.
    pub fn variables(&self) -> impl Iterator<Item = (InstanceId, FieldId)> + '_ {
        self.fields().filter(|&(_, field)| self.model.fields[field].kind.is_mutable())
    }

    /// Every param and set of every instance, in the order written.
    pub(crate) fn settings(&self) -> Vec<(InstanceId, FieldId)> {
        self.fields().filter(|&(_, field)| !self.model.fields[field].kind.is_mutable()).collect()
    }

    pub fn fields_of_kind(
        &self,
        kind: FieldKind,
    ) -> impl Iterator<Item = (InstanceId, FieldId)> + '_ {
        self.fields().filter(move |&(_, field)| self.model.fields[field].kind == kind)
    }

    /// Reads any field, params and sets included.
    pub fn get<'a>(&'a self, state: &'a State, instance: InstanceId, field: FieldId) -> &'a Value {
        match self.place(instance, field) {
            Place::Setting(index) => &self.settings[index],
            Place::Variable(index) => &state.values[index],
        }
    }

    /// Writes a mutable field, and returns what it held.
    pub fn set(
        &self,
        state: &mut State,
        instance: InstanceId,
        field: FieldId,
        value: Value,
    ) -> Value {
        match self.place(instance, field) {
            Place::Variable(index) => std::mem::replace(&mut state.values[index], value),
            Place::Setting(_) => unreachable!("params and sets are immutable"),
        }
    }

    /// The variables that differ between two states.
    pub fn changes(&self, before: &State, after: &State) -> Vec<Change> {
        (self.variables().zip(before.values.iter().zip(&after.values)))
            .filter(|(_, (before, after))| before != after)
            .map(|((instance, field), (before, after))| Change {
                instance,
                field,
                before: before.clone(),
                after: after.clone(),
            })
            .collect()
    }

    /// `none`, or the name of the instance.
    pub(crate) fn show_optional(&self, value: &Value) -> String {
        value.as_set().first().map_or("none", |&it| self.name(it)).to_owned()
    }

    /// A value as a person reads it in that field: a timer at 0 is `inactive`.
    pub fn show_field(&self, field: FieldId, value: &Value) -> String {
        match self.model.fields[field].kind {
            FieldKind::Timer if !value.as_int().is_positive() => "inactive".to_owned(),
            _ if self.model.link(field) == Some(Link::Optional) => self.show_optional(value),
            _ => self.show(value),
        }
    }
}
