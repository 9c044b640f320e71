//! Changes on disk that the client does not report. No proof may outlast one.

use std::fs;

use serde_json::json;

use crate::editor::*;
use crate::imports::main_file;

/// As long as `LAMP`, and breaks `COUNTED`.
pub fn broken_lamp() -> String {
    LAMP.replace("count + 1", "count - 1")
}

fn proved() -> (Editor, String) {
    let mut editor =
        Editor::new(&[("main.sra", &main_file()), ("parts/lamp.sra", LAMP)], z3_only());
    let main = editor.visit("main.sra");
    assert_eq!(editor.settled(&main)["ok"], true);
    (editor, main)
}

#[test]
fn an_import_that_changes_is_noticed_even_with_its_old_size_and_time() {
    let (mut editor, main) = proved();
    let path = editor.project.path("parts/lamp.sra");
    let modified = path.metadata().unwrap().modified().unwrap();
    fs::write(&path, broken_lamp()).unwrap();
    fs::File::options().write(true).open(&path).unwrap().set_modified(modified).unwrap();
    editor.status_when(&main, |status| standings(status) == ["violated"]);
    editor.finish();
}

#[test]
fn no_answer_is_about_an_import_that_has_changed() {
    let (mut editor, main) = proved();
    editor.project.write("parts/lamp.sra", broken_lamp() + "\n");
    let lens = editor.ask_about("codeLens", &main).remove(0);
    assert!(!text(&lens["command"]["title"]).contains("proved"), "{lens}");
    editor.finish();
}

#[test]
fn the_folder_of_an_import_is_followed_as_it_goes_and_comes() {
    let (mut editor, main) = proved();
    let [parts, moved] = ["parts", "moved"].map(|name| editor.project.path(name));
    fs::rename(&parts, &moved).unwrap();
    editor.status_when(&main, |status| status["state"] == "invalid");
    fs::rename(&moved, &parts).unwrap();
    editor.status_when(&main, |status| status["ok"] == true);

    fs::remove_dir_all(&parts).unwrap();
    let changes = json!([{ "uri": editor.uri("parts"), "type": 3 }]);
    editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": changes }));
    editor.status_when(&main, |status| status["state"] == "invalid");
    editor.finish();
}

#[test]
fn an_open_fragment_follows_its_model_to_another_folder() {
    let main = main_file().replace("parts/", "../");
    let mut editor = Editor::new(&[("old/main.sra", &main), ("lamp.sra", LAMP)], z3_only());
    let lamp = editor.visit("lamp.sra");
    assert_eq!(editor.settled(&lamp)["ok"], true);

    // A hidden folder is not searched.
    let [old, hidden, new] = ["old", ".hidden", "new"].map(|name| editor.project.path(name));
    fs::rename(old, &hidden).unwrap();
    editor.status_when(&lamp, |status| status["state"] == "fragment");
    fs::rename(hidden, new).unwrap();
    editor.status_when(&lamp, |status| status["ok"] == true);
    assert_eq!(editor.ask_at("definition", &lamp, "}, $Run")["uri"], editor.uri("new/main.sra"));
    editor.finish();
}
