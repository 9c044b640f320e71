//! Files with Git's conflict markers. They are put together here, so that no file of ours has any.

use sra::model::analyze_texts;

use crate::support::Scratch;

/// `text` with a marker for each of `<`, `|`, `=` and `>` that starts a line.
fn marked(text: &str) -> String {
    let line = |line: &str| match line.get(..1) {
        Some(mark @ ("<" | "|" | "=" | ">")) => mark.repeat(6) + line,
        _ => line.to_owned(),
    };
    text.split_inclusive('\n').map(line).collect()
}

/// The line and the code of each diagnostic.
fn errors(text: &str) -> Vec<(u32, &'static str)> {
    let analysis = analyze_texts(&[("m.sra", text)]);
    let line = |offset| analysis.files.raw[0].line_col(offset).0;
    analysis.diagnostics.iter().map(|it| (line(it.span.start), it.code)).collect()
}

#[test]
fn each_conflict_is_one_error() {
    for (text, lines) in [
        ("< HEAD\nenum L { A }\n=\nenum L { B }\n> topic\n", &[1][..]),
        ("< HEAD\nenum L { A }\n| base\nenum L { C }\n=\nenum L { B }\n> topic\n", &[1]),
        ("enum L {\n< HEAD\nA\n=\nB\n> 1a2b (Drop /* and \")\n}\n< a\n=\n> b\n", &[2, 8]),
        ("enum L { A }\n< HEAD\nclass C {\n=\nclass D {\n> topic\nvar location : L }\n", &[2]),
        ("predicate p() =\n< HEAD\ntrue\n=\nfalse\n> topic\n&& true\n", &[2]),
        // What only the other side declares is no unknown name.
        ("< HEAD\n=\npredicate p() = true\n> topic\npredicate q() = p()\n", &[1]),
        ("< HEAD\n=\nimport \"p.sra\"\n> topic\npredicate q() = p()\n", &[1]),
        // Markers that were left behind.
        ("enum L { A }\n> topic\n< HEAD\nenum M { B }\n", &[2, 3]),
        ("enum L { A }\n=\nenum L { B }\n> topic\n", &[2]),
        ("/*\n< HEAD\n=\n> topic\n*/\n", &[]),
    ] {
        let expected: Vec<_> = lines.iter().map(|&line| (line, "merge-conflict")).collect();
        for end in ["\n", "\r\n"] {
            assert_eq!(errors(&marked(text).replace('\n', end)), expected, "{text}");
        }
    }
}

#[test]
fn the_rest_is_still_checked_and_nothing_is_formatted() {
    let text = marked("< HEAD\nenum  L { A }\n=\nenum L { B }\n> topic\npredicate p() = gone\n");
    assert_eq!(errors(&text), [(1, "merge-conflict"), (6, "unknown-name")]);
    let scratch = Scratch::with(&[("m.sra", &text)]);
    scratch
        .sra(&["fmt", "m.sra"])
        .exits(2)
        .says("merge conflict is not resolved")
        .says("it ends here");
    assert_eq!(scratch.read("m.sra"), text);
}
