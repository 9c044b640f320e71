//! The exported C, built by its own Makefile and run by its own driver.

use std::fs::File;

use crate::support::{Output, Run, Scratch, read, repo};
use crate::{AWKWARD, EXTENDED, once};

pub const STRICT: &str = "CFLAGS=-std=c99 -Wall -Wextra -pedantic -Werror -O2";

pub fn export(model: &str) -> Scratch {
    let scratch = Scratch::with(&[("m.sra", model)]);
    scratch.sra(&["export", "c", "m.sra", "--out", "c", "--no-verify"]).exits(0);
    scratch
}

pub fn build(model: &str) -> Scratch {
    let scratch = export(model);
    scratch.program("make").args(["-C", "c", STRICT]).run().exits(0);
    scratch
}

pub fn drive(scratch: &Scratch, args: &[&str], input: &str) -> Output {
    let input = File::open(scratch.write("input", input)).expect("a file just written");
    scratch.program(scratch.path("c/driver")).args(args).stdin(input).run()
}

#[test]
fn the_driver_steers_the_robot_and_the_library_needs_nothing() {
    let scratch = build(&read(repo("examples/robot.sra")));
    let output = drive(
        &scratch,
        &["small"],
        "\nbow.obstacle=true\r\nport.obstacle=true  bow.obstacle=false\n",
    )
    .exits(0);
    let headings: Vec<_> =
        output.stdout.lines().filter_map(|line| line.split("heading=").nth(1)).collect();
    assert_eq!(headings, ["Ahead", "Left", "Right"]);
    drive(&scratch, &["small"], "pilot.heading=Left\n")
        .exits(2)
        .says("cannot set `pilot.heading=Left`");
    drive(&scratch, &["large"], "").exits(2).says("configurations: small");

    let library = ["c/runtime.o", "c/scheduler.o", "c/model.o", "c/configurations.o"];
    let needed = scratch.program("nm").arg("-u").args(library).run().exits(0).stdout;
    let is_foreign =
        |line: &&str| line.contains(" U ") && !line.contains(" U sra") && !line.contains(" _");
    assert_eq!(needed.lines().find(is_foreign), None);
}

#[test]
fn any_names_and_the_barest_model_compile_without_a_warning() {
    let scratch = build(AWKWARD);
    drive(&scratch, &["run_cycle", "3"], "")
        .exits(0)
        .says("é: location=")
        .says("INT64_MAX=-9223372036854775808");
    drive(&scratch, &["empty", "1"], "").exits(1).says("endless cycle (Phase)");
    let bare = build("scheduler { phases A, B initial A final B } configuration none { }");
    drive(&bare, &["none", "1"], "").exits(1).says("fault in the scheduler: stuck scheduler (A)");
}

const ARITHMETIC: &str = "
enum L { On }
enum Op { Add, Sub, Mul, Negate, Assume, Assert, Havoc }
class C {
  var location : L
  var r : Int = 0
  var pick : Op = Add
  input op : Op
  input a : Int
  input b : Int
  transition t = (On, true, On, {
    if op == Add { r := a + b; } else if op == Sub { r := a - b; } else if op == Mul { r := a * b; }
    else if op == Negate { r := -a; } else if op == Assume { assume a > b; }
    else if op == Assert { assert a > b; } else { pick := *; }
  }, Run)
}
configuration one { c : C }
configuration two { c, d : C }";

#[test]
fn arithmetic_is_exact_or_else_a_fault() {
    let scratch = build(&once(ARITHMETIC));
    let edges = [i64::MIN, i64::MIN / 2, -3_037_000_500, -2, -1, 0, 1, 2, 3_037_000_499, i64::MAX];
    for (a, b) in edges.into_iter().flat_map(|a| edges.map(|b| (a, b))) {
        let results = [
            ("Add", a.checked_add(b)),
            ("Sub", a.checked_sub(b)),
            ("Mul", a.checked_mul(b)),
            ("Negate", a.checked_neg()),
        ];
        for (op, result) in results {
            let output = drive(&scratch, &["one"], &format!("c.op={op} c.a={a} c.b={b}"));
            match result {
                Some(result) => output.exits(0).says(&format!(" r={result} ")),
                None => output.exits(1).says("fault in c: integer overflow"),
            };
        }
    }
    drive(&scratch, &["one"], "c.op=Assume").exits(1).says("false assume (C.t: a > b)");
    drive(&scratch, &["one"], "c.op=Assert").exits(1).says("false assert (C.t.assert1)");
}

#[test]
fn hooks_are_checked_and_a_fault_stops_the_system_until_it_starts_afresh() {
    let scratch = export(&once(ARITHMETIC));
    scratch.write("c/main.c", include_str!("hooks.c"));
    scratch.program("make").args(["-C", "c", STRICT]).run().exits(0);
    drive(&scratch, &[], "").exits(0).says("all checks ran");
}

#[test]
fn an_illegal_configuration_or_a_huge_number_is_refused() {
    let refused = |model: &str, message: &str| {
        let scratch = Scratch::with(&[("m.sra", model)]);
        let output = scratch.sra(&["export", "c", "m.sra", "--out", "c"]).says(message);
        assert!(output.code != Some(0) && !scratch.path("c/model.c").exists(), "{output}");
    };
    refused(
        &(read(repo("examples/robot.sra")) + "configuration bare { c : Controller }"),
        "breaks constraint `someLeft`",
    );
    refused(
        &once(&ARITHMETIC.replace("Int = 0", "Int = 9223372036854775808")),
        "does not fit the 64 bits",
    );
}

#[test]
fn what_only_claims_use_leaves_no_trace() {
    let files = sra::emit::c::export(&sra::model::from_text(EXTENDED)).unwrap();
    let text: String = files.iter().map(|it| it.text.as_str()).collect();
    for needed in ["prev(on, false)", "prev(false, true)", "prev(a.on && !b.on, false)"] {
        assert!(text.contains(needed), "{needed}");
    }
    for trace in ["onlyForClaims", "historically", "prev_since_on", "sra_Top"] {
        assert!(!text.contains(trace), "{trace}");
    }
    assert!(text.contains("extern const sra_configuration sra_filter;"));
    assert!(text.contains("self->location = sra_Start;"));
}
