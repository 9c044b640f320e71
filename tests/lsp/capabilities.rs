//! A client gets nothing that it has not declared, and loses as little as it can by that.

use serde_json::{Value, json};

use crate::client::read_uri;
use crate::editor::*;
use crate::support::Scratch;

fn declaring(capabilities: Value, model: &str, settings: Value) -> (Editor, String) {
    let project = Scratch::with(&[("model.sra", model)]);
    let mut editor = Editor::start(project, settings, |it| it["capabilities"] = capabilities);
    let uri = editor.visit("model.sra");
    (editor, uri)
}

#[test]
fn documentation_is_plain_text_unless_markdown_is_preferred() {
    let model =
        lamp() + "/// Twice *that*.\npredicate big(n : Int) = n * 2 > 1\ninvariant i : big(1)";
    let prefers_plain =
        json!({ "textDocument": { "hover": { "contentFormat": ["plaintext", "markdown"] } } });
    for capabilities in [json!({}), prefers_plain] {
        let (mut editor, uri) = declaring(capabilities, &model, no_provers());
        assert_eq!(
            editor.ask_at("hover", &uri, "i : $big")["contents"],
            json!({ "kind": "plaintext", "value": "predicate big(n : Int) = n * 2 > 1\n\nTwice *that*." })
        );
        let contract = editor.ask_at("hover", &uri, "transition $light");
        assert_has(text(&contract["contents"]["value"]), &["\nContract\n", "count"]);
        let signature = editor.ask_at("signatureHelp", &uri, "big($1");
        assert_eq!(signature["signatures"][0]["documentation"], "Twice *that*.");
        let items = list(&editor.ask_at("completion", &uri, "i : $big"));
        let big = items.iter().find(|item| item["label"] == "big").unwrap();
        assert_eq!(big["documentation"], "Twice *that*.");
        editor.finish();
    }
}

#[test]
fn kinds_tags_and_related_places_are_those_of_the_first_protocol() {
    let (mut editor, uri) =
        declaring(json!({}), &(robot() + "predicate spare() = true"), no_provers());
    assert_eq!(editor.capabilities["renameProvider"], true);
    let lists = [
        editor.ask_about("documentSymbol", &uri),
        list(&editor.request("workspace/symbol", json!({ "query": "" }))),
        list(&editor.ask_at("completion", &uri, "c.location == $Moving")),
    ];
    for items in lists {
        assert!(items.len() > 1 && items.iter().all(|it| it["kind"].as_u64().unwrap() <= 18));
    }
    let unused = editor.diagnostics(&uri).remove(0);
    assert_eq!((&unused["code"], &unused["tags"]), (&json!("unused"), &Value::Null));

    editor.change(&uri, json!([{ "text": "enum A { X }\nenum A { Y }" }]));
    let twice = editor.errors(&uri).remove(0);
    assert_eq!(twice["relatedInformation"], Value::Null);
    assert_has(text(&twice["message"]), &["\nmodel.sra:1: "]);
    editor.finish();
}

#[test]
fn without_action_literals_a_fix_is_a_command() {
    let misspelt = lamp().replace("l.count", "l.cuont");
    let (mut editor, uri) =
        declaring(json!({ "workspace": { "applyEdit": true } }), &misspelt, no_provers());
    let fix = editor.actions(&uri, "cuont").remove(0);
    assert!(
        list(&editor.capabilities["executeCommandProvider"]["commands"]).contains(&fix["command"])
    );
    editor.request("workspace/executeCommand", fix);
    assert_eq!(editor.text(&uri), lamp());
    assert!(editor.actions(&uri, "class $Lamp").iter().all(|it| it["command"].is_string()));
    editor.finish();

    let (mut editor, uri) = declaring(json!({}), &misspelt, no_provers());
    assert_eq!(editor.actions(&uri, "cuont"), [Value::Null; 0]);
    editor.finish();
}

#[test]
fn without_apply_edit_new_declarations_come_in_a_file() {
    let (mut editor, uri) = declaring(json!({}), &lamp(), z3_only());
    let written = editor.execute("sra.showContract", json!({ "uri": uri })).unwrap();
    editor.execute("sra.generateConfiguration", json!({ "uri": uri })).unwrap();
    editor.wait_until("advice, or a request", |client| {
        let is_advice =
            |it: &Value| it["params"]["message"].to_string().contains("Copy declarations.sra");
        client.log.iter().any(|it| it.get("id").is_some() || is_advice(it)).then_some(())
    });
    assert!(editor.log.iter().all(|message| message.get("id").is_none()), "it was sent a request");
    let (folder, _) = text(&written["uri"]).rsplit_once('/').unwrap();
    assert_has(&read_uri(&format!("{folder}/declarations.sra")), &["configuration example"]);
    editor.finish();
}

#[test]
fn settings_are_pulled_before_anything_is_verified() {
    let capabilities = json!({ "workspace": {
        "configuration": true,
        "didChangeConfiguration": { "dynamicRegistration": true },
    } });
    let (mut editor, uri) = declaring(capabilities, &lamp(), z3_only());
    editor.configuration = json!({ "verifyOn": "manual", "provers": null });
    assert_eq!(standings(&editor.settled(&uri)), ["stale"]);
    let registered = editor.wait_for("client/registerCapability");
    assert_eq!(registered["registrations"][0]["method"], "workspace/didChangeConfiguration");

    // The reply adds to `initializationOptions`.
    editor.execute("sra.verify", json!({ "uri": uri })).unwrap();
    assert_eq!(
        editor.status_when(&uri, |it| it["ok"] == true)["claims"][0]["provers"],
        json!(["z3"])
    );
    editor.finish();
}

#[test]
fn a_late_reply_does_not_undo_newer_settings() {
    let (mut editor, uri) = Editor::editing(&lamp(), no_provers());
    (editor.holds_requests, editor.configuration) = (true, no_provers());
    editor.wait_for("workspace/configuration");
    editor.configure(z3_only());
    editor.status_when(&uri, |status| status["ok"] == true);
    editor.answer_held();
    editor.sync();
    assert_eq!(editor.settled(&uri)["ok"], true);
    editor.finish();
}
