//! The options and the output of Dafny 2.3, which reports each procedure only in its trace.

use std::ffi::OsString;
use std::path::Path;
use std::time::Duration;

use itertools::chain;

use super::results::{FILE, Outcome, Procedure, Results};
use crate::prover::Fault;
use crate::prover::process::Output;

pub fn arguments(z3: &Path, resources: u64, seconds: u64) -> Vec<OsString> {
    let mut solver = OsString::from("/z3exe:");
    solver.push(z3);
    let fixed = [FILE, "/compile:0", "/trace", "/noinfer", "/errorLimit:1", "/errorTrace:0"];
    let limits = [format!("/rlimit:{resources}"), format!("/timeLimit:{seconds}")];
    chain!(fixed.map(OsString::from), limits.map(OsString::from), [solver]).collect()
}

pub fn read(output: &Output, limit: Duration) -> Result<Results, Fault> {
    let mut results = Results::default();
    let mut current = None;
    // The solver complained of something, so its next answer may be to another question.
    let mut suspect = None;
    for line in output.stdout.lines().map(str::trim) {
        if let Some(name) =
            line.strip_prefix("Verifying ").and_then(|rest| rest.strip_suffix(" ..."))
        {
            current = name.split_once("$$");
        } else if let Some(complaint) = line.strip_prefix("Prover error: ") {
            if complaint.contains("resource limit exceeded") {
                suspect = Some(Outcome::OutOfResource);
            } else if !complaint.contains("unknown parameter") {
                // Newer solvers lack an option that Dafny sets, which does no harm.
                suspect = suspect.or(Some(Outcome::Interrupted));
            }
        } else if let Some((time, outcome)) = verdict(line, limit)
            && let Some((kind, name)) = current.take()
        {
            results.procedures.push(Procedure {
                name: name.rsplit('.').next().unwrap_or(name).replace("__", "_"),
                is_body: kind == "Impl",
                outcome: suspect.take().unwrap_or(outcome),
                time,
                resources: 0,
            });
        } else {
            results.read_plain(line);
        }
    }
    results.accept(output)
}

/// Reads `[0.352 s, 4 proof obligations]  verified`.
fn verdict(line: &str, limit: Duration) -> Option<(Duration, Outcome)> {
    let (cost, word) = line.strip_prefix('[')?.split_once(']')?;
    // The decimal mark is the locale's.
    let seconds = cost.split_once(" s, ")?.0.replace(',', ".").parse().ok()?;
    let time = Duration::try_from_secs_f64(seconds).ok()?;
    let outcome = match word.trim() {
        "verified" => Outcome::Verified,
        "error" | "errors" => Outcome::NotProved,
        "out of resource" => Outcome::OutOfResource,
        // With Z3 4.8.12 and later, a spent budget reads as a time-out.
        "timed out" if time < limit / 2 => Outcome::OutOfResource,
        _ => Outcome::Interrupted,
    };
    Some((time, outcome))
}
