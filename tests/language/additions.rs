//! What the checker builds for constants, ranges and the short scheduler, and how new forms print.

use sra::emit::source::Printer;
use sra::model::{ClaimKind, Setting, from_text};

#[test]
fn constants_are_evaluated_with_euclidean_division() {
    let model = from_text(
        "const A = -7 / B  const B = 2  const R = -7 % (B + 2)  enum L { On }
         class C { var location : L  param n : Int }  scheduler { phases Run, End }
         configuration c {
           a : C { n = A }  r : C { n = R }  m : C { n = min(A, R) * max(A, B) + abs(A) }
           i : C { n = if A < R && (R !in {1} ==> false) <==> B >= 2 then 5 else 6 }
         }",
    );
    let values = model.configurations[0].instances.iter().map(|it| it.settings[0].1.clone());
    assert_eq!(values.collect::<Vec<_>>(), [-4, 1, -4, 5].map(|it| Setting::Int(it.into())));
}

#[test]
fn implied_claims_and_transitions_are_in_the_order_written() {
    let model = from_text(
        "property first : true  enum L { On }
         class C { var location : L  method _m() { assert true; }  var _n : Int[0..2]  input _i : Int[0..1] }
         scheduler { phases A, B, End  terminates }
         assumption given : true  reachable last : true",
    );
    let claims: Vec<_> = model.claims.iter().map(|it| &it.decl.name).collect();
    assert_eq!(claims, ["first", "C._m.assert1", "C._n", "terminates", "last"]);
    let edges =
        model.scheduler.edges.iter().map(|it| (&*it.decl.name, it.from.index(), it.to.index()));
    assert!(edges.eq([("runA", 0, 0), ("leaveA", 0, 1), ("runB", 1, 1), ("leaveB", 1, 2)]));
}

#[test]
fn new_forms_print_as_they_are_written() {
    let formulas = [
        "(x.b since x.b) since (x.b ==> x.b)",
        "(x.b || x.b since x.b) ==> x.b since x.b && x.b",
        "!(x.b since x.b) || (prev(x.b, false) && rose(x.n > N))",
        "x.n / (N * 2) % N * (x.n / 2) == -(x.n % 2) - (x.n + 1) / 2",
        "(x.n + 1 in {1, N}) == (x.location !in {On})",
        "|{y in x.path - x.o : forall z in x.o : x.path.before(y, z)}| > min(abs(x.n), 1)",
        "(if x.b then x else none) == (if x.b then x else x).path.first && x.o != x",
        "(exists y in x.o : y.b) leadsto x.b ==> x.b within (if true then 1 else N)",
        "x.b leadsto (forall y in x.o : y.b) decreases x.n, N - x.n",
    ];
    let formulas = formulas.map(|it| format!("forall x in All_C : {it}"));
    let claims: String =
        (0..).zip(&formulas).map(|(n, it)| format!("property p{n} : {it}\n")).collect();
    let effect = "let y = prev(o); o := if b then y else this;";
    let model = from_text(&format!(
        "const N = 3  enum L {{ On }}  scheduler {{ phases Run, End }}
         class C {{ var location : L  var b : Bool  var n : Int  var o : C?  set path : List<C>
           method _m() {{ {effect} }} }}\n{claims}"
    ));
    let printer = Printer::new(&model);
    for (claim, written) in model.claims.iter().zip(formulas) {
        let ClaimKind::Property(formula) = &claim.kind else { panic!("not a property") };
        assert_eq!(printer.expr(formula), written);
    }
    assert_eq!(printer.block(&model.methods[0].body), effect);
}
