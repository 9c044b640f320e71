//! The value of an expression for every instance of a class, with indexes built on first use.
//! A row is the position of an instance in its class.

use std::cell::OnceCell;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::model::InstanceId;
use crate::run::Value;

#[derive(Default)]
pub struct Column {
    values: Vec<Value>,
    by_value: OnceCell<FxHashMap<Value, Rows>>,
    by_member: OnceCell<FxHashMap<InstanceId, Rows>>,
    numbers: OnceCell<Option<Vec<i64>>>,
}

/// Many rows are quicker to copy as bits than to visit; few are smaller as a list.
enum Rows {
    Few(Vec<usize>),
    Many(FixedBitSet),
}

impl Column {
    pub fn new(values: Vec<Value>) -> Self {
        Self { values, ..Self::default() }
    }

    pub fn equal_to(&self, value: &Value) -> FixedBitSet {
        let index = self.by_value.get_or_init(|| self.index(|value| [value.clone()]));
        self.gather(index.get(value))
    }

    /// The rows whose set or reference has an instance in common with another set or reference.
    pub fn meeting(&self, other: &Value) -> FixedBitSet {
        let index = self.by_member.get_or_init(|| self.index(|value| members(value).to_vec()));
        self.gather(members(other).iter().filter_map(|member| index.get(member)))
    }

    /// `None` unless every value is an integer that fits.
    pub fn numbers(&self) -> Option<&[i64]> {
        let numbers = || self.values.iter().map(|value| value.as_int().to_i64()).collect();
        self.numbers.get_or_init(numbers).as_deref()
    }

    fn index<K: Eq + std::hash::Hash, I: IntoIterator<Item = K>>(
        &self,
        keys: impl Fn(&Value) -> I,
    ) -> FxHashMap<K, Rows> {
        let mut lists: FxHashMap<K, Vec<usize>> = FxHashMap::default();
        for (row, value) in self.values.iter().enumerate() {
            keys(value).into_iter().for_each(|key| lists.entry(key).or_default().push(row));
        }
        let pack = |list: Vec<usize>| {
            let is_few = list.len() <= self.values.len() / 64;
            let rows = Rows::Few(list);
            if is_few { rows } else { Rows::Many(self.gather([&rows])) }
        };
        lists.into_iter().map(|(key, list)| (key, pack(list))).collect()
    }

    fn gather<'a>(&self, groups: impl IntoIterator<Item = &'a Rows>) -> FixedBitSet {
        let mut bits = FixedBitSet::with_capacity(self.values.len());
        for group in groups {
            match group {
                Rows::Few(rows) => rows.iter().for_each(|&row| bits.insert(row)),
                Rows::Many(rows) => bits |= rows,
            }
        }
        bits
    }
}

fn members(value: &Value) -> &[InstanceId] {
    match value {
        Value::Object(instance) => std::slice::from_ref(instance),
        set => set.as_set(),
    }
}
