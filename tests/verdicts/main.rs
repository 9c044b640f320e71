//! The verdicts of `sra check --prover z3`: right, and the same however they are reached.

#[path = "../support/mod.rs"]
mod support;

#[path = "../generator/mod.rs"]
mod generator;

mod cache;
mod contracts;
mod cycles;
mod growth;
mod marked;
mod messages;
mod optimisations;
mod plant;
mod rewriting;

use support::Output;

/// For tests about the verdicts alone.
const PLAIN: [&str; 2] = ["--no-explain", "--no-hollow"];

/// The name and status of each claim, and the line and code of each error.
fn verdicts(output: &Output) -> Vec<String> {
    let claims =
        output.array("claims").into_iter().map(|it| format!("{} {}", it["name"], it["status"]));
    let errors = output.array("diagnostics").into_iter().filter(|it| it["severity"] == "error");
    claims.chain(errors.map(|it| format!("{} {}", it["line"], it["code"]))).collect()
}

/// The ids of the obligations for which a prover was asked.
fn asked(output: &Output) -> Vec<String> {
    let obligations = output.array("obligations").into_iter().filter(|it| it["cached"] == false);
    obligations.map(|it| it["id"].as_str().expect("an id").to_owned()).collect()
}

fn once() -> String {
    support::read(support::repo("tests/models/semantics/once.sra"))
}
