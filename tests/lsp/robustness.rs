//! Floods of edits, half-written files, bad messages and panics.

use serde_json::{Value, json};

use crate::editor::*;
use crate::reading::colours;
use crate::support::{Scratch, models_under, read};

/// All that the server says of a document, without its name and version.
fn picture(editor: &mut Editor, uri: &str) -> String {
    let status = editor.settled(uri);
    let parts = json!([
        status["summary"],
        status["claims"],
        editor.diagnostics(uri),
        colours(editor, uri),
        editor.ask_about("documentSymbol", uri)
    ]);
    format!("{parts:#}").replace(uri, "")
}

#[test]
fn five_hundred_edits_end_where_a_fresh_open_does() {
    const PIECES: [&str; 14] =
        ["😀", "信", "\r\n", "\r", "\n", "{", "}", "/*", "*/", "//", " ", "x", "(", "class "];
    for (seed, encoding) in [(1, "utf-16"), (2, "utf-8")] {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut editor = Editor::start(Scratch::new(), z3_only(), |it| {
            it["capabilities"]["general"] = json!({ "positionEncodings": [encoding] })
        });
        let uri = editor.uri("edited.sra");
        editor.open(&uri, &lamp());
        let compare = |editor: &mut Editor| {
            let (fresh, text) = (editor.uri("fresh.sra"), editor.text(&uri).to_owned());
            editor.open(&fresh, &text);
            assert_eq!(picture(editor, &uri), picture(editor, &fresh), "{text}");
            editor.close(&fresh);
            editor.sync();
        };
        // No position lies between a CR and its LF, so no edit may make or split such a pair.
        let is_safe = |text: &str, at: usize| {
            text.is_char_boundary(at)
                && !text[..at].ends_with('\r')
                && !text[at..].starts_with('\n')
        };
        let mut undo = vec![];
        while undo.len() < 500 {
            let text = editor.text(&uri);
            let start = random.usize(..=text.len());
            let end = text.len().min(start + random.usize(..3));
            if is_safe(text, start) && is_safe(text, end) {
                let piece = PIECES[random.usize(..PIECES.len())];
                undo.push((start..start + piece.len(), text[start..end].to_owned()));
                editor.edit(&uri, start..end, piece);
            }
        }
        compare(&mut editor);
        for (range, text) in undo.into_iter().rev() {
            editor.edit(&uri, range, &text);
        }
        editor.replace(&uri, ">= 0", "<= 0");
        compare(&mut editor);
        assert_eq!(standings(&editor.settled(&uri)), ["violated"]);
        editor.finish();
    }
}

/// Every cut of every example is made with `SRA_EVERY_PREFIX` set, which wants an optimised build.
/// Otherwise about a thousand are, spread evenly.
#[test]
fn every_prefix_of_every_example_can_be_opened_and_queried() {
    const ALWAYS: [&str; 2] = ["completion", "signatureHelp"];
    const IN_TURN: [&str; 11] = [
        "hover",
        "definition",
        "documentHighlight",
        "references",
        "codeAction",
        "documentSymbol",
        "foldingRange",
        "semanticTokens/full",
        "codeLens",
        "formatting",
        "documentLink",
    ];
    let examples: Vec<_> = models_under("examples").into_iter().map(|it| (read(&it), it)).collect();
    let is_exhaustive = std::env::var_os("SRA_EVERY_PREFIX").is_some();
    let size: usize = examples.iter().map(|(whole, _)| whole.len()).sum();
    let (step, turns) = if is_exhaustive { (1, IN_TURN.len()) } else { (size.div_ceil(400), 2) };
    let (mut editor, mut in_turn) = (Editor::new(&[], no_provers()), IN_TURN.iter().cycle());
    for (whole, path) in &examples {
        let uri = crate::client::uri(path);
        for (end, _) in whole.char_indices().step_by(step) {
            editor.open(&uri, &whole[..end]);
            let position = editor.position(&uri, end);
            let params = json!({
                "textDocument": { "uri": uri },
                "position": position,
                "range": { "start": position, "end": position },
                "context": { "includeDeclaration": true, "diagnostics": [], "triggerKind": 1, "isRetrigger": false },
                "options": { "tabSize": 2, "insertSpaces": true },
            });
            let methods = ALWAYS.iter().chain(in_turn.by_ref().take(turns));
            let asked: Vec<_> = methods
                .map(|it| (it, editor.ask(&format!("textDocument/{it}"), params.clone())))
                .collect();
            for (method, id) in asked {
                let answer = editor.response(id);
                assert!(
                    answer.is_ok(),
                    "{method} after {end} bytes of {}: {answer:?}",
                    path.display()
                );
            }
            editor.close(&uri);
            editor.log.clear();
        }
    }
    editor.finish();
}

#[test]
fn documents_that_were_never_opened_are_harmless() {
    let (mut editor, uri) = Editor::editing(&lamp(), no_provers());
    let other = editor.uri("other.sra");
    editor.close(&other);
    editor.save(&other);
    let change = json!({ "textDocument": { "uri": other, "version": 2 }, "contentChanges": [{ "text": "x" }] });
    editor.notify("textDocument/didChange", change);
    let hover =
        json!({ "textDocument": { "uri": other }, "position": { "line": 0, "character": 0 } });
    assert_eq!(editor.request("textDocument/hover", hover), Value::Null);
    assert_has(
        text(&editor.execute("sra.showRun", json!({ "uri": other })).unwrap_err()["message"]),
        &["Open"],
    );
    assert_eq!(editor.diagnostics(&uri), [Value::Null; 0]);
    editor.finish();
}

#[test]
fn bad_messages_are_answered_and_the_session_goes_on() {
    let (mut editor, uri) = Editor::editing(&lamp(), no_provers());
    for body in [&b"{ not json"[..], b"[]", b"", b"\xff\xfe"] {
        editor.log.clear();
        editor.send_body(body);
        editor.wait_until("an error", |client| {
            client.log.iter().find(|it| it["error"]["code"] == -32700).cloned()
        });
    }
    assert_eq!(editor.try_request("no/such", Value::Null).unwrap_err()["code"], -32601);
    assert_eq!(editor.try_request("textDocument/hover", json!({})).unwrap_err()["code"], -32602);
    assert_has(
        text(&editor.execute("sra.nothing", Value::Null).unwrap_err()["message"]),
        &["no command"],
    );
    assert_has(
        text(&editor.execute("sra.export", json!(7)).unwrap_err()["message"]),
        &["argument"],
    );

    // Half of an emoji, as an editor that counts in UTF-16 can send.
    let change = json!({ "jsonrpc": "2.0", "method": "textDocument/didChange", "params": {
        "textDocument": { "uri": uri, "version": 1 }, "contentChanges": [{ "text": "/*HALF*/ oops" }] } });
    editor.send_body(change.to_string().replace("HALF", "\\ud83d").as_bytes());
    let found = editor.diagnostics_when(&uri, |found| !found.is_empty());
    assert_eq!(found[0]["range"]["start"], json!({ "line": 0, "character": 6 }));
    editor.finish();
}

#[cfg(debug_assertions)]
#[test]
fn a_panic_costs_only_its_request() {
    let (mut editor, uri) = Editor::editing(&lamp(), z3_only());
    for (thread, bound) in [("handler", "-1"), ("session", "-2"), ("worker", "-3")] {
        assert_eq!(
            editor.try_request("sra/panic", json!({ "on": thread })).unwrap_err()["code"],
            -32603
        );
        editor.append(&uri, bound);
        assert_eq!(editor.settled(&uri)["ok"], true);
    }
}
