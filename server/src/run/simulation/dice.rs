//! Seeded choices. Integers fall near the numbers that the model mentions, where guards change.

use std::sync::Arc;

use fastrand::Rng;

use crate::model::{Expr, ExprKind, FieldId, InstanceId, Type, ValueId, for_each_stmt};
use crate::run::{Int, System, Value};

pub struct Dice {
    rng: Rng,
    /// Sorted, and never empty. Numbers beyond 64 bits are left out, since C could not take them.
    landmarks: Arc<[i64]>,
}

impl Dice {
    pub fn new(system: &System, seed: u64) -> Self {
        let model = system.model;
        let effects = model.transitions.iter().map(|transition| &transition.effect);
        let blocks = effects.chain(model.methods.iter().map(|method| &method.body));
        let mut landmarks = vec![Int::ZERO];
        for block in blocks {
            for_each_stmt(block, &mut |stmt| stmt.for_each_expr(|e| literals(e, &mut landmarks)));
        }
        (model.transitions.iter().map(|transition| &transition.guard))
            .chain(model.predicates.iter().map(|predicate| &predicate.body))
            .chain(model.fields.iter().filter_map(|field| field.init.as_ref()))
            .for_each(|expr| literals(expr, &mut landmarks));
        for (instance, id) in system.fields() {
            if model.fields[id].ty == Type::Int && !model.fields[id].kind.is_mutable() {
                landmarks.push(system.setting(instance, id).as_int().clone());
            }
        }
        let mut landmarks: Vec<_> = landmarks.iter().filter_map(Int::to_i64).collect();
        landmarks.sort_unstable();
        landmarks.dedup();
        Self { rng: Rng::with_seed(seed), landmarks: landmarks.into() }
    }

    pub fn fork(&mut self) -> Self {
        Self { rng: self.rng.fork(), landmarks: self.landmarks.clone() }
    }

    pub fn value(&mut self, system: &System, field: FieldId) -> Value {
        match system.model.fields[field].ty {
            Type::Enum(of) => {
                Value::Enum(of, ValueId::new(self.below(system.model.enums[of].values.len())))
            }
            Type::Int => Value::from(self.int()),
            _ => Value::Bool(self.rng.bool()),
        }
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> Option<T> {
        (!options.is_empty()).then(|| options[self.below(options.len())])
    }

    pub fn shuffled(&mut self, instances: &[InstanceId]) -> Vec<InstanceId> {
        let mut order = instances.to_vec();
        for last in 1..order.len() {
            order.swap(last, self.below(last + 1));
        }
        order
    }

    /// Within 2 of a landmark, or else anywhere between it and the next.
    fn int(&mut self) -> i64 {
        let index = self.below(self.landmarks.len());
        let landmark = self.landmarks[index];
        let gap = self.landmarks.get(index + 1).and_then(|next| next.checked_sub(landmark));
        let offset = match gap {
            Some(gap) if self.rng.u8(..3) == 0 => self.rng.i64(0..gap),
            _ => self.rng.i64(-2..=2),
        };
        landmark.saturating_add(offset)
    }

    /// Not through `usize`, so that a seed means the same on every machine.
    fn below(&mut self, count: usize) -> usize {
        self.rng.u64(..count as u64) as usize
    }
}

fn literals(expr: &Expr, found: &mut Vec<Int>) {
    match &expr.kind {
        ExprKind::Int(n) => found.push(n.into()),
        ExprKind::Negate(inner) => {
            let first = found.len();
            literals(inner, found);
            found[first..].iter_mut().for_each(|n| *n = -&*n);
        }
        _ => expr.for_each_child(|part| literals(part, found)),
    }
}
