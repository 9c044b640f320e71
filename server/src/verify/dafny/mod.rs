//! Dafny as a prover: batches of obligations and of local contracts.

mod batch;

use futures::StreamExt;
use futures::stream::FuturesUnordered;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::cache::Key;
use super::{Context, Cost, Event, Prover, Stage, Status, Topic};
use crate::emit::dafny::{About, Dialect, Printer, Unit};
use crate::logic::{Obligation, Theory, TooLarge};
use crate::prover::dafny::{Dafny, Limits};
use crate::prover::{Fault, Program};
use crate::syntax::Span;

/// Dafny's encoding takes Z3 more steps than ours, so it gets a multiple of the budget.
const BUDGET_FACTOR: u64 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    /// The lemmas, every local contract, and the lemmas that justify grounding.
    All,
    /// Only the lemmas.
    Lemmas,
    /// As `All`, from the cache alone.
    Recall,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Verdict {
    Proved,
    /// Dafny finished, and says that it might not hold.
    Rejected(String),
    /// It ran out of budget or time.
    GaveUp(String),
    /// It belongs to another shard, or was to be recalled and is not in the cache.
    NotAsked,
}

/// Dafny's verdict on something that every proof rests on: a local contract, or a grounding.
#[derive(Clone, Debug)]
pub struct ContractVerdict {
    /// Such as "the contract of transition `halt`".
    pub what: String,
    pub span: Span,
    pub verdict: Verdict,
}

#[derive(Clone, Debug)]
pub struct Confirmation {
    /// One for each lemma, in order.
    pub lemmas: Vec<Verdict>,
    pub contracts: Vec<ContractVerdict>,
}

/// What the cache keeps of a unit.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Answer {
    verdict: Verdict,
    millis: f64,
    resource_count: u64,
}

impl Answer {
    fn free(verdict: Verdict) -> Self {
        Self { verdict, millis: 0.0, resource_count: 0 }
    }
}

/// Only units that the cache lacks go to Dafny, and equal ones go once.
pub async fn confirm(
    cx: &Context,
    program: &Program,
    lemmas: &[Obligation],
    work: Work,
) -> Result<Confirmation, Fault> {
    let printer =
        Printer::new(&cx.theory, Dialect::of(program.version.major), cx.request.grounding);
    let dafny = Dafny { program: program.clone(), z3: cx.z3.clone() };
    let limits = Limits {
        resources: cx.request.budget.saturating_mul(BUDGET_FACTOR),
        time: cx.request.timeout,
    };
    let parts = if work == Work::Lemmas { Vec::new() } else { printer.parts() };

    let setting =
        format!("dafny {} z3 {} resources {}", program.version, cx.z3.version, limits.resources);
    let mut units: Vec<Result<(Key, Unit), TooLarge>> = Vec::new();
    for index in 0..parts.len() + lemmas.len() {
        let unit = parts.get(index).map_or_else(
            || printer.entailment(&lemmas[index - parts.len()]),
            |&part| printer.part(part),
        );
        units.push(unit.map(|unit| (Key::new(&[&setting, &printer.content(&unit)]), unit)));
        // Lets a newer edit cancel this.
        tokio::task::coop::consume_budget().await;
    }

    let mut answers: FxHashMap<Key, (Answer, bool)> = FxHashMap::default();
    let mut open = Vec::new();
    for (key, unit) in units.iter().flatten() {
        answers.entry(*key).or_insert_with(|| {
            let known = cx.cache().get(key);
            if known.is_none()
                && work != Work::Recall
                && cx.request.shard.is_none_or(|shard| shard.owns(key))
            {
                open.push((*key, unit));
            }
            (known.unwrap_or(Answer::free(Verdict::NotAsked)), false)
        });
    }

    let progress =
        |done| cx.emit(Event::Progress { stage: Stage::Confirming, done, total: open.len() });
    let runner = batch::Runner { cx, printer: &printer, dafny: &dafny, limits };
    let mut batches: FuturesUnordered<_> =
        batch::split(&open, cx.pool().jobs()).into_iter().map(|it| runner.run(it)).collect();
    let mut done = 0;
    while !batches.is_empty() {
        progress(done);
        let batch = batches.next().await.transpose()?.unwrap_or_default();
        done += batch.len();
        answers.extend(batch.into_iter().map(|(key, answer)| (key, (answer, true))));
    }

    let mut conclude = |topic: Topic, unit: &Result<(Key, Unit), TooLarge>| {
        let (answer, asked) = match unit.as_ref().ok().and_then(|(key, _)| answers.get_mut(key)) {
            // Of equal units, the first one bears the cost.
            Some((answer, asked)) => (answer.clone(), std::mem::take(asked)),
            None => (Answer::free(Verdict::GaveUp("it is too large to write out".into())), true),
        };
        let status = match answer.verdict {
            Verdict::Proved => Status::Proved,
            Verdict::Rejected(_) => Status::Failed,
            Verdict::GaveUp(_) => Status::Unknown,
            Verdict::NotAsked => return Verdict::NotAsked,
        };
        let cost = Cost {
            asked,
            millis: if asked { answer.millis } else { 0.0 },
            resource_count: answer.resource_count,
        };
        cx.record(topic, Prover::Dafny, status, cost);
        answer.verdict
    };
    let mut contracts = Vec::new();
    for (&part, unit) in parts.iter().zip(&units) {
        let (topic, what, span) = describe(&cx.theory, part);
        let verdict = match (part, conclude(topic, unit)) {
            // These have quantifiers that Dafny may fail to use, so an error shows no fault of ours.
            (About::Places(_) | About::Equivalence(_), Verdict::Rejected(why)) => {
                Verdict::GaveUp(why)
            }
            (_, verdict) => verdict,
        };
        contracts.push(ContractVerdict { what, span, verdict });
    }
    let lemmas = lemmas
        .iter()
        .zip(&units[parts.len()..])
        .map(|(lemma, unit)| conclude(Topic::of(cx.model(), lemma), unit));
    Ok(Confirmation { lemmas: lemmas.collect(), contracts })
}

/// A part's line in the report, its name in a sentence, and its place in the model.
fn describe(theory: &Theory, part: About) -> (Topic, String, Span) {
    let model = &theory.model;
    let (kind, class, name, what, decl) = match part {
        About::Init(class) | About::Tick(class) => {
            let (method, decl) = (
                if part == About::Init(class) { "init" } else { "tick" },
                &model.classes[class].decl,
            );
            (
                "contract",
                class,
                method.to_owned(),
                format!("the contract of `{method}` in `{}`", decl.name),
                decl,
            )
        }
        About::Exec(class, phase) => {
            let (phase, decl) = (model.phase_name(phase), &model.classes[class].decl);
            let what = format!("the guards in the contract of `{}` for phase `{phase}`", decl.name);
            ("contract", class, format!("exec/{phase}"), what, decl)
        }
        About::Transition(id) => {
            let it = &model.transitions[id];
            let name = format!("exec/{}/{}", model.phase_name(it.phase), it.decl.name);
            (
                "contract",
                it.class,
                name,
                format!("the contract of transition `{}`", it.decl.name),
                &it.decl,
            )
        }
        About::Places(set) | About::Equivalence(set) => {
            let (lemma, it) = (
                if part == About::Places(set) { "places" } else { "equivalence" },
                &model.fields[set],
            );
            let what = format!("the {lemma} lemma for the grounding of `{}`", it.decl.name);
            ("grounding", it.class, format!("{}/{lemma}", it.decl.name), what, &it.decl)
        }
    };
    let id = format!("{kind}/{}/{name}", model.class_name(class));
    (Topic { id, kind, class: Some(class), claim: None }, what, decl.name_span)
}
