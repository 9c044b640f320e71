//! Models in several files: buffers over disk, importers checked again, fragments through models.

use serde_json::{Value, json};

use crate::editor::*;

pub fn main_file() -> String {
    format!("import \"parts/lamp.sra\"\n{SCHEDULER}{COUNTED}")
}

fn changed_on_disk(editor: &mut Editor, name: &str, kind: u8) {
    let changes = json!([{ "uri": editor.uri(name), "type": kind }]);
    editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": changes }));
}

#[test]
fn an_unsaved_import_overrides_the_disk_until_it_is_closed() {
    let mut editor =
        Editor::new(&[("main.sra", &main_file()), ("parts/lamp.sra", LAMP)], z3_only());
    let (main, lamp) = (editor.visit("main.sra"), editor.visit("parts/lamp.sra"));
    assert_eq!(editor.settled(&main)["ok"], true);

    editor.replace(&lamp, "count + 1", "count - 1");
    editor.status_when(&main, |it| it["sources"] == json!([{ "uri": lamp, "version": 2 }]));
    let broken = errors(&editor.diagnostics_when(&main, |found| !errors(found).is_empty()));
    let related = list(&broken[0]["relatedInformation"]);
    assert!(related.iter().any(|it| it["location"]["uri"] == lamp), "{related:#?}");

    editor.replace(&lamp, "var count", "var total");
    editor.diagnostics_when(&main, |found| {
        texts(found, "code").iter().any(|it| it.starts_with("unknown"))
    });
    editor.close(&lamp);
    editor.status_when(&main, |status| status["ok"] == true);
    assert_eq!(editor.diagnostics(&lamp), [Value::Null; 0]);
    editor.finish();
}

#[test]
fn an_import_is_followed_as_it_appears_changes_and_goes() {
    let mut editor = Editor::new(&[("main.sra", &main_file())], z3_only());
    let (main, lamp) = (editor.visit("main.sra"), editor.uri("parts/lamp.sra"));
    assert_eq!(
        editor.wait_for("client/registerCapability")["registrations"][0]["method"],
        "workspace/didChangeWatchedFiles"
    );
    assert_has(text(&editor.errors(&main)[0]["message"]), &["lamp.sra", "no such file"]);

    editor.project.write("parts/lamp.sra", LAMP);
    changed_on_disk(&mut editor, "parts/lamp.sra", 1);
    editor.status_when(&main, |status| status["ok"] == true);

    // With no word from the client, the next save finds the change.
    editor.project.write("parts/lamp.sra", LAMP.replace("Int = 0", "Integer = 0"));
    editor.save(&main);
    editor.diagnostics_when(&lamp, |found| !found.is_empty());
    editor.status_when(&main, |status| status["state"] == "invalid");

    std::fs::remove_file(editor.project.path("parts/lamp.sra")).unwrap();
    changed_on_disk(&mut editor, "parts/lamp.sra", 3);
    editor.diagnostics_when(&lamp, <[_]>::is_empty);
    editor.diagnostics_when(&main, |found| !found.is_empty());
    editor.finish();
}

#[test]
fn a_fragment_is_verified_through_every_model_that_imports_it() {
    let fragment = LAMP.replace("count := count + 1;", "assert count >= 0; count := count + 1;");
    let mut editor =
        Editor::new(&[("main.sra", &main_file()), ("parts/lamp.sra", &fragment)], z3_only());
    let lamp = editor.visit("parts/lamp.sra");
    let status = editor.settled(&lamp);
    assert_eq!(
        (standings(&status), &status["summary"]),
        (vec!["proved".into()], &json!("2 of 2 proved"))
    );
    assert!(
        editor.received("textDocument/publishDiagnostics").all(|it| it["diagnostics"] == json!([]))
    );

    // Without the invariant, the assert cannot be proved.
    editor.project.write("bare.sra", main_file().replace(COUNTED, ""));
    changed_on_disk(&mut editor, "bare.sra", 1);
    editor
        .status_when(&lamp, |status| status["state"] == "done" && standings(status) == ["failed"]);
    assert_has(text(&editor.errors(&lamp)[0]["message"]), &["in the model bare.sra"]);

    editor.replace(&lamp, "count + 1", "count - 1");
    let main = editor.uri("main.sra");
    editor.diagnostics_when(&main, |found| !found.is_empty());
    editor.close(&lamp);
    for uri in [main, lamp] {
        editor.diagnostics_when(&uri, <[_]>::is_empty);
    }
    editor.finish();
}

#[test]
fn a_fragment_that_no_model_imports_is_only_checked() {
    let (mut editor, uri) = Editor::editing(&[LAMP, COUNTED].concat(), z3_only());
    let status = editor.settled(&uri);
    assert_eq!((&status["state"], standings(&status)), (&json!("fragment"), vec!["stale".into()]));
    assert_eq!(editor.errors(&uri), [Value::Null; 0]);
    assert_has(
        text(&editor.execute("sra.verify", json!({ "uri": uri })).unwrap_err()["message"]),
        &["no scheduler"],
    );

    // It becomes part of a model as soon as a buffer imports it.
    let main = editor.uri("unsaved.sra");
    editor.open(&main, &format!("import \"model.sra\"\n{SCHEDULER}"));
    editor.status_when(&uri, |status| status["ok"] == true);
    editor.finish();
}

#[test]
fn files_that_lean_on_each_other_are_checked_together() {
    let scheduler = SCHEDULER.replace("x in All :", "x in All_Lamp :");
    let files = [
        ("main.sra", "import \"lamp.sra\" import \"claims.sra\" import \"cycle.sra\""),
        ("lamp.sra", LAMP),
        ("claims.sra", &format!("import \"main.sra\" {COUNTED}")),
        ("cycle.sra", &scheduler),
    ];
    // No workspace folder, as when an editor is started on one file.
    let project = crate::support::Scratch::with(&files);
    let mut editor = Editor::start(project, z3_only(), |it| it["workspaceFolders"] = Value::Null);
    for (name, _) in files.iter().rev() {
        let uri = editor.visit(name);
        editor.status_when(&uri, |status| status["summary"] == "1 of 1 proved");
        assert_eq!(editor.diagnostics(&uri), [Value::Null; 0], "{name}");
        editor.close(&uri);
    }
    editor.finish();
}

#[test]
fn import_paths_are_completed() {
    let files =
        [("a/main.sra", "import \"\""), ("a/near.sra", ""), ("far.sra", ""), ("a/notes.txt", "")];
    let mut editor = Editor::new(&files, no_provers());
    let uri = editor.visit("a/main.sra");
    assert_eq!(
        texts(&list(&editor.ask_at("completion", &uri, "\"$\"")), "label"),
        ["near.sra", "../far.sra"]
    );
    editor.finish();
}

#[cfg(unix)]
#[test]
fn a_file_is_the_same_through_a_symbolic_link() {
    let mut editor =
        Editor::new(&[("main.sra", &main_file()), ("parts/lamp.sra", LAMP)], no_provers());
    std::os::unix::fs::symlink("parts", editor.project.path("link")).unwrap();
    let (main, lamp) = (editor.visit("main.sra"), editor.visit("link/lamp.sra"));
    editor.replace(&lamp, "var count", "var total");
    editor.diagnostics_when(&main, |found| !found.is_empty());
    assert_eq!(editor.ask_at("definition", &main, "All_$Lamp")["uri"], lamp);
    editor.finish();
}

#[test]
fn a_declaration_is_unused_only_if_no_model_uses_it() {
    let fragment = format!("{LAMP}predicate shared() = true\npredicate spare() = true\n");
    let user = main_file() + "invariant other : shared()";
    let files = [("main.sra", &*main_file()), ("user.sra", &user), ("parts/lamp.sra", &fragment)];
    let mut editor = Editor::new(&files, no_provers());
    let lamp = editor.visit("parts/lamp.sra");
    let warnings = editor.diagnostics(&lamp);
    assert_eq!(editor.underlined(&lamp, &warnings), ["spare"]);
    editor.finish();
}
