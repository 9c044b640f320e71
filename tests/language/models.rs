//! What the typed model holds.

use std::path::Path;
use std::sync::Arc;

use sra::model::*;
use sra::syntax::SourceFile;

use crate::{ONCE, analyze, support};

fn model(text: &str) -> Arc<Model> {
    from_text(&format!("{text}\n{ONCE}"))
}

/// An expression with every operator in prefix form.
fn shape(model: &Model, expr: &Expr) -> String {
    let head = match &expr.kind {
        ExprKind::Var(var) => return model.vars[*var].name.clone(),
        ExprKind::Binary(op, ..) => format!("{op:?}"),
        other => format!("{other:?}").chars().take_while(char::is_ascii_alphabetic).collect(),
    };
    let mut operands = vec![];
    expr.for_each_child(|operand| operands.push(shape(model, operand)));
    format!("{head}({})", operands.join(" "))
}

#[test]
fn operators_bind_as_documented() {
    for (written, expected) in [
        ("a <==> b ==> a || b && a", "Iff(a Implies(b Or(a And(b a))))"),
        ("a ==> b ==> a", "Implies(a Implies(b a))"),
        ("a && b && a || b || a", "Or(And(a b a) b a)"),
        ("!a == b", "Eq(Not(a) b)"),
        ("!!a", "Not(Not(a))"),
        ("n - n - n * -n < n", "Lt(Sub(Sub(n n) Mul(n Negate(n))) n)"),
        ("s + s * s - s <= s", "Subset(Difference(Union(s Intersection(s s)) s) s)"),
        ("a && c !in s + s || s !! s", "Or(And(a NotIn(c Union(s s))) Disjoint(s s))"),
        ("a && forall x in s : a ==> b", "And(a Quantified(s Implies(a b)))"),
        ("!exists x in s : a || b", "Not(Quantified(s Or(a b)))"),
        ("n == if a then n else n + n", "Eq(n If(a n Add(n n)))"),
        ("|s| > |s * s| || a", "Or(Gt(Size(s) Size(Intersection(s s))) a)"),
    ] {
        let model = model(&format!(
            "enum L {{ A }} class C {{ var location : L }}
             predicate p(a : Bool, b : Bool, n : Int, c : C, s : Set<C>) = {written}"
        ));
        assert_eq!(shape(&model, &model.predicates[0].body), expected, "{written}");
    }
}

#[test]
fn fields_have_their_kinds_and_start_values() {
    let model = model(
        "enum L { A, B }
         class C {
           var location : L  var n : Int = 7  var free : Int  input i : Bool
           var e : Event  var t : Timer  param p : C  set s : Set<C>
         }",
    );
    let fields = model.classes[0].fields.iter().map(|&id| {
        let Field { decl, kind, init, .. } = &model.fields[id];
        format!("{} {kind:?} {:?}", decl.name, init.as_ref().map(|init| &init.kind))
    });
    assert_eq!(
        fields.collect::<Vec<_>>(),
        [
            "location Location Some(Enum(0, 0))",
            "n Var Some(Int(7))",
            "free Var None",
            "i Input None",
            "e Event Some(Bool(false))",
            "t Timer Some(Int(0))",
            "p Param None",
            "s Set None",
            "executed Executed Some(Bool(false))",
        ]
    );
}

#[test]
fn a_guard_consumes_the_events_of_its_predicates() {
    let model = model(
        "enum L { A }
         predicate second(other : C, c : C) = c.g && other.location == A
         class C {
           var location : L  param next : C
           event e : Event  event f : Event  event g : Event  event h : Event
           predicate own() = f && e
           transition t = (A, e && own() && second(next, this), A, { h := true; }, Run)
         }",
    );
    let consumed: Vec<_> =
        model.transitions[0].consumes.iter().map(|&f| model.field_name(f)).collect();
    assert_eq!(consumed, ["e", "f", "g"]);
}

#[test]
fn claims_come_in_the_order_written_with_their_docs() {
    let model = model(
        "/// First line.\n// aside\n///   second\nproperty first : true
         enum L { A }
         class C {
           var location : L
           transition t = (A, true, A, { assert true; if true { assert true; } }, Run)
           method m() { assert true; }
         }
         //// a rule, not a doc
         invariant last : true",
    );
    let claims: Vec<_> =
        model.claims.iter().map(|c| (&*c.decl.name, c.decl.doc.as_deref())).collect();
    assert_eq!(
        claims,
        [
            ("first", Some("First line.\n  second")),
            ("C.t.assert1", None),
            ("C.t.assert2", None),
            ("C.m.assert1", None),
            ("last", None)
        ]
    );
}

#[test]
fn a_configuration_gives_each_instance_its_settings() {
    let model = model(
        "enum L { A } class C { var location : L  param n : Int  set s : Set<C> }
         configuration k { a, b : C { n = -99999999999999999999, s = {c, a, c} }  c : C { n = 0 } }",
    );
    let settings = |index: usize| -> Vec<_> {
        model.configurations[0].instances[index].settings.iter().map(|s| s.1.clone()).collect()
    };
    let shared = [
        Setting::Int("-99999999999999999999".parse().unwrap()),
        Setting::Set(vec![InstanceId::new(0), InstanceId::new(2)]),
    ];
    assert_eq!([settings(0), settings(1)], [shared.clone(), shared]);
    assert_eq!(settings(2), [Setting::Int(0.into())]);
}

#[test]
fn a_local_condition_is_read_in_each_class() {
    let model = from_text(
        "enum L { A } class C { var location : L } class D { var location : L }
         scheduler { phases P, Q  initial P  final Q  local P : executed  local P for D : true }",
    );
    let locals = &model.scheduler.locals;
    assert_eq!(locals.iter().map(|local| local.class.index()).collect::<Vec<_>>(), [0, 1, 1]);
    for local in locals.iter().take(2) {
        let executed = model.classes[local.class].executed;
        assert!(matches!(local.condition.kind, ExprKind::Field(_, field) if field == executed));
    }
}

#[test]
fn only_a_whole_text_without_errors_has_a_model() {
    let state = |text| {
        let analysis = analyze(text);
        (analysis.is_fragment, analysis.has_errors(), analysis.model.is_some())
    };
    assert_eq!(state(""), (true, false, false));
    assert_eq!(state("import \"once.sra\""), (false, false, true));
    assert_eq!(state("import \"once.sra\" property p : 1"), (false, true, false));
    assert_eq!(state("import \"once.sra\" property p :"), (false, true, false));
}

fn from_disk(path: &Path) -> Analysis {
    let load = |path: &Path| Ok(Arc::new(SourceFile::new(path, support::read(path))));
    sra::model::analyze(load(path).expect("a readable model"), load)
}

#[test]
fn the_marked_models_have_no_errors() {
    for path in support::models_under("tests/models") {
        let analysis = from_disk(&path);
        assert!(analysis.model.is_some(), "{}: {:?}", path.display(), analysis.diagnostics);
    }
}

#[test]
fn the_first_examples_have_no_warnings() {
    for example in ["examples/robot.sra", "examples/interlocking.sra"] {
        assert_eq!(from_disk(&support::repo(example)).diagnostics, []);
    }
}
