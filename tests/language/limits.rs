//! Long is ordinary; too deep or too large is refused with one error.

use sra::syntax::{MAX_FILE_BYTES, SourceFile, format};

use crate::support::on_large_stack;
use crate::{analyze, error_codes};

fn in_effect(statements: &str) -> String {
    format!(
        "enum L {{ A }} class C {{ var location : L  var n : Int  method m() {{ {statements} }} }}"
    )
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(|index| line(index) + "\n").collect()
}

#[test]
fn long_chains_are_checked_and_formatted() {
    on_large_stack(|| {
        for text in [
            format!("property p : {} true", "true && ".repeat(10_000)),
            format!("property p : {} true", "true || ".repeat(10_000)),
            format!("property p : {} 1 > 0", "1 + ".repeat(990)),
            format!("property p : {} true", "true ==> ".repeat(990)),
            format!("property p : {} true", "if true then true else ".repeat(990)),
            format!("property p : {} true {}", "(".repeat(990), ")".repeat(990)),
            in_effect(&format!("{} {{ }}", "if n == 1 { n := 2; } else ".repeat(990))),
            in_effect(&"if n == 1 { n := 2; } ".repeat(2000)),
        ] {
            assert_eq!(error_codes(&text), [""; 0], "{}", &text[..80]);
            assert!(format(&SourceFile::new("long.sra", text)).is_ok());
        }
    });
}

#[test]
fn deep_nesting_is_refused() {
    on_large_stack(|| {
        let depth = 20_000;
        for text in [
            format!("property p : {} true {}", "(".repeat(depth), ")".repeat(depth)),
            format!("property p : {} true", "! ".repeat(depth)),
            format!("property p : {} 1 > 0", "1 + ".repeat(depth)),
            format!("property p : x{}", ".next".repeat(depth)),
            in_effect(&format!("{} {}", "if true { ".repeat(depth), "} ".repeat(depth))),
            "predicate p0() = true ".to_owned()
                + &lines(1500, |i| format!("predicate p{i}() = p{}()", i - 1)),
        ] {
            assert_eq!(error_codes(&text), ["too-deep"], "{}", &text[..80]);
        }
        assert_eq!(error_codes(&format!("property p : {}", "(".repeat(depth))), ["syntax"]);
    });
}

#[test]
fn calls_that_multiply_are_refused_without_expanding_them() {
    let predicates = lines(100, |i| format!("predicate p{i}() = p{0}() && p{0}()", i - 1));
    assert_eq!(error_codes(&format!("predicate p0() = true {predicates}")), ["too-large"]);

    let methods = lines(100, |i| format!("method m{i}() {{ m{0}(); m{0}(); }}", i - 1));
    assert_eq!(error_codes(&in_effect(&format!("}} {methods} method m0() {{"))), ["too-large"]);

    let nested = format!("{}true{}", "twice(".repeat(100), ")".repeat(100));
    let text = format!("predicate twice(b : Bool) = b && b  property p : {nested}");
    assert_eq!(error_codes(&text), ["too-large"]);

    let predicates = lines(15, |i| format!("predicate p{i}() = p{0}() && p{0}()", i - 1));
    let claims = lines(200, |i| format!("property q{i} : p15()"));
    assert_eq!(error_codes(&format!("predicate p0() = true {predicates} {claims}")), ["too-large"]);
}

#[test]
fn huge_files_and_numbers_are_refused() {
    assert_eq!(error_codes(&"x".repeat(MAX_FILE_BYTES + 1)), ["too-large"]);
    assert_eq!(error_codes(&format!("property p : {} > 0", "9".repeat(1001))), ["too-large"]);
}

#[test]
fn a_flood_of_syntax_errors_is_cut_short() {
    let analysis = analyze(&lines(1000, |i| format!("property p{i} : )")));
    assert_eq!(analysis.diagnostics.len(), 101);
    assert!(analysis.diagnostics[100].message.contains("too many"));
}

#[test]
fn ten_thousand_instances_are_ordinary_and_a_slip_among_them_is_found() {
    let instances = lines(10_000, |i| format!("  c{i} : C {{ next = c{} }}", i % 10_000 + 1));
    let text = format!(
        "import \"once.sra\" enum L {{ A }} class C {{ var location : L  param next : C }}\n\
         configuration ring {{\n{instances}}}"
    );
    assert_eq!(analyze(&text).model.unwrap().configurations[0].instances.len(), 10_000);
    assert_eq!(error_codes(&text.replace("c5000 : C {", "c5000 : C")), ["syntax"]);
}

#[test]
fn copies_that_the_lowering_makes_are_counted() {
    on_large_stack(|| {
        let nested = |open: &str, core: &str, close: &str| {
            format!("{}{core}{}", open.repeat(40), close.repeat(40))
        };
        for statements in [
            format!("assume {};", nested("rose(", "n > 0", ")")),
            format!("n := {};", nested("(if ", "n", " in {1, 2} then 1 else 0)")),
            "let x0 = n; ".to_owned() + &lines(40, |i| format!("let x{i} = x{0} + x{0};", i - 1)),
        ] {
            assert_eq!(error_codes(&in_effect(&statements)), ["too-large"], "{statements}");
        }
    });
}

#[test]
fn a_long_chain_of_constants_is_evaluated() {
    let text = lines(5000, |i| format!("const K{i} = K{} + 1", i + 1)) + "const K5001 = 0";
    let analysis = analyze(&text);
    assert_eq!(analysis.diagnostics, []);
    assert_eq!(
        analysis.symbols.definitions.iter().find(|it| it.name == "K1").unwrap().signature,
        "const K1 = 5000"
    );
}
