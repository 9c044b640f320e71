//! The interpreter, the check of configurations, and `sra simulate`.

#[path = "../generator/mod.rs"]
mod generator;
#[path = "../support/mod.rs"]
mod support;

mod random_models;
