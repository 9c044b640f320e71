//! Both provers prove the case studies from written invariants, and each planted bug is caught with a run.

use serde_json::json;

use crate::support::{Scratch, models_under, read, repo};

fn proved_by_both(study: &str, properties: usize) {
    let output = Scratch::new()
        .check(repo(&format!("tests/released/{study}/{study}.sra")), &["--prover", "both"])
        .exits(0);
    assert_eq!(output.json()["diagnostics"], json!([]));
    let claims = output.array("claims");
    assert_eq!(claims.iter().filter(|it| it["kind"] == "property").count(), properties);
    assert!(claims.iter().all(|it| it["provers"] == json!(["z3", "dafny"])), "{output}");
}

#[test]
fn worksite_is_proved() {
    proved_by_both("worksite", 25);
}

#[test]
fn signal_is_proved() {
    proved_by_both("signal", 9);
}

/// Replaces `sound` by `faulty` in a copy of a study, and expects a run that violates `property`.
#[track_caller]
fn caught(study: &str, sound: &str, faulty: &str, property: &str) {
    let (scratch, mut planted) = (Scratch::new(), 0);
    for path in models_under(&format!("tests/released/{study}")) {
        let text = read(&path);
        planted += text.matches(sound).count();
        scratch.write(
            &path.file_name().expect("a name").to_string_lossy(),
            text.replace(sound, faulty),
        );
    }
    assert_eq!(planted, 1, "{sound}");
    let claim = scratch.check(format!("{study}.sra"), &["--no-hollow"]).exits(1).claim(property);
    assert!(claim["status"] != "proved" && claim["run"].is_object(), "{claim}");
}

#[test]
fn authority_kept_without_radio() {
    caught("worksite", "|| !radioUp ", "", "teamIsReachable");
}

#[test]
fn zone_reopened_under_a_team() {
    caught("worksite", "!warning.active && deserted()", "!warning.active", "zoneStaysClosed");
}

#[test]
fn one_signal_at_stop_taken_for_all() {
    caught("worksite", "(forall g in signals :", "(exists g in signals :", "signalsShowStop");
}

#[test]
fn darkness_passed_back_only_once() {
    caught(
        "signal",
        "(Caution, restrict, Dark, { warnRear(); }",
        "(Caution, restrict, Dark, { }",
        "neverTowardsADarkSignal",
    );
}

#[test]
fn green_with_a_failed_lamp() {
    caught(
        "signal",
        "green.location == Sound && (exists n in next",
        "(exists n in next",
        "darkOnlyWithoutRed",
    );
}
