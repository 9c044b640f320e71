//! Runs and counterexamples for the past, waits, ranges, links, `reachable` and `terminates`.

use serde_json::{Value, json};

use crate::support::{Output, Scratch};
use crate::{each, items, text};

const SHORT: &str = "scheduler { phases Run, End }\n";

fn project(model: &str) -> Scratch {
    let scheduler = if model.contains("scheduler") { "" } else { SHORT };
    Scratch::with(&[("model.sra", &format!("{model}\n{scheduler}"))])
}

fn check(model: &str) -> Output {
    project(model).check("model.sra", &["--no-hollow"])
}

fn terminal(model: &str) -> Output {
    project(model).sra(&["check", "model.sra", "--prover", "z3", "--no-hollow", "--show-runs"])
}

/// Those of the facts that are about an expression.
fn readings(facts: &Value) -> Vec<String> {
    let facts = items(facts).iter().filter(|it| it["instance"] == "");
    facts.map(|it| format!("{} = {}", text(&it["field"]), text(&it["value"]))).collect()
}

const JOB: &str = "
enum Step { Idle, Busy }
class Job {
  var location : Step  input go : Bool  var left : Int[0..3] = 0  var spent : Int = 0
  transition start = (Idle, go, Busy, { left := 3; }, Run)
  transition work = (Busy, left > 0, Busy, { left := left - 1; spent := spent + 1; }, Run)
  transition stop = (Busy, true, Idle, { }, Run)
}";

#[test]
fn the_past_is_shown_in_the_users_words_even_through_a_predicate() {
    let output = check(
        "enum One { On }
         class Probe { var location : One  input hot : Bool  predicate calm() = duration(hot) < 3 }
         property wanted : forall p in All_Probe : p.calm()",
    );
    let claim = output.claim("wanted");
    assert_eq!(readings(&claim["run"]["violation"]["values"]), ["duration(probe1.hot) = 3"]);
    assert_eq!(readings(&claim["counterexample"]["before"]), ["prev(duration(probe1.hot), 0) = 2"]);
    output.never_says("prev_").never_says("(outcome)");
}

#[test]
fn a_missed_deadline_shows_the_cycle_in_which_the_wait_began() {
    let model = format!(
        "{JOB} property wanted : forall j in All_Job : j.left == 2 leadsto j.location == Idle within 2"
    );
    let run = &check(&model).claim("wanted")["run"];
    assert_eq!(
        run["outcome"],
        json!({ "kind": "deadline", "trigger": "job1.left == 2", "since": 2 })
    );
    assert_eq!(items(&run["cycles"]).len(), 4);
    terminal(&model).says("cycle 2: the wait begins").says("cycles allowed = 2");
}

#[test]
fn a_loop_is_found_although_a_statistic_and_a_duration_keep_growing() {
    let model = "
        enum Step { Tick, Tock, Done }
        class Clock {
          var location : Step  input hold : Bool  var beats : Int = 0
          transition finish = (*, !hold && duration(!hold) > 2, Done, { }, Run)
          transition tick = (Tick, duration(true) >= 3, Tock, { beats := beats + 1; }, Run)
          transition tock = (Tock, true, Tick, { }, Run)
        }
        property wanted : forall c in All_Clock : c.location == Tock leadsto c.location == Done";
    let run = &check(model).claim("wanted")["run"];
    let (from, since) = (&run["outcome"]["from"], &run["outcome"]["since"]);
    assert_eq!((&run["outcome"]["kind"], since), (&json!("loop"), &json!(3)), "{run:#}");
    let length = items(&run["cycles"]).len() + 1 - from.as_u64().unwrap() as usize;
    assert_eq!(length % 2, 0, "{run:#}");
    terminal(model).says("the loop begins").says("repeat for ever").says("it can wait for ever");
}

#[test]
fn a_counter_that_is_still_below_its_limit_closes_no_loop() {
    let output = check(
        "enum Step { Wait, Done }
         class Slow {
           var location : Step
           transition finish = (Wait, duration(location == Wait) > 20, Done, { }, Run)
         }
         property wanted : forall s in All_Slow : true leadsto s.location == Done",
    );
    assert_eq!(output.claim("wanted")["run"], Value::Null, "{output}");
    output.says("no timer or counter to try").says("decreases e").never_says("violated");
}

#[test]
fn a_decreases_that_does_not_fall_refutes_nothing_and_is_shown_where_it_does_not() {
    let output = check(&format!(
        "{JOB} property wanted : forall j in All_Job :
           j.location == Busy leadsto j.location == Idle decreases j.spent"
    ));
    assert_eq!(output.claim("wanted")["run"], Value::Null);
    output
        .says("this does not fall in cycle 2")
        .says("prev(job1.spent) = 0")
        .never_says("violated");
}

#[test]
fn a_range_names_the_assignment_and_the_value() {
    let output = check(&JOB.replace("left - 1", "left - 2"));
    let violation = &output.claim("Job.left")["run"]["violation"];
    assert_eq!(violation["formula"], "job1.left - 2 >= 0");
    output.says("`Job.left` may be outside its range 0..3").says("this assigns -1");
}

#[test]
fn lists_are_in_order_and_the_configuration_can_be_pasted() {
    let model = "
        enum One { On }
        class Block { var location : One  var owner : Route? }
        class Route {
          var location : One  set path : List<Block>  param spare : Block?
          transition take = (On, true, On, { forall b in path.first { b.owner := this; } }, Run)
        }
        constraint long : forall r in All_Route : |r.path| == 2
        property wanted : forall r in All_Route : forall b in r.path.last : b.owner == r || r.spare == b";
    let run = &check(model).claim("wanted")["run"];
    let route = items(&run["instances"]).iter().find(|it| it["class"] == "Route").unwrap();
    let [path, spare] = items(&route["links"]) else { panic!("{route}") };
    let [first, last] = items(&path["targets"]) else { panic!("{path}") };
    assert_eq!(spare, &json!({ "field": "spare", "set": false, "targets": [] }));
    let list = format!("path = [{}, {}]", text(first), text(last));
    terminal(model)
        .says(&list)
        .says(&format!("{}.owner = none", text(last)))
        .never_says("position_in");
    let pasted = project(&format!("{model}\n{}", text(&run["configuration"])));
    pasted.sra(&["check", "model.sra", "--prover", "none"]).exits(0);
}

#[test]
fn a_long_wait_under_an_assumption_is_reached_and_shown_briefly() {
    let model = "
        enum Step { Idle, Stir, Done }
        class Mixer {
          var location : Step  input full : Bool  input halt : Bool  timer stirring : Timer
          transition abort = (*, halt, Idle, { }, Run)
          transition stir = (Idle, full, Stir, { stirring := 300; }, Run)
          transition done = (Stir, !stirring.active, Done, { }, Run)
        }
        assumption steady : forall m in All_Mixer : m.location == Stir ==> m.full
        reachable wanted : exists m in All_Mixer : m.location == Done";
    let output = terminal(model).exits(0).says("is true at the end of cycle 301");
    assert!(output.stdout.lines().count() < 50, "{output}");
}

const WORKER: &str = "
enum One { On }
class Worker {
  var location : One  input willing : Bool  event busy : Event  var rounds : Int = 0
  transition work = (On, willing, On, { busy := true; rounds := rounds + 1; }, Run)
}
scheduler {
  phases Run, End  initial Run  final End
  transition run = (Run, forall x in All : !x.executed, Run)
  transition finish = (Run, forall w in All_Worker : w.executed, End)
  terminates
}";

const INHABITED: &str = "constraint inhabited : |All_Worker| >= 1";

#[test]
fn a_stuck_scheduler_says_what_each_transition_needs() {
    let output = check(&WORKER.replace("w.executed, End", "w.executed && w.busy, End"));
    let outcome = &output.claim("terminates")["run"]["outcome"];
    assert_eq!((text(&outcome["kind"]), text(&outcome["phase"])), ("stuck", "Run"));
    assert_eq!(each(&outcome["exits"], "needs"), ["!worker1.executed", "worker1.busy"]);
    output.says("it also fails in a configuration with no instance");
}

#[test]
fn a_circling_scheduler_shows_its_loop() {
    let again = "transition again = (Run, exists w in All_Worker : w.busy, Run)\n  terminates";
    let output = check(&(WORKER.replace("terminates", again) + INHABITED));
    let run = &output.claim("terminates")["run"];
    assert_eq!(run["outcome"]["transitions"], json!(["again"]), "{output}");
    assert_eq!(run["outcome"]["after"], 1);
    assert_eq!(each(&run["cycles"][0]["steps"], "transition"), ["work", "work"]);
}

#[test]
fn the_constraint_that_is_offered_for_the_empty_configuration_mends_it() {
    let output = check(WORKER).exits(1).says(&format!("rule it out with `{INHABITED}`"));
    assert_eq!(output.claim("terminates")["run"]["instances"], json!([]));
    check(&format!("{WORKER}{INHABITED}")).exits(0);
}
