//! The hidden fields: the memories of a state, and the order of each list.

use std::sync::Arc;

use itertools::Itertools;

use super::{Env, State, System, Value};
use crate::core::{Expr, Memory};
use crate::model::{Configuration, FieldId, InstanceId};
use crate::syntax::Diagnostic;

const MOST_VALUES: usize = 10_000_000;

impl State {
    /// The entries of all memories.
    pub(crate) fn remembered(&self) -> impl Iterator<Item = &Value> {
        self.memories.values().flat_map(|entries| entries.iter())
    }
}

impl System<'_> {
    /// Reads a hidden field.
    pub fn entry(&self, state: &State, field: FieldId, instances: &[InstanceId]) -> Value {
        if let Some(list) = self.model.ordered_by(field) {
            return Value::from(self.position(instances[0], list, instances[1]) as i64);
        }
        let index = instances.iter().fold(0, |index, &instance| {
            let peers = self.instances_of(self.class_of(instance));
            index * peers.len() + peers.partition_point(|&peer| peer < instance)
        });
        let stored = state.memories.get(&field).and_then(|entries| entries.get(index));
        stored.cloned().unwrap_or_else(|| Value::blank(self.model.fields[field].ty))
    }

    /// Every choice of instances for a field, in the order in which a memory keeps its entries.
    pub(crate) fn entries(&self, memory: FieldId) -> impl Iterator<Item = Vec<InstanceId>> {
        let owners = self.model.owners(memory).into_iter();
        owners.map(|class| self.instances_of(class).iter().copied()).multi_cartesian_product()
    }

    pub(crate) fn entry_count(&self, memory: FieldId) -> usize {
        let counts = self.model.owners(memory).into_iter().map(|it| self.instances_of(it).len());
        counts.fold(1, usize::saturating_mul)
    }

    /// How many values the memories of a state hold in all.
    pub(crate) fn memory_size(&self) -> usize {
        self.core.memories.keys().map(|&it| self.entry_count(it)).fold(0, usize::saturating_add)
    }

    /// An error, if these memories hold too many values for each cycle to work them all out.
    pub(crate) fn oversize(
        &self,
        memories: impl Iterator<Item = FieldId>,
        configuration: &Configuration,
    ) -> Option<Diagnostic> {
        let sizes: Vec<_> = memories.map(|it| (self.entry_count(it), it)).collect();
        let total = sizes.iter().map(|it| it.0).fold(0, usize::saturating_add);
        let &(count, largest) = sizes.iter().max().filter(|_| total > MOST_VALUES)?;
        let (name, owners) = (&configuration.decl.name, self.model.owners(largest));
        let factor =
            |&it| format!("{} of `{}`", self.instances_of(it).len(), self.model.class_name(it));
        let message = format!("configuration `{name}` has too much of the past to remember");
        let error =
            Diagnostic::error("past-too-large", self.model.fields[largest].decl.span, message)
                .note(format!(
                    "this takes {count} values, for {}",
                    owners.iter().map(factor).join(" times ")
                ))
                .note(format!("the limit is {MOST_VALUES} in all"));
        Some(
            error.help(
                "mention fewer instances inside the operator, or take a smaller configuration",
            ),
        )
    }

    /// Gives a memory a value for each of its [`Self::entries`].
    pub(crate) fn store(&self, state: &mut State, memory: FieldId, values: Arc<[Value]>) {
        state.memories.insert(memory, values);
    }

    /// The same state with another value in one entry of a memory.
    pub(crate) fn with_entry(
        &self,
        state: &State,
        memory: FieldId,
        at: &[InstanceId],
        value: Value,
    ) -> State {
        let new =
            |it: Vec<_>| if it == at { value.clone() } else { self.entry(state, memory, &it) };
        let mut other = state.clone();
        self.store(&mut other, memory, self.entries(memory).map(new).collect());
        other
    }

    /// Sets the memories of an initial state. They may read its inputs, so a change to one needs this
    /// again.
    pub(crate) fn start_memories(&self, state: &mut State) {
        for (&field, memory) in &self.core.memories {
            let values = self.evaluate_entries(state, field, memory, &memory.first);
            self.store(state, field, values);
        }
    }

    /// Remembers the state at the end of a cycle.
    pub(super) fn remember(&self, state: &mut State) {
        let next = |(&field, it): (&FieldId, &Memory)| {
            (field, self.evaluate_entries(state, field, it, &it.next))
        };
        state.memories = self.core.memories.iter().map(next).collect();
    }

    fn evaluate_entries(
        &self,
        state: &State,
        field: FieldId,
        memory: &Memory,
        value: &Expr,
    ) -> Arc<[Value]> {
        let mut env = Env::default();
        // Most memories are of one instance, and this is most of the work of a cycle.
        if let [param] = memory.params[..] {
            let at = |&instance: &InstanceId| {
                env.vars.clear();
                env.vars.push((param, Value::Object(instance)));
                self.value(state, value, &mut env)
            };
            return self.instances_of(self.model.fields[field].class).iter().map(at).collect();
        }
        let at = |instances: Vec<InstanceId>| {
            env.vars.clear();
            env.vars.extend(
                memory.params.iter().copied().zip(instances.into_iter().map(Value::Object)),
            );
            self.value(state, value, &mut env)
        };
        self.entries(field).map(at).collect()
    }
}
