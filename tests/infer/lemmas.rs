//! What `sra check` proves with no invariant written, and what it says when it cannot.

use serde_json::json;

use crate::support::{Mark, Output, Scratch, marks, models_under, read, repo};
use crate::{generator, stripped};

const QUICK: [&str; 1] = ["--no-hollow"];

fn project(text: &str) -> Scratch {
    Scratch::with(&[("model.sra", text)]).inferring()
}

/// Every claim is proved unless it is marked as false, and then it has a run or is refuted.
fn assert_truth(text: &str, output: &Output) {
    let marks = marks(text);
    assert!(!output.array("claims").is_empty(), "{output}");
    for claim in output.array("claims") {
        let is_refuted = |it: &Mark| claim["kind"] == "reachable" && it.status() == Some("failed");
        if marks.iter().any(|it| claim["line"] == it.line && (it.is_false() || is_refuted(it))) {
            assert_eq!(claim["status"], "failed", "{}", claim["name"]);
            assert!(claim["run"].is_object() || claim["kind"] == "reachable", "{}", claim["name"]);
        } else {
            assert_eq!(claim["status"], "proved", "{}", claim["name"]);
        }
    }
}

fn finds_the_truth(text: &str) -> Output {
    let output = project(text).check("model.sra", &QUICK);
    assert_truth(text, &output);
    output
}

fn confirmed_by_dafny(text: &str) {
    let output = project(text).check("model.sra", &["--prover", "both", "--no-hollow"]).exits(0);
    assert!(
        output.array("claims").iter().all(|it| it["provers"] == json!(["z3", "dafny"])),
        "{output}"
    );
    assert!(output.array("claims").iter().any(|it| it["rests_on"]["lemmas"] != 0), "{output}");
}

#[test]
fn the_marks_of_the_extensions_hold() {
    for path in models_under("tests/models/extensions") {
        finds_the_truth(&stripped(&path.to_string_lossy()));
    }
}

#[test]
fn the_worksite_is_proved() {
    let study = repo("examples/worksite/worksite.sra");
    Scratch::new().inferring().check(study, &["--no-hollow", "--no-explain"]).exits(0);
}

/// A washer that fills, heats and spins. `heat` is any value that the boiler may give.
const WASHER: &str = "\
enum Stage { Idle, Fill, Wash, Spin }
class Drum {
  var location : Stage
  var turns : Int = 0
  var heat : Int = 0
  input start : Bool
  timer wait : Timer
  set locks : Set<Lock>
  transition fill = (Idle, start && (forall l in locks : l.location == Shut), Fill, { wait := 40; }, Run)
  transition wash = (Fill, !wait.active, Wash, { turns := 0; heat := *; assume heat >= 30; }, Run)
  transition spin = (Wash, turns >= 12, Spin, { wait := 25; }, Run)
  transition turn = (Wash, true, Wash, { turns := turns + 1; }, Run)
  transition stop = (Spin, !wait.active, Idle, { }, Run)
}
enum Latch { Open, Shut }
class Lock {
  var location : Latch
  input closed : Bool
  transition shut = (Open, closed, Shut, { }, Sense)
  transition open = (Shut, !closed, Open, { }, Sense)
}
scheduler { phases Sense, Run, End }
";

const WASHER_CLAIMS: &str = "\
property locked : forall d in All_Drum : forall l in d.locks : rose(d.location == Fill) ==> l.closed
property warm : forall d in All_Drum : d.location == Spin ==> d.heat >= 30
property fills : forall d in All_Drum : duration(d.location == Fill) <= 40
property ends : forall d in All_Drum : d.location == Fill leadsto d.location == Idle
";

#[test]
fn dafny_confirms_a_quantified_guard_a_choice_a_deadline_and_a_wait_in_stages() {
    confirmed_by_dafny(&format!("{WASHER}{WASHER_CLAIMS}"));
}

#[test]
#[ignore = "slow, so left to `make test-all`"]
fn dafny_confirms_lemmas_about_steps() {
    confirmed_by_dafny(&read(repo("examples/interlocking.sra")));
}

#[test]
fn an_edit_proves_with_the_cached_lemmas_and_never_with_false_ones() {
    let text = format!("{WASHER}{WASHER_CLAIMS}");
    let project = project(&text);
    let searches = |text: &str| {
        project.write("model.sra", text);
        let output = project.check("model.sra", &["--no-hollow", "--no-explain"]);
        // Only a search needs example configurations, once the rankings have had theirs.
        (output.array("obligations").iter().filter(|it| it["kind"] == "example").count(), output)
    };
    let (cold, _) = searches(&text);
    let (warm, output) = searches(&text.replace("turns >= 12", "12 <= turns"));
    assert!(warm < cold, "{warm} of {cold}");
    output.exits(0);
    let (_, output) = searches(&text.replace("wait := 40", "wait := 41"));
    assert_eq!(output.claim("fills")["status"], "failed");
    assert_eq!(output.claim("warm")["status"], "proved");
}

/// `sum` is the square of `count`, which no lemma of the search can say.
const SQUARES: &str = "\
enum One { On }
class Adder {
  var location : One
  var count : Int = 0
  var sum : Int = 0
  input go : Bool
  transition add = (On, go, On, { sum := sum + 2 * count + 1; count := count + 1; }, Run)
}
scheduler { phases Run, End }
property odd : forall a in All_Adder : a.sum != 2000
";

#[test]
fn an_open_property_gets_a_whole_cycle_and_one_more_property_closes_it() {
    let output = project(SQUARES).check("model.sra", &QUICK).exits(1);
    let found = &output.claim("odd")["counterexample"];
    assert_eq!((&found["phase"], &found["step"]), (&json!("End"), &json!(null)), "{found}");
    assert_eq!(found["cycle"]["inputs"][0]["value"], "true");
    assert_eq!(found["cycle"]["steps"][0]["transition"], "add");
    assert_eq!(found["violation"]["formula"], "adder1.sum != 2000");
    output.says("is open").says("one more `property`");
    finds_the_truth(&format!(
        "{SQUARES}property square : forall a in All_Adder : a.sum == a.count * a.count\n"
    ));
}

/// The fault needs a particular number just after a long wait, during which a lamp blinks.
const OVEN: &str = "\
enum Mode { Off, Baking, Cooling, Burning }
class Oven {
  var location : Mode
  var lamp : Bool = false
  input dial : Int
  timer bake : Timer
  transition start = (Off, dial > 0, Baking, { bake := 20000; }, Run)
  transition done = (Baking, !bake.active, Cooling, { }, Run)
  transition blink = (Baking, true, Baking, { lamp := !lamp; }, Run)
  transition burn = (Cooling, 3 * dial + 1 == 14134, Burning, { }, Run)
}
scheduler { phases Run, End }
property safe : forall o in All_Oven : o.location != Burning
";

#[test]
fn a_bug_behind_a_long_timer_has_a_run_with_every_cycle() {
    let run = project(OVEN).check("model.sra", &QUICK).exits(1).claim("safe")["run"].clone();
    assert_eq!(run["cycles"].as_array().expect("a run").len(), 20_002);
    assert_eq!(run["cycles"][20_001]["inputs"][0]["value"], "4711");
}

/// The search for runs shares nothing with the proofs, so it can catch a wrong one.
#[test]
fn no_claim_of_a_random_model_is_both_proved_and_violated() {
    generator::for_models(generator::seeds(2), generator::mixed_model, |text, _| {
        let proofs = project(text).check("model.sra", &["--no-hollow", "--no-explain"]);
        let runs = Scratch::with(&[("model.sra", text)]).check("model.sra", &QUICK);
        for (with, without) in proofs.array("claims").iter().zip(runs.array("claims")) {
            let is_decided = without["status"] == "proved" || without["run"].is_object();
            assert!(
                !is_decided
                    || with["status"] == without["status"]
                    || with["status"] != "proved" && without["status"] != "proved",
                "{proofs}"
            );
        }
    });
}
