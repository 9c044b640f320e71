//! Runs a property over random models, and shrinks the first on which it fails.

use std::cell::RefCell;

use proptest::test_runner::{Config, TestError, TestRunner};
use sra::syntax::{SourceFile, format};

use super::shrink::Shrinking;
use crate::support::on_large_stack;

/// How long shrinking may take, unless `PROPTEST_MAX_SHRINK_TIME` says otherwise.
const SHRINK_MILLISECONDS: u32 = 60_000;

pub struct Failure {
    pub seed: u64,
    pub reason: String,
    pub model: String,
}

/// Calls `property` with the text that `generate` gives for each seed, and with that seed. If it
/// panics for any, this fails with all those seeds and with the first one's model, shrunk.
#[track_caller]
pub fn for_models(
    seeds: impl Iterator<Item = u64> + Send,
    generate: impl Fn(u64) -> String + Send,
    property: impl FnMut(&str, u64) + Send,
) {
    let failures = failures(seeds, generate, property);
    if let Some(Failure { seed, model, .. }) = failures.first() {
        let all: String =
            failures.iter().map(|it| format!("seed {}: {}\n", it.seed, it.reason)).collect();
        panic!(
            "{all}\nThe model of seed {seed} (SRA_SEEDS={seed}..{}), shrunk:\n{model}",
            seed + 1
        );
    }
}

/// Only the first is shrunk.
pub fn failures(
    seeds: impl Iterator<Item = u64> + Send,
    generate: impl Fn(u64) -> String + Send,
    property: impl FnMut(&str, u64) + Send,
) -> Vec<Failure> {
    on_large_stack(move || {
        let (property, mut failures) = (RefCell::new(property), vec![]);
        for seed in seeds {
            let mut config = Config { failure_persistence: None, ..Config::default() };
            config.max_shrink_iters = if failures.is_empty() { u32::MAX - 1 } else { 0 };
            if config.max_shrink_time == 0 {
                config.max_shrink_time = SHRINK_MILLISECONDS;
            }
            let outcome = TestRunner::new(config).run_one(Shrinking::new(generate(seed)), |text| {
                property.borrow_mut()(&text, seed);
                Ok(())
            });
            if let Err(TestError::Fail(reason, text)) = outcome {
                let tidy = format(&SourceFile::new("model.sra", &*text)).unwrap_or(text);
                let model = tidy.replace("\n\n", "\n");
                failures.push(Failure { seed, reason: reason.to_string(), model });
            }
        }
        failures
    })
}
