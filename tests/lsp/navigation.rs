//! Definitions, references, highlights, workspace symbols and renaming, across files.

use serde_json::{Value, json};

use crate::editor::*;

/// Two models that share `parts/lamp.sra`.
fn workspace() -> Editor {
    let model = |claim: &str| format!("import \"parts/lamp.sra\"\n{SCHEDULER}{claim}");
    let (first, second) = (model(COUNTED), model(&COUNTED.replace("counted", "alsoCounted")));
    Editor::new(
        &[("parts/lamp.sra", LAMP), ("first.sra", &first), ("second.sra", &second)],
        no_provers(),
    )
}

fn rename(editor: &mut Editor, uri: &str, pattern: &str, name: &str) -> Result<(), String> {
    let mut params = editor.at(uri, pattern);
    params["newName"] = json!(name);
    let edit = editor.try_request("textDocument/rename", params);
    edit.map(|edit| editor.apply(&edit)).map_err(|error| text(&error["message"]).to_owned())
}

#[test]
fn definitions_lead_across_imports() {
    let mut editor = workspace();
    let first = editor.visit("first.sra");
    editor.append(&first, "invariant half : forall l in All_Lamp : l.location == On &&");
    let found = ["l.$count", "$All_Lamp", "== $On", "import \"parts/$lamp"]
        .map(|it| editor.ask_at("definition", &first, it));
    let lamp = editor.visit("parts/lamp.sra");
    assert!(found.iter().all(|location| location["uri"] == lamp), "{found:#?}");
    assert_eq!(editor.underlined(&lamp, &found), ["count", "Lamp", "On", ""]);
    assert_eq!(editor.ask_about("documentLink", &first)[0]["target"], lamp);
    // The fragment takes its phases from a model that imports it, by choice one without errors.
    assert_eq!(editor.ask_at("definition", &lamp, "}, $Run")["uri"], editor.uri("second.sra"));
    editor.finish();
}

#[test]
fn references_reach_models_that_are_not_open() {
    let mut editor = workspace();
    let first = editor.visit("first.sra");
    let mut files = |with_declaration| {
        let mut params = editor.at(&first, "l.$count");
        params["context"] = json!({ "includeDeclaration": with_declaration });
        let uris = texts(&list(&editor.request("textDocument/references", params)), "uri");
        uris.iter().filter_map(|uri| uri.rsplit('/').next()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(files(true), "first.sra lamp.sra lamp.sra lamp.sra second.sra");
    assert_eq!(files(false), "first.sra lamp.sra lamp.sra second.sra");
    editor.finish();
}

#[test]
fn highlights_tell_reads_from_writes() {
    let (mut editor, uri) = Editor::editing(&lamp(), no_provers());
    let highlights = list(&editor.ask_at("documentHighlight", &uri, "var $count"));
    assert_eq!(editor.underlined(&uri, &highlights), ["count"; 4]);
    assert_eq!(highlights.iter().map(|it| &it["kind"]).collect::<Vec<_>>(), [1, 3, 2, 2]);
    editor.finish();
}

#[test]
fn workspace_symbols_come_from_disk_and_from_buffers() {
    let mut editor = workspace();
    let search = |editor: &mut Editor, query| {
        texts(&list(&editor.request("workspace/symbol", json!({ "query": query }))), "name")
    };
    assert_eq!(search(&mut editor, "count"), ["count", "counted", "alsoCounted"]);
    let second = editor.visit("second.sra");
    editor.replace(&second, "alsoCounted", "unsavedCount");
    assert_eq!(search(&mut editor, "cnt"), ["count", "counted", "unsavedCount"]);
    editor.finish();
}

#[test]
fn renaming_changes_every_model_that_shares_the_name() {
    let mut editor = workspace();
    let (first, second, lamp) =
        (editor.visit("first.sra"), editor.uri("second.sra"), editor.uri("parts/lamp.sra"));
    assert_eq!(editor.ask_at("prepareRename", &first, "All_$Lamp")["placeholder"], "Lamp");
    rename(&mut editor, &first, "All_$Lamp", "Lámpa").unwrap();
    // Each model declares this phase for itself, and the fragment ties the two together.
    rename(&mut editor, &first, "phases $Run", "Work").unwrap();
    assert_has(editor.text(&lamp), &["class Lámpa", "}, Work)"]);
    assert_has(editor.text(&second), &["All_Lámpa", "phases Work"]);
    for uri in [first, second, lamp] {
        assert_eq!(editor.diagnostics(&uri), [Value::Null; 0]);
    }
    editor.finish();
}

#[test]
fn renaming_refuses_clashes_and_what_is_not_a_name() {
    let (mut editor, uri) = Editor::editing(&robot(), no_provers());
    let refusals = [
        ("set $left", "right", "would clash at model.sra:"),
        ("class $Sensor", "Motion", "would clash"),
        ("transition $halt", "settle", "would clash"),
        ("invariant $acknowledged", "someLeft", "would clash"),
        ("steer($to", "heading", "would clash"),
        ("forall $a, b", "b", "would clash"),
        ("acknowledged : forall c in All_Controller : forall $s", "c", "would clash"),
        ("set $left", "forall", "cannot be a name"),
        ("set $left", "two words", "cannot be a name"),
        ("set $left", "", "cannot be a name"),
        ("var $location", "place", "fixes the name `location`"),
        ("c.$executed", "done", "fixes the name `executed`"),
        ("A $robot", "x", "no name here"),
    ];
    for (place, name, reason) in refusals {
        assert_has(&rename(&mut editor, &uri, place, name).expect_err(place), &[reason]);
    }
    // Namespaces are apart, and enums may share a value.
    rename(&mut editor, &uri, "transition $halt", "left").unwrap();
    rename(&mut editor, &uri, "{ $Ahead", "Clear").unwrap();
    assert_eq!(editor.errors(&uri), [Value::Null; 0]);
    editor.finish();
}

#[test]
fn renaming_reaches_ranges_filters_and_several_locations() {
    let (mut editor, uri) = Editor::editing(TANKS, no_provers());
    let mut expected = TANKS.to_owned();
    let renamings = [
        ("2 * $Full", "Full", "Brim"),
        ("$half(x", "half", "middle"),
        ("let $highest", "highest", "top"),
        ("Shut, $Draining}", "Draining", "Emptying"),
        ("assumption $slow", "slow", "gentle"),
        ("[$inlet", "inlet", "feed"),
        ("List<$Valve", "Valve", "Tap"),
        ("$Tank?", "Tank", "Vat"),
        // These built-ins are not in use.
        ("input $open", "open", "fell"),
        ("var $peak", "peak", "abs"),
    ];
    for (place, old, new) in renamings {
        rename(&mut editor, &uri, place, new).expect(place);
        expected = expected.replace(old, new);
    }
    rename(&mut editor, &uri, "{$v in", "w").unwrap();
    assert_eq!(editor.text(&uri), expected.replace("{v in line : v.", "{w in line : w."));
    editor.finish();
}

#[test]
fn renaming_does_not_hide_a_built_in_that_is_in_use() {
    let spare = "function pick(a : Int, b : Int) : Int = a predicate edge(p : Bool) = p";
    let (mut editor, uri) = Editor::editing(&format!("{TANKS}{spare}"), no_provers());
    for (place, name) in [("$pick", "max"), ("$edge", "rose"), ("var $peak", "none")] {
        let refusal = rename(&mut editor, &uri, place, name).expect_err(place);
        assert_has(&refusal, &[&format!("would hide the built-in `{name}`"), "model.sra:"]);
    }
    assert_has(&rename(&mut editor, &uri, "$terminates", "ends").unwrap_err(), &["fixes the name"]);
    assert_has(&rename(&mut editor, &uri, "$prev(", "last").unwrap_err(), &["no name here"]);
    editor.finish();
}

#[test]
fn renaming_sees_a_clash_in_a_model_that_is_not_open() {
    let mut editor = workspace();
    editor.project.write("second.sra", editor.project.read("second.sra") + "enum Light { Red }");
    let first = editor.visit("first.sra");
    assert_has(&rename(&mut editor, &first, "All_$Lamp", "Light").unwrap_err(), &["would clash"]);
    editor.finish();
}

#[test]
fn renaming_refuses_where_an_error_could_hide_a_use() {
    let mut editor = workspace();
    let (first, sound) = (editor.visit("first.sra"), editor.project.read("second.sra"));
    let faults = [
        ("in All_Lamp", "in All_Lump"),
        ("forall l in", "forall l ) ( in in"),
        ("invariant also", "/* invariant also"),
        ("parts/lamp.sra", "parts/lump.sra"),
        ("lamp.sra\"", "lamp.sra"),
    ];
    for (right, wrong) in faults {
        editor.project.write("second.sra", sound.replace(right, wrong));
        let refusal = rename(&mut editor, &first, "l.$count", "total").expect_err(wrong);
        assert_has(&refusal, &["`count` at second.sra:9", "mend the error at second.sra:"]);
    }

    // This error hides nothing.
    editor.project.write("second.sra", sound + "invariant other : 1 + true");
    rename(&mut editor, &first, "l.$count", "total").unwrap();
    assert_has(editor.text(&editor.uri("second.sra")), &["l.total"]);
    editor.finish();
}
