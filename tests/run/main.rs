//! The interpreter, the check of configurations, and `sra simulate`.

#[path = "../generator/mod.rs"]
mod generator;
#[path = "../support/mod.rs"]
mod support;

mod configurations;
mod direct;
mod inputs;
mod lowering;
mod random_models;
mod semantics;
mod simulate;
mod simulate_requirements;

/// A model in which every instance runs once in each cycle.
fn once(declarations: &str) -> String {
    format!("{declarations}\n{}", support::read(support::repo("tests/models/semantics/once.sra")))
}
