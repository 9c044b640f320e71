//! `sra check`: reports, JSON and exit statuses.

use serde_json::json;

use crate::support::{Output, Run, Scratch};
use crate::{GATE, project};

fn check(scratch: &Scratch, files: &[&str]) -> Output {
    scratch.command().arg("check").args(files).args(["--prover", "z3"]).run()
}

#[test]
fn a_proved_model_gets_one_line() {
    let output = check(&project(), &["robot.sra"]).exits(0);
    assert!(output.stdout.starts_with("robot.sra: 8 of 8 claims proved by Z3 ("), "{output}");
    assert_eq!((output.stdout.lines().count(), &*output.stderr), (1, ""));
}

#[test]
fn a_failure_is_reported_with_its_source() {
    check(&project(), &["bad.sra"])
        .exits(1)
        .says("error[not-preserved]: property `stays`")
        .says("--> bad.sra:10:10")
        .says("10 | property stays : forall g in All_Gate : g.location == Shut\n   |          ^^^^^\n")
        .says("bad.sra: 1 of 2 claims proved by Z3, 1 failed; 1 violated by a real run");
}

#[test]
fn an_error_in_the_model_needs_no_prover() {
    let scratch = project();
    let output = scratch.command().args(["check", "typo.sra"]).env("SRA_Z3", "no-such-z3").run();
    output.exits(2).says("`openings`").says("typo.sra: 1 error");
}

#[test]
fn a_prover_that_cannot_run_is_status_3_in_both_formats() {
    let scratch = project();
    let check = |format| {
        let args = ["check", "good.sra", "--prover", "z3", "--format", format];
        scratch.command().args(args).env("SRA_Z3", "no-such-z3").run().exits(3)
    };
    check("human").says("error[prover-broken]").says("0 of 1 claim proved");
    let json = check("json");
    assert_eq!(json.diagnostics("prover-broken").len(), 1);
    assert_eq!(json.claim("natural")["status"], "unknown");
}

#[test]
fn json_has_the_fixed_fields() {
    let output = project().check("bad.sra", &[]).exits(1);
    let has = |object: &serde_json::Value, expected: serde_json::Value| {
        for (key, value) in expected.as_object().unwrap() {
            assert_eq!(object.get(key), Some(value), "`{key}` of {object}");
        }
    };
    let expected = json!({"kind": "invariant", "file": "bad.sra", "line": 9, "status": "proved",
        "provers": ["z3"], "counterexample": null, "run": null});
    has(&output.claim("natural"), expected);
    has(&output.claim("stays"), json!({"kind": "property", "status": "failed", "provers": []}));
    let diagnostic = &output.diagnostics("not-preserved")[0];
    has(diagnostic, json!({"file": "bad.sra", "line": 10, "column": 10, "severity": "error"}));
    has(&diagnostic["related"][0], json!({"line": 7, "column": 14, "end_column": 18}));
    let obligations = output.array("obligations");
    assert!(obligations.iter().any(|it| it["kind"] == "self-loop" && it["status"] == "failed"));
    for obligation in &obligations {
        assert!(obligation["id"].is_string() && obligation["cached"].is_boolean(), "{obligation}");
        assert!(obligation["millis"].is_number() && obligation["resource_count"].is_u64());
        assert_eq!(obligation["prover"], "z3");
    }
}

#[test]
fn several_files_are_all_checked_and_the_worst_status_wins() {
    let scratch = project();
    check(&scratch, &["bad.sra", "good.sra"]).exits(1).says("good.sra: 1 of 1 claim proved");
    check(&scratch, &["missing.sra", "typo.sra", "bad.sra"])
        .exits(2)
        .says("cannot read `missing.sra`: there is no such file")
        .says("bad.sra: 1 of 2");
    let output = scratch.check("good.sra", &["missing.sra", "bad.sra"]).exits(2);
    let models: Vec<_> =
        output.array("claims").iter().map(|claim| claim["model"].clone()).collect();
    assert_eq!(models, ["good.sra", "bad.sra", "bad.sra"]);
    assert_eq!(output.diagnostics("unreadable-file")[0]["file"], "missing.sra");
}

#[test]
fn an_error_in_a_shared_import_is_reported_once_and_where_it_is() {
    let scratch = project();
    scratch.write("parts/a b.sra", "enum Side { Left }\nconstraint c : nonsense");
    for name in ["one.sra", "two.sra"] {
        scratch.write(name, "import \"parts/a b.sra\"\nimport \"good.sra\"");
    }
    let output = check(&scratch, &["one.sra", "two.sra"]).exits(2).says("two.sra: 1 error");
    assert_eq!(output.stdout.matches("a b.sra:2:16").count(), 1, "{output}");
    assert_eq!(scratch.check("one.sra", &["two.sra"]).diagnostics("unknown-name").len(), 1);
}

#[test]
fn a_file_is_one_file_by_whatever_path_it_is_reached() {
    let scratch = project();
    scratch.write(
        "sub/all.sra",
        "import \"../good.sra\" import \"../sub/../once.sra\" import \"all.sra\"",
    );
    check(&scratch, &["./sub/../sub/all.sra"]).exits(0).says("1 of 1 claim proved");
}

#[test]
fn a_fragment_is_checked_statically_and_says_so() {
    let scratch = Scratch::with(&[("part.sra", "enum Loc { On }\nclass A { var location : Loc }")]);
    check(&scratch, &["part.sra"]).exits(0).says("a fragment").never_says("proved");
    scratch.sra(&["contracts", "part.sra"]).exits(2).says("has no scheduler");
}

#[test]
fn static_checks_alone_prove_nothing_but_do_check_configurations() {
    let scratch = project();
    let output = scratch.check("bad.sra", &["--prover", "none"]).exits(0);
    assert_eq!(output.claim("stays")["status"], "unknown");
    assert!(output.array("obligations").is_empty());
    let illegal = "constraint few : |All_Gate| <= 1\nconfiguration site { a, b : Gate }";
    scratch.write("site.sra", format!("{GATE}{illegal}"));
    for prover in ["none", "z3"] {
        let output = scratch.check("site.sra", &["--prover", prover]).exits(1);
        assert_eq!(output.diagnostics("illegal-configuration").len(), 1);
    }
}

#[test]
fn excerpts_and_columns_survive_any_line_end_and_encoding() {
    let scratch = project();
    let text =
        GATE.replace("invariant natural", "/* größe */ invariant natural").replace(">= 0", "> 0");
    let utf16 =
        |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = text.chars().map(|c| c as u8).collect();
    let ends = ["\r\n", "\r"].map(|end| text.replace('\n', end).into_bytes());
    for bytes in [utf16(&text), latin1].into_iter().chain(ends) {
        scratch.write("odd.sra", bytes);
        check(&scratch, &["odd.sra"])
            .exits(1)
            .says("odd.sra:9:23")
            .says("9 | /* größe */ invariant");
        assert_eq!(scratch.check("odd.sra", &[]).diagnostics("not-initial")[0]["column"], 23);
    }
}

#[test]
fn what_is_no_model_is_refused_by_name() {
    let scratch = project();
    scratch.write("folder/x", "");
    check(&scratch, &["folder"]).exits(2).says("cannot read `folder`: it is a folder");
    scratch.write("binary.sra", [0x7f, b'E', b'L', b'F', 2, 1, 1, 0, 0, 0, 0xff, 0]);
    check(&scratch, &["binary.sra"]).exits(2).says("binary.sra");
}

#[test]
fn mistakes_in_the_call_are_status_2() {
    let scratch = project();
    let calls: [&[&str]; 9] = [
        &["--timeout", "0"],
        &["--timeout", "NaN"],
        &["--jobs", "0"],
        &["--budget", "0"],
        &["--shard", "0/2"],
        &["--shard", "3/2"],
        &["--shard", "1/2", "--no-cache"],
        &["--prover", "cvc5"],
        &["--strategy", "luck"],
    ];
    for flags in calls {
        scratch.sra(&[&["check", "good.sra"], flags].concat()).exits(2).says(flags[0]);
    }
    scratch.sra(&["check"]).exits(2).says("FILE");
    scratch.check("good.sra", &["--timeout", "1e300"]).exits(0);
}
