//! Both provers prove the case studies from written invariants, and each planted bug is caught with a run.

use serde_json::json;

use crate::support::{Scratch, models_under, read, repo, sample};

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
#[ignore = "slow, so left to `make test-all`"]
fn the_studies_are_proved() {
    for (study, properties) in sample([("signal", 9), ("worksite", 25)], 0, 2) {
        proved_by_both(study, properties);
    }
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
fn each_planted_bug_has_a_run() {
    let bugs = [
        // One signal at stop is taken for all.
        ("worksite", "(forall g in signals :", "(exists g in signals :", "signalsShowStop"),
        // The authority is kept without radio.
        ("worksite", "|| !radioUp ", "", "teamIsReachable"),
        // The zone is reopened under a team.
        ("worksite", "!warning.active && deserted()", "!warning.active", "zoneStaysClosed"),
        // Darkness is passed back only once.
        (
            "signal",
            "(Caution, restrict, Dark, { warnRear(); }",
            "(Caution, restrict, Dark, { }",
            "neverTowardsADarkSignal",
        ),
        // Green is shown with a failed lamp.
        (
            "signal",
            "green.location == Sound && (exists n in next",
            "(exists n in next",
            "darkOnlyWithoutRed",
        ),
    ];
    for (study, sound, faulty, property) in sample(bugs, 0, 3) {
        caught(study, sound, faulty, property);
    }
}
