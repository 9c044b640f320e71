//! Seeded tests on random models. `make fuzz` runs them over many more seeds.

mod contracts;
mod meaning;
mod verdicts;

use std::sync::Arc;

use sra::model::{Model, from_text};

use crate::generator;
use crate::support::on_large_stack;

/// Tries every seed, and then fails with all that went wrong and the text of the first such model.
fn for_models(
    seeds: impl Iterator<Item = u64> + Send,
    mut property: impl FnMut(&Arc<Model>, u64) -> Result<(), String> + Send,
) {
    let failures: Vec<(u64, String)> = on_large_stack(|| {
        let attempt =
            |seed| Some((seed, property(&from_text(&generator::model(seed)), seed).err()?));
        seeds.filter_map(attempt).collect()
    });
    if let Some((first, _)) = failures.first() {
        let all: String =
            failures.iter().map(|(seed, why)| format!("seed {seed}: {why}\n")).collect();
        panic!("{all}\nThe model of seed {first}:\n{}", generator::model(*first));
    }
}

fn ensure(holds: bool, complaint: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(complaint()) }
}
