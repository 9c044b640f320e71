//! `sra simulate` with the past, deadlines, ranges, assumptions and links.

use serde_json::json;

use crate::support::{Output, Scratch};

const TANK: &str = "
enum State { Calm, Tripped }
class Tank {
  var location : State
  input hot : Bool
  input level : Int[0..20]
  var trips : Int[0..1] = 0
  var owner : Tank?
  transition trip = (Calm, duration(hot) >= 4, Tripped, { trips := trips + 1; owner := this; }, Run)
  transition calm = (Tripped, !hot, Calm, { owner := none; }, Run)
}
scheduler { phases Run, End }
configuration one { tank : Tank }
";

const SLOW: &str = "assumption slow : forall t in All_Tank : abs(t.level - prev(t.level, 0)) <= 2";

/// Inputs that are hot from the second cycle to the fifth, and from the seventh on.
const HEAT: &str = "cycle,hot,level\n1,0,0\n2,1\n6,0\n7,1\n";

fn simulate(model: &str, csv: &str, args: &[&str]) -> Output {
    let inputs = if csv.is_empty() { &[][..] } else { &["--inputs", "in.csv"] };
    Scratch::with(&[("m.sra", model), ("in.csv", csv)])
        .sra(&[&["simulate", "m.sra"], inputs, args].concat())
}

fn tank(more: &str, csv: &str, args: &[&str]) -> Output {
    simulate(&format!("{TANK}{more}"), csv, args)
}

#[test]
fn random_inputs_keep_to_their_ranges_and_the_assumptions() {
    let model = TANK.replace("Int[0..1]", "Int") + SLOW;
    let json = simulate(&model, "", &["--cycles", "300", "--format", "json"]).exits(0).json();
    let cycles = json["cycles"].as_array().unwrap().iter();
    let levels: Vec<_> = cycles.map(|it| it["state"]["tank"]["level"].as_i64().unwrap()).collect();
    assert!(levels[0] <= 2 && levels.iter().all(|it| (0..=20).contains(it)), "{levels:?}");
    assert!(levels.windows(2).all(|it| (it[0] - it[1]).abs() <= 2), "{levels:?}");
    assert!(levels.iter().any(|&it| it > 4), "{levels:?}");
}

#[test]
fn bad_given_inputs_are_refused_with_their_line() {
    tank("", "hot,level\n0,3\n0,21\n", &[])
        .exits(2)
        .says("in.csv:3: `tank.level` cannot be `21`: its range is 0..20");
    let csv = "cycle,hot,level\n1,0,2\n3,0,4\n4,0,9\n";
    tank(SLOW, csv, &[])
        .exits(2)
        .says("in.csv:4: these inputs break assumption `slow` in cycle 4")
        .says("tank.level = 9")
        .says("prev(tank.level, 0) = 4");
    let json = tank(SLOW, csv, &["--format", "json"]).exits(2).json();
    assert_eq!(json["outcome"], "broken-assumption");
    assert_eq!(json["cycles"].as_array().unwrap().len(), 3);
}

#[test]
fn a_state_that_no_inputs_suit_ends_the_run() {
    let rising = "assumption rising : forall t in All_Tank : t.level == prev(t.level, 0) + 10";
    tank(rising, "", &[])
        .exits(1)
        .says("no inputs were found that meet assumption `rising` in cycle 3")
        .says("stopped in cycle 3");
    let json = tank("assumption never : false", "", &["--format", "json"]).exits(1).json();
    assert_eq!((&json["outcome"], &json["cycles"]), (&json!("no-inputs"), &json!([])));
}

#[test]
fn a_violation_is_told_in_the_words_of_the_model() {
    let brief = "property brief : forall t in All_Tank : duration(t.hot) < 3";
    tank(brief, HEAT, &["-q"]).exits(1).says("duration(tank.hot) = 3").never_says("prev");
    let quick = "property quick : forall t in All_Tank : t.hot leadsto t.owner == t within 2";
    tank(quick, HEAT, &["-q"])
        .exits(1)
        .says("`quick` is violated in cycle 4")
        .says("the wait began in cycle 2")
        .says("tank.owner = none")
        .never_says("prev");
    tank("", HEAT, &["-q", "--cycles", "20"])
        .exits(1)
        .says("range `Tank.trips` is violated in cycle 10")
        .says("`tank.trips` becomes 2, which is outside 0..1");
}

#[test]
fn every_format_says_what_was_reached_and_shows_references() {
    let claims = "reachable trips : exists t in All_Tank : t.location == Tripped
                  reachable floods : exists t in All_Tank : t.level == 20
                  property calms : forall t in All_Tank : t.hot leadsto !t.hot";
    for format in ["human", "vcd"] {
        let owner = if format == "vcd" { "stank " } else { "owner none -> tank" };
        tank(claims, HEAT, &["--format", format])
            .exits(0)
            .says(owner)
            .says("reachable `trips`: first reached in cycle 5")
            .says("reachable `floods`: not reached")
            .says("property `calms`: not checked");
    }
    let json = tank(claims, HEAT, &["--format", "json"]).exits(0).json();
    assert_eq!(
        json["reachable"],
        json!([{"name": "trips", "cycle": 5}, {"name": "floods", "cycle": null}])
    );
    assert_eq!(json["unchecked"], json!(["calms"]));
    let owner = |cycle: usize| &json["cycles"][cycle - 1]["state"]["tank"]["owner"];
    assert_eq!((owner(5), owner(6)), (&json!("tank"), &json!(null)));
}

#[test]
fn a_stuck_or_circling_scheduler_violates_terminates() {
    let run = |effect: &str, goes_on: &str| {
        let model = format!(
            "enum L {{ On }}
             class C {{ var location : L  var n : Int = 0  transition t = (On, true, On, {{ {effect} }}, Run) }}
             scheduler {{
               phases Run, End  initial Run  final End  terminates
               transition run = (Run, {goes_on}, Run)  transition leave = (Run, false, End)
             }}
             configuration one {{ c : C }}"
        );
        let json = simulate(&model, "", &["--format", "json", "-q"]).exits(1).json();
        format!("{} {}", json["outcome"], json["violated"]).replace('"', "")
    };
    assert_eq!(run("", "false"), "stuck-scheduler [terminates]");
    assert_eq!(run("", "true"), "endless-phase [terminates]");
    assert_eq!(run("n := (n + 1) % 3;", "true"), "violated [terminates]");
    assert_eq!(run("n := n + 1;", "true"), "endless-phase []");
}

#[test]
fn a_past_too_large_to_keep_is_refused() {
    let names = (0..300).map(|it| format!("t{it}")).collect::<Vec<_>>().join(", ");
    let more = format!(
        "property p : forall a, b, c in All_Tank : once(a.hot && b.hot && c.hot)
         configuration many {{ {names} : Tank }}"
    );
    tank(&more, "", &["--configuration", "many"])
        .exits(2)
        .says("past-too-large")
        .says("27000000 values");
}
