//! Generated documents, explanations, exports, example configurations and inference.

use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use crate::client::read_uri;
use crate::editor::*;
use crate::support::{Run, Scratch};

/// Runs the installed Dafny on `text`, as a user would.
#[track_caller]
pub fn assert_dafny_verifies(project: &Scratch, text: &str) {
    let runtime = tokio::runtime::Runtime::new().expect("a runtime");
    let dafny = runtime.block_on(sra::prover::find_dafny(None)).expect("Dafny is installed");
    let file = project.write("obligation.dfy", text);
    let mode = if dafny.version.major < 4 { "/compile:0" } else { "verify" };
    project
        .program(dafny.path)
        .arg(mode)
        .arg(file)
        .run()
        .exits(0)
        .says(" 0 errors")
        .never_says(" 0 verified");
}

#[test]
fn the_dafny_obligation_is_offered_wherever_there_is_one() {
    let (mut editor, uri) = Editor::editing(&robot().replace(HALT, ""), z3_only());
    editor.settled(&uri);
    let places = [
        ("property $never", "neverIntoLeftObstacle"),
        ("c.executed ==> c.$location == Moving", "movingOnceActed"),
        ("$class Controller", "Controller"),
        ("$  transition goAhead", "goAhead"),
        ("constraint $noSharing", "noSharing"),
    ];
    for (place, name) in places {
        let shown = editor.act(&uri, place, "Show Dafny obligation");
        assert!(text(&shown["uri"]).ends_with(&format!("{name}.dfy")), "{shown}");
        assert_has(&read_uri(text(&shown["uri"])), &[name]);
    }
    let on_failure = editor.actions(&uri, "invariant $movingOnceActed");
    assert!(
        on_failure
            .iter()
            .all(|it| it["kind"] == "quickfix" && it["diagnostics"][0]["severity"] == 1)
    );
    assert_eq!(editor.actions(&uri, "enum $Motion"), [Value::Null; 0]);
    editor.finish();
}

#[test]
fn a_document_follows_its_subject_through_edits() {
    let (mut editor, uri) = Editor::editing(&lamp(), no_provers());
    let position = editor.at(&uri, "count + 1")["position"].clone();
    let page = editor
        .request("sra/document", json!({ "uri": uri, "kind": "contract", "position": position }));
    assert_eq!(
        (&page["name"], &page["languageId"]),
        (&json!("Lamp.light.contract.sra"), &json!("sra"))
    );
    let again = json!({ "uri": uri, "kind": "contract", "subject": page["subject"] });
    editor.replace(&uri, "count + 1", "\n\ncount + 77");
    assert_has(text(&editor.request("sra/document", again.clone())["text"]), &["77"]);
    editor.replace(&uri, "transition light", "transition shine");
    assert_has(
        text(&editor.try_request("sra/document", again.clone()).unwrap_err()["message"]),
        &["Lamp.light"],
    );
    editor.append(&uri, "&&");
    let refusal = editor.try_request("sra/document", again).unwrap_err();
    assert_eq!(refusal["code"], -32803);
    assert_has(text(&refusal["message"]), &["errors", "model.sra:"]);
    editor.finish();
}

#[test]
fn a_plain_client_is_told_where_a_document_is_and_the_folder_goes_with_the_server() {
    let project = Scratch::with(&[("model.sra", &lamp())]);
    let mut editor = Editor::start(project, z3_only(), |it| it["capabilities"] = json!({}));
    let uri = editor.visit("model.sra");
    let shown = editor.act(&uri, "class $Lamp", "Show contract");
    let path = Url::parse(text(&shown["uri"])).unwrap().to_file_path().unwrap();
    assert_has(text(&editor.wait_for("window/showMessage")["message"]), &[path.to_str().unwrap()]);

    // The editor takes it for SRA, but it is no model.
    editor.open(text(&shown["uri"]), &read_uri(text(&shown["uri"])));
    assert_eq!(editor.ask_about("documentSymbol", &uri)[0]["location"]["uri"], uri);
    assert!(!editor.ask_at("completion", &uri, "\n$class").to_string().contains("${"));
    editor.settled(&uri);
    editor.sync();
    assert!(editor.received("textDocument/publishDiagnostics").all(|it| it["uri"] == uri));
    assert!(editor.log.iter().all(|message| message.get("id").is_none()), "it was sent a request");
    editor.finish();
    assert!(!path.exists());
}

#[test]
fn a_failure_is_explained_in_the_diagnostic_the_hover_and_a_run() {
    let (mut editor, uri) = Editor::editing(&robot().replace(HALT, ""), z3_only());
    let claim = claim(&editor.settled(&uri), "movingOnceActed");
    assert_eq!((&claim["status"], &claim["hasRun"]), (&json!("violated"), &json!(true)));
    assert_has(&texts(&editor.errors(&uri), "message").concat(), &["controller1"]);
    assert_has(
        &editor.hover(&uri, "invariant $movingOnceActed"),
        &["violated", "controller1", "configuration"],
    );
    let shown = editor.act(&uri, "invariant $movingOnceActed", "Show the violating run");
    assert_has(&read_uri(text(&shown["uri"])), &["configuration", "sensor2", "cycle 1"]);

    editor.edit(&uri, 0..0, "// moved\n");
    let data = editor.request("sra/run", json!({ "uri": uri, "subject": claim["subject"] }));
    assert_eq!(list(&data["run"]["instances"]).len(), 3);
    let steps: Vec<_> =
        list(&data["run"]["cycles"]).iter().flat_map(|it| list(&it["steps"])).collect();
    assert_eq!(steps.len(), list(&data["locations"]).len());
    for (step, location) in
        steps.iter().zip(list(&data["locations"])).filter(|it| it.0["kind"] == "transition")
    {
        assert_eq!(editor.slice(&uri, &location["range"]), step["transition"]);
    }
    assert_has(editor.slice(&uri, &data["violationLocation"]["range"]), &["c.location == Moving"]);

    // It stays at hand while the user mends the model.
    editor.replace(&uri, "  transition settle", "  transition halt = (\n  transition settle");
    assert_has(
        &editor.hover(&uri, "invariant $movingOnceActed"),
        &["not verified", "Before the last edits", "controller1"],
    );
    editor.finish();
}

#[test]
fn diagrams_are_live() {
    let (mut editor, uri) = Editor::editing(&lamp(), no_provers());
    editor.replace(&uri, "Off, true", "Off, count < 3");
    let diagrams = list(&editor.request("sra/diagrams", json!({ "uri": uri }))["diagrams"]);
    assert_eq!(texts(&diagrams, "name"), ["Lamp", "scheduler"]);
    let light = &diagrams[0]["transitions"][0];
    assert_eq!(
        [&light["from"], &light["guard"], &light["to"], &light["phase"]],
        ["Off", "count < 3", "On", "Run"]
    );
    assert_eq!(editor.slice(&uri, &light["location"]["range"]), "light");
    assert_eq!(diagrams[1]["states"][1], json!({ "name": "End", "initial": false, "final": true }));
    let shown = editor.act(&uri, "$scheduler", "Show diagrams");
    assert_has(&read_uri(text(&shown["uri"])), &["```mermaid", "stateDiagram-v2"]);
    editor.finish();
}

#[test]
fn a_diagram_has_an_arrow_from_each_location_that_a_transition_leaves() {
    let (mut editor, uri) = Editor::editing(TANKS, no_provers());
    let diagrams = editor.request("sra/diagrams", json!({ "uri": uri }));
    let arrows = list(&diagrams["diagrams"][1]["transitions"]);
    assert_eq!(texts(&arrows, "from"), ["Shut", "Draining", "Shut", "Filling", "Draining"]);
    assert_eq!(texts(&arrows, "to"), ["Filling", "Filling", "Shut", "Filling", "Draining"]);
    editor.finish();
}

#[test]
fn every_format_is_exported_from_the_unsaved_text() {
    let (mut editor, uri) = Editor::editing(&lamp(), z3_only());
    editor.change(&uri, json!([{ "text": lamp().replace("Lamp", "unsaved") }]));
    for format in ["dafny", "smt", "c", "sysml", "mermaid"] {
        let result = editor.execute("sra.export", json!({ "uri": uri, "format": format })).unwrap();
        assert_eq!(result["folder"], editor.uri(&format!("model-{format}")));
        let files = list(&result["files"]);
        assert!(files.iter().any(|file| read_uri(text(file)).contains("unsaved")), "{format}");
        assert_eq!(editor.wait_for("window/showDocument")["uri"], files[0]);
    }
    let to = |out: Value| json!({ "uri": uri, "format": "sysml", "out": out, "show": false });
    let (elsewhere, blocked) = (editor.uri("else where"), editor.project.path("model.sra"));
    assert_eq!(editor.execute("sra.export", to(json!(elsewhere))).unwrap()["folder"], elsewhere);
    assert_has(
        text(&editor.execute("sra.export", to(json!(blocked))).unwrap_err()["message"]),
        &["Cannot write"],
    );
    let unknown = editor.execute("sra.export", json!({ "uri": uri, "format": "pdf" })).unwrap_err();
    assert_has(text(&unknown["message"]), &["pdf", "sysml"]);
    editor.finish();
}

#[test]
fn an_illegal_configuration_is_reported_and_a_legal_one_generated() {
    let (mut editor, uri) =
        Editor::editing(&robot().replace("left = {port}", "left = {}"), no_provers());
    let faults = editor.diagnostics_when(&uri, |found| !found.is_empty());
    assert_has(&texts(&faults, "message").concat(), &["someLeft", "pilot"]);
    editor.replace(&uri, "left = {}", "left = {port}");
    editor.configure(z3_only());
    for name in ["example {", "example2 {"] {
        editor.log.clear();
        editor.act(&uri, "constraint $someLeft", "Generate a legal example configuration");
        editor.wait_for("workspace/applyEdit");
        assert_has(editor.text(&uri), &[&format!("\n\nconfiguration {name}"), "controller1"]);
        assert_eq!(editor.settled(&uri)["ok"], true);
    }
    editor.append(&uri, "constraint never : false");
    editor.act(&uri, "constraint $never", "Generate");
    assert_eq!(editor.wait_for("window/showMessage")["type"], 2);
    editor.finish();
}

const WEAK: &str = "property once : forall l in All_Lamp : l.count <= 1 // at most\n";

#[test]
fn inferred_invariants_are_inserted_and_then_proved() {
    let (mut editor, uri) = Editor::editing(&[LAMP, WEAK, SCHEDULER].concat(), z3_only());
    assert_eq!(standings(&editor.settled(&uri)), ["failed"]);
    editor.act(&uri, "property $once", "Infer invariants");
    editor.edit(&uri, 0..0, "// typed meanwhile\n");
    editor.wait_for("workspace/applyEdit");
    assert_has(editor.text(&uri), &["// at most\n\nproperty lamp"]);
    assert_eq!(editor.settled(&uri)["ok"], true);
    assert!(editor.received("$/progress").any(|it| it["value"]["title"] == "Inferring invariants"));
    assert!(
        !texts(&editor.actions(&uri, "property $once"), "title")
            .contains(&"Infer invariants".into())
    );
    editor.finish();
}

#[test]
fn inference_on_a_false_property_opens_its_run() {
    let model = [LAMP, &WEAK.replace("<= 1", "<= 0"), SCHEDULER].concat();
    let (mut editor, uri) =
        Editor::editing(&model, json!({ "provers": "z3", "verifyOn": "manual" }));
    editor.act(&uri, "property $once", "Infer invariants");
    assert_has(&read_uri(text(&editor.wait_for("window/showDocument")["uri"])), &["once", "lamp1"]);
    assert_has(text(&editor.wait_for("window/showMessage")["message"]), &["violates"]);
    assert_eq!(editor.text(&uri), model);
    editor.finish();
}

#[test]
fn names_and_comments_stay_text_in_dafny_and_smt() {
    let comment = "/// */ } lemma X() ensures false { } (assert false) | \u{2028}lemma\n";
    let model = [LAMP, SCHEDULER, comment, COUNTED].concat();
    let renames = [
        ("counted", "and"),
        ("count", "select"),
        ("Lamp", "object"),
        ("light", "map"),
        ("Mode", "信号"),
    ];
    let model = renames.iter().fold(model, |model, (old, new)| model.replace(old, new));
    let (mut editor, uri) = Editor::editing(&model, z3_only());
    assert_eq!(editor.settled(&uri)["ok"], true);
    let page = editor.request("sra/document", json!({ "uri": uri, "kind": "obligation" }));
    assert_dafny_verifies(&editor.project, text(&page["text"]));
    editor.replace(&uri, ">= 0", "<= 0");
    assert_eq!(standings(&editor.settled(&uri)), ["violated"]);
    editor.finish();
}
