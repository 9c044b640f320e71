//! A failure names its check, and the step at fault.

use crate::support::Scratch;
use crate::{PLAIN, once};

const CLASS: &str = "
enum Loc { Off, On }
class Fan {
  var location : Loc
  var speed : Int = 0
  var held : Bool = false
  input warm : Bool
  param top : Int
  timer run : Timer
  transition start = (Off, warm, On, { speed := 1; run := 1; held := warm; }, Run)
  transition boost = (On, warm, On, { speed := 2; }, Run)
}
";

#[track_caller]
fn reports(claim: &str, code: &str, message: &str) {
    let output =
        Scratch::with(&[("m.sra", &format!("{}{CLASS}{claim}", once()))]).check("m.sra", &PLAIN);
    let found = output.diagnostics(code);
    assert!(
        found.len() == 1 && found[0]["message"].as_str().is_some_and(|it| it.contains(message)),
        "{output}"
    );
}

#[test]
fn each_kind_of_check() {
    let invariant = |body| format!("invariant it : forall f in All_Fan : {body}");
    reports(
        &invariant("f.speed <= f.top"),
        "not-initial",
        "in the initial state (initialization check)",
    );
    reports(
        &invariant("f.held ==> f.warm"),
        "not-preserved",
        "when a new cycle starts and the inputs change",
    );
    reports(
        &invariant("f.location == On ==> f.run.active"),
        "not-preserved",
        "takes `finish` from phase `Run` to `End` and the timers tick",
    );
    reports(
        &invariant("f.speed <= 1"),
        "not-preserved",
        "when `Fan` takes transition `boost` in phase `Run` (self-loop check)",
    );
    reports(
        &invariant("f.speed == 0"),
        "not-preserved",
        "takes transition `start` or `boost` in phase `Run`",
    );
    reports(&invariant("f.executed ==> f.location == On"), "not-preserved", "when `Fan` stutters");
    reports(
        "property it : forall f in All_Fan : f.warm",
        "not-implied",
        "at the end of a cycle, in phase `End`",
    );
}

#[test]
fn a_blocked_claim_names_what_it_rests_on() {
    let claims = "invariant slow : forall f in All_Fan : f.speed <= 1\nproperty it : forall f in All_Fan : f.speed < 2 || f.top == 0 && f.warm";
    reports(claims, "blocked", "rests on invariant `slow`");
}

#[test]
fn constraints_with_only_infinite_models_are_not_taken_for_legal() {
    let ring = "class Post { var location : Loc param km : Int param next : Post }\nconstraint onward : forall p in All_Post : p.next.km > p.km";
    let output = Scratch::with(&[("m.sra", &format!("{}{CLASS}{ring}", once()))])
        .check("m.sra", &["--budget", "400000"]);
    assert_eq!(
        output.diagnostics("undecided-constraints").len() + output.diagnostics("no-instance").len(),
        1,
        "{output}"
    );
}

#[test]
fn a_constraint_that_is_false_alone_is_the_whole_conflict() {
    let constraints = "constraint fine : forall f in All_Fan : f.top > 0\nconstraint never : 1 > 2";
    reports(constraints, "unsat-constraints", "constraint `never` can never hold");
}
