//! The four published systems: no simulation violates a claim that is marked as true.

use crate::support::{Scratch, marks, read, repo, sample};

/// Each with its configuration, and with cycles enough for its longest timer to run out.
const SYSTEMS: [(&str, &str, usize); 4] = [
    ("landing_gear", "aircraft", 1_500),
    ("microwave", "kitchen", 1_500),
    ("mixer", "plant", 4_000),
    ("routes", "fork", 1_000),
];

/// The model without the claims that are marked as false.
fn true_claims(system: &str) -> String {
    let text = read(repo(&format!("examples/{system}.sra")));
    let wrong: Vec<_> = marks(&text).into_iter().filter(|it| it.is_false()).collect();
    let kept = text.lines().zip(1..).filter(|(_, line)| wrong.iter().all(|it| it.line != *line));
    kept.map(|(text, _)| format!("{text}\n")).collect()
}

#[test]
fn simulation_violates_no_true_claim() {
    for (system, configuration, cycles) in SYSTEMS {
        let (scratch, cycles) =
            (Scratch::with(&[("m.sra", &true_claims(system))]), cycles.to_string());
        for seed in sample(["0", "1"], 0, 2) {
            let options = ["--configuration", configuration, "--cycles", &cycles, "--seed", seed];
            scratch
                .sra(&[&["simulate", "m.sra"], &options[..]].concat())
                .exits(0)
                .says("no claim violated");
        }
    }
}
