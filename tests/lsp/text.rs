//! Columns, line ends, encodings and buffers that are not files.

use serde_json::{Value, json};

use crate::editor::*;
use crate::support::Scratch;

#[test]
fn ranges_are_right_after_emoji_and_cjk() {
    for (encoding, column) in [("utf-16", 24), ("utf-8", 34)] {
        let model = lamp().replace("invariant counted :", "/*😀信号*/ invariant 計数 : oops &&");
        let project = Scratch::with(&[("model.sra", &model)]);
        let mut editor = Editor::start(project, z3_only(), |it| {
            it["capabilities"]["general"] = json!({ "positionEncodings": [encoding] })
        });
        assert_eq!(editor.capabilities["positionEncoding"], encoding);
        let uri = editor.visit("model.sra");
        let errors = editor.errors(&uri);
        assert_eq!(errors[0]["range"]["start"]["character"], column);
        assert_eq!(editor.underlined(&uri, &errors), ["oops"]);
        let hover = editor.ask_at("hover", &uri, "l.$count");
        assert_eq!(editor.slice(&uri, &hover["range"]), "count");
        assert!(crate::reading::colours(&mut editor, &uri).contains(&"計数:function!".into()));

        editor.replace(&uri, "oops &&", "");
        let claim = claim(&editor.settled(&uri), "計数");
        assert_eq!(
            (editor.slice(&uri, &claim["nameRange"]), text(&claim["status"])),
            ("計数", "proved")
        );
        editor.finish();
    }
}

#[test]
fn positions_past_the_end_are_clamped() {
    let (mut editor, uri) = Editor::editing("enum A { X }\r\nenum B { Y }", no_provers());
    let at = |line: u32, character: u32| json!({ "line": line, "character": character });
    let insert = |position: Value, text| json!({ "range": { "start": position, "end": position }, "text": text });
    editor.change(
        &uri,
        json!([
            insert(at(0, 999), " enum C { Z }"),
            insert(at(u32::MAX, u32::MAX), " enum D { W }")
        ]),
    );
    let symbols = editor.ask_about("documentSymbol", &uri);
    assert_eq!(texts(&symbols, "name"), ["A", "C", "B", "D"]);
    assert_eq!(symbols[1]["range"], json!({ "start": at(0, 13), "end": at(0, 25) }));
    let beyond = json!({ "textDocument": { "uri": uri }, "position": at(99, 99) });
    assert_eq!(editor.request("textDocument/hover", beyond.clone()), Value::Null);
    assert_eq!(
        editor.request("textDocument/completion", beyond)[0]["textEdit"]["range"]["end"],
        at(1, 25)
    );
    editor.finish();
}

#[test]
fn an_untitled_buffer_is_verified() {
    let (mut editor, uri) = (Editor::new(&[("lamp.sra", LAMP)], z3_only()), "untitled:Untitled-1");
    editor.open(uri, &lamp());
    assert_eq!(editor.settled(uri)["ok"], true);
    assert_eq!(editor.ask_at("definition", uri, "l.$count")["uri"], uri);
    let shown = editor.execute("sra.showDiagrams", json!({ "uri": uri })).unwrap();
    assert_has(&crate::client::read_uri(text(&shown["uri"])), &["light"]);
    editor.replace(uri, LAMP, "import \"lamp.sra\"\n");
    assert_has(text(&editor.errors(uri)[0]["message"]), &["save this file first"]);
    editor.finish();
}

#[test]
fn line_ends_encodings_and_odd_spaces_leave_the_verdicts_alone() {
    let clean =
        format!("// café\n{}{}", lamp(), "invariant never : forall l in All_Lamp : l.count == 0\n");
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{clean}").encode_utf16().flat_map(order).collect()
    };
    let buffers = [
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        format!("\u{feff}{clean}"),
        clean.replace(' ', "\u{a0}"),
    ];
    let files: [Vec<u8>; 3] = [
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        clean.chars().map(|c| c as u8).collect(),
    ];
    let mut editor = Editor::new(&[], z3_only());
    for (index, buffer) in buffers.iter().enumerate() {
        let uri = editor.uri(&format!("buffer{index}.sra"));
        editor.open(&uri, buffer);
        let status = editor.settled(&uri);
        assert_eq!(standings(&status), ["proved", "violated"], "{buffer:?}");
        assert_eq!(editor.slice(&uri, &claim(&status, "never")["nameRange"]), "never");
    }
    for (index, bytes) in files.into_iter().chain(buffers.map(String::into_bytes)).enumerate() {
        editor.project.write(&format!("file{index}.sra"), bytes);
        let (uri, file) =
            (editor.uri(&format!("main{index}.sra")), editor.uri(&format!("file{index}.sra")));
        editor.open(&uri, &format!("import \"file{index}.sra\""));
        assert_eq!(editor.settled(&uri)["summary"], "1 of 2 proved, 1 violated", "file {index}");
        assert_eq!(editor.errors(&file)[0]["range"]["start"]["line"], 15);
    }
    editor.finish();
}
