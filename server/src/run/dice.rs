//! Seeded choices. Integers fall near the numbers that the model mentions, where guards change.

use std::sync::Arc;

use fastrand::Rng;
use num_bigint::BigInt;

use super::{Int, System, Value};
use crate::core::{Expr, ExprKind};
use crate::model::{FieldId, Model, Type, ValueId};

#[derive(Clone)]
pub(crate) struct Dice<'m> {
    model: &'m Model,
    rng: Rng,
    /// Sorted, and never empty. Numbers beyond 64 bits are left out, since C could not take them.
    constants: Arc<[i64]>,
    /// Whether to favour small numbers and the constants and their neighbours.
    searches: bool,
}

impl<'m> Dice<'m> {
    /// For a run that a user asks for. The claims have no part in it, so editing them leaves it as it is.
    pub fn new(system: &System<'m>, seed: u64) -> Self {
        let (core, mut constants) = (system.core, vec![]);
        let mut collect = |it: &Expr| constants.extend(literal(it));
        core.walk_behaviour(&mut collect);
        let memories = core.memories_at_run_time();
        let past =
            memories.iter().flat_map(|it| [&core.memories[it].first, &core.memories[it].next]);
        core.assumptions.values().chain(past).for_each(|it| it.walk(&mut collect));
        Self::seeded(system.model, seed, false).with(&constants).with_params(system)
    }

    /// For a search, which is the same every time.
    pub fn for_search(model: &'m Model) -> Self {
        // Even a model without numbers needs a few, as for ids that differ.
        let mut constants = [1, 2].map(Int::from).to_vec();
        model.core().walk(&mut |it| constants.extend(literal(it)));
        Self::seeded(model, 1, true).with(&constants)
    }

    fn seeded(model: &'m Model, seed: u64, searches: bool) -> Self {
        Self { model, rng: Rng::with_seed(seed), constants: [0].into(), searches }
    }

    /// The same dice, which know the numbers of a system as well.
    pub fn with_params(&self, system: &System) -> Self {
        let numbers =
            system.settings().into_iter().filter(|it| self.model.fields[it.1].ty == Type::Int);
        self.with(numbers.map(|(instance, field)| system.setting(instance, field).as_int()))
    }

    fn with<'a>(&self, more: impl IntoIterator<Item = &'a Int>) -> Self {
        let more = more.into_iter().filter_map(Int::to_i64);
        let mut constants: Vec<_> = more.chain(self.constants.iter().copied()).collect();
        constants.sort_unstable();
        constants.dedup();
        Self { constants: constants.into(), ..self.clone() }
    }

    pub fn fork(&mut self) -> Self {
        Self { rng: self.rng.fork(), ..self.clone() }
    }

    /// The numbers that it knows, in rising order.
    pub fn constants(&self) -> Arc<[i64]> {
        self.constants.clone()
    }

    /// A little beyond the greatest magnitude among the constants.
    pub fn reach(&self) -> Int {
        let greatest = self.constants.iter().map(|it| it.saturating_abs()).fold(2, i64::max);
        &Int::from(greatest) + &Int::ONE
    }

    /// A value of a scalar type.
    pub fn value(&mut self, ty: Type) -> Value {
        match ty {
            Type::Enum(of) => {
                Value::Enum(of, ValueId::new(self.below(self.model.enums[of].values.len())))
            }
            Type::Int => Value::from(self.int()),
            _ => Value::Bool(self.rng.bool()),
        }
    }

    /// A value for a scalar field, in its range if it has one.
    pub fn value_for(&mut self, field: FieldId) -> Value {
        let Some(range) = self.model.range(field) else {
            return self.value(self.model.fields[field].ty);
        };
        let near = BigInt::from(self.int());
        let offset: BigInt = match self.below(8) {
            0 => return Value::Int((&range.low).into()),
            1 => return Value::Int((&range.high).into()),
            2..5 if range.contains(&near) => return Value::Int(near.into()),
            _ => BigInt::from(self.rng.u64(..)) % (&range.high - &range.low + 1),
        };
        Value::Int((&range.low + &offset).into())
    }

    /// `options` must not be empty.
    pub fn pick<'a, T>(&mut self, options: &'a [T]) -> &'a T {
        &options[self.below(options.len())]
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|last| items.swap(last, self.below(last + 1)));
    }

    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == 0
    }

    /// Not through `usize`, so that a seed means the same on every machine.
    pub fn below(&mut self, count: usize) -> usize {
        self.rng.u64(..count as u64) as usize
    }

    /// Within 2 of a constant, or else anywhere between it and the next.
    fn int(&mut self) -> i64 {
        let index = self.below(self.constants.len());
        let constant = self.constants[index];
        let gap = self.constants.get(index + 1).and_then(|next| next.checked_sub(constant));
        let offset = match gap {
            _ if self.searches && self.one_in(3) => return self.rng.i64(0..4),
            _ if self.searches => self.rng.i64(-1..=1),
            Some(gap) if self.rng.u8(..3) == 0 => self.rng.i64(0..gap),
            _ => self.rng.i64(-2..=2),
        };
        constant.saturating_add(offset)
    }
}

fn literal(expr: &Expr) -> Option<Int> {
    if let ExprKind::Int(number) = &expr.kind { Some(number.into()) } else { None }
}
