//! Models that are too large are refused in plain words, and ordinary large ones are not.

use serde_json::json;

use crate::editor::*;

#[test]
fn what_is_beyond_a_limit_is_refused_and_the_server_goes_on() {
    let doubling = |declare: fn(usize) -> String| (1..=40).map(declare).collect::<String>();
    let predicates = doubling(|n| format!("predicate p{n}() = p{0}() && p{0}()\n", n - 1));
    let methods = doubling(|n| format!("method m{n}() {{ m{0}(); m{0}(); }}\n", n - 1));
    let models = [
        lamp() + &" ".repeat(17 << 20),
        lamp()
            .replace("l.count >= 0", &format!("{}true{}", "(".repeat(20_000), ")".repeat(20_000))),
        lamp().replace("l.count >= 0", &format!("{}true", "! ".repeat(20_000))),
        lamp().replace("count := count + 1;", &("if true { ".repeat(5_000) + &"}".repeat(5_000))),
        lamp() + "predicate p0() = phase == Run\n" + &predicates + "invariant big : p40()",
        lamp().replace("count := count + 1;", "m40();").replace(
            "  var count",
            &format!("method m0() {{ count := count + 1; }}\n{methods}  var count"),
        ),
    ];
    let (mut editor, uri) = Editor::editing(&lamp(), z3_only());
    for (index, model) in models.iter().enumerate() {
        editor.change(&uri, json!([{ "text": model }]));
        assert_eq!(editor.settled(&uri)["ok"], false);
        let codes = texts(&editor.errors(&uri), "code");
        assert!(
            !codes.is_empty() && codes.iter().all(|code| code.starts_with("too-")),
            "{index}: {codes:?}"
        );
        for method in ["documentSymbol", "foldingRange", "codeLens"] {
            editor.ask_about(method, &uri);
        }
        editor.ask_at("hover", &uri, "class $Lamp");
    }
    editor.change(&uri, json!([{ "text": lamp() }]));
    assert_eq!(editor.settled(&uri)["ok"], true);
    editor.finish();
}

#[test]
fn forty_ifs_in_a_row_are_ordinary() {
    let ifs: String = (0..40)
        .map(|n| {
            format!("if count > {n} {{ count := count + {n}; }} else {{ count := count + 1; }}\n")
        })
        .collect();
    let (mut editor, uri) =
        Editor::editing(&lamp().replace("count := count + 1;", &ifs), z3_only());
    assert_eq!(editor.settled(&uri)["ok"], true);
    let contract = editor.request("sra/document", json!({ "uri": uri, "kind": "contract" }));
    assert!(text(&contract["text"]).len() < 20 * ifs.len());
    editor.finish();
}

#[cfg(unix)]
#[test]
fn an_import_that_is_no_text_is_refused() {
    let mut editor = Editor::new(&[("folder/x", "")], no_provers());
    assert!(editor.project.program("mkfifo").arg("pipe.sra").status().unwrap().success());
    std::fs::File::create(editor.project.path("huge.sra")).unwrap().set_len(1 << 30).unwrap();
    let uri = editor.uri("main.sra");
    editor.open(&uri, "import \"folder\" import \"pipe.sra\" import \"huge.sra\"");
    let messages = texts(&editor.errors(&uri), "message");
    assert_eq!(messages.len(), 3);
    for (message, reason) in messages.iter().zip(["not a file", "not a file", "16 MiB"]) {
        assert_has(message, &[reason]);
    }
    editor.finish();
}
