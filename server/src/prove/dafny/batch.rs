//! Shares units out among Dafny processes, and turns what each says into answers.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use tokio::sync::OnceCell;

use crate::emit::dafny::{Dialect, Module, Printer, Unit};
use crate::prover::dafny::{Dafny, Limits, Outcome, Results};
use crate::prover::{Fault, Problem, Tool, try_dafny};
use crate::solver::Context;
use crate::solver::cache::Key;

/// A batch should take about this long at most: a cancelled one is lost, and the last to end
/// leaves the other cores idle.
const LONGEST_MILLIS: usize = 12_000;

/// What Dafny takes to start, and so the least work that is worth another process.
const START_MILLIS: usize = 1_500;

/// The most text in a bundle. The solver's time grows faster than the text.
const BUNDLE_SIZE: usize = 8_000;

/// After crashes on this many single units, Dafny counts as broken.
const MAX_CRASHES: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Verdict {
    Proved,
    /// Dafny finished, and says that it might not hold.
    Rejected(String),
    /// It ran out of budget or time, or gave no answer for another reason.
    GaveUp(String),
    /// It belongs to another shard, or was to be recalled and is not in the cache.
    NotAsked,
}

const OUT_OF_BUDGET: &str = "the budget ran out";
const OUT_OF_TIME: &str = "the time ran out";

impl Verdict {
    /// Whether a larger budget or timeout might help.
    pub(crate) fn ran_out(&self) -> bool {
        matches!(self, Self::GaveUp(why) if why == OUT_OF_BUDGET || why == OUT_OF_TIME)
    }
}

/// What the cache keeps of a unit.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Answer {
    pub verdict: Verdict,
    pub millis: f64,
    pub resource_count: u64,
}

impl Answer {
    pub fn free(verdict: Verdict) -> Self {
        Self { verdict, millis: 0.0, resource_count: 0 }
    }
}

pub type Job<'a> = (Key, &'a Unit);

/// A rough forecast, measured on Dafny 2.3.
fn millis((_, unit): &Job) -> usize {
    20 + unit.size() / if unit.module == Module::Code { 6 } else { 12 }
}

/// Batches of about equal work, and as many for each core. Neighbours stay together, since they
/// share their declarations.
pub fn split<'j, 'a>(jobs: &'j [Job<'a>], cores: usize) -> Vec<&'j [Job<'a>]> {
    let costs: Vec<_> = jobs.iter().map(millis).collect();
    shares(&costs, cores).into_iter().map(|range| &jobs[range]).collect()
}

fn shares(costs: &[usize], cores: usize) -> Vec<Range<usize>> {
    let total: usize = costs.iter().sum();
    let count =
        total.div_ceil(LONGEST_MILLIS).next_multiple_of(cores).min(total / START_MILLIS).max(1);
    let (mut ranges, mut start, mut spent) = (Vec::new(), 0, 0);
    for (index, cost) in costs.iter().enumerate() {
        spent += cost;
        if spent * count >= total * (ranges.len() + 1) || index + 1 == costs.len() {
            ranges.push(start..index + 1);
            start = index + 1;
        }
    }
    ranges
}

/// Puts each job into the first bundle that has room for it.
fn bundles<'a>(batch: &[Job<'a>]) -> Vec<Vec<Job<'a>>> {
    let mut bundles: Vec<(usize, Vec<Job>)> = Vec::new();
    for &(key, unit) in batch {
        let size = unit.size();
        let fits = |(used, jobs): &&mut (usize, Vec<Job>)| {
            used + size <= BUNDLE_SIZE && jobs.iter().all(|(_, it)| it.goes_with(unit))
        };
        match bundles.iter_mut().find(fits) {
            Some((used, jobs)) => {
                *used += size;
                jobs.push((key, unit));
            }
            None => bundles.push((size, vec![(key, unit)])),
        }
    }
    bundles.into_iter().map(|(_, jobs)| jobs).collect()
}

pub struct Runner<'a> {
    cx: &'a Context,
    printer: &'a Printer<'a>,
    dafny: &'a Dafny,
    limits: Limits,
    /// The units that are expected to fail.
    doubted: FxHashSet<Key>,
    /// Whether Dafny works on a small text. It is asked after its first crash.
    is_healthy: OnceCell<bool>,
    crashes: AtomicUsize,
}

impl<'a> Runner<'a> {
    pub fn new(
        cx: &'a Context,
        printer: &'a Printer<'a>,
        dafny: &'a Dafny,
        limits: Limits,
        doubted: FxHashSet<Key>,
    ) -> Self {
        let (is_healthy, crashes) = Default::default();
        Self { cx, printer, dafny, limits, doubted, is_healthy, crashes }
    }

    /// Verifies a batch, and caches the answers that another run would repeat. A bundle can only
    /// prove: if it fails, each of its units is tried alone.
    pub async fn run(&self, batch: &[Job<'_>]) -> Result<Vec<(Key, Answer)>, Fault> {
        // On Dafny 4, a bundle costs far more than its members.
        let (alone, rest): (Vec<Job>, Vec<Job>) = (batch.iter()).partition(|(key, _)| {
            self.printer.dialect() == Dialect::V4 || self.doubted.contains(key)
        });
        let (mut answers, mut open) = (Vec::new(), bundles(&rest));
        open.extend(alone.into_iter().map(|job| vec![job]));
        while !open.is_empty() {
            let unit = |jobs: &Vec<Job>| match jobs.as_slice() {
                [(_, unit)] => (*unit).clone(),
                _ => Unit::bundle(&jobs.iter().map(|(_, unit)| *unit).collect::<Vec<_>>()),
            };
            let units: Vec<Unit> = open.iter().map(unit).collect();
            let verified = self.isolate(&units).await?;
            for (jobs, (mut answer, is_lasting)) in
                std::mem::take(&mut open).into_iter().zip(verified)
            {
                if jobs.len() > 1 && answer.verdict != Verdict::Proved {
                    open.extend(jobs.into_iter().map(|job| vec![job]));
                    continue;
                }
                answer.millis /= jobs.len() as f64;
                answer.resource_count /= jobs.len() as u64;
                for (key, _) in jobs {
                    let answer = answer.clone();
                    let kept = if is_lasting { self.cx.cache().put(&key, answer) } else { answer };
                    answers.push((key, kept));
                }
            }
        }
        Ok(answers)
    }

    /// As [`Self::verify`], but where a healthy Dafny crashes, halves the units until the one to
    /// blame stands alone.
    async fn isolate(&self, units: &[Unit]) -> Result<Vec<(Answer, bool)>, Fault> {
        let fault = match self.verify(units).await {
            Err(fault) if self.is_due_to_text(&fault).await => fault,
            result => return result,
        };
        if units.len() == 1 {
            if self.crashes.fetch_add(1, Ordering::Relaxed) >= MAX_CRASHES {
                return Err(fault);
            }
            return Ok(vec![(Answer::free(Verdict::GaveUp(fault.to_string())), false)]);
        }
        let (first, second) = units.split_at(units.len() / 2);
        let (first, second) =
            tokio::try_join!(Box::pin(self.isolate(first)), Box::pin(self.isolate(second)))?;
        Ok([first, second].concat())
    }

    async fn is_due_to_text(&self, fault: &Fault) -> bool {
        let probe = async || try_dafny(self.cx.pool(), self.dafny, self.limits.time).await.is_ok();
        matches!(
            fault.problem,
            Problem::Crashed { .. } | Problem::Rejected(_) | Problem::Unreadable(_)
        ) && *self.is_healthy.get_or_init(probe).await
    }

    /// The answer for each unit, and whether another run would give the same.
    async fn verify(&self, units: &[Unit]) -> Result<Vec<(Answer, bool)>, Fault> {
        let file = self.printer.file("", &units.iter().collect::<Vec<_>>());
        let results =
            self.cx.pool().dafny(self.dafny, &file.text, units.len(), self.limits).await?;
        let fault = |problem| Err(Fault { tool: Tool::Dafny, problem });
        if let Some(stray) =
            results.failures().find(|failed| file.units.iter().all(|(name, _)| name != failed))
        {
            return fault(Problem::Rejected(format!(
                "the declaration of `{stray}` does not verify"
            )));
        }
        if file.units.iter().all(|(name, _)| results.outcome(name).is_none()) {
            return fault(Problem::Unreadable("no result for any obligation".into()));
        }
        let answer = |(name, lines): &(String, Range<usize>)| {
            let (time, resource_count) = results.cost(name);
            let gave_up = |why: &str| Verdict::GaveUp(why.to_owned());
            let (verdict, is_lasting) = match results.outcome(name) {
                None => (gave_up("Dafny gave no result for it"), false),
                Some(Outcome::Verified) => (Verdict::Proved, true),
                Some(outcome)
                    if outcome == Outcome::OutOfResource
                        || resource_count >= self.limits.resources =>
                {
                    (gave_up(OUT_OF_BUDGET), true)
                }
                Some(_) if results.is_late(name, self.limits.time) => (gave_up(OUT_OF_TIME), false),
                Some(Outcome::NotProved) => {
                    (Verdict::Rejected(reason(&results, &file.text, lines)), true)
                }
                Some(_) => (gave_up("its solver stopped without an answer"), false),
            };
            (Answer { verdict, millis: time.as_secs_f64() * 1000.0, resource_count }, is_lasting)
        };
        Ok(file.units.iter().map(answer).collect())
    }
}

/// Dafny's first complaint about some lines, with the line that it is about.
fn reason(results: &Results, text: &str, lines: &Range<usize>) -> String {
    let error =
        results.errors.iter().find(|error| error.lines.iter().any(|line| lines.contains(line)));
    let Some(error) = error else { return "it could not be proved".into() };
    let number = error.lines.iter().rfind(|line| lines.contains(*line));
    let line = number.and_then(|number| text.lines().nth(number - 1));
    let line = line.unwrap_or_default().trim();
    let complaint = error.text.trim_end_matches('.');
    // The start of a long formula says nothing.
    if line.contains("{:trigger") || line.len() > 120 {
        complaint.to_owned()
    } else {
        format!("{complaint}: `{line}`")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn little_work_is_one_batch_and_much_is_shared_evenly() {
        assert!(shares(&[], 2).is_empty());
        assert_eq!(shares(&[300; 4], 8), vec![Range { start: 0, end: 4 }]);
        assert_eq!(shares(&[500; 10], 2), [0..5, 5..10]);
        let many = shares(&[1000; 80], 2);
        assert_eq!((many.len(), many[0].start, many[7].end), (8, 0, 80));
        assert!(many.windows(2).all(|pair| pair[0].end == pair[1].start && pair[0].len() <= 12));
    }
}
