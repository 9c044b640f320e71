//! What inference proves. Each result is checked again by a separate `sra check`.

use serde_json::json;

use crate::generator;
use crate::stripped;
use crate::support::{Scratch, repo};

/// Infers the lemmas of a model that needs some, and checks the file that comes of it.
fn infers(path: &str) {
    let project = Scratch::with(&[("model.sra", &stripped(path))]);
    project.check("model.sra", &["--no-explain", "--no-hollow"]).exits(1);
    let output = project.sra(&["infer", "model.sra", "--write", "--timeout", "900"]).exits(0);
    assert!(output.stdout.lines().filter(|it| !it.starts_with(' ')).count() <= 16, "{output}");
    assert!(project.read("model.sra").contains(&output.stdout), "{output}");
    project.write("inferred.sra", &output.stdout);
    project.sra(&["fmt", "--check", "inferred.sra"]).exits(0);
    let checked = project.inferring().check("model.sra", &["--no-explain", "--no-hollow"]).exits(0);
    assert!(
        checked.array("claims").iter().all(|it| it["rests_on"]["found"] == json!([])),
        "{checked}"
    );
}

/// `sra check` finds them by itself.
fn proves(path: &str) {
    let project = Scratch::with(&[("model.sra", &stripped(path))]).inferring();
    let output = project.check("model.sra", &["--no-explain"]).exits(0);
    assert!(output.array("diagnostics").is_empty(), "{output}");
}

macro_rules! each {
    ($test:ident, $folder:literal: $($model:ident),*) => {$(
        #[test]
        fn $model() {
            $test(concat!($folder, "/", stringify!($model), ".sra"));
        }
    )*};
}

each!(infers, "examples": robot);
each!(infers, "examples/protocols": lock_server, quorum_consensus);
each!(infers, "tests/infer/models": cache, junction, ticket_lock, watchdog);
each!(infers, "tests/infer/models": debounce, reservation);
each!(proves, "tests/infer/models": car_park, crossing);
each!(proves, "examples/protocols": sharded_store, token_ring, two_phase_commit);

#[test]
fn the_leader_election_verifies_as_written() {
    let output = Scratch::new().check(repo("examples/protocols/leader_election.sra"), &[]).exits(0);
    assert!(output.array("diagnostics").is_empty(), "{output}");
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
    let seeds = generator::seeds(4).chain(NEED_INVARIANTS);
    generator::for_models(seeds, generator::any_model, |text, seed| {
        let project = Scratch::with(&[("model.sra", text)]);
        let timeout = if NEED_INVARIANTS.contains(&seed) { "900" } else { "2" };
        let output = project.sra(&["infer", "model.sra", "--write", "--timeout", timeout]);
        let checked = project.inferring().check("model.sra", &["--no-explain", "--no-hollow"]);
        let claims = checked.array("claims");
        assert!(!claims.is_empty(), "{output}");
        let (mut goals_proved, mut inferred) = (true, 0);
        for claim in claims {
            let name = claim["name"].as_str().unwrap();
            let (is_new, is_proved) = (
                ["invariant", "property"]
                    .iter()
                    .any(|it| output.stdout.contains(&format!("{it} {name} "))),
                claim["status"] == "proved",
            );
            assert!(is_proved || !is_new, "{output}");
            goals_proved &=
                is_proved || claim["kind"] == "invariant" || claim["kind"] == "reachable";
            inferred += usize::from(is_new);
        }
        assert!(output.code == Some(1) || (output.code == Some(0) && goals_proved), "{output}");
        // Not of what shrinking makes of the model, which may need nothing.
        let needs_one = NEED_INVARIANTS.contains(&seed) && text == generator::any_model(seed);
        assert!(inferred > 0 || !needs_one, "nothing was inferred\n{output}");
    });
}
