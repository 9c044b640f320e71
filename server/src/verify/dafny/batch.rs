//! Shares units out among Dafny processes, and turns what each says into answers.

use std::ops::Range;

use super::{Answer, Verdict};
use crate::emit::dafny::{Module, Printer, Unit};
use crate::prover::dafny::{Dafny, Limits, Outcome, Results};
use crate::prover::{Fault, Problem, Tool};
use crate::verify::Context;
use crate::verify::cache::Key;

/// A batch should take about this long at most: a cancelled one is lost, and the last to end
/// leaves the other cores idle.
const LONGEST_MILLIS: usize = 15_000;

/// What Dafny takes to start, and so the least work that is worth another process.
const START_MILLIS: usize = 1_500;

pub type Job<'a> = (Key, &'a Unit);

/// A rough forecast, measured on Dafny 2.3. A method's well-formedness is a proof of its own.
fn millis((_, unit): &Job) -> usize {
    let proofs = if unit.module == Module::Code { 2 } else { 1 };
    110 * proofs + unit.size() / 10
}

/// Batches of about equal work, and as many for each core. Neighbours stay together, since they
/// share their declarations.
pub fn split<'j, 'a>(jobs: &'j [Job<'a>], cores: usize) -> Vec<&'j [Job<'a>]> {
    shares(&jobs.iter().map(millis).collect::<Vec<_>>(), cores)
        .into_iter()
        .map(|range| &jobs[range])
        .collect()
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

pub struct Runner<'a> {
    pub cx: &'a Context,
    pub printer: &'a Printer<'a>,
    pub dafny: &'a Dafny,
    pub limits: Limits,
}

impl Runner<'_> {
    /// Verifies a batch, and caches the answers that another run would repeat.
    pub async fn run(&self, batch: &[Job<'_>]) -> Result<Vec<(Key, Answer)>, Fault> {
        let file = self.printer.file("", &batch.iter().map(|(_, unit)| *unit).collect::<Vec<_>>());
        let results =
            self.cx.pool().dafny(self.dafny, &file.text, batch.len(), self.limits).await?;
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
        let answer = |((key, _), (name, lines)): (&Job, &(String, Range<usize>))| {
            let (time, resource_count) = results.cost(name);
            let answer =
                |verdict| Answer { verdict, millis: time.as_secs_f64() * 1000.0, resource_count };
            let gave_up = |why: &str| answer(Verdict::GaveUp(why.to_owned()));
            let lasting = match results.outcome(name) {
                None => return (*key, gave_up("Dafny gave no result for it")),
                Some(Outcome::Verified) => answer(Verdict::Proved),
                Some(Outcome::OutOfResource) => gave_up("the budget ran out"),
                Some(_) if resource_count >= self.limits.resources => gave_up("the budget ran out"),
                Some(_) if results.is_late(name, self.limits.time) => return (*key, gave_up("the time ran out")),
                Some(Outcome::Interrupted) => {
                    return (*key, gave_up("its solver stopped without an answer"));
                }
                Some(Outcome::NotProved) => {
                    answer(Verdict::Rejected(reason(&results, &file.text, lines)))
                }
            };
            (*key, self.cx.cache().put(key, lasting))
        };
        Ok(batch.iter().zip(&file.units).map(answer).collect())
    }
}

/// Dafny's first complaint about some lines, with the line that it is about.
fn reason(results: &Results, text: &str, lines: &Range<usize>) -> String {
    let error =
        results.errors.iter().find(|error| error.lines.iter().any(|line| lines.contains(line)));
    let Some(error) = error else { return "it could not be proved".into() };
    let line = error
        .lines
        .iter()
        .rfind(|line| lines.contains(*line))
        .and_then(|line| text.lines().nth(line - 1));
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
        assert_eq!(shares(&[300; 4], 8), [(0..4)]);
        assert_eq!(shares(&[500; 10], 2), [0..5, 5..10]);
        let many = shares(&[1000; 80], 2);
        assert_eq!((many.len(), many[0].start, many[5].end), (6, 0, 80));
        assert!(many.windows(2).all(|pair| pair[0].end == pair[1].start && pair[0].len() <= 15));
    }
}
