//! Which faults `sra export c` says that the proofs rule out.

use crate::support::{Output, Run, Scratch, read, repo};

const COUNTER: &str = "
enum L { On }
class C {
  var location : L
  param gain : Int[1..1000]
  input level : Int[0..100]
  var n : Int[0..9] = 0
  var out : Int = 0
  method scale(by : Int) { let wide = level * by; out := wide * gain; }
  transition t = (On, true, On, { n := (n + 1) % 10; scale(n); assert level <= 100; }, Run)
}
scheduler { phases Run, End terminates }
configuration one { c : C { gain = 7 } }";

fn export(model: &str) -> Output {
    Scratch::with(&[("m.sra", model)]).sra(&["export", "c", "m.sra", "--out", "c"]).exits(0)
}

fn ruled_out(text: &str) -> Vec<&str> {
    let lines =
        text.lines().filter_map(|it| it.split_once(" is ruled out")?.0.split_once("SRA_FAULT_"));
    lines.map(|it| it.1).collect()
}

#[test]
fn proofs_rule_faults_out_and_without_a_prover_nothing_does() {
    let scratch = Scratch::with(&[("m.sra", COUNTER)]);
    let args = ["export", "c", "m.sra", "--out", "c"];
    let all = ["OVERFLOW", "ASSERT", "RANGE", "STUCK", "ENDLESS"];
    assert_eq!(ruled_out(&scratch.sra(&args).exits(0).stdout), all);
    assert_eq!(ruled_out(&scratch.read("c/model.h")), all);

    let output = scratch.command().args(args).env("SRA_Z3", "absent").run().exits(0);
    for text in [output.stdout, scratch.read("c/model.h")] {
        assert!(text.contains("No fault is ruled out") && ruled_out(&text).is_empty(), "{text}");
    }
}

#[test]
fn a_fault_that_can_happen_is_not_ruled_out() {
    let output = export(&COUNTER.replace("(n + 1) % 10", "n + 1").replace("<= 100", "< 100"));
    let output = output.says("`C.n` is not proved").says("`C.t.assert1` is not proved");
    assert!(
        ruled_out(&output.stdout).iter().all(|it| ["STUCK", "ENDLESS"].contains(it)),
        "{output}"
    );

    let output = export(&read(repo("tests/models/extensions/stuck.sra")));
    assert_eq!(ruled_out(&output.stdout), ["OVERFLOW", "ASSERT", "RANGE"]);

    // The proof holds since no cycle can start with such a gain, but `sra_init` comes before that.
    let assumed = "assumption small : forall c in All_C : c.gain <= 9";
    export(&(COUNTER.replace("..9] = 0", "..9] = gain - 1") + assumed))
        .says("RANGE is not ruled out: the start value of `n`");
}

#[test]
fn overflow_is_ruled_out_only_where_intervals_show_it() {
    let overflow = |effect: &str| {
        let model = format!(
            "enum L {{ On }}
             class C {{
               var location : L  var out : Int = 0  param free : Int  timer wait : Timer
               input any : Int  input wide : Int[-3037000500..3037000499]
               transition t = (On, true, On, {{ {effect} }}, Run)
             }}
             scheduler {{ phases Run, End }}
             configuration one {{ c : C {{ free = 3 }} }}"
        );
        export(&model).stdout.lines().find(|it| it.contains("OVERFLOW")).unwrap().to_owned()
    };
    let cases = [
        ("out := wide * (wide % 1000) + any / 2;", "is ruled out: every result fits 64 bits."),
        ("out := max(0, min(any, 9)) + 1; wait := wait.remaining - 1;", "is ruled out"),
        ("out := free * wide;", "if each param is within"),
        ("out := duration(any > 0) * 2;", "each `duration` is below"),
        (
            "let w = wide; out := w * w;",
            "not ruled out: no proved range bounds the result of `w * w`",
        ),
        ("out := prev(any + 1);", "`any + 1`"),
        ("out := abs(any);", "not ruled out"),
        ("out := out + 1;", "`out + 1`"),
    ];
    for (effect, expected) in cases {
        let line = overflow(effect);
        assert!(line.contains(expected), "{effect}: {line}");
    }
}
