//! What an editor can ask of an analysis. `$` marks the cursor.

use sra::model::{Analysis, DefKind, Expected, FieldKind, Type};
use sra::syntax::FileId;

use crate::{ROBOT, analyze};

/// The robot with `old` replaced, and the cursor in it.
fn robot_with(old: &str, new: &str) -> (Analysis, FileId, u32) {
    assert!(ROBOT.contains(old));
    let text = ROBOT.replacen(old, new, 1);
    let cursor = text.find('$').expect("a cursor") as u32;
    (analyze(&text.replace('$', "")), FileId::new(0), cursor)
}

fn signature_at(marked: &str) -> String {
    let (analysis, file, cursor) = robot_with(&marked.replace('$', ""), marked);
    let (_, def) = analysis.symbols.at(file, cursor).expect("a name");
    analysis.symbols[def].signature.clone()
}

#[test]
fn names_lead_to_their_definitions() {
    assert_eq!(signature_at("s.obst$acle"), "input obstacle : Bool");
    assert_eq!(signature_at("$steer(Left)"), "method steer(to : Heading)");
    assert_eq!(signature_at("steer(Left$)"), "Heading.Left");
    assert_eq!(signature_at("{ }, Res$et)"), "PhaseEnum.Reset");
    assert_eq!(signature_at("All_Sen$sor"), "class Sensor");
    assert_eq!(signature_at("in si$de"), "side : Set<Sensor>");
    assert_eq!(signature_at("$s.taken"), "s : Sensor");
    assert_eq!(signature_at("{po$rt}"), "port : Sensor");
    assert_eq!(signature_at("c.exec$uted"), "var executed : Bool");
}

#[test]
fn references_cover_exactly_the_name_and_tell_writes() {
    let (analysis, file, cursor) = robot_with("event taken", "event $taken");
    let (_, taken) = analysis.symbols.at(file, cursor).unwrap();
    assert_eq!(analysis.symbols[taken].kind, DefKind::Field(FieldKind::Event));
    let uses: Vec<_> = analysis.symbols.references_to(taken).collect();
    assert_eq!(uses.len(), ROBOT.matches("taken").count() - 1);
    assert_eq!(uses.iter().filter(|reference| reference.write).count(), 1);
    for reference in &analysis.symbols.references {
        assert_eq!(analysis.text(reference.span), analysis.symbols[reference.def].name);
    }
}

#[test]
fn expressions_have_types() {
    let (analysis, file, cursor) = robot_with("c.left + c.right", "c.left $+ c.right");
    let (span, ty) = analysis.symbols.type_at(file, cursor).unwrap();
    assert_eq!(analysis.text(span), "c.left + c.right");
    assert_eq!(analysis.symbols.type_name(ty), "Set<Sensor>");
}

fn expected_with(old: &str, new: &str) -> String {
    let (analysis, file, cursor) = robot_with(old, new);
    let name = |ty| analysis.symbols.type_name(ty);
    match analysis.symbols.expected_at(file, cursor) {
        Expected::Declaration(Some(def)) => format!("in {}", analysis.symbols[def].name),
        Expected::ValueOf(id) => format!("one of {}", name(Type::Enum(id))),
        Expected::Value(Some(ty)) => name(ty),
        Expected::Member(ty) => format!("member of {}", name(ty)),
        Expected::Setting(class) => format!("setting of {}", name(Type::Object(class))),
        other => format!("{other:?}"),
    }
}

#[test]
fn half_typed_text_says_what_it_wants() {
    let detect = "(Ready, obstacle, Blocked, { }, Sense)";
    for (old, new, expected) in [
        (detect, "($", "one of Reading"),
        (detect, "(Ready, $", "Bool"),
        (detect, "(Ready, true, Bl$", "one of Reading"),
        (detect, "(Ready, true, Clear, { $ }, Sense)", "Statement"),
        (detect, "(Ready, true, Clear, { }, $)", "one of PhaseEnum"),
        ("s.location == Clear", "s.$", "member of Sensor"),
        ("s.location == Clear", "s.location == $", "Reading"),
        ("s.taken := true;", "s.$", "member of Sensor"),
        ("heading := to;", "heading := $;", "Heading"),
        ("heading := to;", "heading := Heading.$;", "one of Heading"),
        ("steer(Left);", "steer($);", "Heading"),
        ("!x.executed", "!x.$", "member of any instance"),
        ("obstacle : Bool", "obstacle : $", "Type"),
        ("Set<Sensor>", "Set<$>", "Class"),
        ("event taken", "$\n  event taken", "in Sensor"),
        ("class Sensor", "$\nclass Sensor", "Declaration(None)"),
        ("left = {port},", "left = {port}, $", "setting of Controller"),
    ] {
        assert_eq!(expected_with(old, new), expected, "{new}");
    }
}

#[test]
fn scope_is_nearest_first() {
    let (analysis, file, cursor) = robot_with("s.location == Clear", "$");
    let scope = analysis.symbols.in_scope(file, cursor);
    let names: Vec<_> = scope.iter().map(|&def| &*analysis.symbols[def].name).collect();
    assert_eq!(names[..4], ["s", "side", "location", "heading"]);
    assert!(names.contains(&"noneRan") && !names.contains(&"obstacle") && !names.contains(&"to"));
}
