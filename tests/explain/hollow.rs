//! Warnings of proofs that hold for want of anything happening.

use crate::support::{Output, Scratch, marks, repo};
use crate::{check, text};

const CODES: [&str; 4] =
    ["never-fires", "assume-never-holds", "cycle-never-ends", "premise-never-holds"];

fn warnings(output: &Output) -> Vec<(u64, String)> {
    let mut found = output.array("diagnostics");
    found.retain(|it| CODES.contains(&text(&it["code"])));
    found.iter().map(|it| (it["line"].as_u64().unwrap_or(0), text(&it["code"]).into())).collect()
}

/// Checks that exactly the marked lines are warned of, and that all is proved even so.
#[track_caller]
fn expect(model: &str) -> Output {
    let own_scheduler = model.contains("scheduler {");
    let output = match own_scheduler {
        true => Scratch::with(&[("model.sra", model)]).check("model.sra", &[]),
        false => check(model),
    };
    let line = |line: usize| line as u64 + u64::from(!own_scheduler);
    let marked: Vec<_> =
        marks(model).iter().map(|it| (line(it.line), it.words[0].clone())).collect();
    assert_eq!(warnings(&output), marked, "{output}");
    output.exits(0)
}

#[test]
fn the_sound_examples_get_none() {
    for name in ["robot", "interlocking"] {
        let output = Scratch::new().check(repo(&format!("tests/models/{name}.sra")), &[]);
        assert_eq!(warnings(&output.exits(0)), []);
    }
}

#[test]
fn contradictory_guards() {
    expect(
        "enum Loc { On }
         class Cell { var location : Loc }
         class Unit {
           var location : Loc  input on : Bool  input n : Int  timer t : Timer
           param limit : Int  set cells : Set<Cell>
           transition plain = (On, on && !on, On, { }, Run) //~ never-fires
           transition sums = (On, n > 5 && n + 1 < 3, On, { }, Run) //~ never-fires
           transition time = (On, t.remaining < 0, On, { }, Run) //~ never-fires
           transition illegal = (On, limit < 0, On, { }, Run) //~ never-fires
           transition empty = (On, cells == {}, On, { }, Run) //~ never-fires
           transition rare = (On, limit == 977 && n * 3 == 2961 && |cells| == 5, On, { }, Run)
         }
         constraint sane : forall u in All_Unit : u.limit >= 1 && |u.cells| >= 1",
    )
    .says("transition `sums` can never fire: its guard is never true\"")
    .says("transition `illegal` can never fire: its guard is never true in a legal configuration");
}

#[test]
fn shadowed_guards() {
    expect(
        "enum Loc { A, B }
         class Unit {
           var location : Loc  input n : Int
           transition high = (A, n > 0, B, { }, Run)
           transition higher = (A, n > 10, A, { }, Run) //~ never-fires
           transition low = (A, n <= 0, A, { }, Run)
           transition rest = (A, true, B, { }, Run) //~ never-fires
           transition elsewhere = (B, n > 10, A, { }, Run)
         }",
    )
    .says("`higher` can never fire: it is shadowed by `high`\"")
    .says("`rest` can never fire: it is shadowed by `high` or `low`");
}

#[test]
fn a_handler_for_a_state_that_is_proved_impossible_is_left_alone() {
    expect(
        "enum Loc { On, Fault }
         class Unit { var location : Loc  var n : Int = 0
           transition trip = (On, n < 0, Fault, { }, Run)
           transition count = (On, true, On, { n := n + 1; }, Run) }
         invariant natural : forall u in All_Unit : u.n >= 0",
    );
}

#[test]
fn hopeless_assumes() {
    expect(
        "enum Loc { On }
         class Unit {
           var location : Loc  var x : Int = 0  var n : Int = 0  input pick : Int
           method need(v : Int) { assume v > 0; } //~ assume-never-holds
           transition narrow = (On, pick == 0, On, { x := *; assume x > 0;
             assume x < 0; //~ assume-never-holds
             assume x == 5; }, Run)
           transition guarded = (On, pick == 1, On, { assume pick == 2; }, Run) //~ assume-never-holds
           transition zero = (On, pick == 2, On, { need(0); }, Run)
           transition one = (On, pick == 3, On, { need(1); if pick == 4 { assume false; } }, Run)
           transition below = (On, pick == 4, On, { assume n < 0; }, Run) //~ assume-never-holds
           transition count = (On, true, On, { n := n + 1; }, Run)
         }
         invariant natural : forall u in All_Unit : u.n >= 0",
    )
    .says("can never hold when transition `zero` reaches it");
}

#[test]
fn premises_that_never_hold() {
    expect(
        "enum Loc { Idle, Busy, Lost }
         class Unit {
           var location : Loc  var granted : Bool = false  var used : Bool = false
           var n : Int = 0  input go : Bool  param size : Int
           predicate safe(least : Int) = size < least ==> size < 0
           transition start = (Idle, go, Busy, { n := n + 1; }, Run)
           transition stray = (Idle, go && n > 3, Lost, { granted := true; }, Run) //~ never-fires
           transition stop = (Busy, true, Idle, { if granted { used := true; } }, Run)
         }
         constraint sized : forall u in All_Unit : u.size >= 1
         invariant natural : forall u in All_Unit : u.n >= 0
         invariant unused : forall u in All_Unit : !u.granted && !u.used && u.location != Lost
         property clash : forall u in All_Unit : u.go && !u.go ==> u.n == 7 //~ premise-never-holds
         property negative : forall u in All_Unit : u.n < 0 ==> u.go //~ premise-never-holds
         property called : forall u in All_Unit : u.safe(1) //~ premise-never-holds
         property early : forall u in All_Unit : phase == Run ==> u.n >= 0 //~ premise-never-holds
         property inner : forall u in All_Unit : u.go ==> u.used ==> u.n == 1 //~ premise-never-holds
         property late : forall u in All_Unit : u.n > 1000 && u.size == 77 ==> u.n > 0
         property denial : forall u in All_Unit : u.n < 0 ==> false",
    )
    .says("make it an invariant");
}

#[test]
fn a_flag_that_nothing_sets_makes_a_property_hollow_without_any_invariant() {
    expect(
        "enum Loc { On }
         class Unit { var location : Loc  var checked : Bool = false  var granted : Bool = false
           input go : Bool
           transition grant = (On, go && checked, On, { granted := true; }, Run) }
         property safe : forall u in All_Unit : u.granted ==> u.checked //~ premise-never-holds",
    );
}

fn with_scheduler(transitions: &str, mark: &str) -> String {
    format!(
        "enum Loc {{ On }}
         class Unit {{ var location : Loc  event again : Event  event done : Event
           transition work = (On, true, On, {{ again := true; }}, Run) }}
         property anything : forall u in All_Unit : u.location == On
         predicate ran() = forall x in All : x.executed
         scheduler {{ {mark}
           phases Run, End  initial Run  final End
           {transitions}
         }}"
    )
}

#[test]
fn a_scheduler_that_waits_for_a_round_that_it_never_starts() {
    let transitions = "transition finish = (Run, ran(), End)";
    expect(&with_scheduler(transitions, "//~ cycle-never-ends"))
        .says("can never reach its final phase `End`: it does not get past `Run`");
}

#[test]
fn a_scheduler_that_waits_for_an_event_that_nothing_raises() {
    let transitions = "transition run = (Run, !ran(), Run)
        transition finish = (Run, ran() && (exists u in All_Unit : u.done), End)";
    expect(&with_scheduler(transitions, "//~ cycle-never-ends")).says("can never reach");
    expect(&with_scheduler(&transitions.replace("u.done", "u.again"), ""));
}

#[test]
fn a_phase_that_repeats_for_ever() {
    let transitions = "transition run = (Run, true, Run)
        transition finish = (Run, ran() && (forall u in All_Unit : !u.again), End)";
    expect(&with_scheduler(transitions, "//~ cycle-never-ends")).says("in any run that was tried");
}

#[test]
fn a_class_without_instances_is_blamed_on_the_constraints_alone() {
    let output = check(
        "enum Loc { On }
         class Unit { var location : Loc  param size : Int
           transition work = (On, size > 0, On, { assume size > 1; }, Run) }
         constraint odd : forall u in All_Unit : u.size > 0 && u.size < 0
         property any : forall u in All_Unit : u.size > 3 ==> u.size > 2",
    );
    assert_eq!(output.diagnostics("no-instance").len(), 1);
    assert_eq!(warnings(&output), []);
}

#[test]
fn they_can_be_turned_off() {
    let path = repo("tests/models/semantics/priority.sra");
    assert_eq!(warnings(&Scratch::new().check(&path, &[])).len(), 1);
    assert_eq!(warnings(&Scratch::new().check(&path, &["--no-hollow"])), []);
}
