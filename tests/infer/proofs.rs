//! What inference proves. Each result is checked again by a separate `sra check`.

use crate::generator;
use crate::stripped;
use crate::support::{Output, Scratch, models_under};

/// Infers the invariants of a model that needs some, and checks the file that comes of it.
fn infers(path: &str, most: usize, prover: &str) {
    let project = Scratch::with(&[("model.sra", &stripped(path))]);
    project.check("model.sra", &["--no-explain", "--no-hollow"]).exits(1);
    let output = project.sra(&["infer", "model.sra", "--write", "--timeout", "900"]).exits(0);
    let count = output.stdout.lines().filter(|line| line.starts_with("invariant ")).count();
    assert!((1..=most).contains(&count), "{count} invariants\n{output}");
    assert!(project.read("model.sra").contains(&output.stdout), "{output}");
    all_proved(&project.check("model.sra", &["--prover", prover, "--no-hollow"]), prover);
    project.write("inferred.sra", &output.stdout);
    project.sra(&["fmt", "--check", "inferred.sra"]).exits(0);
}

fn all_proved(output: &Output, prover: &str) {
    assert_eq!(output.code, Some(0), "{output}");
    let provers = if prover == "both" { vec!["z3", "dafny"] } else { vec![prover] };
    for claim in output.array("claims") {
        assert_eq!(claim["provers"], serde_json::json!(provers), "{claim}");
    }
}

#[test]
fn the_robot_with_dafny_confirming() {
    infers("examples/robot.sra", 12, "both");
}

#[test]
fn the_interlocking_with_dafny_confirming() {
    infers("examples/interlocking.sra", 12, "both");
}

/// Its proof goes round a cycle of four classes, which Dafny must be allowed to follow.
#[test]
fn quorum_consensus_with_dafny_confirming() {
    infers("examples/protocols/quorum_consensus.sra", 12, "both");
}

macro_rules! inferred {
    ($folder:literal: $($model:ident),*) => {$(
        #[test]
        fn $model() {
            infers(concat!($folder, "/", stringify!($model), ".sra"), 12, "z3");
        }
    )*};
}

inferred!("examples/protocols": leader_election, lock_server, sharded_store, token_ring, two_phase_commit);
inferred!("tests/infer/models": cache, car_park, crossing, junction, ticket_lock, watchdog);
inferred!("tests/infer/models": debounce, reservation);

#[test]
fn the_protocols_verify_as_written() {
    let (project, protocols) = (Scratch::new(), models_under("examples/protocols"));
    assert_eq!(protocols.len(), 6);
    for path in protocols {
        let output = project.check(&path, &[]);
        all_proved(&output, "z3");
        assert!(output.array("diagnostics").is_empty(), "{output}");
    }
}

#[test]
fn the_result_repeats() {
    let text = stripped("examples/interlocking.sra");
    let infer =
        || Scratch::with(&[("model.sra", &text)]).sra(&["infer", "model.sra"]).exits(0).stdout;
    assert_eq!(infer(), infer());
}

/// Seeds of models whose claims follow from an invariant that is quickly found. They get time
/// enough for that on any machine.
const NEED_INVARIANTS: [u64; 3] = [14, 49, 53];

/// Whatever the outcome, the file stays a model, and the exit status is the truth about it.
#[test]
fn random_models_get_only_proved_invariants() {
    let seeds = generator::seeds(8).chain(NEED_INVARIANTS);
    generator::for_models(seeds, generator::any_model, |text, seed| {
        let project = Scratch::with(&[("model.sra", text)]);
        let timeout = if NEED_INVARIANTS.contains(&seed) { "900" } else { "2" };
        let output = project.sra(&["infer", "model.sra", "--write", "--timeout", timeout]);
        let claims = project.check("model.sra", &["--no-explain", "--no-hollow"]).array("claims");
        assert!(!claims.is_empty(), "{output}");
        let (mut goals_proved, mut inferred) = (true, 0);
        for claim in claims {
            let name = claim["name"].as_str().unwrap();
            let (is_new, is_proved) = (
                output.stdout.contains(&format!("invariant {name} ")),
                claim["status"] == "proved",
            );
            assert!(is_proved || !is_new, "{output}");
            goals_proved &= is_proved || claim["kind"] == "invariant";
            inferred += usize::from(is_new);
        }
        assert_eq!(output.code, Some(i32::from(!goals_proved)), "{output}");
        // Not of what shrinking makes of the model, which may need nothing.
        let needs_one = NEED_INVARIANTS.contains(&seed) && text == generator::any_model(seed);
        assert!(inferred > 0 || !needs_one, "nothing was inferred\n{output}");
    });
}
