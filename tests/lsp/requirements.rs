//! Lenses, hover and runs for `reachable`, `leadsto` and assumptions.

use serde_json::json;

use crate::editor::*;

const GATE: &str = "\
enum Loc { Shut, Open }
class Gate {
  var location : Loc
  input push : Int[0..9]
  transition open = (Shut, push > 2, Open, { }, Run)
}
scheduler { phases Run, End }
assumption gentle : forall g in All_Gate : g.push <= 5
property natural : forall g in All_Gate : g.push >= 0
reachable opens : exists g in All_Gate : g.location == Open
reachable slams : exists g in All_Gate : g.push == 9
property closes : forall g in All_Gate : g.location == Open leadsto g.location == Shut
";

#[test]
fn lenses_count_assumptions_and_open_the_run_that_reaches_a_claim() {
    let (mut editor, uri) = Editor::editing(GATE, z3_only());
    let status = editor.settled(&uri);
    assert_eq!(standings(&status), ["proved", "proved", "failed", "violated"]);
    let labels = [
        "✓ proved by Z3 · no assumption",
        "✓ reached: see the run · 1 assumption",
        "✗ never reached, as proved by Z3 · 1 assumption",
        "✗ violated: see the run · 1 assumption",
    ];
    assert_eq!(texts(&list(&status["claims"]), "label"), labels);
    assert_eq!(texts(&editor.diagnostics(&uri), "code"), ["violated", "never-reached"]);

    // No partial report had a `reachable` claim the wrong way round.
    for partial in editor.received("sra/status").filter(|it| list(&it["claims"]).len() == 4) {
        assert!(["stale", "running", "proved"].contains(&text(&claim(partial, "opens")["status"])));
        assert!(["stale", "running", "failed"].contains(&text(&claim(partial, "slams")["status"])));
    }

    let lens = editor.ask_about("codeLens", &uri).swap_remove(1)["command"].take();
    assert_eq!(lens["command"], "sra.showRun");
    let run = editor.request("sra/run", lens["arguments"][0].clone());
    assert_eq!(run["run"]["outcome"], json!({ "kind": "reached" }));
    assert_has(text(&run["text"]), &["A run that reaches opens", "true now"]);
    assert_has(&editor.hover(&uri, "property $closes"), &["1 assumption: gentle", "for ever"]);
    editor.finish();
}

#[test]
fn every_kind_of_claim_keeps_its_lens_while_the_model_has_an_error() {
    let model =
        GATE.replace("End }", "End  terminates }").replace("Loc\n", "Loc  var n : Int[0..1]\n");
    let (mut editor, uri) = Editor::editing(&model.replace("push > 2", "pusj > 2"), no_provers());
    let claims = list(&editor.settled(&uri)["claims"]);
    let kinds = ["range", "terminates", "property", "reachable", "reachable", "property"];
    assert_eq!(texts(&claims, "kind"), kinds);
    assert_eq!(claims[0]["name"], "Gate.n");
    editor.finish();
}
