//! The command lines and the readers of both versions of Dafny, against recorded output.

use std::time::Duration;

use sra::prover::dafny::{Dafny, Limits, Outcome, Results};
use sra::prover::{Fault, Pool, Problem, Program, Version};

use crate::fake;
use crate::support::{Scratch, read, repo};

const NEW: Version = Version::new(4, 11, 0);
const OLDER: Version = Version::new(4, 8, 1);
const LEGACY: Version = Version::new(2, 3, 0);

/// Plays a recording to the runner. Those of 4.11 have a plain run and then one in JSON, whose log
/// serves both. Also gives the arguments that the runner passed.
async fn play(version: Version, name: &str) -> (Result<Results, Fault>, Vec<String>) {
    let folder = if version == LEGACY { "2.3" } else { "4.11" };
    let recording = read(repo(&format!("tests/provers/recordings/{folder}/{name}.txt")));
    let (runs, log) = recording
        .split_once("$ cat log.json\n")
        .map_or((&*recording, None), |(runs, log)| (runs, Some(log)));
    let run = runs.split("$ dafny ").nth(if version == NEW { 2 } else { 1 }).expect("a run");
    let (output, status) =
        run.split_once('\n').and_then(|(_, rest)| rest.rsplit_once("exit ")).expect("a status");

    let scratch = Scratch::with(&[("output", output)]);
    let here = scratch.dir().display();
    let copy_log = log
        .map(|log| format!("cp '{}' log.json", scratch.write("log", log).display()))
        .unwrap_or_default();
    let body = format!(
        "printf '%s\\n' \"$@\" >'{here}/arguments'; cat '{here}/output'\n{copy_log}\nexit {status}"
    );
    let dafny = Dafny {
        program: Program { path: fake::script(&scratch, "dafny", &body), version },
        z3: Program { path: "/my provers/z3".into(), version: Version::new(4, 8, 12) },
    };
    let limits = Limits { resources: 1_000_000, time: Duration::from_millis(59_500) };
    let results = Pool::new(Some(1)).dafny(&dafny, "", 1, limits).await;
    (results, scratch.read("arguments").lines().map(str::to_owned).collect())
}

async fn results(version: Version, name: &str) -> Results {
    play(version, name).await.0.unwrap_or_else(|fault| panic!("{name} on {version}: {fault}"))
}

#[tokio::test]
async fn each_version_gets_its_own_command_line() {
    let rest = "--allow-warnings|--log-format|json;LogFileName=log.json|--cores|1|--resource-limit|1000000|\
                --verification-time-limit|60|--solver-path|/my provers/z3";
    let line = async |version| play(version, "failed").await.1.join("|");
    assert_eq!(
        line(NEW).await,
        format!("verify|obligations.dfy|--json-output|--progress|Symbol|{rest}")
    );
    assert_eq!(line(OLDER).await, format!("verify|obligations.dfy|--show-snippets|false|{rest}"));
    assert_eq!(
        line(LEGACY).await,
        "obligations.dfy|/compile:0|/trace|/noinfer|/errorLimit:1|/errorTrace:0|/rlimit:1000000|/timeLimit:60|/z3exe:/my provers/z3"
    );
}

#[tokio::test]
async fn a_failure_is_read_by_name_and_with_its_lines() {
    for version in [NEW, OLDER, LEGACY] {
        let results = results(version, "failed").await;
        assert_eq!(results.outcome("Good"), Some(Outcome::Verified));
        assert_eq!(results.outcome("Bad"), Some(Outcome::NotProved));
        let [error] = results.errors.as_slice() else { panic!("{results:?}") };
        assert!(error.text.contains("postcondition") && !error.text.contains("Error"), "{error:?}");
        assert_eq!(error.lines, [12, 11]);
    }
}

#[tokio::test]
async fn only_a_proof_of_the_body_is_a_success() {
    for version in [NEW, OLDER] {
        let verified = results(version, "verified").await;
        assert_eq!(verified.outcome("Lock"), Some(Outcome::Verified));
        assert_eq!(verified.outcome("LockPreservesNoConflict"), Some(Outcome::Verified));
        assert!(verified.cost("Lock").1 > 16_763);
        assert_eq!(verified.outcome("NoConflict"), None);
        assert_eq!(results(version, "nothing-verified").await.outcome("Good"), None);
    }
    // This one exits with 0 and "0 errors".
    assert_eq!(results(LEGACY, "out-of-resource").await.outcome("Slow"), None);
}

#[tokio::test]
async fn limits_are_recognised_even_when_reported_as_errors() {
    for version in [NEW, OLDER] {
        assert_eq!(
            results(version, "out-of-resource").await.outcome("Pigeons"),
            Some(Outcome::OutOfResource)
        );
        assert_eq!(
            results(version, "timeout").await.outcome("Pigeons"),
            Some(Outcome::Interrupted)
        );
    }
    for (version, name) in [(NEW, "timeout-as-error"), (LEGACY, "timeout")] {
        let results = results(version, name).await;
        assert_eq!(results.outcome("Slow"), Some(Outcome::NotProved));
        assert!(
            results.is_late("Slow", Duration::from_secs(2))
                && !results.is_late("Slow", Duration::from_secs(60))
        );
    }
}

#[tokio::test]
async fn a_refusal_is_a_fault_with_dafnys_words() {
    let cases = [
        ("parse-error", "line 1: closeparen expected"),
        ("resolution-error", "line 1: unresolved identifier: missing"),
        ("no-solver", "Z3 not found at DIR/absent/z3"),
    ];
    for version in [NEW, OLDER] {
        for (name, words) in cases {
            let fault = play(version, name).await.0.unwrap_err();
            assert!(
                matches!(&fault.problem, Problem::Rejected(why) if why.starts_with(words)),
                "{fault}"
            );
        }
    }
}

#[tokio::test]
async fn a_warning_is_no_error_but_a_bad_status_is_not_overlooked() {
    // It was recorded without `--allow-warnings`, so it exits with 2 after a good proof.
    let fault = play(NEW, "warning").await.0.unwrap_err();
    assert!(matches!(fault.problem, Problem::Crashed { .. }), "{fault}");
}

#[test]
fn the_version_is_read() {
    let scratch = Scratch::new();
    let recording = repo("tests/provers/recordings/4.11/version.txt");
    let dafny = fake::script(&scratch, "dafny", &format!("sed -n 2p '{}'", recording.display()));
    crate::support::Run::run(scratch.command().env("SRA_DAFNY", dafny).arg("doctor"))
        .says("Dafny 4.11.0");
}
