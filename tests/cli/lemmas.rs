//! What `sra check` says when it looks for lemmas, as it does by default.

use crate::support::Scratch;
use crate::support::lemmas::{NEEDS_LEMMA, OPEN, SCHEDULER};

fn project(parts: &[&str]) -> Scratch {
    Scratch::with(&[("m.sra", &(parts.concat() + SCHEDULER))]).inferring()
}

#[test]
fn the_lemmas_of_a_proof_are_counted_and_shown_on_request() {
    let project = project(&[NEEDS_LEMMA]);
    let check =
        |flags: &[&str]| project.sra(&[&["check", "m.sra", "--prover", "z3"], flags].concat());
    check(&["--no-infer"]).exits(1).says(", 1 failed").never_says("lemma");
    check(&[]).exits(0).says("; 1 proof with lemmas (see `--show-lemmas`)").never_says("found by");

    let claim = project.check("m.sra", &[]).exits(0).claim("safe");
    assert_eq!(claim["lemmas"], claim["rests_on"]["lemmas"]);
    let shown = check(&["--show-lemmas"]).says(&format!("safe: {} lemma", claim["lemmas"]));
    shown.says("found by the search").says(" in All_Lamp :\n").never_says("--show-lemmas");
}

#[test]
fn a_violated_claim_comes_once_and_before_an_open_one() {
    let project = project(&[OPEN, "property lasts : forall s in All_Sum : s.total < 4\n"]);
    let output = project.sra(&["check", "m.sra", "--prover", "z3"]).exits(1);
    let output = output.says("0 of 2 claims proved, 1 violated by a real run, 1 open");
    let places = [
        "`lasts` is violated",
        "to a violation of `lasts`",
        "the claims below have neither",
        "`square` is open",
        "a cycle that breaks `square`",
    ]
    .map(|text| {
        assert_eq!(output.stdout.matches(text).count(), 1, "{text} in\n{output}");
        output.stdout.find(text)
    });
    assert!(places.is_sorted() && !output.contains("breaks `lasts`"), "{output}");

    let json = project.check("m.sra", &[]).exits(1);
    assert_eq!(json.array("diagnostics")[0]["line"], json.claim("lasts")["line"]);
    assert_eq!(json.claim("square")["status"], "failed");
}

#[test]
fn a_shard_leaves_its_lemmas_in_the_cache() {
    let project = project(&[NEEDS_LEMMA]);
    for shard in ["1/2", "2/2"] {
        project.check("m.sra", &["--shard", shard]).exits(0);
    }
    let obligations = project.check("m.sra", &[]).exits(0).array("obligations");
    let of_lemmas = obligations.iter().filter(|it| it["id"].to_string().contains("lemma."));
    let cached: Vec<_> = of_lemmas.map(|it| it["cached"] == true).collect();
    assert!(!cached.is_empty() && !cached.contains(&false), "{obligations:#?}");
}
