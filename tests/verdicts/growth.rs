//! Long effects stay small, and what cannot is refused.

use crate::support::Scratch;
use crate::{PLAIN, once};

fn model(effect: &str, claims: &str) -> Scratch {
    let inputs: String = (0..40).map(|n| format!("input in{n} : Bool ")).collect();
    let class = format!(
        "enum Loc {{ On }} class C {{ var location : Loc var n : Int = 0 var m : Int = 0 set peers : Set<C> param next : C {inputs}
         transition t = (On, true, On, {{ {effect} }}, Run) }}"
    );
    Scratch::with(&[("m.sra", &format!("{}{class}\n{claims}", once()))])
}

#[test]
fn forty_ifs_in_a_row() {
    let effect: String = (0..40)
        .map(|k| format!("if in{k} && n >= m {{ n := n + 1; }} else {{ m := n; }}\n"))
        .collect();
    let claims = "invariant true1 : forall c in All_C : c.n >= 0 && c.m <= c.n\ninvariant false1 : forall c in All_C : c.n - c.m < 40";
    let scratch = model(&effect, claims);
    let output = scratch.check("m.sra", &PLAIN).exits(1);
    assert_eq!(output.claim("true1")["status"], "proved");
    assert_eq!(output.claim("false1")["status"], "failed");
    assert!(scratch.sra(&["contracts", "m.sra"]).exits(0).stdout.len() < 20_000);
}

#[test]
fn forty_ifs_that_write_other_objects() {
    let statement = |k| {
        format!(
            "if in{k} {{ forall p in peers {{ p.n := p.n + m; }} }} else {{ next.n := n + 1; }}\n"
        )
    };
    let scratch = model(
        &(0..40).map(statement).collect::<String>(),
        "invariant natural : forall c in All_C : c.n >= 0 && c.m == 0",
    );
    scratch.check("m.sra", &PLAIN).exits(0);
    assert!(scratch.sra(&["contracts", "m.sra"]).exits(0).stdout.len() < 40_000);
}

#[test]
fn repeated_squaring_is_not_computed() {
    let scratch = model(
        &format!("m := 3; {}", "m := m * m;".repeat(60)),
        "invariant zero : forall c in All_C : c.n == 0",
    );
    scratch.sra(&["contracts", "m.sra"]).exits(0);
}

#[test]
fn an_argument_that_doubles_at_each_call_is_refused() {
    let predicates: String =
        (0..40).map(|k| format!("predicate p{k}(x : Int) = p{}(x + x)\n", k + 1)).collect();
    let claims = format!(
        "{predicates}predicate p40(x : Int) = x >= 0\ninvariant huge : forall c in All_C : p0(c.n)"
    );
    let output = model("", &claims).check("m.sra", &PLAIN).exits(2);
    assert!(!output.diagnostics("too-large").is_empty(), "{output}");
}

#[test]
fn deep_quantifiers_over_all_are_refused() {
    let classes: String =
        (0..9).map(|k| format!("class D{k} {{ var location : Loc }}\n")).collect();
    let output = model("", &format!("{classes}invariant huge : forall a, b, c, d, e, f, g, h, i in All : a.executed || !i.executed")).check("m.sra", &PLAIN).exits(2);
    assert!(!output.diagnostics("too-large").is_empty(), "{output}");
}
