//! Real runs: found for the claims that are false, and for no others.

use serde_json::Value;

use crate::support::{Output, Run, Scratch, marks, models_under, read, repo};
use crate::{check, each, facts, items, project, text};

/// Checks a model, and that exactly the claims marked `false` have a violating run.
fn check_marks(path: &std::path::Path) -> Output {
    let output = Scratch::new().check(path, &[]);
    let marked: Vec<_> = marks(&read(path)).into_iter().filter(|mark| mark.is_false()).collect();
    let marked: Vec<_> = marked.iter().map(|mark| Value::from(mark.line)).collect();
    let mut violated = output.array("claims");
    violated.retain(|claim| !claim["run"].is_null() && claim["kind"] != "reachable");
    let lines: Vec<_> = violated.iter().map(|claim| claim["line"].clone()).collect();
    assert_eq!(lines, marked, "{}\n{output}", path.display());
    for claim in violated {
        let says_violated = |it: &Value| {
            it["line"] == claim["line"]
                && it["severity"] == "error"
                && text(&it["message"]).contains("violated")
        };
        assert!(output.array("diagnostics").iter().any(says_violated), "{output}");
    }
    output
}

fn run(model: &str) -> Value {
    let output = check(model).exits(1);
    let run = output.claim("wanted")["run"].clone();
    assert!(run.is_object(), "{output}");
    run
}

#[test]
fn exactly_the_claims_marked_false_get_a_run() {
    for path in models_under("tests/models") {
        check_marks(&path);
    }
}

#[test]
fn the_robot_without_halt_needs_one_controller_and_two_sensors() {
    let path = repo("tests/models/robot_no_halt.sra");
    let output = Scratch::new().check(&path, &[]);
    for claim in output.array("claims").iter().filter(|claim| !claim["run"].is_null()) {
        assert_eq!(each(&claim["run"]["instances"], "class"), ["Sensor", "Sensor", "Controller"]);
    }
    let run = &output.claim("neverIntoLeftObstacle")["run"];
    let [first, second] = items(&run["cycles"]) else { panic!("not two cycles: {run}") };
    assert_eq!(facts(&first["inputs"]), ["sensor1.obstacle = false", "sensor2.obstacle = true"]);
    assert_eq!(facts(&second["inputs"]), ["sensor1.obstacle = true", "sensor2.obstacle = true"]);
    assert!(each(&first["steps"], "description").contains(&"controller1 takes turnLeft"));
    assert_eq!(run["violation"]["formula"], "controller1.heading != Left");

    // Its configuration can be pasted, and is legal.
    let pasted = Scratch::with(&[("pasted.sra", &(read(&path) + text(&run["configuration"])))]);
    pasted.sra(&["check", "pasted.sra", "--prover", "none"]).exits(0);
}

#[test]
fn a_fault_at_the_end_of_seven_linked_classes_is_reached() {
    let output = check_marks(&repo("tests/explain/models/relay_chain.sra"));
    let run = &output.claim("shutOnAlarm")["run"];
    assert_eq!(items(&run["instances"]).len(), 8);
    assert!((10..=20).contains(&items(&run["cycles"]).len()), "{run}");
}

#[test]
fn the_bug_in_the_plant_shows_in_one_cycle_of_one_unit_of_each_kind() {
    let scratch = Scratch::new();
    let plant = scratch.program("python3").arg(repo("benches/make_plant.py")).arg("--bug").run();
    let claim = check_marks(&scratch.write("plant.sra", plant.stdout)).claim("safe6_0");
    assert_eq!(claim["counterexample"]["step"]["transition"], "t0");
    assert_eq!(items(&claim["counterexample"]["instances"]).len(), 7);
    assert_eq!(items(&claim["run"]["instances"]).len(), 7);
    assert_eq!(items(&claim["run"]["cycles"]).len(), 1);
}

#[test]
fn a_long_count_is_followed_and_shown_briefly() {
    let scratch = project(
        "enum Loc { On }
         class Meter { var location : Loc  var pulses : Int = 0  input pulse : Bool
           transition count = (On, pulse, On, { pulses := pulses + 1; }, Run)
           transition clear = (On, true, On, { pulses := 0; }, Run) }
         invariant wanted : forall m in All_Meter : m.pulses < 120",
    );
    let run = scratch.check("model.sra", &[]).claim("wanted")["run"].clone();
    assert_eq!(items(&run["cycles"]).len(), 120);
    let shown = scratch.sra(&["check", "model.sra", "--prover", "z3"]);
    shown.says("cycles 2 to 118: the same inputs").says("meter1.pulses: 119 -> 120");
}

#[test]
fn numbers_that_no_guess_would_hit_are_solved_for() {
    let run = run("enum Loc { Locked, Half, Open }
         class Safe { var location : Loc  var first : Int = 0  input dial : Int
           transition turn = (Locked, dial * 7 == 8638, Half, { first := dial; }, Run)
           transition open = (Half, dial + first == 100000, Open, { }, Run) }
         property wanted : forall s in All_Safe : s.location != Open");
    let inputs: Vec<_> = items(&run["cycles"]).iter().flat_map(|it| facts(&it["inputs"])).collect();
    assert_eq!(inputs, ["safe1.dial = 1234", "safe1.dial = 98766"]);
}

#[test]
fn the_order_of_execution_and_open_start_values_are_shown() {
    let run = run("enum Loc { Start, Done }
         class Writer { var location : Loc  transition write = (Start, true, Done, { }, Run) }
         class Reader { var location : Loc  var eager : Bool  var missed : Bool = false
           param source : Writer
           transition read = (Start, eager, Done, { missed := source.location == Start; }, Run) }
         invariant wanted : forall r in All_Reader : !r.missed");
    assert_eq!(facts(&run["initial"]), ["reader1.eager = true"]);
    assert_eq!(each(&run["cycles"][0]["steps"], "description"), ["reader1 takes read"]);
}

#[test]
fn a_true_claim_with_a_weak_invariant_gets_no_run_and_says_how_far_the_search_went() {
    let output = check(
        "enum Loc { On }
         class Pair { var location : Loc  var a : Int = 0  var b : Int = 0
           transition step = (On, true, On, { a := a + b; b := b + 1; }, Run) }
         invariant wanted : forall p in All_Pair : p.a >= 0",
    );
    let claim = output.claim("wanted");
    assert!(claim["counterexample"].is_object() && claim["run"].is_null(), "{claim}");
    output.says("no violating run was found in").says("stronger invariant").never_says("violated");
}

#[test]
fn a_run_that_an_assume_discards_is_no_run() {
    let output = check(
        "enum Loc { On }
         class Dial { var location : Loc  var set_to : Int = 0  var shown : Int = 0
           transition turn = (On, true, On, { shown := set_to; set_to := *; assume set_to < 5; }, Run) }
         invariant wanted : forall d in All_Dial : d.shown < 5",
    );
    assert!(output.exits(1).claim("wanted")["run"].is_null());
}

#[test]
fn a_second_check_gives_the_same_runs_and_asks_nothing() {
    let (scratch, path) = (Scratch::new(), repo("tests/models/semantics/timers.sra"));
    let (first, second) = (scratch.check(&path, &[]), scratch.check(&path, &[]));
    assert_eq!(first.array("claims"), second.array("claims"));
    let obligations = second.array("obligations");
    assert!(obligations.iter().any(|it| it["kind"] == "counterexample"), "{second}");
    assert!(obligations.iter().all(|it| it["cached"] == true), "{second}");
}

/// The lines of the run, as `sra check` shows it.
fn shown_run(model: &str) -> Vec<String> {
    let output = project(model).sra(&["check", "model.sra", "--prover", "z3"]).exits(1);
    let run = output.stdout.lines().skip_while(|line| !line.starts_with("run: "));
    let lines: Vec<_> = run.map(|line| line.trim().to_owned()).collect();
    assert!((10..=60).contains(&lines.len()), "{} lines\n{output}", lines.len());
    lines
}

#[test]
fn a_long_run_keeps_no_input_change_that_it_does_not_need() {
    let lines = shown_run(
        "enum Loc { On }
         class Counter { var location : Loc  var count : Int = 0  input _noise : Bool  input _hum : Int
           input running : Bool
           transition up = (On, running, On, { count := count + 1; }, Run) }
         invariant wanted : forall c in All_Counter : c.count < 1200",
    );
    let inputs: Vec<_> = lines.iter().filter(|line| line.starts_with("inputs")).collect();
    assert_eq!(inputs, ["inputs   counter1: _noise = false, _hum = 0, running = true"]);
    assert!(lines.contains(&"cycles 2 to 1198: the same inputs and the same steps".into()));
}

#[test]
fn a_pattern_of_several_cycles_is_shown_once() {
    let lines = shown_run(
        "enum Loc { Low, High }
         class Wave { var location : Loc  var edges : Int = 0
           transition rise = (Low, true, High, { edges := edges + 1; }, Run)
           transition fall = (High, true, Low, { }, Run) }
         invariant wanted : forall w in All_Wave : w.edges < 300",
    );
    let folded = "cycles 3 to 596: the inputs and steps of cycles 1 to 2, 297 times more";
    assert!(lines.contains(&folded.into()), "{lines:#?}");
}

#[test]
fn a_long_run_without_a_pattern_is_summed_up() {
    let lines = shown_run(
        "enum Loc { On }
         class Stairs { var location : Loc  var step : Int = 0  var flight : Int = 0  var total : Int = 0
           transition turn = (On, step >= flight, On, { flight := flight + 1; step := 0; }, Run)
           transition climb = (On, true, On, { step := step + 1; total := total + 1; }, Run) }
         invariant wanted : forall s in All_Stairs : s.total < 300",
    );
    assert!(lines.iter().any(|line| line.ends_with("in short (`--format json` has each)")));
    assert!(
        lines.iter().any(|line| line.starts_with("steps    stairs1 takes climb 2")),
        "{lines:#?}"
    );
    assert!(lines.contains(&"stairs1.total: 299 -> 300".into()), "{lines:#?}");
}

#[test]
fn the_search_takes_the_same_steps_whatever_z3_was_asked_before() {
    let scratch = project(
        "enum Loc { On }
         class Pair { var location : Loc  var a : Int = 0  var b : Int = 0  var c : Int = 0
           param gain : Int  set peers : Set<Pair>
           transition step = (On, true, On, { a := a + b; b := b + 1; c := c + a; }, Run) }
         constraint positive : forall p in All_Pair : p.gain > 0
         invariant first : forall p in All_Pair : p.a >= 0
         invariant second : forall p in All_Pair : forall q in p.peers : q.c + p.gain >= 0",
    );
    let search = |flags: &[&str]| {
        let output = scratch.check("model.sra", &[flags, &["--no-cache"]].concat());
        let mut asked = output.array("obligations");
        asked.retain(|it| ["counterexample", "example", "run"].contains(&text(&it["kind"])));
        let work: Vec<_> = asked.iter().map(|it| it["resource_count"].clone()).collect();
        (work, output.says("steps simulated").array("diagnostics"))
    };
    assert_eq!(search(&["-j", "1"]), search(&["-j", "3", "--no-slicing"]));
}

#[test]
fn the_search_over_a_wide_enum_costs_z3_no_more_than_over_a_narrow_one() {
    let work = |width: usize| {
        let values: Vec<_> = (0..width).map(|it| format!("V{it}")).collect();
        let output = check(&format!(
            "enum Loc {{ On }}  enum Code {{ {} }}
             class Panel {{ var location : Loc  var shown : Code = V0  input asked : Code
               transition show = (On, true, On, {{ shown := asked; }}, Run) }}
             invariant wanted : forall p in All_Panel : p.shown != V{}",
            values.join(", "),
            width - 1
        ));
        let claim = output.claim("wanted");
        let asked = [format!("panel1.asked = V{}", width - 1)];
        assert_eq!(facts(&claim["run"]["cycles"][0]["inputs"]), asked);
        assert_eq!(
            facts(&claim["counterexample"]["step"]["changes"]),
            [asked[0].replace("asked", "shown")]
        );
        let searches =
            output.array("obligations").into_iter().filter(|it| it["kind"] == "counterexample");
        searches.map(|it| it["resource_count"].as_u64().unwrap()).sum::<u64>()
    };
    assert!((1..=2 * work(50)).contains(&work(2000)));
}
