//! The search for lemmas, as an editor sees it.

use serde_json::{Value, json};

use crate::client::read_uri;
use crate::editor::{Editor, assert_has, claim, errors, list, standings, text, texts, z3_only};
use crate::support::Scratch;
use crate::support::lemmas::{NEEDS_LEMMA, OPEN, SCHEDULER};

fn editing(model: &str, settings: Value) -> (Editor, String) {
    let project = Scratch::with(&[("m.sra", &[model, SCHEDULER].concat())]).inferring();
    let mut editor = Editor::start(project, settings, |_| {});
    let uri = editor.visit("m.sra");
    (editor, uri)
}

#[test]
fn a_claim_runs_without_an_error_until_lemmas_prove_it() {
    let (mut editor, uri) = editing(NEEDS_LEMMA, z3_only());
    let safe = claim(&editor.settled(&uri), "safe");
    for status in editor.received("sra/status") {
        assert!(["stale", "running", "proved"].contains(&&*standings(status)[0]), "{status}");
    }
    for published in editor.received("textDocument/publishDiagnostics") {
        assert!(errors(&list(&published["diagnostics"])).is_empty(), "{published}");
    }
    let count = format!("{} lemma", safe["lemmas"]);
    assert_has(text(&safe["label"]), &["✓ proved", &count]);
    assert_has(&editor.hover(&uri, "property $safe"), &[&count, "All_Lamp", "Show lemmas"]);

    let page = editor.act(&uri, "property $safe", "Show lemmas");
    assert_has(&read_uri(text(&page["uri"])), &[&count, "found by the search"]);
    let page = editor.act(&uri, "property $safe", "Show Dafny obligation");
    assert_has(&read_uri(text(&page["uri"])), &["lemmas that sra found or derived"]);
    editor.finish();
}

#[test]
fn a_longer_search_is_for_once_and_needs_no_setting() {
    let (mut editor, uri) = editing(NEEDS_LEMMA, json!({ "provers": "z3", "infer": "off" }));
    assert_has(text(&claim(&editor.settled(&uri), "safe")["label"]), &["✗ failed"]);
    editor.execute("sra.searchLonger", json!({ "uri": uri })).unwrap();
    editor.status_when(&uri, |it| it["ok"] == true);
    editor.replace(&uri, "!l.on", "l.on == false");
    assert_eq!(standings(&editor.settled(&uri)), ["failed"]);
    editor.finish();
}

#[test]
fn an_open_claim_asks_for_a_property_and_offers_a_longer_search() {
    let (mut editor, uri) = editing(OPEN, z3_only());
    let status = editor.settled(&uri);
    assert_eq!(status["summary"], "0 of 1 proved, 1 open");
    assert_eq!(standings(&status), ["failed"]);
    assert_has(text(&claim(&status, "square")["label"]), &["✗ open"]);
    let hover = editor.hover(&uri, "property $square");
    assert!(hover.contains("one more `property`") && !hover.contains("stronger"), "{hover}");
    assert!(!texts(&editor.actions(&uri, "property $square"), "title").concat().contains("lemmas"));

    let shown = editor.request("sra/run", json!({ "uri": uri }));
    let steps = list(&shown["counterexample"]["cycle"]["steps"]);
    assert_eq!(steps.len(), list(&shown["locations"]).len());

    editor.act(&uri, "property $square", "Search longer");
    editor.execute("sra.cancel", json!({ "uri": uri })).unwrap();
    editor.sync();
    editor.status_when(&uri, |it| it["state"] != "running");
    editor.finish();
}
