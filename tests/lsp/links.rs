//! Symbolic links: where imports are looked for, which path the editor is led to, and one file in
//! two buffers.

use serde_json::{Value, json};

use crate::disk::broken_lamp;
use crate::editor::*;
use crate::imports::main_file;
use crate::support::Scratch;

fn link(project: &Scratch, name: &str, target: &str) {
    let path = project.path(name);
    std::fs::create_dir_all(path.parent().expect("a folder")).expect("a new folder");
    std::fs::remove_file(&path).ok();
    std::os::unix::fs::symlink(project.path(target), path).expect("a new link");
}

/// One main file, linked into two stations that each have their own lamp.
fn stations() -> Scratch {
    let project = Scratch::with(&[
        ("library/main.sra", &main_file()),
        ("good/parts/lamp.sra", LAMP),
        ("bad/parts/lamp.sra", &broken_lamp()),
    ]);
    link(&project, "good/main.sra", "library/main.sra");
    link(&project, "bad/main.sra", "library/main.sra");
    project
}

#[test]
fn the_command_line_looks_beside_the_target_and_then_beside_the_link() {
    let project = stations();
    project.check("good/main.sra", &[]).exits(0);
    project.check("bad/main.sra", &[]).exits(1);
    project.write("good/outer.sra", "import \"main.sra\"");
    project.check("good/outer.sra", &[]).exits(0);

    // Inference reads the model again with what it adds.
    project.write(
        "library/main.sra",
        main_file() + "property once : forall l in All_Lamp : l.count <= 1",
    );
    project.sra(&["infer", "good/main.sra"]).exits(0).says("property lamp");

    link(&project, "bare/main.sra", "library/main.sra");
    project.check("bare/main.sra", &[]).says("library/parts/lamp.sra").says("bare/parts/lamp.sra");

    project.write("library/main.sra", main_file());
    project.write("library/parts/lamp.sra", LAMP);
    project.check("bad/main.sra", &[]).exits(0);
    // A file that is there and cannot be read is not passed over.
    project.write("library/parts/lamp.sra", [1, 1, 0]);
    project.check("good/main.sra", &[]).says("binary data");
}

#[test]
fn each_link_to_a_file_makes_a_model_with_the_imports_beside_it() {
    let mut editor = Editor::start(stations(), z3_only(), |_| {});
    let (good, bad) = (editor.visit("good/parts/lamp.sra"), editor.visit("bad/parts/lamp.sra"));
    assert_eq!(editor.settled(&good)["summary"], "1 of 1 proved");
    assert_eq!(editor.settled(&bad)["summary"], "0 of 1 proved, 1 violated");
    editor.close(&good);
    editor.close(&bad);

    let (good, bad) = (editor.visit("good/main.sra"), editor.visit("bad/main.sra"));
    assert_eq!(standings(&editor.settled(&good)), ["proved"]);
    assert_eq!(standings(&editor.settled(&bad)), ["violated"]);

    // What is beside the target comes first, as soon as it is there.
    editor.project.write("library/parts/lamp.sra", broken_lamp());
    editor.status_when(&good, |status| standings(status) == ["violated"]);
    editor.finish();
}

#[test]
fn navigation_stays_on_the_path_that_was_imported() {
    let project = Scratch::with(&[
        ("work/main.sra", &format!("import \"mode.sra\" {}", main_file())),
        ("library/lamp.sra", &format!("import \"more.sra\" {LAMP}")),
        ("library/more.sra", "enum More { Most }"),
        ("elsewhere/mode.sra", "enum Other { Last }"),
    ]);
    link(&project, "work/parts", "library");
    link(&project, "work/mode.sra", "elsewhere/mode.sra");
    let folders = json!([{ "uri": crate::client::uri(project.path("work")), "name": "work" }]);
    let mut editor = Editor::start(project, no_provers(), |it| it["workspaceFolders"] = folders);
    let main = editor.visit("work/main.sra");
    editor.append(&main, "predicate p(m : More) = true");
    let [mode, lamp, more] =
        ["work/mode.sra", "work/parts/lamp.sra", "work/parts/more.sra"].map(|it| editor.uri(it));
    assert_eq!(texts(&editor.ask_about("documentLink", &main), "target"), [&*mode, &lamp]);
    assert_eq!(editor.ask_at("definition", &main, "m : $More")["uri"], more);
    let mut params = editor.at(&main, "All_$Lamp");
    params["newName"] = json!("Light");
    let changes = list(&editor.request("textDocument/rename", params)["documentChanges"]);
    let changed: Vec<_> = changes.iter().map(|it| text(&it["textDocument"]["uri"])).collect();
    assert_eq!(changed, [&lamp, &main]);
    editor.finish();
}

#[test]
fn a_link_that_gets_another_target_is_followed() {
    let project = Scratch::with(&[
        ("main.sra", &main_file()),
        ("good/lamp.sra", LAMP),
        ("bad/lamp.sra", &broken_lamp()),
    ]);
    link(&project, "parts", "good");
    let mut editor = Editor::start(project, z3_only(), |_| {});
    let (main, good) = (editor.visit("main.sra"), editor.visit("good/lamp.sra"));
    assert_eq!(editor.settled(&good)["ok"], true);
    link(&editor.project, "parts", "bad");
    editor.status_when(&main, |status| standings(status) == ["violated"]);
    editor.status_when(&good, |status| status["state"] == "fragment");
    editor.finish();
}

#[test]
fn of_two_buffers_for_one_file_the_one_edited_last_is_imported() {
    let project = Scratch::with(&[("main.sra", &main_file()), ("parts/lamp.sra", LAMP)]);
    link(&project, "link", "parts");
    let mut editor = Editor::start(project, z3_only(), |_| {});
    let [main, first, second] =
        ["main.sra", "parts/lamp.sra", "link/lamp.sra"].map(|name| editor.visit(name));
    let verdict = |editor: &mut Editor| {
        editor.sync();
        standings(&editor.settled(&main)).concat()
    };
    editor.replace(&second, "count + 1", "count - 1");
    assert_eq!(verdict(&mut editor), "violated");
    editor.replace(&first, "count + 1", "count + 2");
    assert_eq!(verdict(&mut editor), "proved");
    editor.close(&first);
    assert_eq!(verdict(&mut editor), "violated");
    assert_eq!(editor.settled(&second)["summary"], "0 of 1 proved, 1 violated");
    editor.close(&second);
    assert_eq!(verdict(&mut editor), "proved");
    assert_eq!(editor.diagnostics(&main), [Value::Null; 0]);
    editor.finish();
}
