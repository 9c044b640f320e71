//! Completion and signature help, on text that stops at the cursor.

use serde_json::{Value, json};

use crate::editor::*;

/// The robot, into which a half-typed line is put and taken out again.
struct Typing {
    editor: Editor,
    uri: String,
}

const IN_CLASS: &str = "  transition settle";
const IN_METHOD: &str = "    heading := to;";
const IN_SCHEDULER: &str = "  transition reset";
const AT_TOP: &str = "constraint twoSides";
const IN_CONFIGURATION: &str = "  port, bow, stern : Sensor";

impl Typing {
    fn new() -> Self {
        let model = robot()
            .replace("  set left :", "  timer wait : Timer\n  param buddy : Sensor\n  set left :");
        let (editor, uri) = Editor::editing(&model, no_provers());
        Self { editor, uri }
    }

    /// Asks at the `$` of `line`, or at its end.
    fn ask(&mut self, method: &str, before: &str, line: &str) -> Value {
        let Self { editor, uri } = self;
        let (start, typed) = (editor.find(uri, before), line.replace('$', "") + "\n");
        editor.edit(uri, start..start, &typed);
        let position = editor.position(uri, start + line.find('$').unwrap_or(line.len()));
        let params = json!({ "textDocument": { "uri": uri }, "position": position });
        let answer = editor.request(&format!("textDocument/{method}"), params);
        editor.edit(uri, start..start + typed.len(), "");
        answer
    }

    fn offers(&mut self, before: &str, line: &str) -> Vec<String> {
        let mut items =
            self.ask("completion", before, line).as_array().cloned().unwrap_or_default();
        items.sort_by_key(|item| item["sortText"].to_string());
        texts(&items, "label")
    }
}

#[test]
fn slots_and_members_offer_only_what_fits() {
    let sensor = "location obstacle taken executed";
    let cases = [
        (IN_CLASS, "transition t = (", "Idle Moving"),
        (IN_CLASS, "transition t = ($)", "Idle Moving"),
        (IN_CLASS, "transition t = (Idle, true, ", "Idle Moving"),
        (IN_CLASS, "transition t = (Idle, true, Mo$)", "Idle Moving"),
        (IN_CLASS, "transition t = (Idle, true, Moving, { }, ", "Sense Act Reset End"),
        (IN_CLASS, "transition t = (Idle, true, Moving, { }, $)", "Sense Act Reset End"),
        (IN_CLASS, "transition t = (Idle, wait.", "active remaining"),
        (IN_CLASS, "transition t = (Idle, buddy.$, Moving, { }, Act)", sensor),
        (IN_CLASS, "transition t = (Idle, forall s in left : s.", sensor),
        (IN_CLASS, "set more : Set<", "Sensor Controller"),
        (IN_CLASS, "var ", ""),
        (IN_METHOD, "forall s in left { s.$ }", sensor),
        (IN_METHOD, "heading := Heading.", "Ahead Halt Left Right"),
        (IN_SCHEDULER, "transition t = (", "Sense Act Reset End"),
        (IN_SCHEDULER, "transition t = (Act, true, ", "Sense Act Reset End"),
        (IN_SCHEDULER, "local ", "Sense Act Reset End"),
        (IN_SCHEDULER, "local Act for ", "Sensor Controller"),
        (IN_SCHEDULER, "transition t = (Act, forall x in All : x.", "executed"),
        (AT_TOP, "invariant i : forall s in All_Sensor : s.", sensor),
        (AT_TOP, "invariant i : forall s in All_Sensor : s.ob", sensor),
        (AT_TOP, "invariant i : forall c in All_Controller : (c.buddy.$)", sensor),
        (IN_CONFIGURATION, "other : Controller { $ }", "buddy left right sensors"),
        (IN_CONFIGURATION, "other : ", "Sensor Controller"),
        (AT_TOP, "// a comment about s.", ""),
    ];
    let mut typing = Typing::new();
    let mut wrong = vec![];
    for (before, line, expected) in cases {
        let (mut offers, mut expected) =
            (typing.offers(before, line), expected.split_whitespace().collect::<Vec<_>>());
        offers.sort();
        expected.sort();
        if offers != expected {
            wrong.push(format!("{line:?} offers {offers:?}"));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
    typing.editor.finish();
}

#[test]
fn expressions_offer_what_is_in_scope_with_the_expected_type_first() {
    // What comes first, what else is there, and what is not.
    let cases = [
        (IN_METHOD, "heading := ", "to heading Ahead Halt Left Right", "if", "Idle steer"),
        (IN_METHOD, "wait := ", "inactive", "", "Idle"),
        (IN_METHOD, "", "heading", "wait steer assert forall buddy", "location Halt"),
        (
            IN_CLASS,
            "transition t = (Idle, ",
            "",
            "free left this true",
            "phase All_Sensor steer to",
        ),
        (IN_CLASS, "transition t = (Idle, free(", "left right sensors", "", "Idle"),
        (IN_CLASS, "transition t = (Idle, true, Idle, { steer(", "heading Ahead", "", "Idle"),
        (IN_CLASS, "var x : ", "Bool Int", "Heading Set", "Idle"),
        (IN_CLASS, "tra", "", "transition var method", "class invariant"),
        (IN_SCHEDULER, "", "", "transition local", "var"),
        (AT_TOP, "inv", "", "invariant class", "var"),
        (AT_TOP, "invariant i : phase == ", "Sense Act Reset End", "", "Idle"),
        (AT_TOP, "invariant i : forall s in ", "", "All_Sensor All", "this left"),
        (AT_TOP, "invariant i : forall s in All_Sensor : ", "s", "phase pending", "this left"),
        (
            AT_TOP,
            "invariant i : forall s in All_Sensor : s.location != ",
            "Ready Clear Blocked",
            "",
            "Idle",
        ),
        (
            IN_CONFIGURATION,
            "other : Controller { left = {$} }",
            "",
            "port bow stern",
            "forall Heading",
        ),
    ];
    let mut typing = Typing::new();
    let mut wrong = vec![];
    for (before, line, first, present, absent) in cases {
        let offers = typing.offers(before, line);
        let has = |word: &str| offers.iter().any(|offer| offer == word);
        let fits = offers.join(" ").starts_with(first)
            && present.split_whitespace().all(has)
            && !absent.split_whitespace().any(has);
        if !fits {
            wrong.push(format!("{line:?} offers {offers:?}"));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
    typing.editor.finish();
}

#[test]
fn snippets_replace_the_word_that_is_begun() {
    let mut typing = Typing::new();
    let items = list(&typing.ask("completion", IN_METHOD, "  ste"));
    let call = items.iter().find(|item| item["label"] == "steer").unwrap();
    assert_eq!(
        (&call["textEdit"]["newText"], &call["insertTextFormat"]),
        (&json!("steer(${1:to});"), &json!(2))
    );
    assert_eq!(call["textEdit"]["range"]["start"]["character"], 2);
    let items = list(&typing.ask("completion", IN_CLASS, "tra"));
    let transition = items.iter().find(|item| item["label"] == "transition").unwrap();
    assert_has(text(&transition["textEdit"]["newText"]), &["(${2:From}, ", "${6:Phase})"]);
    typing.editor.finish();
}

#[test]
fn signature_help_follows_the_argument_being_typed() {
    let cases = [
        (IN_CLASS, "transition t = (", Some("From")),
        (IN_CLASS, "transition t = (Idle, forall a, b in left : (a == b", Some("guard")),
        (IN_CLASS, "transition t = (Idle, free(", Some("side : Set<Sensor>")),
        (IN_CLASS, "transition t = (Idle, free({buddy, ", Some("side : Set<Sensor>")),
        (IN_CLASS, "transition t = (Idle, free(left), ", Some("To")),
        (IN_CLASS, "transition t = (Idle, true, Idle, { steer(", Some("to : Heading")),
        (IN_CLASS, "transition t = (Idle, true, Idle, { steer(Halt); }, ", Some("Phase")),
        (IN_SCHEDULER, "transition t = (Act, true, ", Some("To")),
        (AT_TOP, "invariant i : forall c in All_Controller : c.free(", Some("side : Set<Sensor>")),
        (AT_TOP, "predicate p(a : Int, b : Int) = true invariant i : p(1 + (2), ", Some("b : Int")),
        (AT_TOP, "invariant i : pending( invariant j : (", None),
        (AT_TOP, "predicate p(", None),
    ];
    let mut typing = Typing::new();
    for (before, line, expected) in cases {
        let help = typing.ask("signatureHelp", before, line);
        let active = help["activeParameter"].as_u64().unwrap_or_default() as usize;
        assert_eq!(
            help["signatures"][0]["parameters"][active]["label"].as_str(),
            expected,
            "{line}: {help}"
        );
    }
    typing.editor.finish();
}
