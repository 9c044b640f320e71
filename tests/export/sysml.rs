//! SysML v2, checked by the validator `longeron`.

use sra::emit::sysml::export;
use sra::model::{Model, from_text};

use crate::support::{Output, Run, Scratch, read, repo, sample};
use crate::{AWKWARD, EXTENDED, SHADOWING, examples, generator, once};

fn text(model: &Model) -> String {
    export(model).remove(0).text
}

#[test]
fn the_robot_has_parts_machines_constraints_and_requirements() {
    insta::assert_snapshot!(text(&from_text(&read(repo("tests/models/robot.sra")))));
}

fn lint(scratch: &Scratch, path: &str) -> Output {
    let mut command = scratch.program("python3");
    command.arg(repo("tests/export/lint.py")).args(["lint", "--strict", "--no-cache", path]).run()
}

/// The validator is slow to start, so all the models go to it at once.
#[test]
fn passes_the_validator_whatever_the_names() {
    let random = generator::seeds(2)
        .take(50)
        .map(|seed| from_text(&generator::extended_model(2 * seed + 1)));
    let models = sample(examples(), 0, 4).into_iter().map(|(_, model)| model).chain(random);
    let scratch = Scratch::new();
    for (number, model) in models.chain([AWKWARD, EXTENDED].map(from_text)).enumerate() {
        // The files are loaded as one model, so their packages need different names.
        let text = text(&model).replace("package Model", &format!("package Model{number}"));
        scratch.write(
            &format!("all/{number}.sysml"),
            text.replace("Model::", &format!("Model{number}::")),
        );
    }
    lint(&scratch, "all").exits(0).says("0 error(s), 0 warning(s)");

    scratch.write("bad.sysml", text(&from_text(AWKWARD)).replace("if tick_guard", "if misspelt"));
    lint(&scratch, "bad.sysml").exits(1).says("misspelt");
}

/// The validator does not resolve inherited names, so this reads the text.
#[test]
fn no_name_is_hidden_by_a_feature_of_the_standard_library() {
    let inherited = "target payload receiver guard effect accepter trigger body values seq \
                     sender accepted middle substates transitions controls shape successors \
                     isClosed performers constraints assumptions subj ifTest";
    for name in inherited.split(' ') {
        let model = once(&format!(
            "enum L {{ On }}
             class C {{
               var location : L  var {name} : Int = 0
               transition t = (On, {name} < 9, On, {{ {name} := {name} + 1; }}, Run)
             }}
             invariant small : forall {name} in All_C : {name}.{name} < 10"
        ));
        let text = text(&from_text(&model));
        assert!(text.contains(&format!("assign {name}_ := {name}_ + 1;")), "{text}");
        assert!(text.contains(&format!("{name}__.{name}_ < 10")), "{text}");
    }
}

#[test]
fn a_variable_does_not_hide_the_one_that_its_set_mentions() {
    let text = text(&from_text(&once(SHADOWING)));
    let sets: Vec<_> = text.split("->ControlFunctions::exists").collect();
    assert!(sets[0].ends_with("x.peers") && sets[1].ends_with("x.peers"), "{text}");
    assert!(sets[1].starts_with(" { in ref x_ : C;") && sets[2].contains("x_ != y"), "{text}");
}

#[test]
fn assumptions_ranges_and_claims_over_time_say_what_they_mean() {
    let text = text(&from_text(EXTENDED)).split_whitespace().collect::<Vec<_>>().join(" ");
    let requirement = |name: &str| {
        let rest = text.split_once(&format!("requirement {name} {{")).unwrap().1;
        rest.split(" requirement ").next().unwrap()
    };
    assert!(text.contains("assert constraint step_range { step >= 1 and step <= 7 }"));
    assert!(text.contains("assign notAll_met := notAll_met and notAll();"));
    assert!(!text.contains("assert constraint notAll"));
    assert!(requirement("steps").contains("assume constraint { system.notAll_met }"));
    assert_eq!(requirement("'Cell.small'").matches("each.Cell_small_inRange").count(), 2);
    assert!(requirement("picks").contains("constraint goal { system.All_Board->"));
    for in_words in ["picks", "sometime", "terminates"] {
        assert!(requirement(in_words).contains("require constraint { doc /*"), "{in_words}");
    }
    assert!(text.contains("cells : Cell[0..*] ordered;") && text.contains("= (c_, a_, b_);"));
    // The outer memory takes the inner one's value before that changes.
    let at = |step| text.rfind(step).unwrap();
    assert!(at("assign each1.prev_prev_holder :=") < at("assign each1.prev_holder :="));
    assert!(at("assign each1.prev_holder :=") < at("action newInputs"));
}
