//! Mermaid diagrams.

use sra::emit::mermaid::export;
use sra::model::from_text;

use crate::AWKWARD;
use crate::support::{read, repo};

#[test]
fn the_interlocking_is_drawn_with_guards_effects_and_priorities() {
    let files = export(&from_text(&read(repo("tests/models/interlocking.sra"))));
    insta::assert_snapshot!(
        files.iter().map(|file| format!("%% {}\n{}", file.name, file.text)).collect::<String>()
    );
}

#[test]
fn names_are_neither_syntax_nor_markup_nor_clashing_files() {
    let files = export(&from_text(AWKWARD));
    let names: Vec<_> = files.iter().map(|file| file.name.as_str()).collect();
    assert_eq!(names, ["init.mmd", "Init_.mmd", "CON_.mmd", "scheduler.mmd"]);
    let text = &files[0].text;
    assert!(text.contains("state \"end\" as s0") && text.contains("exec(#95;#95;x)#59;"), "{text}");
    assert_eq!(text.matches("[*] -->").count(), 2, "{text}");
    for label in text.lines().filter_map(|line| Some(line.split_once(" : ")?.1)) {
        assert!(!label.replace("<br/>", "").contains(['<', '>', '&', ':', '{', '*']), "{label}");
    }
}
