//! The function behind the command, as the server uses it.

use std::sync::mpsc;
use std::time::Duration;

use sra::model::{ClaimId, analyze_texts};
use sra::verify::infer::{Options, Progress, Verdict, infer};
use sra::verify::{Engine, EngineConfig};

use crate::command::HOPELESS;
use crate::{LAMP, LAMP_PROPERTY};

fn engine() -> std::sync::Arc<Engine> {
    Engine::new(EngineConfig { no_cache: true, ..EngineConfig::default() })
}

#[tokio::test]
async fn proves_one_property_and_reports_each_stage() {
    let text = format!("{LAMP}property dark : forall l in All_Lamp : !l.on\n{LAMP_PROPERTY}");
    let (sender, stages) = mpsc::channel();
    let options = Options { only: Some(ClaimId::new(1)), ..Options::default() };
    let analysis = analyze_texts(&[("lamp.sra", &text)]);
    let found =
        infer(&engine(), &analysis, options, move |it| sender.send(it).unwrap()).await.unwrap();
    assert!(
        matches!(&found.goals[..], [it] if it.name == "safe" && matches!(it.verdict, Verdict::Proved))
    );
    assert!(found.insertion.unwrap().applied_to(&text).contains(&found.invariants[0].text));
    let stages: Vec<Progress> = stages.try_iter().collect();
    assert_eq!((stages[0], stages[stages.len() - 1]), (Progress::Checking, Progress::Proving));
    assert!(stages.iter().any(|it| matches!(it, Progress::Searching { candidates: 1.. })));
}

#[tokio::test(flavor = "multi_thread")]
async fn dropping_the_future_ends_the_search() {
    let analysis = analyze_texts(&[("counters.sra", HOPELESS)]);
    let options = Options { timeout: Duration::from_secs(3600), ..Options::default() };
    let (sender, mut stages) = tokio::sync::mpsc::unbounded_channel();
    let task = tokio::spawn(async move {
        infer(&engine(), &analysis, options, move |it| sender.send(it).unwrap()).await
    });
    while !matches!(stages.recv().await.unwrap(), Progress::Searching { .. }) {}
    task.abort();
    // The channel closes when the search lets go of the listener.
    let closed = async { while stages.recv().await.is_some() {} };
    tokio::time::timeout(Duration::from_secs(30), closed).await.unwrap();
}
