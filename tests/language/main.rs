//! The front end: grammar, syntax errors, names, types, restrictions, symbols and the formatter.

#[path = "../support/mod.rs"]
mod support;

mod additions;
mod cases;
mod conflicts;
mod docs;
mod encodings;
mod exported_tree;
mod format;
mod grammar;
mod limits;
mod models;
mod robustness;
mod symbols;

use sra::model::{Analysis, analyze_texts};

/// A scheduler that runs every instance once, in the phase `Run`.
const ONCE: &str = include_str!("../models/semantics/once.sra");
const ROBOT: &str = include_str!("../../examples/robot.sra");

/// Checks a text that may import `once.sra`.
fn analyze(text: &str) -> Analysis {
    analyze_texts(&[("model.sra", text), ("once.sra", ONCE)])
}

fn error_codes(text: &str) -> Vec<&'static str> {
    analyze(text).diagnostics.iter().filter(|d| d.is_error()).map(|d| d.code).collect()
}
