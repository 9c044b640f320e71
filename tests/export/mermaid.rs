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

#[test]
fn a_transition_from_several_locations_has_one_priority_that_is_right_in_each() {
    let files = export(&from_text(&read(repo("tests/models/extensions/priority.sra"))));
    let arrows = files[0].text.lines().filter(|line| line.contains(" : "));
    let arrows: Vec<_> = arrows.map(|it| it.trim().split("<br/>").next().unwrap()).collect();
    let expected = [
        "s0 --> s1 : creep (Run, priority 1)",
        "g0 --> s3 : stop (Run, priority 2)",
        "s1 --> s2 : hurry (Run, priority 3)",
        "s3 --> s2 : hurry (Run, priority 3)",
        "s3 --> s0 : rest (Run, priority 4)",
    ];
    assert_eq!(arrows, expected);
    assert!(files[0].text.contains("state \"any location\" as g0"));
    let cell = &export(&from_text(crate::EXTENDED))[0].text;
    assert!(cell.contains("g0 --> g0 : follow") && cell.contains("the location stays"), "{cell}");
}
