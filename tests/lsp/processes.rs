//! The server while provers are at work, and the provers when the server goes.

use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::client::PATIENCE;
use crate::editor::*;
use crate::support::Scratch;

/// The real Z3, behind a script that notes its process and holds it up while a file `gate` exists.
/// It ignores the end of its input meanwhile, as a prover deep in a proof does.
fn gated(jobs: usize) -> (Editor, String) {
    let project = Scratch::with(&[("model.sra", &lamp()), ("gate", ""), ("pids", "")]);
    let body = format!(
        "case \"$1\" in *version*) ;; *)\n  here=$(dirname \"$0\"); echo $$ >> \"$here/pids\"\n  \
         while [ -e \"$here/gate\" ]; do sleep 0.05; done\nesac\nexec '{}' \"$@\"",
        real_z3().display()
    );
    let settings = json!({ "provers": "z3", "z3Path": script(&project, "z3", &body), "jobs": jobs, "timeout": 600 });
    let mut editor = Editor::start(project, settings, |_| {});
    let uri = editor.visit("model.sra");
    editor.wait_for("workspace/configuration");
    until("a prover starts", || living(&editor) > 0);
    (editor, uri)
}

fn open_gate(editor: &Editor) {
    std::fs::remove_file(editor.project.path("gate")).expect("a closed gate");
}

/// A zombie has ended, though nobody may be there to reap it.
fn living(editor: &Editor) -> usize {
    let pids = editor.project.read("pids").split_whitespace().collect::<Vec<_>>().join(",");
    if pids.is_empty() {
        return 0;
    }
    let states =
        editor.project.program("ps").args(["-o", "stat=", "-p", &pids]).output().expect("ps runs");
    String::from_utf8_lossy(&states.stdout)
        .lines()
        .filter(|state| !state.trim().starts_with('Z'))
        .count()
}

#[track_caller]
fn until(what: &str, holds: impl Fn() -> bool) {
    let deadline = Instant::now() + PATIENCE;
    while !holds() {
        assert!(Instant::now() < deadline, "waited in vain until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[test]
fn no_prover_outlives_the_server_however_it_goes() {
    let signal = |editor: &mut Editor| {
        editor.project.program("kill").arg(editor.pid().to_string()).status().unwrap();
    };
    let ways: [fn(&mut Editor); 4] = [
        // Standard input stays open.
        |editor| editor.notify("exit", Value::Null),
        |editor| editor.close_stdin(),
        |editor| editor.kill(),
        signal,
    ];
    for leave in ways {
        let (mut editor, _) = gated(2);
        leave(&mut editor);
        let (status, stderr) = editor.ended();
        assert!(!status.success(), "there was no `shutdown`");
        assert!(!stderr.contains("panicked"), "{stderr}");
        until("the provers end", || living(&editor) == 0);
    }
}

#[test]
fn warm_provers_end_with_the_server() {
    let (mut editor, uri) = gated(2);
    open_gate(&editor);
    assert_eq!(editor.settled(&uri)["ok"], true);
    editor.request("shutdown", json!({}));
    editor.notify("exit", Value::Null);
    assert!(editor.ended().0.success());
    until("the provers end", || living(&editor) == 0);
}

#[test]
fn provers_stay_bounded_while_the_user_types() {
    let (mut editor, uri) = gated(2);
    for round in 0..12 {
        let started = editor.project.read("pids").len();
        editor.append(&uri, &format!(" + {round}"));
        until("another prover starts", || editor.project.read("pids").len() > started);
        // One that was just killed may take a moment to go.
        assert!(living(&editor) <= 4);
    }
    until("only the last provers are left", || living(&editor) <= 2);
    editor.finish();
}

#[test]
fn a_running_proof_never_looks_proved_and_can_be_cancelled() {
    let (mut editor, uri) = gated(1);
    assert_eq!(standings(&editor.status_when(&uri, |_| true)), ["running"]);
    assert_eq!(editor.ask_about("codeLens", &uri)[0]["command"]["title"], "◌ verifying…");
    assert_has(&editor.hover(&uri, "transition $light"), &["Contract"]);
    editor.execute("sra.cancel", json!({ "uri": uri })).unwrap();
    assert_eq!(standings(&editor.settled(&uri)), ["stale"]);
    until("the prover ends", || living(&editor) == 0);

    editor.log.clear();
    editor.execute("sra.verify", Value::Null).unwrap();
    let token = editor.wait_for("window/workDoneProgress/create")["token"].clone();
    editor.status_when(&uri, |status| status["state"] == "running");
    editor.notify("window/workDoneProgress/cancel", json!({ "token": token }));
    assert_eq!(editor.settled(&uri)["state"], "stale");
    editor.wait_until("the bar ends", |client| {
        client
            .received("$/progress")
            .find(|it| it["token"] == token && it["value"]["kind"] == "end")
            .cloned()
    });
    editor.finish();
}

#[test]
fn a_slow_result_for_an_old_text_is_never_published() {
    let (mut editor, uri) = gated(2);
    editor.replace(&uri, ">= 0", "<= 0");
    editor.status_when(&uri, |status| status["state"] == "running");
    open_gate(&editor);
    assert_eq!(standings(&editor.settled(&uri)), ["violated"]);
    assert!(editor.received("sra/status").all(|status| standings(status) != ["proved"]));

    // The other way round: the failure is gone with the text that it was about.
    editor.log.clear();
    editor.replace(&uri, "<= 0", ">= -1");
    assert_eq!(editor.settled(&uri)["ok"], true);
    assert!(
        editor.received("textDocument/publishDiagnostics").all(|it| it["diagnostics"] == json!([]))
    );
    editor.finish();
}

#[test]
fn closing_a_file_mid_proof_leaves_nothing() {
    let (mut editor, uri) = gated(2);
    editor.replace(&uri, "l.count >= 0", "l.count <= 0 predicate spare() = true");
    assert!(!editor.diagnostics(&uri).is_empty());
    editor.close(&uri);
    editor.diagnostics_when(&uri, <[_]>::is_empty);
    until("the provers end", || living(&editor) == 0);
    open_gate(&editor);
    editor.listen(Duration::from_millis(500));
    assert_eq!(editor.diagnostics(&uri), [Value::Null; 0]);
    editor.finish();
}

#[test]
fn a_client_that_is_slow_to_reply_holds_up_nothing() {
    let (mut editor, uri) = gated(1);
    editor.holds_requests = true;
    let show = json!({ "command": "sra.showContract", "arguments": [{ "uri": uri }] });
    let waiting: Vec<_> =
        (0..8).map(|_| editor.ask("workspace/executeCommand", show.clone())).collect();
    editor.wait_for("window/showDocument");
    editor.notify("$/cancelRequest", json!({ "id": waiting[0] }));
    editor.execute("sra.verify", Value::Null).unwrap();
    assert_has(&editor.hover(&uri, "var $count"), &["Int"]);
    editor.execute("sra.cancel", Value::Null).unwrap();
    assert_eq!(editor.settled(&uri)["state"], "stale");
    open_gate(&editor);
    editor.replace(&uri, ">= 0", ">= -1");
    assert_eq!(editor.settled(&uri)["ok"], true);

    // The replies come at last, some to requests whose work is long gone.
    editor.answer_held();
    editor.response(waiting[7]).unwrap();
    editor.finish();
}

#[test]
fn a_crashing_hanging_or_babbling_prover_proves_nothing() {
    for fault in ["echo out of memory >&2; exit 7", "exec sleep 600", "echo all is well; cat"] {
        let project = Scratch::with(&[("model.sra", &lamp())]);
        let body = format!(
            "case \"$1\" in *version*) echo 'Z3 version 4.12.0 - 64 bit';; *) {fault};; esac"
        );
        let settings =
            json!({ "provers": "z3", "z3Path": script(&project, "z3", &body), "timeout": 0.5 });
        let mut editor = Editor::start(project, settings, |_| {});
        let uri = editor.visit("model.sra");
        let status = editor.settled(&uri);
        assert_eq!(
            (standings(&status), &status["ok"]),
            (vec!["unknown".into()], &json!(false)),
            "{fault}"
        );
        assert_has(&texts(&editor.diagnostics(&uri), "message").concat(), &["Z3"]);
        editor.finish();
    }
}

#[test]
fn odd_characters_work_in_the_paths_of_models_and_provers() {
    let main = format!("import \"lamp 100% #é.sra\"\n{SCHEDULER}{COUNTED}");
    let project =
        Scratch::with(&[("a %20 #é/main ?.sra", &main), ("a %20 #é/lamp 100% #é.sra", LAMP)]);
    let z3 = script(&project, "p %41 #é/z 3", &format!("exec '{}' \"$@\"", real_z3().display()));
    let mut editor = Editor::start(project, json!({ "provers": "z3", "z3Path": z3 }), |_| {});
    let uri = editor.visit("a %20 #é/main ?.sra");
    assert_eq!(editor.settled(&uri)["ok"], true);
    assert_eq!(
        editor.ask_at("definition", &uri, "All_$Lamp")["uri"],
        editor.uri("a %20 #é/lamp 100% #é.sra")
    );
    let shown = editor.execute("sra.showContract", json!({ "uri": uri })).unwrap();
    assert_has(&crate::client::read_uri(text(&shown["uri"])), &["Lamp"]);
    editor.finish();
}

#[test]
fn inference_can_be_cancelled() {
    let (mut editor, uri) = gated(1);
    editor.append(&uri, "property once : forall l in All_Lamp : l.count <= 1");
    editor.execute("sra.cancel", Value::Null).unwrap();
    until("the prover ends", || living(&editor) == 0);
    editor.act(&uri, "property $once", "Infer invariants");
    let bar = editor.wait_until("its progress bar", |client| {
        client
            .received("$/progress")
            .find(|it| it["value"]["title"] == "Inferring invariants")
            .cloned()
    });
    until("a prover starts", || living(&editor) > 0);
    editor.notify("window/workDoneProgress/cancel", json!({ "token": bar["token"] }));
    until("the prover ends", || living(&editor) == 0);
    open_gate(&editor);
    editor.listen(Duration::from_millis(500));
    assert_eq!(editor.received("workspace/applyEdit").count(), 0);
    editor.finish();
}
