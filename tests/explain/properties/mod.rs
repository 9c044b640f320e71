//! Seeded tests on random models. `make fuzz` runs them over many more seeds.

mod contracts;
mod meaning;
mod truth;
mod verdicts;

use std::sync::Arc;

use sra::model::{Model, from_text};

use crate::generator;

#[track_caller]
fn for_models(
    seeds: impl Iterator<Item = u64> + Send,
    mut property: impl FnMut(&Arc<Model>, &str, u64) -> Result<(), String> + Send,
) {
    generator::for_models(seeds, generator::mixed_model, |text, seed| {
        property(&from_text(text), text, seed).unwrap_or_else(|why| panic!("{why}"));
    });
}

fn ensure(holds: bool, complaint: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(complaint()) }
}
