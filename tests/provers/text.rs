//! The Dafny that people read: "Show Dafny obligation" and `sra export dafny`.

use std::sync::Arc;

use sra::emit::dafny::{Dialect, Topic, export, show};
use sra::logic::{Plan, Strategy, Theory};
use sra::prover::Pool;
use sra::verify::{Engine, EngineConfig, Request};

use crate::support::{Run, Scratch, read, repo};
use crate::{LIMITS, PATIENCE, generator, real_dafny};

async fn plan(path: &str) -> Plan {
    let engine = Engine::new(EngineConfig { no_cache: true, ..EngineConfig::default() });
    let request = Request { timeout: PATIENCE, ..Request::default() };
    engine.plan(sra::model::from_text(&read(repo(path))), request).await.expect("a plan")
}

fn claim(plan: &Plan, name: &str) -> Topic {
    Topic::Claim(plan.theory.model.claims.position(|it| it.decl.name == name).expect("a claim"))
}

/// The names of what does not verify in the texts of some topics, each of which must have a
/// procedure of the name beside it. One Dafny gets them all, as modules that share nothing.
async fn failures(plan: &Plan, topics: &[(Topic, &str)]) -> Vec<String> {
    let (dafny, mut text) = (real_dafny().await, String::new());
    for (index, (topic, named)) in topics.iter().enumerate() {
        let own = show(plan, topic, Dialect::of(dafny.program.version.major)).text;
        assert!(own.contains(&format!(" {named}(")), "no {named} in\n{own}");
        text += &own.replace("\nmodule ", &format!("\nmodule Topic{index}"));
    }
    let results = Pool::new(None)
        .dafny(&dafny, &text, 200, LIMITS)
        .await
        .unwrap_or_else(|fault| panic!("{fault}\n{text}"));
    assert!(topics.iter().all(|(_, named)| results.outcome(named).is_some()), "{results:?}");
    results.failures().map(str::to_owned).collect()
}

#[tokio::test]
async fn each_topic_verifies_on_its_own() {
    let plan = plan("tests/models/interlocking.sra").await;
    let single = "holdsItsLocks/self-loop/Route/Logic";
    let topics = [
        (claim(&plan, "noConflict"), "noConflict_always_self_loop_Route_Logic"),
        (Topic::Class(2usize.into()), "Signal_exec_Output"),
        (Topic::Transition(0usize.into()), "Route_lock"),
        (Topic::Constraint(2usize.into()), "Signal_routes_equivalence"),
        (Topic::Obligation(single.into()), "holdsItsLocks_self_loop_Route_Logic"),
    ];
    assert_eq!(failures(&plan, &topics).await, [""; 0]);
}

#[tokio::test]
async fn the_text_of_a_failing_claim_fails_at_its_step() {
    let plan = plan("tests/models/robot_no_halt.sra").await;
    let step = "movingOnceActed_self_loop_Controller_Act_stutter";
    assert_eq!(failures(&plan, &[(claim(&plan, "movingOnceActed"), step)]).await, [step]);
}

/// Type checking alone is quick, so it sees many more models than the proofs do.
#[tokio::test]
async fn the_text_of_random_models_is_well_typed() {
    let (dafny, scratch) = (real_dafny().await.program, Scratch::new());
    let mut text = String::new();
    for seed in generator::seeds(4) {
        let model = generator::mixed_model(seed);
        let theory = Arc::new(Theory::new(sra::model::from_text(&model)).unwrap());
        let mut plan = Plan::unguided(theory, Strategy::Exec, seed % 4 != 3);
        plan.obligations = plan.obligations.iter().rev().step_by(7).take(4).cloned().collect();
        let own = show(&plan, &Topic::Model, Dialect::of(dafny.version.major)).text;
        text += &own.replace("\nmodule ", &format!("\nmodule Seed{seed}"));
    }
    scratch.write("all.dfy", &text);
    let options: &[&str] =
        if dafny.version.major < 4 { &["/compile:0", "/dafnyVerify:0"] } else { &["resolve"] };
    let output = scratch.program(&dafny.path).args(options).arg("all.dfy").run();
    let line = |error: &str| {
        text.lines()
            .nth(error.strip_prefix("all.dfy(")?.split(',').next()?.parse::<usize>().ok()? - 1)
    };
    let lines: Vec<_> = output.stdout.lines().filter_map(line).map(str::trim).collect();
    assert!(output.code == Some(0) && lines.is_empty(), "{output}\n{lines:#?}");
}

#[tokio::test]
async fn an_export_has_every_obligation_under_portable_file_names() {
    let plan = plan("tests/provers/models/names.sra").await;
    let files = export(&plan, Dialect::V4);
    let names: std::collections::BTreeSet<_> =
        files.iter().map(|file| file.name.to_lowercase()).collect();
    assert_eq!(names.len(), files.len());
    assert!(
        names
            .iter()
            .all(|name| name.chars().all(|c| c.is_ascii_alphanumeric() || "_.".contains(c)))
    );
    for obligation in &plan.obligations {
        let id = format!("// {}\n", obligation.id(&plan.theory.model));
        assert!(files.iter().any(|file| file.text.contains(&id)), "{id}");
    }
}

#[tokio::test]
async fn a_transition() {
    let plan = plan("tests/models/interlocking.sra").await;

    insta::assert_snapshot!(show(&plan, &Topic::Transition(0usize.into()), Dialect::V4).text);
}
