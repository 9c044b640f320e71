//! What verdicts say of assumptions, and the warnings of hollow proofs for the temporal forms.

use serde_json::json;

use crate::check;

const PUMP: &str = "
enum One { On }
class Pump {
  var location : One  input flow : Int[0..9]  var load : Int = 0  param least : Int
  transition wear = (On, flow > least, On, { load := load + 4; }, Run)
}
property natural : forall p in All_Pump : p.load >= 0
";

#[test]
fn a_proof_rests_on_the_assumptions_that_it_uses_and_any_other_verdict_on_all() {
    let output = check(&format!(
        "{PUMP}
         assumption low : forall p in All_Pump : p.flow <= 5
         assumption high : forall p in All_Pump : p.flow >= 1
         invariant bounded : forall p in All_Pump : p.flow <= 7
         property fresh : forall p in All_Pump : p.load == 0"
    ));
    let basis = |name| output.claim(name)["rests_on"]["assumptions"].clone();
    assert_eq!(
        ["natural", "bounded", "fresh"].map(basis),
        [json!([]), json!(["low"]), json!(["low", "high"])]
    );
    assert_eq!(output.claim("bounded")["assumptions"], 1);
    output.never_says("rests-on").never_says("assumption-dead-end");
}

#[test]
fn a_state_that_leaves_no_inputs_gets_a_warning_with_the_run() {
    check(&format!(
        "{PUMP} assumption harmless : forall p in All_Pump : p.flow >= 0
         assumption enough : forall p in All_Pump : p.flow >= p.load"
    ))
    .exits(0)
    .says("no inputs can meet assumption `enough` in a state that a real run reaches")
    .says("no inputs can start cycle 4");
}

#[test]
fn a_configuration_that_cannot_start_gets_a_warning_with_the_block() {
    check(&format!("{PUMP} assumption enough : forall p in All_Pump : p.flow >= p.least"))
        .exits(0)
        .says("in the first cycle of some legal configuration")
        .says("least = 10");
}

#[test]
fn inputs_that_no_guess_would_hit_are_no_dead_end() {
    let model = "enum One { On }
        class Dial { var location : One  input a : Int  input b : Int }
        assumption exact : forall d in All_Dial : 7 * d.a + 3 * d.b == 12345 && d.a - d.b == 95";
    check(model).exits(0).never_says("assumption-dead-end").never_says("impossible");
}

#[test]
fn an_assumption_that_can_never_be_met_leaves_no_verdict() {
    let output = check(&format!(
        "{PUMP} assumption rising : forall p in All_Pump : p.flow > prev(p.flow)
         reachable worn : exists p in All_Pump : p.load < 0"
    ));
    assert_eq!(output.claim("natural")["status"], "blocked");
    assert_eq!(output.claim("worn")["status"], "unknown");
    output.exits(1).says("assumption `rising` can never be met");
}

#[test]
fn a_leadsto_is_hollow_only_if_its_left_side_never_holds() {
    let output = check(
        "enum One { On }
         class Dial {
           var location : One  input at : Int[0..9]  var pick : Int[1..3] = 1
           transition spin = (On, true, On, { pick := *; }, Run)
         }
         property prompt : forall d in All_Dial : d.at > 5 leadsto d.at > 4 within 0
         property idle : forall d in All_Dial : d.at > 9 leadsto d.pick == 7",
    );
    let warnings = output.array("diagnostics").into_iter().filter(|it| it["severity"] == "warning");
    let messages: Vec<_> = warnings.map(|it| it["message"].clone()).collect();
    assert_eq!(messages, ["property `idle` is hollow: its premise can never hold"]);
}
