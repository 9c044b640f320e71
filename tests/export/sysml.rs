//! SysML v2, checked by the validator `longeron`.

use sra::emit::sysml::export;
use sra::model::{Model, from_text};

use crate::support::{Run, Scratch, read, repo};
use crate::{AWKWARD, examples, generator};

fn text(model: &Model) -> String {
    export(model).remove(0).text
}

#[test]
fn the_robot_has_parts_machines_constraints_and_requirements() {
    insta::assert_snapshot!(text(&from_text(&read(repo("tests/models/robot.sra")))));
}

/// The validator is slow, above all to start, so it runs once. A long run adds every example and
/// random models.
#[test]
fn passes_the_validator_whatever_the_names() {
    let mut models = vec![from_text(AWKWARD), from_text(&read(repo("examples/robot.sra")))];
    let seeds = generator::seeds(0);
    if !seeds.is_empty() {
        models.extend(examples().into_iter().map(|(_, model)| model));
        models.extend(seeds.take(20).map(|seed| from_text(&generator::awkward_model(seed))));
    }
    let scratch = Scratch::new();
    for (number, model) in models.iter().enumerate() {
        // The files are loaded as one model, so their packages need different names.
        let text = text(model).replace("package Model", &format!("package Model{number}"));
        scratch.write(
            &format!("all/{number}.sysml"),
            text.replace("Model::", &format!("Model{number}::")),
        );
    }
    let mut lint = scratch.program("longeron");
    lint.args(["lint", "--strict", "--no-cache", "all"])
        .run()
        .exits(0)
        .never_says("warning[")
        .never_says("error[");
}
