//! Seeded random models, as SRA text: well typed, small enough to search exhaustively, and with a
//! legal configuration named `sample`. The same seed always gives the same text.
//!
//! [`extended_model`] uses the whole language. The others keep to its core: no past, ranges,
//! optional references, lists, assumptions or claims about several cycles.

// Each test binary uses a part of this module.
#![allow(dead_code, unused_imports)]

mod additions;
mod behaviour;
mod claims;
mod expressions;
mod names;
mod property;
mod search;
mod shape;
mod shrink;

pub use property::{failures, for_models};
pub use search::{
    Exploration, explore, legal_systems, random_start, random_step, random_system, random_value,
};

use fastrand::Rng;

use names::Names;
use shape::Shape;

pub fn model(seed: u64) -> String {
    Generator::new(seed, false).model()
}

/// A model whose names are reserved in C, Dafny, SMT-LIB, SysML or Mermaid, or are not ASCII.
pub fn awkward_model(seed: u64) -> String {
    Generator::new(seed, true).model()
}

/// [`model`] for even seeds, and [`awkward_model`] for odd ones.
pub fn any_model(seed: u64) -> String {
    Generator::new(seed, seed % 2 == 1).model()
}

/// A model that draws on every construct. For odd seeds its names are those of [`awkward_model`].
pub fn extended_model(seed: u64) -> String {
    Generator::new(seed, seed % 2 == 1).extended().model()
}

/// [`any_model`] for one seed in three, and [`extended_model`] for the others.
pub fn mixed_model(seed: u64) -> String {
    if seed.is_multiple_of(3) { any_model(seed) } else { extended_model(seed) }
}

/// A model with no configuration and `count` random constraints, which may contradict each other.
pub fn constrained_model(seed: u64, count: usize) -> String {
    let mut generator = Generator::new(seed, false);
    let text = generator.declarations();
    text + &(0..count).map(|_| generator.constraint()).collect::<String>()
}

/// The seeds for a property test: `0..quick`, or the range in `SRA_SEEDS`, such as `0..10000`.
pub fn seeds(quick: u64) -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("SRA_SEEDS") else { return 0..quick };
    let bounds = range.split_once("..").and_then(|(a, b)| Some(a.parse().ok()?..b.parse().ok()?));
    bounds.expect("SRA_SEEDS should look like 0..10000")
}

/// The same, but only every `step`th of `0..quick`, for models that other tests do not see.
pub fn sparse_seeds(quick: u64, step: usize) -> impl Iterator<Item = u64> {
    seeds(quick).step_by(if std::env::var_os("SRA_SEEDS").is_some() { 1 } else { step })
}

struct Generator {
    rng: Rng,
    names: Names,
    shape: Shape,
    /// Without this, the dice are thrown for nothing that depends on it, so a seed keeps its model.
    is_extended: bool,
    /// The names that `let` has declared.
    lets: Vec<String>,
}

impl Generator {
    fn new(seed: u64, awkward: bool) -> Self {
        let mut rng = Rng::with_seed(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15));
        let mut names = Names::new(&mut rng, awkward);
        let shape = Shape::random(&mut rng, &mut names);
        Self { rng, names, shape, is_extended: false, lets: vec![] }
    }

    fn extended(mut self) -> Self {
        self.shape.extend(&mut self.rng, &mut self.names);
        Self { is_extended: true, ..self }
    }

    /// A chance that only an extended model has.
    fn extra(&mut self, percent: u32) -> bool {
        self.is_extended && self.chance(percent)
    }

    fn model(mut self) -> String {
        let text = self.declarations() + &self.shape.configuration(&mut self.rng, &mut self.names);
        self.with_claims(text)
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> Option<T> {
        self.rng.choice(options).cloned()
    }

    fn word(&mut self, words: &[&'static str]) -> &'static str {
        words[self.rng.usize(..words.len())]
    }
}
