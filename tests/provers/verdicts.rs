//! What `--prover dafny` decides, through the real binary.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::{Output, Scratch, marks, models_under, read, repo};
use crate::{SCHEDULER, counter, generator};

const DAFNY: [&str; 6] = ["--prover", "dafny", "--timeout", "300", "--no-explain", "--no-hollow"];

fn by_dafny(output: &Output) -> Vec<Value> {
    output.array("obligations").into_iter().filter(|it| it["prover"] == "dafny").collect()
}

/// The ids of the obligations that Dafny had to be run for.
fn asked(output: &Output) -> Vec<String> {
    let fresh = by_dafny(output).into_iter().filter(|it| it["cached"] == false);
    fresh.map(|it| it["id"].as_str().unwrap_or_default().to_owned()).collect()
}

/// Dafny confirms every contract, and proves just the claims that are marked `proved`.
#[track_caller]
fn agrees_with_marks(scratch: &Scratch, path: &Path, more: &[&str]) -> Output {
    let output = scratch.check(path, &[&DAFNY, more].concat());
    let marked = marks(&read(path)).into_iter().filter(|mark| mark.status() == Some("proved"));
    let proved = output.array("claims").into_iter().filter(|claim| claim["status"] == "proved");
    let lines = proved
        .inspect(|claim| assert_eq!(claim["provers"], json!(["dafny"])))
        .filter_map(|claim| claim["line"].as_u64());
    assert_eq!(
        lines.collect::<BTreeSet<_>>(),
        marked.map(|mark| mark.line as u64).collect(),
        "{}\n{output}",
        path.display()
    );
    assert!(output.code < Some(2), "{output}");
    output.never_says("internal-error").never_says("unconfirmed")
}

#[test]
fn dafny_proves_the_claims_marked_proved_and_no_others() {
    // One cache, since the models have much in common.
    let scratch = Scratch::new();
    for path in models_under("tests/models").iter().filter(|path| !marks(&read(path)).is_empty()) {
        agrees_with_marks(&scratch, path, &[]);
    }
}

#[test]
fn grounding_is_proved_in_dafny_and_changes_no_verdict() {
    let (scratch, path) = (Scratch::new(), repo("tests/provers/models/bounded.sra"));
    let lemmas = |output: &Output| {
        by_dafny(output)
            .iter()
            .filter(|it| it["kind"] == "grounding" && it["status"] == "proved")
            .count()
    };
    assert_eq!(lemmas(&agrees_with_marks(&scratch, &path, &[])), 6);
    assert_eq!(lemmas(&agrees_with_marks(&scratch, &path, &["--no-grounding"])), 0);
}

#[test]
fn reserved_foreign_and_colliding_names_work() {
    agrees_with_marks(&Scratch::new(), &repo("tests/provers/models/names.sra"), &[]);
}

#[test]
fn a_ring_of_references_does_not_send_the_solver_round_and_round() {
    agrees_with_marks(&Scratch::new(), &repo("tests/provers/models/ring.sra"), &[]);
}

#[test]
fn forty_ifs_in_a_row_are_ordinary() {
    let each = |line: fn(usize) -> String| (1..=40).map(line).collect::<String>();
    let model = format!(
        "enum Place {{ On }}
        class Panel {{
          var location : Place
          var total : Int = 0
          var last : Int = 0
          var lit : Bool = false
          set peers : Set<Panel>
          {}
          method light(on : Bool) {{ if on {{ forall p in peers {{ p.lit := !p.lit; }} }} }}
          transition sum = (On, !lit, On, {{ if total < 1000 {{ {} }} }}, Run)
          transition spread = (On, lit, On, {{ {} }}, Run)
        }}
        invariant natural : forall p in All_Panel : p.last >= 0 //~ proved
        {SCHEDULER}",
        each(|i| format!("input key{i} : Bool ")),
        each(|i| format!("if key{i} {{ total := total + {i}; last := {i}; }} ")),
        each(|i| format!("light(key{i}); ")),
    );
    let scratch = Scratch::with(&[("model.sra", &model)]);
    agrees_with_marks(&scratch, &scratch.path("model.sra"), &[]);
}

#[test]
fn only_what_changed_is_verified_again() {
    let scratch = Scratch::new();
    let check =
        |text: &str| asked(&scratch.check(scratch.write("model.sra", text), &DAFNY).exits(0));
    assert!(check(&counter()).len() > 3);
    assert!(check(&format!("// A remark.\n\n{}", counter())).is_empty());
    let edited = check(&counter().replace("count + 1", "count + 2"));
    assert_eq!(edited, ["contract/Counter/exec/Run/step", "natural/self-loop/Counter/Run"]);
}

#[test]
fn shards_share_the_work_and_leave_none() {
    let scratch = Scratch::with(&[("model.sra", &counter())]);
    let shares = ["1/2", "2/2"].map(|shard| {
        asked(&scratch.check("model.sra", &[&DAFNY[..], &["--shard", shard]].concat()).exits(0))
    });
    assert!(shares[0].iter().all(|id| !shares[1].contains(id)), "{shares:?}");
    let gathered = scratch.check("model.sra", &DAFNY).exits(0);
    assert!(asked(&gathered).is_empty() && !by_dafny(&gathered).is_empty(), "{gathered}");
}

/// Dafny may fail to repeat a proof about a random model, but it must accept every contract.
#[test]
fn the_contracts_of_random_models_are_confirmed() {
    for seed in generator::seeds(3) {
        let model =
            if seed % 2 == 0 { generator::model(seed) } else { generator::awkward_model(seed) };
        let output = Scratch::with(&[("model.sra", &model)])
            .check("model.sra", &DAFNY)
            .never_says("internal-error");
        let mut contracts = by_dafny(&output);
        contracts.retain(|it| it["kind"] == "contract" || it["kind"] == "grounding");
        assert!(
            !contracts.is_empty() && contracts.iter().all(|it| it["status"] == "proved"),
            "seed {seed}\n{model}\n{output}"
        );
    }
}
