//! `sra contracts`.

use crate::project;

#[test]
fn all_contracts_are_printed_unless_some_are_chosen() {
    let scratch = project();
    let contracts =
        |flags: &[&str]| scratch.sra(&[&["contracts", "robot.sra"], flags].concat()).exits(0);
    contracts(&[]).says("Sensor.init()").says("Controller.exec(Act)").says("Controller.tick()");
    contracts(&["--class", "Sensor"]).says("Sensor.exec(Sense)").never_says("Controller");
    contracts(&["--class", "Controller", "--phase", "Reset"])
        .says("settle")
        .never_says("halt")
        .never_says("init()");
}

#[test]
fn a_wrong_name_gets_the_right_one() {
    let scratch = project();
    scratch
        .sra(&["contracts", "robot.sra", "--class", "Senser"])
        .exits(2)
        .says("did you mean `Sensor`");
    scratch.sra(&["contracts", "robot.sra", "--phase", "Think"]).exits(2).says("`Sense`, `Act`");
}

#[test]
fn errors_go_to_standard_error() {
    let output = project().sra(&["contracts", "typo.sra"]).exits(2);
    assert!(output.stdout.is_empty() && output.stderr.contains("typo.sra:9:"), "{output}");
}
