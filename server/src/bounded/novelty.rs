//! What counts as new in a state: a value of a variable, or a pair of them, not seen before.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use crate::model::{FieldId, FieldKind, InstanceId};
use crate::run::{Int, State, System, Value};

type Place = (InstanceId, FieldId);

/// The hash of a variable with its value, or of two.
pub type Feature = u64;

/// A location is paired with at most this many others, or the work would grow with their square.
const MOST_LOCATIONS: usize = 32;

/// At most so many entries of memories are looked at.
const MOST_ENTRIES: usize = 128;

/// A memory of a larger number is new only by its magnitude, since a `duration` grows in every cycle.
const EXACT_MEMORY_BITS: u64 = 3;

pub struct Novelty {
    /// How often each feature has come about.
    seen: FxHashMap<Feature, usize>,
    /// The variables that last from one cycle to the next, by instance.
    variables: Vec<Place>,
    entries: Vec<(FieldId, Vec<InstanceId>)>,
    /// The positions of the variables that the claims read, and of the locations.
    claimed: Vec<usize>,
    locations: Vec<usize>,
    /// Numbers beyond this all look alike, or a counter would be new for ever.
    pub horizon: Int,
}

impl Novelty {
    pub fn new(system: &System, claimed: &BTreeSet<FieldId>, horizon: Int) -> Self {
        let kind = |field: FieldId| system.model.fields[field].kind;
        let lasts =
            |&(_, field): &Place| !matches!(kind(field), FieldKind::Input | FieldKind::Executed);
        let variables: Vec<_> = system.variables().filter(lasts).collect();
        let positions = |wanted: &dyn Fn(FieldId) -> bool| {
            (0..variables.len()).filter(|&at| wanted(variables[at].1)).collect()
        };
        let memories = system.core.memories.keys();
        let entries = memories.flat_map(|&it| system.entries(it).map(move |at| (it, at)));
        Self {
            seen: FxHashMap::default(),
            entries: entries.take(MOST_ENTRIES).collect(),
            claimed: positions(&|field| claimed.contains(&field)),
            locations: positions(&|field| kind(field) == FieldKind::Location),
            horizon,
            variables,
        }
    }

    /// How often the rarest of some features has come about.
    pub fn commonness(&self, features: &[Feature]) -> usize {
        features.iter().map(|feature| self.seen[feature]).min().unwrap_or(1)
    }

    /// Notes each changed variable: alone, with the others of its instance, with those that the
    /// claims read and, if it is a location, with other locations. A changed memory goes with the
    /// locations of its instances. Gives what is new.
    pub fn note(&mut self, system: &System, before: Option<&State>, after: &State) -> Vec<Feature> {
        let least = -&self.horizon;
        let feature = |&(instance, field): &Place| {
            let (mut hasher, value) = (FxHasher::default(), system.get(after, instance, field));
            (instance, field).hash(&mut hasher);
            match value {
                Value::Int(number) => number.clamp(&least, &self.horizon).hash(&mut hasher),
                value => value.hash(&mut hasher),
            }
            (hasher.finish(), matches!(value, Value::Int(_)))
        };
        let features: Vec<_> = self.variables.iter().map(feature).collect();
        let mut news = vec![];
        let mut count = |own: Feature, other: Feature| {
            let pair = own.min(other).rotate_left(17).wrapping_add(own.max(other));
            let count = self.seen.entry(pair).or_default();
            *count += 1;
            if *count == 1 {
                news.push(pair);
            }
        };
        for (&(instance, field), &(own, is_number)) in self.variables.iter().zip(&features) {
            let value = system.get(after, instance, field);
            if before.is_some_and(|before| system.get(before, instance, field) == value) {
                continue;
            }
            let first = self.variables.partition_point(|it| it.0 < instance);
            let siblings = first..self.variables.partition_point(|it| it.0 <= instance);
            let is_location = system.model.fields[field].kind == FieldKind::Location;
            let far = self.claimed.iter().chain(self.locations.iter().take(if is_location {
                MOST_LOCATIONS
            } else {
                0
            }));
            for (other, also_number) in siblings.chain(far.copied()).map(|at| features[at]) {
                // Pairs of numbers are too many to tell anything.
                if is_number && also_number && other != own {
                    continue;
                }
                count(own, other);
            }
        }
        for (memory, instances) in &self.entries {
            let value = system.entry(after, *memory, instances);
            if before.is_some_and(|before| system.entry(before, *memory, instances) == value) {
                continue;
            }
            let mut hasher = FxHasher::default();
            (memory, instances).hash(&mut hasher);
            match value {
                Value::Int(number) if number.bits() > EXACT_MEMORY_BITS => {
                    number.clamp(least.clone(), self.horizon.clone()).bits().hash(&mut hasher);
                }
                value => value.hash(&mut hasher),
            }
            let own = hasher.finish();
            count(own, own);
            for &at in
                self.locations.iter().filter(|&&at| instances.contains(&self.variables[at].0))
            {
                count(own, features[at].0);
            }
        }
        news
    }
}
