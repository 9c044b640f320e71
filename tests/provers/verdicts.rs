//! What `--prover dafny` decides, through the real binary.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use serde_json::{Value, json};
use sra::emit::dafny::{Dialect, Printer};
use sra::logic::Theory;
use sra::verify::dafny::{Verdict, Work, confirm};
use sra::verify::{Engine, EngineConfig, Request};

use crate::support::{Output, Scratch, marks, models_under, on_large_stack, read, repo, sample};
use crate::{PATIENCE, counter, generator, long_effects};

/// With one job, since a second Dafny costs more than it saves beside other tests.
const DAFNY: [&str; 7] =
    ["--prover", "dafny", "--timeout", "300", "-j1", "--no-explain", "--no-hollow"];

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
        .inspect(|claim| {
            // A run proves that something is reachable.
            let provers = if claim["kind"] == "reachable" { json!([]) } else { json!(["dafny"]) };
            assert_eq!(claim["provers"], provers)
        })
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
    let marked = models_under("tests/models").into_iter().filter(|it| !marks(&read(it)).is_empty());
    for path in sample(marked, 0, 2) {
        agrees_with_marks(&scratch, &path, &[]);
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
fn quantifiers_may_nest_over_a_bounded_set_of_its_own_class() {
    let model = read(repo("tests/provers/models/nested.sra"));
    let runtime = tokio::runtime::Runtime::new().unwrap();
    assert!(on_large_stack(|| runtime.block_on(confirms_every_part(&model))));
}

#[test]
fn many_writes_through_references_are_ordinary() {
    let model = read(repo("tests/provers/models/many_writes.sra"));
    let runtime = tokio::runtime::Runtime::new().unwrap();
    assert!(on_large_stack(|| runtime.block_on(confirms_every_part(&model))));
}

#[test]
fn reserved_foreign_and_colliding_names_work() {
    agrees_with_marks(&Scratch::new(), &repo("tests/provers/models/names.sra"), &[]);
}

#[test]
#[ignore = "slow, so left to `make test-all`"]
fn a_ring_of_references_does_not_send_the_solver_round_and_round() {
    agrees_with_marks(&Scratch::new(), &repo("tests/provers/models/ring.sra"), &[]);
}

#[test]
fn models_that_are_hard_for_dafny_4_are_confirmed() {
    let scratch = Scratch::new();
    for name in ["many_fields", "unused_member", "if_in_range", "exactly_two", "aliases"] {
        let path = repo(&format!("tests/provers/models/{name}.sra"));
        let output = agrees_with_marks(&scratch, &path, &[]);
        assert!(by_dafny(&output).iter().all(|it| it["status"] == "proved"), "{name}\n{output}");
    }
}

#[test]
#[ignore = "slow, so left to `make test-all`"]
fn the_past_links_and_counts_are_confirmed() {
    let scratch = Scratch::new();
    for name in ["history", "tally"] {
        agrees_with_marks(&scratch, &repo(&format!("tests/provers/models/{name}.sra")), &[]);
    }
}

#[test]
#[ignore = "slow, so left to `make test-all`"]
fn forty_ifs_in_a_row_are_ordinary() {
    let model = long_effects();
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
    let confirmed = |&seed: &u64| {
        // The claims cost as much again, so a long run proves them for one model in ten.
        let model = generator::mixed_model(seed);
        if seed < 3 || seed % 10 == 0 {
            let output = Scratch::with(&[("model.sra", &model)]).check("model.sra", &DAFNY);
            let mut parts = by_dafny(&output.never_says("internal-error"));
            parts.retain(|it| it["kind"] == "contract" || it["kind"] == "grounding");
            return !parts.is_empty() && parts.iter().all(|it| it["status"] == "proved");
        }
        let runtime = tokio::runtime::Runtime::new().unwrap();
        on_large_stack(|| runtime.block_on(confirms_every_part(&model)))
    };
    let failed = generator::seeds(3)
        .inspect(|seed| eprintln!("seed {seed}"))
        .filter(|seed| !confirmed(seed))
        .inspect(|&seed| {
            eprintln!("seed {seed} is not confirmed\n{}", generator::mixed_model(seed));
        });
    assert_eq!(failed.collect::<Vec<_>>(), [0; 0]);
}

async fn confirms_every_part(model: &str) -> bool {
    let theory = Arc::new(Theory::new(sra::model::from_text(model)).expect("a theory"));
    let parts = Printer::new(&theory, Dialect::V4, true).parts().len();
    let engine = Engine::new(EngineConfig { no_cache: true, jobs: Some(1), ..Default::default() });
    let request = Request { timeout: PATIENCE, ..Request::default() };
    let cx = engine.context(theory, request, |_| {}).await.expect("a working Z3");
    let found = confirm(&cx, &engine.dafny().await.expect("a working Dafny"), &[], Work::All)
        .await
        .expect("a working Dafny");
    // A grounding that fails is left out.
    found.contracts.iter().filter(|it| it.verdict == Verdict::Proved).count() == parts
}
