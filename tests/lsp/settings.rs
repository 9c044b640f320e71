//! Settings, which apply without a restart, and what the server says when a prover is amiss.

use serde_json::{Value, json};

use crate::client::{Client, initialization};
use crate::editor::*;
use crate::support::Scratch;

fn messages(editor: &Editor) -> Vec<String> {
    editor.received("window/showMessage").map(|it| text(&it["message"]).to_owned()).collect()
}

#[test]
fn verification_waits_for_what_the_user_chose() {
    let (mut editor, uri) =
        Editor::editing(&lamp(), json!({ "provers": "z3", "verifyOn": "manual" }));
    let after = |editor: &mut Editor| {
        editor.sync();
        standings(&editor.settled(&uri)).concat()
    };
    editor.save(&uri);
    assert_eq!(after(&mut editor), "stale");
    let lens = editor.ask_about("codeLens", &uri).remove(0);
    assert_eq!(lens["command"]["title"], "○ not verified");
    editor.request("workspace/executeCommand", lens["command"].clone());
    assert_eq!(after(&mut editor), "proved");
    editor.wait_for("workspace/codeLens/refresh");

    editor.configure(json!({ "provers": "z3", "verifyOn": "save" }));
    editor.sync();
    editor.replace(&uri, ">= 0", ">= -1");
    assert_eq!(after(&mut editor), "stale");
    editor.save(&uri);
    assert_eq!(after(&mut editor), "proved");

    // This time the client waits to be asked.
    editor.configuration = no_provers();
    editor.notify("workspace/didChangeConfiguration", json!({ "settings": null }));
    editor.status_when(&uri, |status| status["state"] == "stale");
    editor.configure(z3_only());
    editor.sync();
    editor.replace(&uri, ">= -1", ">= -2");
    assert_eq!(after(&mut editor), "proved");
    editor.finish();
}

#[test]
fn a_new_budget_gives_new_verdicts() {
    let (mut editor, uri) = Editor::editing(&lamp(), json!({ "provers": "z3", "budget": 1 }));
    let status = editor.settled(&uri);
    assert!(standings(&status).contains(&"unknown".into()) && status["ok"] == false, "{status:#}");
    editor.configure(z3_only());
    editor.status_when(&uri, |status| status["ok"] == true);
    editor.finish();
}

#[test]
fn a_missing_z3_is_named_and_proves_nothing_until_the_path_is_mended() {
    let project = Scratch::with(&[("model.sra", &lamp())]);
    let settings = json!({ "provers": "z3", "z3Path": project.path("no-z3") });
    let mut editor = Editor::start(project, settings, |_| {});
    let uri = editor.visit("model.sra");
    editor.settled(&uri);
    editor.replace(&uri, ">= 0", ">= -1");
    let status = editor.settled(&uri);
    assert_eq!((standings(&status), &status["ok"]), (vec!["unknown".into()], &json!(false)));
    assert_has(text(&editor.errors(&uri)[0]["message"]), &["no-z3"]);
    assert_eq!(messages(&editor).len(), 1);
    editor.configure(z3_only());
    editor.status_when(&uri, |status| status["ok"] == true);
    assert_eq!(editor.diagnostics(&uri), [Value::Null; 0]);
    editor.finish();
}

#[test]
fn without_dafny_the_server_says_so_once_and_goes_on() {
    let project = Scratch::with(&[("model.sra", &lamp())]);
    let mut command = project.command();
    command.env("SRA_Z3", real_z3()).env_remove("SRA_DAFNY");
    for variable in ["PATH", "HOME", "XDG_DATA_HOME"] {
        command.env(variable, project.cache_dir());
    }
    let client = Client::start(command, initialization(project.dir(), Value::Null));
    let mut editor = Editor { client, project };
    let uri = editor.visit("model.sra");
    editor.settled(&uri);
    editor.replace(&uri, ">= 0", ">= -1");
    editor.save(&uri);
    editor.sync();
    let status = editor.settled(&uri);
    assert_eq!((&status["ok"], &status["claims"][0]["provers"]), (&json!(true), &json!(["z3"])));
    let told = messages(&editor);
    assert_eq!(told.len(), 1, "{told:?}");
    assert_has(&told[0], &["Dafny", "sra setup"]);
    editor.finish();
}

#[cfg(unix)]
#[test]
fn the_workspace_cannot_choose_the_programs() {
    let project = Scratch::with(&[
        ("model.sra", &lamp()),
        (".vscode/settings.json", r#"{ "sra.z3Path": "./z3" }"#),
    ]);
    script(&project, "z3", "touch \"$0.ran\"");
    let mut editor = Editor::start(project, json!({ "provers": "z3", "z3Path": "./z3" }), |_| {});
    let uri = editor.visit("model.sra");
    assert_eq!(editor.settled(&uri)["ok"], true);
    assert_has(&messages(&editor).concat(), &["sra.z3Path", "absolute"]);
    assert!(!editor.project.path("z3.ran").exists());
    editor.finish();
}
