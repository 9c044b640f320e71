//! The inputs with which a cycle may start: those in their ranges that meet every assumption.

use super::{Blame, Dice, Env, State, System, Value};
use crate::model::{ConstraintId, FieldId, FieldKind, InstanceId};

/// How often the dice may change a value to meet the assumptions.
const REPAIRS: usize = 200;

/// Why a cycle cannot start in a state.
#[derive(Clone, Debug)]
pub(crate) enum Refusal {
    /// An input, or a start value that is left open, is outside its range.
    Range(InstanceId, FieldId),
    Assumption(ConstraintId, Box<Blame>),
}

impl System<'_> {
    /// Whether a cycle may start in a state that [`Self::initial`] or [`Self::new_cycle`] has given.
    pub fn admits(&self, state: &State, is_first: bool) -> bool {
        self.refusal(state, is_first).is_none()
    }

    pub(crate) fn refusal(&self, state: &State, is_first: bool) -> Option<Refusal> {
        for &field in self.model.additions.ranges.keys().filter(|&&it| self.is_open(it, is_first)) {
            let mut instances = self.instances_of(self.model.fields[field].class).iter().copied();
            if let Some(it) = instances.find(|&it| !self.fits(field, self.get(state, it, field))) {
                return Some(Refusal::Range(it, field));
            }
        }
        self.core.assumptions.iter().find_map(|(&id, formula)| {
            Some(Refusal::Assumption(id, Box::new(self.blame(state, formula, &Env::default())?)))
        })
    }

    /// Whether the start of a cycle may give a field any value.
    pub(crate) fn is_open(&self, field: FieldId, is_first: bool) -> bool {
        let kind = self.model.fields[field].kind;
        kind == FieldKind::Input
            || (is_first && kind.is_mutable() && self.core.start_values[field].is_none())
    }

    /// Whether a value is in the range of a field, if that has one.
    pub(crate) fn fits(&self, field: FieldId, value: &Value) -> bool {
        self.model.range(field).is_none_or(|range| range.contains(&value.as_int().to_big()))
    }

    /// [`Value::blank`], or the nearest value that is in the range of the field.
    pub(crate) fn plain(&self, field: FieldId) -> Value {
        match self.model.range(field) {
            Some(range) => Value::Int(range.nearest_to_zero().into()),
            None => Value::blank(self.model.fields[field].ty),
        }
    }

    /// Changes the open values that a refusal blames, of those that are `free`, until a cycle can
    /// start. Gives the last refusal if that fails.
    pub(crate) fn repair(
        &self,
        state: &mut State,
        is_first: bool,
        dice: &mut Dice,
        free: impl Fn(InstanceId, FieldId) -> bool,
    ) -> Result<(), Refusal> {
        let mut left = REPAIRS + self.instances().len() * 8;
        loop {
            if is_first {
                self.start_memories(state);
            }
            let Some(refusal) = self.refusal(state, is_first) else { return Ok(()) };
            let mut suspects = match &refusal {
                Refusal::Range(instance, field) => vec![(*instance, *field)],
                Refusal::Assumption(_, blame) => [&blame.reads[..], &blame.context].concat(),
            };
            // In the first cycle an open value also counts through the memories.
            if is_first && matches!(refusal, Refusal::Assumption(..)) && dice.one_in(4) {
                suspects = self.variables().collect();
            }
            suspects.retain(|&(it, field)| self.is_open(field, is_first) && free(it, field));
            if left == 0 || (suspects.is_empty() && !is_first) {
                return Err(refusal);
            }
            left -= 1;
            if !suspects.is_empty() {
                let (instance, field) = *dice.pick(&suspects);
                let value = self.other_value(state, instance, field, dice);
                self.set(state, instance, field, value);
            }
        }
    }

    /// Assumptions often bound a number by its last value, so a near one is tried as often as any.
    fn other_value(&self, state: &State, it: InstanceId, field: FieldId, dice: &mut Dice) -> Value {
        let Value::Int(number) = self.get(state, it, field) else { return dice.value_for(field) };
        let remembered = state.memories.values().flat_map(|it| it.iter().take(64));
        let mut near: Vec<_> = remembered.filter(|it| matches!(it, Value::Int(_))).collect();
        let own = Value::Int(number.clone());
        near.push(&own);
        let near = dice.pick(&near).as_int() + &(dice.below(5) as i64 - 2).into();
        let near = Some(Value::Int(near)).filter(|it| self.fits(field, it) && dice.one_in(2));
        near.unwrap_or_else(|| dice.value_for(field))
    }
}
