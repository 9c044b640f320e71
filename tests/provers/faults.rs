//! A missing or broken prover gives a clear message, and never `proved`.

use std::path::Path;

use sra::prover::Tool;

use crate::support::{Output, Run, Scratch};
use crate::{SCHEDULER, counter, fake, real_dafny};

fn check(scratch: &Scratch, tool: Tool, path: &Path, timeout: &str) -> Output {
    scratch.write("model.sra", counter());
    let mut command = scratch.command();
    command.args([
        "check",
        "model.sra",
        "--format",
        "json",
        "--prover",
        tool.command(),
        "--timeout",
        timeout,
    ]);
    command.env(tool.variable(), path).run()
}

#[track_caller]
fn fails(scratch: &Scratch, tool: Tool, path: &Path, timeout: &str, message: &str) {
    let output = check(scratch, tool, path, timeout).exits(3).says(message);
    assert_eq!(output.claim("natural")["status"], "unknown", "{output}");
}

#[track_caller]
fn misbehaves(tool: Tool, body: &str, message: &str) {
    let scratch = Scratch::new();
    fails(&scratch, tool, &fake::prover(&scratch, tool, body), "300", message);
}

#[test]
fn a_path_that_is_no_prover_is_named() {
    let scratch = Scratch::new();
    for tool in [Tool::Z3, Tool::Dafny] {
        let cases = [
            (scratch.path("absent"), "there is no such file"),
            (scratch.dir().to_owned(), "it is a folder"),
            (scratch.write("plain", "text"), "it is not executable"),
            (fake::script(&scratch, "stranger", "echo hello"), "unreadable: `hello`"),
        ];
        for (path, message) in cases {
            fails(&scratch, tool, &path, "300", message);
        }
    }
}

#[test]
fn an_unsupported_version_says_which_are_supported() {
    let scratch = Scratch::new();
    let old = fake::script(&scratch, "dafny", "echo Dafny 3.13.1.50302");
    fails(
        &scratch,
        Tool::Dafny,
        &old,
        "300",
        "Dafny 3.13.1 is not supported: sra needs 4.6 or later, or 2.3",
    );
}

#[tokio::test]
async fn missing_provers_point_to_setup() {
    let scratch = Scratch::with(&[("model.sra", &counter())]);
    let bare = |prover: &str| {
        let mut command = scratch.command();
        command.env("PATH", "").env("HOME", scratch.dir()).env("XDG_DATA_HOME", scratch.dir());
        command.env_remove("SRA_Z3").env_remove("SRA_DAFNY").args([
            "check",
            "model.sra",
            "--prover",
            prover,
        ]);
        command
    };
    bare("z3").run().exits(3).says("Z3 is not installed").says("sra setup");
    let z3 = real_dafny().await.z3.path;
    bare("dafny").env("SRA_Z3", &z3).run().exits(3).says("Dafny is not installed");
    bare("auto").env("SRA_Z3", &z3).run().exits(0).says("Dafny is not installed");
}

#[test]
fn a_crash_is_reported_with_its_last_words() {
    for tool in [Tool::Z3, Tool::Dafny] {
        misbehaves(
            tool,
            "echo out of cheese >&2; exit 70",
            &format!("{tool} crashed (exit status: 70): out of cheese"),
        );
        misbehaves(tool, "kill -s SEGV $$", "SIGSEGV");
    }
}

/// The real Dafny, but it aborts on any text that has this in it.
async fn allergic_dafny(scratch: &Scratch, text: &str) -> impl Fn(&[&str]) -> Output {
    let body = format!(
        "grep -qsF '{text}' obligations.dfy && {{ echo out of cheese >&2; kill -s ABRT $$; }}\nexec '{}' \"$@\"",
        real_dafny().await.program.path.display()
    );
    let path = fake::script(scratch, "dafny", &body);
    move |args| {
        let fixed = ["check", "model.sra", "--prover", "both", "--timeout", "300", "--no-hollow"];
        scratch.command().env("SRA_DAFNY", &path).args(fixed).args(args).run()
    }
}

#[tokio::test]
async fn a_crash_on_one_procedure_leaves_the_others_confirmed() {
    let scratch = Scratch::with(&[("model.sra", &counter())]);
    let check = allergic_dafny(&scratch, ":= self.count + 1").await;
    let output = check(&["--format", "json"]).exits(0).never_says("raise the budget");
    let mut open = output.array("obligations");
    open.retain(|it| it["prover"] == "dafny");
    assert!(open.len() > 4, "{output}");
    open.retain(|it| it["status"] != "proved");
    assert!(
        matches!(&open[..], [one] if one["id"] == "contract/Counter/exec/Run/step"),
        "{output}"
    );
    assert_eq!(output.claim("natural")["provers"], serde_json::json!(["z3"]));

    check(&["--deny-warnings"])
        .exits(1)
        .says("could not confirm the contract of transition `step`: Dafny crashed")
        .says("out of cheese")
        .says("1 of 1 claim proved by Z3, none confirmed by Dafny; 1 warning, denied");
}

#[tokio::test]
async fn a_grounding_that_is_not_confirmed_is_not_used() {
    let model = format!(
        "enum Place {{ On }}
        class Lamp {{ var location : Place  set main : Set<Lamp> }}
        constraint one : forall l in All_Lamp : |l.main| == 1
        invariant some : forall l in All_Lamp : exists m in l.main : m.location == l.location
        {SCHEDULER}"
    );
    let scratch = Scratch::with(&[("model.sra", &model)]);
    let check = allergic_dafny(&scratch, " :| ").await;
    let output = check(&["--format", "json", "--deny-warnings"]).exits(0);
    assert_eq!(output.claim("some")["provers"], serde_json::json!(["z3", "dafny"]));
    let is_places = |it: &serde_json::Value| it["id"] == "grounding/Lamp/main/places";
    assert!(
        output.array("obligations").iter().any(|it| is_places(it) && it["status"] == "unknown")
    );
}

#[test]
fn dafny_4_gets_no_bundles() {
    let scratch = Scratch::new();
    let body = format!("cat obligations.dfy >>'{}'; exit 1", scratch.path("given").display());
    check(&scratch, Tool::Dafny, &fake::prover(&scratch, Tool::Dafny, &body), "300").exits(3);
    let given = scratch.read("given");
    assert!(given.contains("method Counter_step(") && !given.contains("Bundle"), "{given}");
}

#[test]
fn a_missing_temporary_folder_is_named() {
    let scratch = Scratch::with(&[("model.sra", &counter())]);
    let dafny = fake::prover(&scratch, Tool::Dafny, "");
    let mut command = scratch.command();
    command.env("TMPDIR", scratch.path("absent")).env("SRA_DAFNY", dafny);
    let output = command.args(["check", "model.sra", "--prover", "both"]).run().exits(3);
    output.says("absent`: it does not exist").says("set TMPDIR").never_says("SRA_DAFNY");
}

#[test]
fn a_shard_that_cannot_write_its_cache_fails() {
    let scratch = Scratch::with(&[("model.sra", &counter()), ("file", "")]);
    let check = |more: &[&str]| {
        let mut command = scratch.command();
        command.env("SRA_CACHE_DIR", scratch.path("file/cache"));
        command.args(["check", "model.sra", "--prover", "z3"]).args(more).run()
    };
    check(&["--shard", "1/1"]).exits(3).says("the cache cannot be written").says("file/cache");
    check(&[]).exits(0);
}

#[tokio::test]
async fn more_budget_is_advised_only_where_it_ran_out() {
    let (scratch, real) = (Scratch::new(), real_dafny().await.z3.path);
    let body = format!("'{}' \"$@\" | sed -u 's/^unsat$/unknown/'", real.display());
    check(&scratch, Tool::Z3, &fake::script(&scratch, "z3", &body), "300")
        .exits(1)
        .says("Z3 gave up")
        .never_says("raise the budget");
    scratch.check("model.sra", &["--budget", "1"]).exits(1).says("raise the budget");
}

/// Both at once, since all they do is wait.
#[test]
fn a_hanging_prover_is_stopped() {
    std::thread::scope(|threads| {
        for (tool, timeout) in [(Tool::Z3, "1"), (Tool::Dafny, "5")] {
            threads.spawn(move || {
                let scratch = Scratch::new();
                let hanging = fake::prover(&scratch, tool, "sleep 600");
                fails(&scratch, tool, &hanging, timeout, &format!("{tool} gave no answer"));
            });
        }
    });
}

#[test]
fn babble_is_not_believed() {
    misbehaves(Tool::Z3, "echo all is well; cat >/dev/null", "unreadable: `all is well`");
    misbehaves(
        Tool::Z3,
        "echo '(error \"no such sort\")'; echo unsat; cat >/dev/null",
        "refused the generated text: no such sort",
    );
    misbehaves(Tool::Z3, "echo unsat; echo unsat", "Z3 crashed");
    misbehaves(Tool::Dafny, "echo all is well", "unreadable: `all is well`");
    misbehaves(Tool::Dafny, "yes verified", "unreadable: `verified verified");
    misbehaves(Tool::Dafny, "printf '\\377\\033[2J'", "unreadable");
}

#[test]
fn a_clean_exit_without_results_proves_nothing() {
    let summary = "echo Dafny program verifier finished with 9 verified, 0 errors";
    misbehaves(Tool::Dafny, "true", "Dafny ended without an answer");
    misbehaves(Tool::Dafny, summary, "unreadable");
    misbehaves(
        Tool::Dafny,
        &format!("{summary}; echo '{{\"verificationResults\":[]}}' >log.json"),
        "no result for any obligation",
    );
}

#[tokio::test]
async fn real_provers_work_under_odd_paths() {
    let (scratch, real) = (Scratch::with(&[("model.sra", &counter())]), real_dafny().await);
    let wrap = |name: &str, real: &Path| {
        let body = format!("exec '{}' \"$@\"", real.display());
        fake::script(&scratch, &format!("my 100% #1: é'$x/{name}"), &body)
    };
    let mut command = scratch.command();
    command
        .env("SRA_Z3", wrap("z3", &real.z3.path))
        .env("SRA_DAFNY", wrap("dafny", &real.program.path));
    let output = command
        .args(["check", "model.sra", "--prover", "both", "--format", "json", "--timeout", "300"])
        .run();
    assert_eq!(output.exits(0).claim("natural")["provers"], serde_json::json!(["z3", "dafny"]));
}

#[tokio::test]
async fn a_flood_of_warnings_does_not_block_a_prover() {
    let (scratch, real) = (Scratch::new(), real_dafny().await.z3.path);
    let body = format!("head -c 300000 /dev/zero >&2\nexec '{}' \"$@\"", real.display());
    check(&scratch, Tool::Z3, &fake::script(&scratch, "z3", &body), "300").exits(0);
}

#[test]
fn the_version_of_dafny_is_asked_once_until_the_file_changes() {
    let scratch = Scratch::new();
    let dafny = |version: &str| {
        let body = format!(
            "[ \"$1\" = --version ] && echo asked >>'{}' && echo {version}",
            scratch.path("asked").display()
        );
        fake::script(&scratch, "dafny", &body)
    };
    let doctor = |path: &Path| scratch.command().env("SRA_DAFNY", path).arg("doctor").run();
    let path = dafny("4.9.0");
    doctor(&path).says("Dafny 4.9.0");
    doctor(&path).says("Dafny 4.9.0");
    assert_eq!(scratch.read("asked"), "asked\n");
    doctor(&dafny("4.10.0")).says("Dafny 4.10.0");
}
