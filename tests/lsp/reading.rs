//! Hover, symbols, colours, folding, formatting, quick fixes and warnings.

use serde_json::{Value, json};

use crate::editor::*;

#[test]
fn hover_gives_types_and_docs() {
    let documented =
        robot().replace("  input obstacle", "  /// Something is in the way.\n  input obstacle");
    let (mut editor, uri) = Editor::editing(&documented, z3_only());
    assert_has(
        &editor.hover(&uri, "s.$obstacle"),
        &["input obstacle : Bool", "Sensor", "Something is in the way."],
    );
    assert_has(&editor.hover(&uri, "side : $s.location"), &["s : Sensor"]);
    assert_has(
        &editor.hover(&uri, "$free(left)"),
        &["free(side : Set<Sensor>)", "s.location == Clear"],
    );
    assert_has(&editor.hover(&uri, "$All_Sensor"), &["class Sensor"]);
    assert_has(&editor.hover(&uri, "c.left $+ c.right"), &["Set<Sensor>"]);
    assert_has(&editor.hover(&uri, "$event taken"), &["consumes"]);
    assert_has(&editor.hover(&uri, "$transition halt"), &["**Contract**"]);
    assert_eq!(editor.ask_at("hover", &uri, "A $robot steers"), Value::Null);
    editor.settled(&uri);
    assert_has(&editor.hover(&uri, "invariant $acknowledged"), &["proved by Z3"]);

    editor.replace(&uri, "(Idle, true, Moving, { steer(Halt); }, Act)", "(Idle, free(");
    assert_has(&editor.hover(&uri, "halt = (Idle, $free("), &["predicate free"]);
    assert_has(&editor.hover(&uri, "invariant $acknowledged"), &["not verified"]);
    editor.finish();
}

#[test]
fn hover_explains_constants_links_and_the_past() {
    let (mut editor, uri) = Editor::editing(TANKS, no_provers());
    let cases: &[(&str, &[&str])] = &[
        ("half($Full)", &["const Full = 10"]),
        ("$half(Full)", &["function half(x : Int) : Int = x / 2"]),
        ("t.$level", &["input level : Int[0..2 * Full]"]),
        ("$Int[0", &["both ends included"]),
        ("v.$owner", &["var owner : Tank?"]),
        ("Tank$?", &["An instance or `none`"]),
        ("in $line", &["set line : List<Valve>"]),
        (":= $highest", &["highest : Int"]),
        ("$let", &["Names a value"]),
        ("$max(", &["max(a : Int, b : Int) : Int", "larger"]),
        ("$prev(", &["end of the previous cycle"]),
        ("$rose(", &["rose(p : Bool) : Bool"]),
        ("line.$first", &["first member"]),
        ("$none", &["no instance"]),
        ("x $/ 2", &["rounded down"]),
        ("($*,", &["every location"]),
        ("0, $*,", &["stays"]),
        ("$since", &["`p since q`"]),
        ("$leadsto", &["`p leadsto q`"]),
        ("$within", &["deadline"]),
        ("$terminates", &["every cycle ends"]),
        ("assumption $slow", &["only with inputs"]),
        ("$reachable", &["some cycle"]),
    ];
    for (place, parts) in cases {
        assert_has(&editor.hover(&uri, place), parts);
    }
    editor.append(&uri, "function max(a : Int, b : Int) : Int = a");
    assert_has(&editor.hover(&uri, "$max("), &["function max"]);
    editor.finish();
}

#[test]
fn constants_functions_and_assumptions_are_outlined_coloured_and_folded() {
    let (mut editor, uri) = Editor::editing(TANKS, no_provers());
    let symbols = editor.ask_about("documentSymbol", &uri);
    let names = texts(&symbols, "name").join(" ");
    assert_eq!(names, "Full State half Valve Tank scheduler slow fills brims plant");
    assert_eq!(
        (&symbols[0]["kind"], &symbols[2]["detail"]),
        (&json!(14), &json!("(x : Int) : Int"))
    );
    assert_eq!([&symbols[6]["detail"], &symbols[8]["detail"]], ["assumption", "reachable"]);
    let method = &symbols[4]["children"][4];
    assert_eq!((&method["name"], &method["children"]), (&json!("note"), &Value::Null));

    assert_has(
        &colours(&mut editor, &uri).join(" "),
        &[
            "const:keyword Full:enumMember!",
            "List:type Valve:class",
            "let:keyword highest:variable! max:function",
            "line:property first:property",
            "none:keyword",
            "terminates:keyword",
            "leadsto:keyword",
        ],
    );
    let line = TANKS.lines().position(|line| line.starts_with("assumption")).unwrap();
    let folds = editor.ask_about("foldingRange", &uri);
    assert!(folds.iter().any(|it| it["startLine"] == line && it["endLine"] == line + 1));
    editor.finish();
}

#[test]
fn names_and_comments_stay_text_in_markdown() {
    let doc = "/// ![x](y) <img src=z> **bold**\n/// ```\n/// # title\n";
    let model = format!("{}{doc}predicate __p__() = true /* ``` */ && true\n", lamp());
    let (mut editor, uri) = Editor::editing(&model, no_provers());
    let hover = editor.hover(&uri, "predicate $__p__");
    assert!(
        hover.starts_with("````sra\npredicate __p__() = true /* ``` */ && true\n````\n"),
        "{hover}"
    );
    assert_has(&hover, &[r"!\[x\](y) \<img src=z> \*\*bold\*\*", r"\`\`\`", r"\# title"]);
    editor.finish();
}

#[test]
fn the_outline_nests_members_and_survives_half_typed_code() {
    let (mut editor, uri) = Editor::editing(&lamp(), no_provers());
    editor.replace(&uri, "  transition light", "  method blink(\n  transition light");
    let symbols = editor.ask_about("documentSymbol", &uri);
    assert_eq!(texts(&symbols, "name"), ["Mode", "Lamp", "scheduler", "counted"]);
    let members = list(&symbols[1]["children"]);
    assert_eq!(texts(&members, "name"), ["location", "count", "blink", "light"]);
    assert_has(text(&members[1]["detail"]), &["var", "Int"]);
    assert_eq!(editor.slice(&uri, &members[3]["selectionRange"]), "light");
    editor.finish();
}

/// Each token as `text:type`, with `!` for a declaration and `=` for an assignment.
pub fn colours(editor: &mut Editor, uri: &str) -> Vec<String> {
    let tokens = editor
        .request("textDocument/semanticTokens/full", json!({ "textDocument": { "uri": uri } }));
    let data: Vec<u64> = list(&tokens["data"]).iter().filter_map(Value::as_u64).collect();
    let legend = &editor.capabilities["semanticTokensProvider"]["legend"];
    let (mut line, mut start) = (0, 0);
    let decode = |token: &[u64]| {
        (line, start) = (line + token[0], if token[0] == 0 { start + token[1] } else { token[1] });
        let position = |character| json!({ "line": line, "character": character });
        let range = json!({ "start": position(start), "end": position(start + token[2]) });
        let has = |name: &str| {
            list(&legend["tokenModifiers"])
                .iter()
                .position(|it| it == name)
                .is_some_and(|bit| token[4] >> bit & 1 == 1)
        };
        let mark = if has("declaration") {
            "!"
        } else if has("modification") {
            "="
        } else {
            ""
        };
        format!(
            "{}:{}{mark}",
            editor.slice(uri, &range),
            text(&legend["tokenTypes"][token[3] as usize])
        )
    };
    data.chunks(5).map(decode).collect()
}

#[test]
fn names_are_coloured_by_what_they_stand_for() {
    let (mut editor, uri) = Editor::editing(&format!("/* a\nb */ {}", lamp()), no_provers());
    let colours = colours(&mut editor, &uri).join(" ");
    assert!(
        colours.starts_with("/* a:comment b */:comment enum:keyword Mode:enum! Off:enumMember!"),
        "{colours}"
    );
    assert_has(
        &colours,
        &[
            "count:property= count:property 1:number Run:enumMember",
            "l:variable! in:keyword All_Lamp:class",
        ],
    );
    editor.finish();
}

#[test]
fn blocks_formulas_and_comments_fold() {
    let model = "// one\n// two\nenum E {\n  A\n}\ninvariant i :\n  true &&\n  true\nclass C {\n  method m() {\n    assume true;\n  }\n}\n";
    let (mut editor, uri) = Editor::editing(model, no_provers());
    let folds = editor.ask_about("foldingRange", &uri);
    let folds: Vec<_> =
        folds.iter().map(|it| json!([it["startLine"], it["endLine"], it["kind"]])).collect();
    assert_eq!(
        json!(folds),
        json!([[0, 1, "comment"], [2, 3, null], [5, 7, null], [8, 11, null], [9, 10, null]])
    );
    editor.finish();
}

#[test]
fn formatting_tidies_keeps_comments_and_line_ends_and_then_rests() {
    let messy =
        lamp().replace("var count : Int = 0", "var   count:Int=0 // 😀 kept").replace('\n', "\r\n");
    let (mut editor, uri) = Editor::editing(&messy, no_provers());
    let edits = editor.ask_about("formatting", &uri);
    editor.apply_to(&uri, &json!(edits));
    assert_has(editor.text(&uri), &["  var count : Int = 0 // 😀 kept\r\n"]);
    assert!(!editor.text(&uri).replace("\r\n", "").contains('\n'));
    assert_eq!(editor.ask_about("formatting", &uri), [Value::Null; 0]);

    editor.append(&uri, "class   {");
    let params = json!({ "textDocument": { "uri": uri }, "options": { "tabSize": 2, "insertSpaces": true } });
    assert_eq!(editor.request("textDocument/formatting", params), Value::Null);
    editor.finish();
}

#[test]
fn quick_fixes_mend_a_misspelling_a_missing_location_and_pasted_symbols() {
    let (mut editor, uri) = Editor::editing(&lamp(), no_provers());
    let faults = [
        ("l.count", "l.cuont", "cuont"),
        ("  var location : Mode\n", "", "Lamp {"),
        ("forall l", "∀ l", "∀"),
        ("l.count >= 0", "l.count >= 0 ∧ true", "∧"),
        ("l.count >= 0", "l.count ≠ 0", "≠"),
        ("l.count ", "not false and true or l.count ", "not false"),
    ];
    for (right, wrong, place) in faults {
        editor.replace(&uri, right, wrong);
        assert_eq!(editor.errors(&uri).len(), 1, "{wrong}");
        let fix = editor.actions(&uri, place).remove(0);
        assert_eq!((&fix["kind"], &fix["isPreferred"]), (&json!("quickfix"), &json!(true)));
        editor.apply(&fix["edit"]);
        assert_eq!(editor.errors(&uri), [Value::Null; 0], "{}", editor.text(&uri));
    }
    editor.finish();
}

#[test]
fn warnings_show_and_what_is_unused_fades() {
    let model = lamp().replace("Off, On }", "Off, On, Broken }").replace("  var count", "  var spare : Bool\n  event poke : Event\n  transition mend = (Broken, poke, Off, { }, Run)\n  var count");
    let (mut editor, uri) = Editor::editing(&model, no_provers());
    let warnings = editor.diagnostics(&uri);
    let with_code = |code| {
        warnings
            .iter()
            .find(|it| it["code"] == code)
            .unwrap_or_else(|| panic!("{code}: {warnings:#?}"))
    };
    assert_eq!(editor.slice(&uri, &with_code("unused")["range"]), "spare");
    assert_eq!(with_code("unused")["tags"], json!([1]));
    assert_eq!(with_code("event-never-raised")["severity"], 2);
    assert_eq!(with_code("unreachable-location")["severity"], 2);
    editor.finish();
}

#[test]
fn a_long_contract_is_cut_short_in_hover_and_whole_in_its_document() {
    let many: String = (0..30)
        .map(|n| format!("  transition t{n} = (On, count == {n}, Off, {{ }}, Run)\n"))
        .collect();
    let (mut editor, uri) = Editor::editing(
        &lamp().replace("  var count", &format!("{many}  var count")),
        no_provers(),
    );
    assert_has(
        &editor.hover(&uri, "class $Lamp"),
        &["init()", "// t0", "30 more transitions", "tick()"],
    );
    assert_has(
        &editor.hover(&uri, "== 7, Off, { }, $Run"),
        &["T(Run)", "// t7", "30 more transitions"],
    );
    let page = editor.request("sra/document", json!({ "uri": uri, "kind": "contract" }));
    assert_has(text(&page["text"]), &["// t29", "// light", "stutter"]);
    editor.finish();
}
