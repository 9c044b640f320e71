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

    fn in_tanks() -> Self {
        let (editor, uri) = Editor::editing(TANKS, no_provers());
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

fn fits(offers: &[String], first: &str, present: &str, absent: &str) -> bool {
    let has = |word: &str| offers.iter().any(|offer| offer == word);
    offers.join(" ").starts_with(first)
        && present.split_whitespace().all(has)
        && !absent.split_whitespace().any(has)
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
        if !fits(&offers, first, present, absent) {
            wrong.push(format!("{line:?} offers {offers:?}"));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
    typing.editor.finish();
}

#[test]
fn the_past_links_and_constants_are_offered_where_they_can_stand() {
    let (class, method, top) = ("  transition fill", "    peak := highest", "reachable brims");
    // What comes first, what else is there, and what is not.
    let cases = [
        (top, "", "", "const function assumption reachable", "let terminates"),
        ("  terminates", "", "", "terminates", "const"),
        (class, "fun", "", "function", "const"),
        (class, "var x : ", "", "List Int[0..9]", "Full half"),
        (class, "var x : Int[0..", "Full", "min", "peak level prev Shut"),
        (class, "var x : Int[0..F$]", "Full", "", "peak"),
        (top, "const Low = ", "", "Full Shut abs", "prev All_Tank forall"),
        (class, "transition t = ({", "Shut Filling Draining", "", "level"),
        (class, "transition t = ({Shut, $}, true, *, { }, Run)", "Shut Filling", "", "level"),
        (class, "transition t = (*, ", "", "rose duration half Full", "none first highest"),
        (class, "transition t = (*, line.", "first last before", "", "open"),
        (class, "transition t = (*, line.$, *, { }, Run)", "first last before", "", "open"),
        (class, "transition t = (*, line.first.", "", "", "open first"),
        (class, "transition t = (*, |{v in line : v.", "location open owner", "", "first"),
        (class, "transition t = (*, rose(", "", "level prev", ""),
        (method, "", "", "let", "since"),
        (method, "let ", "", "", "peak let"),
        (method, "peak := ", "highest", "Full half min duration prev", "rose none"),
        (method, "forall v in line { v.owner := $ }", "", "none this", "min"),
        (top, "property p : forall v in All_Valve : v.owner.", "", "", "level first"),
        (top, "property p : forall v in All_Valve : v.owner == ", "", "none prev", "min"),
        (top, "property p : forall t in All_Tank : t.line.", "first last before", "", "open"),
        (top, "property p : forall v in All_Valve : v.open ", "leadsto since", "", "within"),
        (top, "property p : forall v in All_Valve : rose(v.open) lea", "leadsto", "", "within"),
        (top, "property p : true leadsto false w", "within decreases", "", "leadsto"),
        (top, "property p : true leadsto false within ", "Full", "", "within leadsto"),
        (top, "property p : true leadsto ", "", "rose", "within since"),
        (top, "property p : forall t in ", "", "All_Tank", "leadsto since"),
        (top, "invariant i : true ", "since", "", "leadsto"),
        (top, "constraint c : ", "", "Full min", "prev rose"),
        ("  inlet, outlet", "t : Tank { line = [$] }", "", "inlet outlet", "prev min"),
    ];
    let mut typing = Typing::in_tanks();
    let mut wrong = vec![];
    for (before, line, first, present, absent) in cases {
        let offers = typing.offers(before, line);
        if !fits(&offers, first, present, absent) {
            wrong.push(format!("{line:?} offers {}", offers.join(" ")));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");

    let items = list(&typing.ask("completion", class, "function min(x : Int) : Int = m"));
    let details = items.iter().filter(|it| it["label"] == "min").map(|it| text(&it["detail"]));
    assert_eq!(details.collect::<Vec<_>>(), ["function min(x : Int) : Int"]);
    typing.editor.finish();
}

#[test]
fn signature_help_knows_built_ins_and_functions() {
    let cases = [
        ("transition t = ({Shut, ", "From"),
        ("transition t = ({Shut, Filling}, true, ", "To"),
        ("transition t = (*, prev(level, ", "first : T"),
        ("transition t = (*, max(half(", "x : Int"),
        ("transition t = (*, max(half(1), ", "b : Int"),
        ("transition t = (*, forall v in line : line.before(v, ", "b : C"),
    ];
    let mut typing = Typing::in_tanks();
    for (line, expected) in cases {
        let help = typing.ask("signatureHelp", "  transition fill", line);
        let active = help["activeParameter"].as_u64().unwrap_or_default() as usize;
        assert_eq!(help["signatures"][0]["parameters"][active]["label"], expected, "{line}");
    }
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
