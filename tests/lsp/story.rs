//! A user's first session with the robot, and what each prover's word is worth as they edit.

use serde_json::{Value, json};

use crate::client::read_uri;
use crate::editor::*;

const BOTH: [&str; 2] = ["z3", "dafny"];

#[test]
fn the_robot_from_opening_to_the_dafny_obligation() {
    let (mut editor, uri) = Editor::editing(&robot(), json!({ "provers": "both" }));
    let status = editor.settled(&uri);
    assert_eq!(
        (&status["summary"], &status["ok"]),
        (&json!("8 of 8 proved"), &json!(true)),
        "{status:#}"
    );
    assert!(
        list(&status["claims"]).iter().all(|claim| claim["provers"] == json!(BOTH)),
        "{status:#}"
    );
    assert_eq!(editor.diagnostics(&uri), [Value::Null; 0]);
    editor.wait_until("the end of the progress bar", |client| {
        client.received("$/progress").find(|it| it["value"]["kind"] == "end").cloned()
    });
    let begin = editor.received("$/progress").next().expect("progress");
    assert_eq!(begin["value"]["title"], "Verifying model.sra");

    editor.replace(&uri, "(Ready, obstacle,", "(Ready, obstacel,");
    let errors = editor.errors(&uri);
    assert_eq!(editor.underlined(&uri, &errors), ["obstacel"]);
    assert_has(text(&errors[0]["message"]), &["`obstacle`"]);
    assert_eq!(standings(&editor.settled(&uri)), ["stale"; 8]);
    editor.replace(&uri, "obstacel", "obstacle + 1");
    assert_eq!(editor.errors(&uri).len(), 1);
    editor.replace(&uri, "obstacle + 1", "obstacle");

    editor.replace(&uri, HALT, "");
    editor.save(&uri);
    editor.sync();
    let status = editor.settled(&uri);
    assert_eq!(claim(&status, "movingOnceActed")["status"], "violated");
    let errors = editor.errors(&uri);
    let claim_range = editor.bytes(&uri, &claim(&status, "movingOnceActed")["range"]);
    let broken =
        errors.iter().find(|it| claim_range.contains(&editor.bytes(&uri, &it["range"]).start));
    let broken = broken.expect("an error on the invariant");
    assert_has(text(&broken["message"]), &["Controller", "Act", "stutter"]);
    assert_eq!(broken["relatedInformation"][0]["location"]["uri"], uri);
    editor.replace(&uri, "  transition settle", &format!("{HALT}  transition settle"));
    assert_eq!(editor.settled(&uri)["ok"], true);

    editor.append(&uri, "constraint none : forall c in All_Controller : |c.left| == 0\n");
    let status = editor.settled(&uri);
    let mut errors = editor.errors(&uri);
    // The robot's own configuration breaks the new constraint too, and is told so in its block.
    errors.retain(|it| it["code"] != "illegal-configuration");
    assert_eq!(texts(&errors, "code"), ["no-instance"; 2]);
    let lines: Vec<_> = errors.iter().map(|it| &it["range"]["start"]["line"]).collect();
    let line_of = |pattern| editor.at(&uri, pattern)["position"]["line"].clone();
    assert_eq!(lines, [&line_of("constraint someLeft"), &line_of("constraint none")]);
    assert_eq!(status["ok"], false);
    editor.replace(&uri, "constraint none :", "// ");

    assert_has(
        &editor.hover(&uri, "class $Controller"),
        &["init()", "T(Act)", "T(Reset)", "tick()"],
    );
    assert_has(&editor.hover(&uri, "transition $halt"), &["**Contract**", "heading == Halt"]);
    let phase = editor.hover(&uri, "{ steer(Halt); }, $Act");
    assert_has(&phase, &["T(Act)", "goAhead", "stutter"]);
    assert!(!phase.contains("T(Reset)"), "{phase}");

    let result = editor.act(&uri, "invariant $movingOnceActed", "Show Dafny obligation");
    assert_eq!(editor.wait_for("window/showDocument")["uri"], result["uri"]);
    let dafny = read_uri(text(&result["uri"]));
    assert_has(&dafny, &["lemma", "movingOnceActed"]);
    crate::commands::assert_dafny_verifies(&editor.project, &dafny);
    editor.finish();
}

#[test]
fn a_dafny_confirmation_stays_with_what_dafny_saw() {
    let (mut editor, uri) = Editor::editing(&lamp(), json!({ "provers": "both" }));
    let provers = |editor: &mut Editor, name| {
        editor.sync();
        claim(&editor.settled(&uri), name)["provers"].clone()
    };

    // A comment typed while Dafny works does not stop it.
    editor.status_when(&uri, |status| status["stage"] != "proving");
    editor.edit(&uri, 0..0, "// A lamp.\n");
    assert_eq!(provers(&mut editor, "counted"), json!(BOTH));
    assert_eq!(
        editor.ask_about("codeLens", &uri)[0]["command"]["title"],
        "✓ proved by Z3 and Dafny"
    );

    // A new claim, typed above the old one, does not take over its confirmation.
    editor.replace(
        &uri,
        "invariant counted",
        "invariant fresh : forall l in All_Lamp : l.count != -7\ninvariant counted",
    );
    assert_eq!(provers(&mut editor, "fresh"), json!(["z3"]));
    assert_eq!(provers(&mut editor, "counted"), json!(BOTH));

    editor.replace(&uri, "count + 1", "count + 2");
    assert_eq!(provers(&mut editor, "counted"), json!(["z3"]));
    editor.save(&uri);
    assert_eq!(provers(&mut editor, "counted"), json!(BOTH));
    editor.finish();
}

#[test]
fn a_failure_follows_its_claim_through_a_change_of_layout() {
    let (mut editor, uri) = Editor::editing(&lamp().replace(">= 0", "<= 0"), z3_only());
    editor.settled(&uri);
    let before = editor.errors(&uri);
    let underlined = editor.underlined(&uri, &before).concat();
    editor.log.clear();
    editor.edit(&uri, 0..0, "/* 😀\n*/ ");
    let after = editor.errors(&uri);
    assert_eq!(editor.underlined(&uri, &after).concat(), underlined);
    assert_eq!(texts(&after, "message"), texts(&before, "message"));
    editor.settled(&uri);
    assert!(editor.received("sra/status").all(|status| status["state"] == "done"));
    editor.finish();
}
