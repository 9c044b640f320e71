//! Contracts as people read them, and obligations as Z3 reads them on its own.

use std::process::Command;

use crate::support::{Run, Scratch, repo};

fn contracts(model: &str) -> String {
    Scratch::new().command().arg("contracts").arg(repo(model)).run().exits(0).stdout
}

#[test]
fn in_sra_notation() {
    insta::assert_snapshot!("robot", contracts("examples/robot.sra"));
    for name in ["aliasing", "events", "havoc", "timers"] {
        insta::assert_snapshot!(name, contracts(&format!("tests/models/semantics/{name}.sra")));
    }
    insta::assert_snapshot!("references", contracts("tests/verdicts/models/references.sra"));
}

/// Z3's answer to each file that `sra export smt` writes.
fn exported(model: &str, env: &[(&str, &str)]) -> Vec<(String, String)> {
    let scratch = Scratch::new();
    scratch
        .command()
        .envs(env.iter().copied())
        .args(["export", "smt"])
        .arg(repo(model))
        .args(["--out", "out"])
        .run()
        .exits(0);
    let answer = |entry: std::io::Result<std::fs::DirEntry>| {
        let entry = entry.expect("a file");
        (
            entry.file_name().to_string_lossy().into_owned(),
            Command::new("z3").arg(entry.path()).run().exits(0).stdout.trim().to_owned(),
        )
    };
    let mut answers: Vec<_> =
        scratch.path("out").read_dir().expect("a folder").map(answer).collect();
    answers.sort();
    answers
}

fn satisfiable(answers: &[(String, String)]) -> Vec<&str> {
    assert!(
        answers.len() > 10
            && answers.iter().all(|(_, answer)| answer == "sat" || answer == "unsat"),
        "{answers:?}"
    );
    answers.iter().filter(|(_, answer)| answer == "sat").map(|(name, _)| &name[5..]).collect()
}

#[test]
fn exported_queries_stand_alone() {
    assert_eq!(satisfiable(&exported("examples/robot.sra", &[])), ["constraints.smt2"]);
    assert_eq!(
        satisfiable(&exported("tests/models/robot_no_halt.sra", &[])),
        ["constraints.smt2", "movingOnceActed-self-loop-Controller-Act--stutter-.smt2"]
    );
}

#[test]
fn export_needs_no_prover() {
    assert_eq!(
        satisfiable(&exported("examples/robot.sra", &[("SRA_Z3", "absent")])),
        ["constraints.smt2"]
    );
}
