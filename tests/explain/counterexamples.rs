//! One step that breaks a claim, for each kind of check.

use serde_json::Value;

use crate::support::{Scratch, repo};
use crate::{check, each, facts, items, project};

fn counterexample(model: &str) -> Value {
    let claim = check(model).exits(1).claim("wanted");
    assert_eq!(claim["status"], "failed");
    assert!(claim["counterexample"].is_object(), "{claim}");
    claim["counterexample"].clone()
}

#[test]
fn the_robot_without_halt_stutters_between_two_obstacles() {
    let model = repo("tests/models/robot_no_halt.sra");
    let output = Scratch::new().check(model, &[]).exits(1);
    let found = &output.claim("movingOnceActed")["counterexample"];
    assert_eq!(each(&found["instances"], "name"), ["sensor1", "sensor2", "controller1"]);
    assert_eq!(found["phase"], "Act");
    assert_eq!(found["step"]["kind"], "stutter");
    assert_eq!(facts(&found["step"]["changes"]), ["controller1.executed = true"]);
    assert_eq!(found["violation"]["formula"], "controller1.location == Moving");
    assert_eq!(facts(&found["violation"]["values"]), ["controller1.location = Idle"]);
    let before = facts(&found["before"]);
    assert!(before.contains(&"sensor1.location = Blocked".to_owned()), "{before:?}");
    assert!(!before.iter().any(|fact| fact.contains("heading")), "{before:?}");

    let diagnostic = &output.diagnostics("not-preserved")[0];
    let note = crate::text(&diagnostic["notes"][0]);
    assert!(
        note.contains("controller1 stutters, which leaves `controller1.location == Moving` false")
    );
}

#[test]
fn only_the_fields_that_matter_are_shown() {
    let found = counterexample(
        "enum Loc { On }
         class Tank {
           var location : Loc  var level : Int = 0  var noise : Int = 0  var log : Int = 0
           input fill : Bool  input unrelated : Bool  param rate : Int  param colour : Int
           transition pour = (On, fill, On, { log := noise; level := level + rate; }, Run)
         }
         constraint slow : forall t in All_Tank : t.rate == 2
         invariant wanted : forall t in All_Tank : t.level >= 0 && t.level <= 10",
    );
    let expected = ["tank1.location = On", "tank1.level = 9", "tank1.fill = true"];
    assert_eq!(facts(&found["before"]), expected);
    assert_eq!(each(&found["instances"][0]["params"], "field"), ["rate"]);
    assert_eq!(found["step"]["transition"], "pour");
    assert_eq!(found["violation"]["formula"], "tank1.level <= 10");
}

#[test]
fn it_has_the_fewest_instances_even_where_those_are_many() {
    let found = counterexample(
        "enum Loc { Out, In }
         class Guest { var location : Loc  transition enter = (Out, true, In, { }, Run) }
         class Bystander { var location : Loc }
         invariant wanted : |All_Guest| >= 6 ==> (forall g in All_Guest : g.location == Out)",
    );
    assert_eq!(each(&found["instances"], "class"), ["Guest"; 6]);
}

#[test]
fn an_initial_state_has_no_step() {
    let found = counterexample(
        "enum Loc { On }
         class Valve { var location : Loc  param preset : Int  var opening : Int = preset }
         invariant wanted : forall v in All_Valve : v.opening >= 0",
    );
    assert_eq!(found["step"], Value::Null);
    assert_eq!(facts(&found["before"]), ["valve1.opening = -1"]);
}

#[test]
fn a_new_cycle_shows_the_input_that_changes() {
    let found = counterexample(
        "enum Loc { On }
         class Latch {
           var location : Loc  input wire : Bool  var held : Bool = false
           transition sample = (On, true, On, { held := wire; }, Run)
         }
         invariant wanted : forall l in All_Latch : l.held ==> l.wire",
    );
    assert_eq!(found["step"]["kind"], "new-cycle");
    assert_eq!(facts(&found["step"]["changes"]), ["latch1.wire = false"]);
    assert_eq!(found["violation"]["given"][0], "latch1.held");
}

#[test]
fn the_final_step_shows_the_timer_that_runs_out() {
    let found = counterexample(
        "enum Loc { Off, Lit }
         class Lamp {
           var location : Loc  timer glow : Timer
           transition light = (Off, true, Lit, { glow := 3; }, Run)
         }
         invariant wanted : forall l in All_Lamp : l.location == Lit ==> l.glow.active",
    );
    assert_eq!(found["step"]["kind"], "phase-change");
    assert_eq!(facts(&found["step"]["changes"]), ["lamp1.glow = inactive"]);
}

#[test]
fn an_assert_shows_the_values_of_its_moment() {
    let output = check(
        "enum Loc { On }
         class Pump {
           var location : Loc  var flow : Int = 0
           predicate within(most : Int) = flow <= most
           method surge(by : Int) { flow := *; assume flow == by; assert within(by - 1); flow := 0; }
           transition run = (On, true, On, { surge(7); }, Run)
         }",
    );
    let claim = &output.array("claims")[0];
    for explanation in ["counterexample", "run"] {
        assert_eq!(claim[explanation]["violation"]["formula"], "pump1.flow <= 6");
        assert_eq!(facts(&claim[explanation]["violation"]["values"]), ["pump1.flow = 7"]);
    }
}

#[test]
fn sizes_are_exact_where_the_unbounded_proof_cannot_count() {
    let found = counterexample(
        "enum Loc { On }
         class Vote { var location : Loc }
         class Tally { var location : Loc  set yes : Set<Vote>  set no : Set<Vote> }
         constraint some : forall t in All_Tally : |t.yes| >= 1
         invariant wanted : forall t in All_Tally : |t.yes + t.no| >= |t.no| + 1",
    );
    assert_eq!(items(&found["instances"]).len(), 2);
}

#[test]
fn the_terminal_shows_the_whole_of_it() {
    let scratch = project(
        "enum Loc { Shut, Open }
         class Gate { var location : Loc  input push : Bool
           transition open = (Shut, push, Open, { }, Run) }
         invariant stays : forall g in All_Gate : g.location == Shut",
    );
    scratch.sra(&["check", "model.sra", "--prover", "z3"]).exits(1).says(
        "\
counterexample: the smallest step that breaks `stays`
    instances  gate1 : Gate
    before     phase = Run
               gate1: location = Shut, push = true
    step       gate1 takes open
    changes    gate1.location: Shut -> Open
    false now  gate1.location == Shut
    because    gate1.location = Open

run: from the initial state to a violation of `stays`
    `gate1.location == Shut` is false in cycle 1, when gate1 takes open (instances: 1 Gate)

    configuration violates_stays {
      gate1 : Gate
    }

    cycle 1
      inputs   gate1: push = true
      Run      gate1 takes open
                 gate1.location: Shut -> Open

    false now  gate1.location == Shut
    because    gate1.location = Open
",
    );
}
