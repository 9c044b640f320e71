//! Tests cannot run Dafny 4. So its text must stay close to one that is run, and keep to the forms
//! that it is known to verify. docs/provers.md gives the reason for each rule.

use std::sync::Arc;

use sra::emit::dafny::{Dialect, Topic, show};
use sra::logic::{Plan, Strategy, Theory};

use crate::support::{Run, Scratch, models_under, on_large_stack, read, repo};
use crate::{generator, long_effects};

/// So many cost Dafny 4.11 a sixth of its budget; 43 cost more than all of it.
const MAX_HEAP_WRITES: usize = 24;

/// A method or lemma, without comments and with each clause and statement on one line.
struct Procedure {
    head: String,
    body: Vec<String>,
}

fn procedures(text: &str) -> Vec<Procedure> {
    let starts = |line: &str| line.starts_with("  method ") || line.starts_with("  lemma ");
    let (mut found, mut lines) = (Vec::new(), text.lines().filter_map(|it| it.split("//").next()));
    while let Some(first) = lines.find(|line| starts(line)) {
        let (mut head, mut body, mut open) = (first.trim().to_owned(), Vec::new(), String::new());
        let opening = lines.by_ref().find(|line| {
            head = format!("{head} {}", line.trim());
            line.starts_with("  {")
        });
        if opening == Some("  {") {
            for line in lines.by_ref().take_while(|line| *line != "  }").map(str::trim) {
                open = format!("{open} {line}").trim().to_owned();
                if line.ends_with([';', '{']) || line.ends_with("{ }") || line == "}" {
                    body.push(std::mem::take(&mut open));
                }
            }
        }
        found.push(Procedure { head, body });
    }
    found
}

/// What stands between each `open` and the next `close`.
fn between<'t>(text: &'t str, open: &'t str, close: &'t str) -> impl Iterator<Item = &'t str> {
    text.split(open).skip(1).filter_map(move |rest| Some(rest.split_once(close)?.0))
}

fn is_heap_write(statement: &str) -> bool {
    let is_other = ["var ", "assume ", "assert ", "if "].iter().any(|it| statement.starts_with(it));
    let is_assignment = statement.split_once(" :=").is_some_and(|(target, _)| target.contains('.'));
    statement.starts_with("modify ") || (is_assignment && !is_other)
}

/// Reads a block that `before` writes lead to, and returns the most on a path to its end. `most`
/// also counts the paths that end in it.
fn heap_writes(lines: &mut &[String], before: usize, most: &mut usize) -> usize {
    let mut count = before;
    while let [line, rest @ ..] = *lines
        && !line.starts_with('}')
    {
        *lines = rest;
        if line.ends_with('{') {
            let start = count;
            loop {
                count = count.max(heap_writes(lines, start, most));
                let closing = &lines[0];
                *lines = &lines[1..];
                if !closing.ends_with('{') {
                    break;
                }
            }
        } else if line == "assume {:axiom} false;" {
            count = 0;
        } else if is_heap_write(line) {
            count += 1;
        }
        *most = count.max(*most);
    }
    count
}

/// The symbols, such as `total'3`, whose definitions are in a text.
fn definitions(text: &str) -> impl Iterator<Item = &str> {
    let is_symbol =
        |name: &&str| name.split('\'').nth(1).is_some_and(|number| number.parse::<u32>().is_ok());
    let starts = ["requires ", "{:axiom} ", ":: "].into_iter();
    starts
        .flat_map(|start| between(text, start, " == "))
        .filter(|it| !it.contains(' '))
        .filter(is_symbol)
}

fn keeps_the_rules(Procedure { head, body }: &Procedure) -> Result<(), String> {
    let rule = |holds: bool, rule: &str| if holds { Ok(()) } else { Err(rule.to_owned()) };
    let whole = format!("{head} {}", body.join(" "));
    for trigger in between(&whole, "{:trigger ", "}") {
        let is_path = |it: &str| {
            it.trim_matches('|').chars().all(|c| c.is_alphanumeric() || "_'.()".contains(c))
        };
        let mut parts = trigger.split(", ").flat_map(|it| it.splitn(2, " in "));
        rule(parts.all(is_path), "a trigger has no `if` and no operator")?;
    }
    for comprehension in between(&whole, "(set ", " | ") {
        rule(comprehension.contains("{:trigger "), "a comprehension has a trigger")?;
    }
    for divisor in [" / ", " % "].into_iter().flat_map(|it| whole.split(it).skip(1)) {
        let is_positive =
            divisor.starts_with(|c| ('1'..='9').contains(&c)) || divisor.starts_with("(if ");
        rule(is_positive, "a divisor is positive by its form")?;
    }

    let mut most = 0;
    heap_writes(&mut &body[..], 0, &mut most);
    rule(most <= MAX_HEAP_WRITES, &format!("few heap writes on a path, not {most}"))?;
    rule(!whole.contains("self.executed :="), "a field that only `self` writes is a result")?;

    for range in between(&whole, "} | ", " ::").filter_map(|it| Some(it.split_once(" in ")?.1)) {
        let is_named = !range.contains("'at") || whole.contains(&format!("|{range}| >= 0"));
        // The test of a comprehension follows its range.
        rule(is_named || range.contains(' '), "a version is named outside its quantifier")?;
    }

    if head.starts_with("method") || head.contains(" returns (") {
        let required = head.split(" ensures ").next().unwrap_or(head);
        rule(
            definitions(required).next().is_none(),
            "no definition is required of a whole method",
        )?;
        let chooses = body.iter().any(|it| it == "return;");
        rule(
            !chooses || head.contains("requires self.location"),
            "a choice has one start location",
        )?;
    }
    for pair in body.windows(2).filter(|pair| pair[1].contains(" :| ")) {
        rule(pair[0].ends_with("| > 0;"), "the size of a set is asserted before a choice from it")?;
    }
    if let (true, Some((goal, steps))) = (head.contains("_equivalence"), body.split_last()) {
        rule(steps.iter().all(|it| it.contains("set'")), "one formula in each equivalence")?;
        for range in between(goal, "} | ", " ::").filter_map(|it| it.split_once(" in ")) {
            let set = range.1.split('(').next().expect("a name");
            let is_bounded = whole.contains(&format!(" {set}_1("));
            let is_linked = head.contains(range.1);
            rule(!is_bounded || is_linked, "a bounded range is named outside its quantifier")?;
        }
    }
    Ok(())
}

/// Checks the text of a model, with one in `step` of its entailments, and returns it.
#[track_caller]
fn check(name: &str, model: &str, grounded: bool, step: usize) -> Vec<Procedure> {
    let [old, new] = on_large_stack(|| {
        let theory = Arc::new(Theory::new(sra::model::from_text(model)).expect("a theory"));
        let mut plan = Plan::unguided(theory, Strategy::Exec, grounded);
        plan.obligations = plan.obligations.into_iter().step_by(step).collect();
        [Dialect::V2, Dialect::V4].map(|dialect| show(&plan, &Topic::Model, dialect).text)
    });
    let code = |text: &str| {
        let lines = text.lines().filter_map(|line| line.split("//").next());
        lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
    };
    let (old, flat) = (code(&old), code(&new));
    let as_old = flat
        .replace(" ghost function ", " function ")
        .replace(":weight 17", ":weight 40")
        .replace(":weight 13", ":weight 30")
        .replace(":weight 10", ":weight 23");
    let odd = as_old.split(' ').zip(old.split(' ')).find(|(a, b)| a != b || !a.is_ascii());
    assert!(as_old == old && flat.is_ascii(), "{name}: the versions differ too much: {odd:?}");
    // Dafny 4 warns of each of these otherwise.
    assert_eq!(
        flat.matches(" function ").count(),
        flat.matches("ghost function ").count(),
        "{name}"
    );
    assert_eq!(flat.matches(" assume ").count(), flat.matches("assume {:axiom}").count(), "{name}");
    let triggered = flat.matches("} | ").count() + flat.matches("} :: ").count();
    assert!(flat.matches(" :: ").count() <= triggered, "{name}: no trigger");

    let procedures = procedures(&new);
    assert_eq!(
        procedures.len(),
        flat.matches(" method ").count() + flat.matches(" lemma ").count()
    );
    for it in &procedures {
        if let Err(rule) = keeps_the_rules(it) {
            panic!("{name} breaks the rule: {rule}\n{}\n{}", it.head, it.body.join("\n"));
        }
    }
    procedures
}

#[test]
fn marked_models_keep_the_rules() {
    for path in [models_under("tests/models"), models_under("tests/provers/models")].concat() {
        let model = read(&path);
        // What a model imports is a marked model itself.
        for grounded in [true, false].into_iter().filter(|_| !model.contains("import ")) {
            check(&path.display().to_string(), &model, grounded, 1);
        }
    }
}

#[test]
fn random_models_keep_the_rules() {
    for seed in generator::seeds(40) {
        check(&format!("seed {seed}"), &generator::mixed_model(seed), seed % 8 != 7, 13);
    }
}

#[test]
fn the_plant_keeps_the_rules() {
    let plant = Scratch::new().program("python3").arg(repo("benches/make_plant.py")).run();
    check("the plant", &plant.exits(0).stdout, true, 101);
}

#[test]
fn own_fields_stay_off_the_heap() {
    let model = read(repo("tests/provers/models/many_fields.sra"));
    assert!(check("many_fields", &model, true, 1).iter().all(|it| !it.head.contains("modifies")));
}

#[test]
fn a_stretch_of_a_long_effect_assumes_only_its_own_definitions() {
    let procedures = check("long effects", &long_effects(), true, 1);
    for name in ["Panel_sum(", "Panel_spread("] {
        let body = procedures.iter().find(|it| it.head.contains(name)).expect(name).body.join(" ");
        let counts: Vec<_> = body.split(" false;").map(|it| definitions(it).count()).collect();
        assert!(counts.len() > 10 && counts.iter().sum::<usize>() > 10, "{name}: {counts:?}");
        assert!(counts.iter().all(|&count| count <= 4), "{name}: {counts:?}");
    }
}
