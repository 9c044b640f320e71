//! Dafny's answers for units, from the cache or from Dafny itself.

use futures::StreamExt;
use futures::stream::FuturesUnordered;
use rustc_hash::{FxHashMap, FxHashSet};

use super::batch::{self, Answer, Runner, Verdict};
use crate::emit::dafny::{Printer, Unit};
use crate::logic::TooLarge;
use crate::prover::dafny::{Dafny, Limits};
use crate::prover::{Fault, Program};
use crate::report::{Event, Prover, Stage, Status};
use crate::solver::cache::Key;
use crate::solver::{Context, Cost, Topic};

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

/// The units that together prove one thing.
pub type Check = Result<Vec<(Key, Unit)>, TooLarge>;

pub struct Answers<'a> {
    cx: &'a Context,
    dafny: Dafny,
    limits: Limits,
    work: Work,
    /// All that an answer depends on besides the text.
    setting: String,
    known: FxHashMap<Key, Answer>,
    /// The units that Dafny was run for, until a line of the report has borne their cost.
    fresh: FxHashSet<Key>,
}

impl<'a> Answers<'a> {
    pub fn new(cx: &'a Context, program: &Program, work: Work) -> Self {
        let resources = cx.request.budget.saturating_mul(BUDGET_FACTOR);
        let dafny = Dafny { program: program.clone(), z3: cx.z3.clone() };
        let limits = Limits { resources, time: cx.request.timeout };
        let setting =
            format!("dafny {} z3 {} resources {resources}", program.version, cx.z3.version);
        Self { cx, dafny, limits, work, setting, known: <_>::default(), fresh: <_>::default() }
    }

    pub fn keyed(&self, printer: &Printer, units: Result<Vec<Unit>, TooLarge>) -> Check {
        let keyed = |unit| (Key::new(&[&self.setting, &printer.content(&unit)]), unit);
        Ok(units?.into_iter().map(keyed).collect())
    }

    /// Only units that the cache lacks go to Dafny, and equal ones go once. The checks from
    /// `true_count` on are expected to fail.
    pub async fn fetch(
        &mut self,
        printer: &Printer<'_>,
        checks: &[Check],
        true_count: usize,
    ) -> Result<(), Fault> {
        let (cx, mut open) = (self.cx, Vec::new());
        for units in checks.iter().flatten() {
            let is_ours = cx.request.shard.is_none_or(|shard| shard.owns(&units[0].0));
            for (key, unit) in units {
                self.known.entry(*key).or_insert_with(|| {
                    let cached = cx.cache().get(key);
                    if cached.is_none() && self.work != Work::Recall && is_ours {
                        open.push((*key, unit));
                    }
                    cached.unwrap_or(Answer::free(Verdict::NotAsked))
                });
            }
        }
        let doubted = checks[true_count..].iter().flatten().flatten().map(|(key, _)| *key);
        let runner = Runner::new(cx, printer, &self.dafny, self.limits, doubted.collect());
        let mut batches: FuturesUnordered<_> =
            batch::split(&open, cx.pool().jobs()).into_iter().map(|it| runner.run(it)).collect();
        let mut done = 0;
        while !batches.is_empty() {
            cx.emit(Event::Progress { stage: Stage::Confirming, done, total: open.len() });
            let batch = batches.next().await.transpose()?.unwrap_or_default();
            done += batch.len();
            self.fresh.extend(batch.iter().map(|(key, _)| key));
            self.known.extend(batch);
        }
        Ok(())
    }

    /// The worst verdict on any of its units.
    pub fn verdict(&self, check: &Check) -> Verdict {
        let Ok(units) = check else {
            return Verdict::GaveUp("it is too large to write out".into());
        };
        let severity = |verdict: &&Verdict| match verdict {
            Verdict::Proved => 0,
            Verdict::NotAsked => 1,
            Verdict::GaveUp(_) => 3 - u8::from(verdict.ran_out()),
            Verdict::Rejected(_) => 4,
        };
        let verdicts = units.iter().map(|(key, _)| &self.known[key].verdict);
        verdicts.max_by_key(severity).cloned().unwrap_or(Verdict::NotAsked)
    }

    /// Adds its line to the report, with `rejected` as the status for an error.
    pub fn record(&mut self, topic: Topic, check: &Check, rejected: Status) -> Verdict {
        let verdict = self.verdict(check);
        let mut cost = Cost { asked: check.is_err(), millis: 0.0, resource_count: 0 };
        for (key, _) in check.iter().flatten() {
            cost.resource_count += self.known[key].resource_count;
            if self.fresh.remove(key) {
                (cost.asked, cost.millis) = (true, cost.millis + self.known[key].millis);
            }
        }
        let status = match verdict {
            Verdict::Proved => Status::Proved,
            Verdict::Rejected(_) => rejected,
            Verdict::GaveUp(_) => Status::Unknown,
            Verdict::NotAsked if cost.asked => Status::Unknown,
            Verdict::NotAsked => return verdict,
        };
        self.cx.record(topic, Prover::Dafny, status, cost);
        verdict
    }
}
