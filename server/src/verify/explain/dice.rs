//! Seeded random choices, so that a search gives the same result every time.

use std::collections::BTreeSet;

use super::parts::expressions;
use crate::model::{ExprKind, Model, Type, ValueId};
use crate::run::{Int, Value};

pub struct Dice<'m> {
    model: &'m Model,
    rng: fastrand::Rng,
    /// The numbers written in the model, and their neighbours: that is where behaviour changes.
    ints: Vec<Int>,
}

impl<'m> Dice<'m> {
    pub fn new(model: &'m Model) -> Self {
        let mut ints: BTreeSet<Int> = (-1..=3).map(Int::from).collect();
        for expr in expressions(model) {
            let number = match &expr.kind {
                ExprKind::Int(number) => Int::from(number),
                ExprKind::Negate(inner) => match &inner.kind {
                    ExprKind::Int(number) => -&Int::from(number),
                    _ => continue,
                },
                _ => continue,
            };
            ints.extend([&number - &Int::ONE, &number + &Int::ONE, number]);
        }
        Self { model, rng: fastrand::Rng::with_seed(1), ints: ints.into_iter().collect() }
    }

    /// The greatest magnitude among the numbers that the dice know.
    pub fn reach(&self) -> Int {
        self.ints.iter().map(|n| n.clone().max(-n)).max().unwrap_or(Int::ZERO)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        // Not `usize`, which gives other numbers on a 32-bit system.
        self.rng.u32(..bound as u32) as usize
    }

    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == 0
    }

    /// `options` must not be empty.
    pub fn pick<'a, T>(&mut self, options: &'a [T]) -> &'a T {
        &options[self.below(options.len())]
    }

    /// A value of a scalar type.
    pub fn value(&mut self, ty: Type) -> Value {
        match ty {
            Type::Int if self.one_in(3) => Value::from(self.below(4) as i64),
            Type::Int => {
                let index = self.below(self.ints.len());
                Value::Int(self.ints[index].clone())
            }
            Type::Enum(of) => {
                Value::Enum(of, ValueId::new(self.below(self.model.enums[of].values.len())))
            }
            _ => Value::Bool(self.rng.bool()),
        }
    }

    /// Other values for a scalar, in no order: all of them, or a few if they are numbers.
    pub fn alternatives(&mut self, ty: Type, current: &Value) -> Vec<Value> {
        let mut values = match ty {
            Type::Int => (0..8).map(|_| self.value(ty)).collect(),
            _ => Value::all(self.model, ty, &[]),
        };
        values.retain(|value| value != current);
        let turn = self.below(values.len().max(1));
        values.rotate_left(turn);
        values
    }
}
