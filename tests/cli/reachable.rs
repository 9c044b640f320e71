//! The verdicts of `reachable` claims, and what the terminal says of assumptions.

use serde_json::json;

use crate::{GATE, project};

const OPENS: &str = "reachable opens : exists g in All_Gate : g.location == Open\n";
const OWES: &str = "reachable owes : exists g in All_Gate : g.openings < 0\n";

#[test]
fn a_run_proves_it_even_where_nothing_is_explained_and_is_printed_on_request() {
    let project = project();
    project.write("model.sra", format!("{GATE}{OPENS}"));
    let check = |flag| project.sra(&["check", "model.sra", "--prover", "z3", flag]).exits(0);
    check("--no-explain").says("2 of 2 claims proved").never_says("violated").never_says("cycle 1");
    check("--show-runs").says("true now   gate1.location == Open").never_says("assumption");
    let claim = project.check("model.sra", &[]).claim("opens");
    assert_eq!(
        (&claim["kind"], &claim["run"]["outcome"]["kind"]),
        (&json!("reachable"), &json!("reached"))
    );
}

#[test]
fn a_refutation_names_its_provers() {
    let project = project();
    project.write("model.sra", format!("{GATE}{OPENS}{OWES}"));
    let output = project.sra(&["check", "model.sra", "--prover", "dafny", "--format", "json"]);
    let verdict = |name| ["status", "provers"].map(|it| output.claim(name)[it].clone());
    assert_eq!(verdict("owes"), [json!("failed"), json!(["dafny"])]);
    assert_eq!(verdict("opens"), [json!("proved"), json!([])]);
    output.exits(1).says("`owes` is not reachable: Dafny proves");
}

#[test]
fn it_is_unknown_where_the_refutation_is_blocked_or_no_configuration_is_legal() {
    let project = project();
    let shaky = "invariant shaky : forall g in All_Gate : g.openings <= 1\n\
                 reachable twice : exists g in All_Gate : g.openings == 2\n";
    for rest in [shaky, "constraint absurd : false\nreachable twice : false\n"] {
        project.write("model.sra", format!("{GATE}{rest}"));
        let output = project.check("model.sra", &["--no-explain"]).exits(1);
        assert_eq!(output.claim("twice")["status"], "unknown", "{output}");
    }
}

#[test]
fn each_verdict_is_listed_with_its_assumptions() {
    let project = project();
    let calm = "assumption calm : forall g in All_Gate : !g.push\n\
                invariant unpushed : forall g in All_Gate : !g.push\n";
    project.write("model.sra", format!("{GATE}{calm}"));
    let output = project.sra(&["check", "model.sra", "--prover", "z3"]).exits(0);
    output.says("natural   proved   no assumption").says("unpushed  proved   1 assumption: calm");
}
