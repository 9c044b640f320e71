//! The tree-sitter corpus and queries, run without the tree-sitter CLI.

use sra::syntax::{RESERVED_WORDS, SourceFile, is_name, language, parse};
use tree_sitter::{Query, QueryCursor, StreamingIterator};
use tree_sitter_sra::{FOLDS_QUERY, HIGHLIGHTS_QUERY, INDENTS_QUERY, LOCALS_QUERY};

use crate::{ROBOT, support};

/// A tree without white space and field names.
fn bare(tree: &str) -> String {
    tree.split_whitespace().filter(|word| !word.ends_with(':')).collect()
}

#[test]
fn the_corpus_parses_to_its_trees() {
    let mut count = 0;
    for entry in support::repo("tree-sitter-sra/test/corpus").read_dir().unwrap() {
        let corpus = support::read(entry.unwrap().path());
        let parts: Vec<_> = corpus.split(&format!("{}\n", "=".repeat(80))).skip(1).collect();
        for [title, case] in parts.as_chunks().0 {
            let (text, expected) = case.split_once(&"-".repeat(80)).unwrap();
            assert_eq!(bare(&parse(text, None).root_node().to_sexp()), bare(expected), "{title}");
            count += 1;
        }
    }
    assert!(count >= 10);
}

#[test]
fn neovim_can_load_the_parser() {
    assert!((13..=15).contains(&language().abi_version()));
}

#[test]
fn the_grammar_and_the_tokens_agree_on_names() {
    let others = ["x", "_", "é", "温度", "a1", "class", "initial", "Set", "1a", "a-b", "∀", "🚦"];
    for word in RESERVED_WORDS.into_iter().chain(others) {
        let parses = !parse(&format!("enum E {{ {word} }}"), None).root_node().has_error();
        assert_eq!(parses, is_name(word), "{word}");
    }
}

#[test]
fn the_grammar_and_the_tokens_agree_on_blanks() {
    for c in ('\u{1}'..'\u{3001}').chain(['\u{feff}']).filter(|c| !c.is_alphanumeric()) {
        let file = SourceFile::new("blank.sra", c);
        assert_eq!(file.tokens().is_empty(), !file.tree().root_node().has_error(), "{c:?}");
    }
}

/// The captures of the node that `word` starts in the first `context` of the robot, in the order
/// of their patterns.
fn captures(query: &str, context: &str, word: &str) -> Vec<String> {
    let start = ROBOT.find(context).expect("the context") + context.find(word).expect("the word");
    captures_at(query, ROBOT, start)
}

fn captures_at(query: &str, text: &str, start: usize) -> Vec<String> {
    let (query, tree) = (Query::new(&language(), query).expect("a valid query"), parse(text, None));
    let mut cursor = QueryCursor::new();
    let mut matches = cursor.matches(&query, tree.root_node(), text.as_bytes());
    let mut found = vec![];
    while let Some(each) = matches.next() {
        let here = each.captures().iter().filter(|capture| capture.node.start_byte() == start);
        found.extend(here.map(|c| (each.pattern_index, query.capture_names()[c.index as usize])));
    }
    found.sort_unstable();
    found.into_iter().map(|(_, name)| name.to_owned()).collect()
}

#[test]
fn highlights_tell_the_parts_apart() {
    for (context, word, expected) in [
        ("class Sensor", "class", "keyword.type"),
        ("class Sensor", "Sensor", "type"),
        ("obstacle : Bool", "obstacle", "variable.member"),
        ("obstacle : Bool", "Bool", "type.builtin"),
        ("detect = (Ready", "detect", "label"),
        ("detect = (Ready", "Ready", "constant"),
        ("free(sensors)", "free", "function.call"),
        ("in All_Sensor", "All_Sensor", "variable.builtin"),
        ("phase == Sense", "phase", "variable.builtin"),
        ("to : Heading", "to", "variable.parameter"),
        ("Set<Sensor>", "<", "punctuation.bracket"),
        ("// A robot", "//", "comment"),
    ] {
        assert_eq!(
            captures(HIGHLIGHTS_QUERY, context, word).last().unwrap(),
            expected,
            "{context}"
        );
    }
}

#[test]
fn later_keywords_are_highlighted_only_where_they_are_keywords() {
    let text =
        "class C { var since : List<C> method m() { let := rose(a) since b; let x = none; } }
        scheduler { terminates } reachable r : a leadsto b";
    for (context, expected) in [
        ("since :", "variable.member"),
        ("since b", "keyword.operator"),
        ("List", "type.builtin"),
        ("let :=", "variable.member"),
        ("let x", "keyword"),
        ("rose", "function.builtin"),
        ("none", "constant.builtin"),
        ("terminates", "keyword"),
        ("r :", "label"),
        ("leadsto", "keyword.operator"),
    ] {
        let found = captures_at(HIGHLIGHTS_QUERY, text, text.find(context).unwrap());
        assert_eq!(found.last().unwrap(), expected, "{context}");
    }
}

#[test]
fn locals_folds_and_indents_find_their_nodes() {
    assert!(captures(LOCALS_QUERY, "s in side", "s").contains(&"local.definition.var".into()));
    assert_eq!(captures(LOCALS_QUERY, "forall s in side", "forall"), ["local.scope"]);
    assert_eq!(captures(FOLDS_QUERY, "class Sensor", "class"), ["fold"]);
    assert_eq!(captures(INDENTS_QUERY, "class Sensor {", "{"), ["indent.begin"]);
}
