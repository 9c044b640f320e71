//! Every `//~` mark holds, under every setting.

use std::path::{Path, PathBuf};

use crate::PLAIN;
use crate::support::{Output, Run, Scratch, marks, models_under, read, repo, sample};

const CODES: [&str; 4] = ["unsat-constraints", "no-instance", "not-stable", "not-established"];

pub fn assert_marks(path: &Path, output: &Output) {
    let marks = marks(&read(path));
    let line = |it: &serde_json::Value| it["line"].as_u64().expect("a line") as usize;
    let mut found: Vec<_> =
        output.array("claims").iter().map(|it| (line(it), it["status"].to_string())).collect();
    let mut expected: Vec<_> =
        marks.iter().filter_map(|it| Some((it.line, format!("{:?}", it.status()?)))).collect();
    for code in CODES {
        found.extend(output.diagnostics(code).iter().map(|it| (line(it), code.to_owned())));
        expected
            .extend(marks.iter().filter(|it| it.has(code)).map(|it| (it.line, code.to_owned())));
    }
    found.sort();
    expected.sort();
    assert_eq!(found, expected, "{}\n{output}", path.display());
    let all_proved = expected.iter().all(|(_, what)| what == "\"proved\"");
    assert_eq!(output.code, Some(i32::from(!all_proved)), "{}\n{output}", path.display());
}

fn marked_models() -> Vec<PathBuf> {
    [models_under("tests/models"), models_under("tests/verdicts/models")].concat()
}

/// Each of the five settings has its own `share` of the models.
fn marks_hold(share: usize, check: impl Fn(&Scratch, &Path) -> Output) {
    for path in sample(marked_models(), share, 5) {
        assert_marks(&path, &check(&Scratch::new(), &path));
    }
}

#[test]
fn by_default() {
    for path in marked_models() {
        assert_marks(&path, &Scratch::new().check(&path, &[]));
    }
}

#[test]
fn without_slicing() {
    marks_hold(0, |scratch, path| scratch.check(path, &[&PLAIN[..], &["--no-slicing"]].concat()));
}

#[test]
fn without_grounding() {
    marks_hold(1, |scratch, path| scratch.check(path, &[&PLAIN[..], &["--no-grounding"]].concat()));
}

#[test]
fn transition_by_transition() {
    marks_hold(2, |scratch, path| {
        scratch.check(path, &[&PLAIN[..], &["--strategy", "transition"]].concat())
    });
}

#[test]
fn with_every_optimisation_off() {
    marks_hold(3, |scratch, path| {
        scratch.check(
            path,
            &[&PLAIN[..], &["--no-slicing", "--no-grounding", "--no-cache", "--jobs", "1"]]
                .concat(),
        )
    });
}

/// A small budget leaves more to the later attempts, and may leave a claim undecided, but never
/// turns its verdict round.
#[test]
fn on_a_small_budget() {
    let paths =
        [models_under("tests/verdicts/models"), vec![repo("tests/models/interlocking.sra")]];
    for budget in ["4000", "40000"] {
        let (mut proved, mut failed, mut undecided) = (0, 0, 0);
        for path in paths.iter().flatten() {
            let output = Scratch::new().check(path, &[&PLAIN[..], &["--budget", budget]].concat());
            let (marks, doubts) = (marks(&read(path)), !output.diagnostics("undecided").is_empty());
            for claim in output.array("claims") {
                let mark = marks.iter().find(|it| claim["line"] == it.line).expect("a mark");
                match claim["status"].as_str() {
                    status if status == mark.status() => {
                        proved += usize::from(status == Some("proved"));
                        failed += usize::from(status == Some("failed"));
                    }
                    status if doubts && status != Some("proved") => undecided += 1,
                    _ => panic!("{} with a budget of {budget}: {claim}", path.display()),
                }
            }
        }
        let counts = format!("{budget}: {proved} proved, {failed} failed, {undecided} undecided");
        assert!(proved > 0 && failed > 0 && proved + failed > undecided, "{counts}");
    }
}

/// On Debian that is 4.8.12, whereas `sra setup` installs 5.x.
#[test]
fn with_the_z3_of_the_system() {
    let z3 = which::which("z3").expect("a z3 on PATH, which comes with Dafny's package");
    marks_hold(4, |scratch, path| {
        scratch
            .command()
            .env("SRA_Z3", &z3)
            .arg("check")
            .arg(path)
            .args(["--prover", "z3", "--format", "json"])
            .args(PLAIN)
            .run()
    });
}
