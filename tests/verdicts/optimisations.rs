//! On random models, no optimisation changes a verdict.

use crate::generator::{constrained_model, for_models, legal_systems, model, seeds};
use crate::support::Scratch;
use crate::{PLAIN, verdicts};

const SETTINGS: [&[&str]; 3] =
    [&["--no-slicing"], &["--no-grounding"], &["--strategy", "transition"]];

/// One setting may decide what another cannot, and then the others' statuses may differ too.
fn decided(scratch: &Scratch, settings: &[&str]) -> Option<Vec<String>> {
    let output = scratch.check("m.sra", &[settings, &PLAIN, &["--budget", "1000000"]].concat());
    output.diagnostics("undecided").is_empty().then(|| verdicts(&output))
}

#[test]
fn same_verdicts_with_each_one_off() {
    let (mut compared, seeds) = (0, seeds(15));
    for_models(seeds.clone(), model, |text, _| {
        let scratch = Scratch::with(&[("m.sra", text)]);
        let Some(expected) = decided(&scratch, &[]) else { return };
        for settings in SETTINGS {
            if let Some(found) = decided(&scratch, settings) {
                assert_eq!(found, expected, "with {settings:?}");
                compared += 1;
            }
        }
    });
    assert!(compared >= 2 * seeds.count(), "only {compared} comparisons");
}

#[test]
fn constraints_that_some_configuration_meets_are_never_called_contradictory() {
    let mut conflicts = 0;
    for_models(
        seeds(25),
        |seed| constrained_model(seed, 4),
        |text, seed| {
            let output = Scratch::with(&[("m.sra", text)])
                .check("m.sra", &[&PLAIN[..], &["--budget", "1000000"]].concat());
            let model = sra::model::from_text(text);
            let legal = legal_systems(&model, seed, 20);
            assert!(
                output.diagnostics("unsat-constraints").is_empty() || legal.is_empty(),
                "{output}"
            );
            for diagnostic in output.diagnostics("no-instance") {
                let named =
                    diagnostic["message"].as_str().unwrap().split(':').next().unwrap().to_owned();
                for class in model
                    .classes
                    .indices()
                    .filter(|&class| named.contains(&format!("`{}`", model.class_name(class))))
                {
                    assert!(
                        legal.iter().all(|system| system.instances_of(class).is_empty()),
                        "{output}"
                    );
                    conflicts += 1;
                }
            }
        },
    );
    assert!(conflicts > 0);
}
