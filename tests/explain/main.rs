//! Counterexamples, real runs and hollow proofs, and the properties that tie the interpreter, the
//! contracts and the verdicts together.

#[path = "../generator/mod.rs"]
mod generator;
#[path = "../support/mod.rs"]
mod support;

mod assumptions;
mod counterexamples;
mod examples;
mod hollow;
mod properties;
mod requirements;
mod runs;

use serde_json::Value;
use support::{Output, Scratch, read, repo};

/// A project whose `model.sra` is `text`, under a scheduler that runs every instance once.
fn project(text: &str) -> Scratch {
    let scheduler = read(repo("tests/models/semantics/once.sra"));
    Scratch::with(&[
        ("model.sra", &format!("import \"once.sra\"\n{text}")),
        ("once.sra", &scheduler),
    ])
}

fn check(text: &str) -> Output {
    project(text).check("model.sra", &[])
}

fn items(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("not an array: {value}"))
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("not a string: {value}"))
}

/// One member of each object in an array.
fn each<'a>(array: &'a Value, key: &str) -> Vec<&'a str> {
    items(array).iter().map(|item| text(&item[key])).collect()
}

/// `instance.field = value` for each fact, or `instance.field = to` for each change.
fn facts(array: &Value) -> Vec<String> {
    let fact = |it: &Value| {
        let value = it.get("value").unwrap_or(&it["to"]);
        format!("{}.{} = {}", text(&it["instance"]), text(&it["field"]), text(value))
    };
    items(array).iter().map(fact).collect()
}
