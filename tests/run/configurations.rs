//! Configurations against the constraints.

use std::fmt::Write;

use sra::model::from_text;
use sra::run::{System, Value, check_configurations};

use crate::generator::{constrained_model, for_models, random_system, seeds};
use crate::once;
use crate::support::{read, repo};

#[test]
fn names_the_constraint_the_instances_and_the_members_at_fault() {
    let text = read(repo("tests/models/robot.sra"))
        + "configuration shared {
             one : Controller { left = {a}, right = {b}, sensors = {a, b} }
             two : Controller { left = {b}, sensors = {b} }
             a, b : Sensor
           }";
    let found = check_configurations(&from_text(&text));
    let messages: Vec<_> = found.iter().map(|each| each.message.as_str()).collect();
    assert_eq!(
        messages,
        [
            "configuration `shared` breaks constraint `someRight` for c = two",
            "configuration `shared` breaks constraint `noSharing` for a = one, b = two",
        ]
    );
    assert_eq!(found[0].notes, ["two.right = {}"]);
    assert_eq!(found[1].notes, ["one.sensors = {a, b}", "two.sensors = {b}", "on both sides: b"]);
    assert!(text[found[1].span.range()].starts_with("one"));
    assert_eq!(&text[found[1].labels[0].span.range()], "a.sensors !! b.sensors");
}

#[test]
fn a_constraint_about_no_instance_in_particular_is_reported_at_the_configuration() {
    let text = once(
        "enum L { A } class N { var location : L } constraint two : |All_N| >= 2 configuration few { n : N }",
    );
    let found = check_configurations(&from_text(&text));
    assert_eq!(
        (&text[found[0].span.range()], &found[0].notes[..]),
        ("few", &["|All_N| = 1".to_owned()][..])
    );
}

/// Ways to say that ids, successors and sensors are not shared.
const PAIRWISE: [&str; 13] = [
    "forall a, b in All_N : a != b ==> a.id != b.id",
    "forall a, b in All_N : a.id == b.id ==> a == b",
    "forall a, b in All_N : a.next != b.next || a == b",
    "forall a in All_N : exists b in All_N : b.next == a",
    "forall a, b in All_N : a != b ==> a.own !! b.own",
    "forall a, b in All_N : a != b ==> apart(a, b)",
    "forall a, b in All_N : a != b ==> |a.own * b.own| == 0",
    "forall a, b in All_N : a != b ==> (forall s in a.own : s !in b.own)",
    "forall a, b in All_N : a != b ==> (forall s in b.own : s !in a.own)",
    "forall a, b in All_N : forall s in All_S : s in a.own && s in b.own ==> a == b",
    "forall s in All_S : exists a in All_N : s in a.own",
    "!(exists a, b in All_N : a != b && a.own <= b.own)",
    "forall a, b in All_N : a.next == b <==> b.prev == a",
];

/// With `is_faulty`, the last node is given the settings of the one before it.
fn ring(nodes: usize, constraints: &[&str], is_faulty: bool) -> String {
    let mut text = once(
        "enum L { A }
         class S { var location : L }
         class N { var location : L  param id : Int  param next : N  param prev : N  set own : Set<S> }
         predicate apart(x : N, y : N) = x.own * y.own == {}",
    );
    for (number, formula) in constraints.iter().enumerate() {
        let _ = writeln!(text, "constraint c{number} : {formula}");
    }
    text += "configuration ring {\n";
    for node in 0..nodes {
        let id = if is_faulty { node.min(nodes - 2) } else { node };
        let (next, prev) = ((id + 1) % nodes, (id + nodes - 1) % nodes);
        let _ = writeln!(
            text,
            "s{node} : S  n{node} : N {{ id = {id}, next = n{next}, prev = n{prev}, own = {{s{id}}} }}"
        );
    }
    text + "}"
}

/// Plain evaluation of these would take hours, so the test ends only if the indexes work.
#[test]
fn copes_with_ten_thousand_instances() {
    let found = check_configurations(&from_text(&ring(5000, &PAIRWISE, true)));
    assert_eq!(found.len(), PAIRWISE.len());
    assert!(found[0].message.ends_with("for a = n4998, b = n4999"), "{}", found[0].message);
    assert_eq!(found[1].notes, ["n4998.id = 4998", "n4999.id = 4998"]);
}

#[test]
fn arithmetic_on_pairs_is_exact_even_beyond_64_bits() {
    let arithmetic = [
        "forall a, b in All_N : a != b ==> a.id < b.id || b.id < a.id",
        "forall a, b in All_N : a != b ==> (a.id - b.id) * (a.id - b.id) >= 1",
        "forall a, b in All_N : a != b ==> -(a.id - b.id) * 9223372036854775807 != 0",
    ];
    let all = [&PAIRWISE[..], &arithmetic].concat();
    assert_eq!(check_configurations(&from_text(&ring(130, &all, false))), []);
    assert_eq!(check_configurations(&from_text(&ring(130, &all, true))).len(), all.len());
}

/// Each constraint on pairs is made to be about a few marked pairs, both as it is and negated, so
/// that a sieve that drops one pair too many changes the verdict.
#[test]
fn agrees_with_plain_evaluation_on_random_constraints() {
    let (mut broken, mut total) = (0, 0);
    for_models(
        seeds(40),
        |seed| constrained_model(seed, 16),
        |original, seed| {
            let mut text = String::new();
            for line in original.replace("var location", "param mark : Bool var location").lines() {
                let words: Vec<_> = line.splitn(9, ' ').collect();
                if let ["constraint", name, _, "forall", a, b, _, all, rest] = words[..]
                    && let Some(a) = a.strip_suffix(',')
                {
                    for (suffix, sign) in [("_as_is", ""), ("_negated", "!")] {
                        let head = format!("constraint {name}{suffix} : forall {a}, {b} in {all}");
                        let _ = writeln!(
                            text,
                            "{head} : {a}.mark && {b}.mark && {a} != {b} ==> {sign}({})",
                            &rest[1..]
                        );
                    }
                }
                let _ = writeln!(text, "{line}");
            }
            let model = from_text(&text);
            let mut system =
                random_system(&model, &[9, 7, 8], &mut fastrand::Rng::with_seed(seed)).unwrap();
            for (instance, field) in
                system.fields().filter(|f| model.field_name(f.1) == "mark").collect::<Vec<_>>()
            {
                let class = system.instances_of(system.class_of(instance));
                system.configure(
                    instance,
                    field,
                    Value::Bool(class[class.len() - 2..].contains(&instance)),
                );
            }
            let model = from_text(&(text + &system.to_block("random")));
            let system = System::of(&model, &model.configurations[0]);
            let expected: Vec<_> =
                system.broken_constraints().map(|id| &model.constraints[id].decl.name).collect();
            let found = check_configurations(&model);
            let found: Vec<_> =
                found.iter().map(|each| each.message.split('`').nth(3).unwrap()).collect();
            assert_eq!(found, expected);
            (broken, total) = (broken + found.len(), total + model.constraints.len());
        },
    );
    assert!(broken * 5 > total && broken * 5 < total * 4, "{broken} of {total}");
}
