//! The formatter, and `sra fmt`.

use sra::syntax::{SourceFile, format};

use crate::encodings::ENCODINGS;
use crate::robustness::TOUR;
use crate::support::{self, Scratch};

fn formatted(text: &str) -> String {
    format(&SourceFile::new("model.sra", text))
        .unwrap_or_else(|errors| panic!("{errors:?}\n{text}"))
}

fn tokens(text: &str) -> Vec<String> {
    let file = SourceFile::new("model.sra", text);
    // Two negations may be written `!!` or `! !`.
    let each = file.tokens().iter().map(|token| token.range.of(text).trim_end());
    each.flat_map(|token| if token == "!!" { vec!["!"; 2] } else { vec![token] })
        .map(str::to_owned)
        .collect()
}

fn assert_faithful_and_stable(text: &str) {
    let once = formatted(text);
    assert_eq!(tokens(&once), tokens(text), "{text}");
    let twice = formatted(&once);
    let changed = once.lines().zip(twice.lines()).find(|(a, b)| a != b);
    assert!(once == twice, "{changed:?} on formatting again:\n{once}\nfrom:\n{text}");
}

#[test]
fn formatted_text_is_left_alone() {
    assert_eq!(formatted(TOUR), TOUR);
    assert_eq!(formatted(""), "");
    assert_eq!(formatted("// only this\n"), "// only this\n");
}

#[test]
fn untidy_text_gets_the_expected_layout() {
    assert_eq!(formatted(include_str!("cases/untidy.txt")), include_str!("cases/tidy.txt"));
}

#[test]
fn an_operator_below_a_comment_keeps_its_operand() {
    for operator in ["&&", "||", "==>", "<==>", "==", "<=", "+", "*", "in", "!in", "!!"] {
        let indent = if matches!(operator, "&&" | "||") { "  " } else { "    " };
        for comment in [format!("\n{indent}// why"), " // why".into(), " /* why */".into()] {
            let text = format!("predicate p() =\n  a{comment}\n{indent}{operator} b\n");
            assert_eq!(formatted(&text), text);
        }
    }
    for text in [
        "predicate p() =\n  a\n  && b\n  // why\n  && c &&\n  // and why\n  d\n",
        "predicate p() =\n  a &&\n  (forall x in s // why\n     : b)\n",
    ] {
        assert_eq!(formatted(text), text);
    }
    assert_eq!(formatted("predicate p() // why\n=\na\n"), "predicate p() // why\n  = a\n");
}

#[test]
fn every_model_keeps_its_tokens_and_settles_at_once() {
    for path in ["examples", "tests/models"].into_iter().flat_map(support::models_under) {
        assert_faithful_and_stable(&support::read(path));
    }
}

#[test]
fn comments_and_breaks_can_be_anywhere() {
    let gaps = [
        " ",
        "\n",
        "\n\n\n",
        " // note\n",
        "\n/// doc\n",
        "/* a */",
        "\n/* a\n b */ ",
        " /* a */\n\n",
    ];
    for seed in 0..std::env::var("SRA_EDIT_SEEDS").map_or(200, |count| count.parse().unwrap()) {
        let mut random = fastrand::Rng::with_seed(seed);
        let source = [TOUR, include_str!("cases/untidy.txt")][seed as usize % 2];
        let rarity = *random.choice(&[2, 10, 50]).unwrap();
        let mut text = String::new();
        for token in tokens(&source.replace("!!", "!=")) {
            let gap = if random.u8(..rarity) == 0 { random.choice(gaps).unwrap() } else { " " };
            text += &format!(" {gap}{token}{}", if token.starts_with("//") { "\n" } else { "" });
        }
        assert_faithful_and_stable(&text);
    }
}

#[test]
fn the_command_keeps_encodings_and_line_ends() {
    for (encoding, end) in ENCODINGS.into_iter().zip(["\n", "\r\n", "\r"].into_iter().cycle()) {
        let bytes = |text: &str| encoding.encode(&text.replace('\n', end)).unwrap();
        let scratch = Scratch::new();
        let path = scratch.write("a.sra", bytes("/* é\n */\nenum\u{a0}E{A,B}// ß"));
        scratch.sra(&["fmt", "a.sra"]).exits(0).says("formatted a.sra");
        assert_eq!(std::fs::read(path).unwrap(), bytes("/* é\n */\nenum E { A, B } // ß\n"));
    }
}

#[test]
fn check_changes_nothing() {
    let untidy = "enum A { X }\nenum B{Y}\n";
    let scratch = Scratch::with(&[("tidy.sra", TOUR), ("untidy.sra", untidy)]);
    scratch.sra(&["fmt", "--check", "tidy.sra"]).exits(0);
    let output = scratch.sra(&["fmt", "--check", "tidy.sra", "untidy.sra"]);
    output.exits(1).says("untidy.sra:2: not formatted");
    assert_eq!(scratch.read("untidy.sra"), untidy);
}

#[test]
fn a_file_that_cannot_be_formatted_is_left_and_the_others_are_done() {
    let scratch = Scratch::with(&[
        ("broken.sra", "enum  A { X"),
        ("locked.sra", "enum  A { X }"),
        ("good.sra", "enum  A { X }"),
    ]);
    let mut permissions = scratch.path("locked.sra").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(scratch.path("locked.sra"), permissions).unwrap();
    let output = scratch.sra(&["fmt", "broken.sra", "gone.sra", "locked.sra", "good.sra"]);
    output.exits(2).says("expected `}`").says("cannot read `gone.sra`").says("read-only");
    assert_eq!(scratch.read("broken.sra"), "enum  A { X");
    assert_eq!(scratch.read("locked.sra"), "enum  A { X }");
    assert_eq!(scratch.read("good.sra"), "enum A { X }\n");
}
