//! The options and the output of Dafny 4, which reports each procedure in a JSON log.

use std::ffi::OsString;
use std::path::Path;
use std::time::Duration;

use serde::Deserialize;
use serde_json::Value;

use super::results::{FILE, Message, Outcome, Procedure, Results};
use crate::prover::fault::excerpt;
use crate::prover::process::Output;
use crate::prover::{Fault, Version};

pub const LOG: &str = "log.json";

/// Whether a version has the JSON output and progress reports that the tests hold recordings of.
/// An older one is asked for plain text.
pub fn is_recorded(version: Version) -> bool {
    version >= Version::new(4, 11, 0)
}

pub fn arguments(version: Version, z3: &Path, resources: u64, seconds: u64) -> Vec<OsString> {
    let format = if is_recorded(version) {
        "--json-output --progress Symbol"
    } else {
        "--show-snippets false"
    };
    let options = format!(
        "verify {FILE} {format} --allow-warnings --log-format json;LogFileName={LOG} --cores 1 \
         --resource-limit {resources} --verification-time-limit {seconds} --solver-path"
    );
    options.split(' ').map(OsString::from).chain([z3.into()]).collect()
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Log {
    verification_results: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Entry {
    /// As `Module.Name (correctness)`.
    name: String,
    outcome: String,
    #[serde(default)]
    resource_count: u64,
    #[serde(default)]
    vc_results: Vec<Condition>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Condition {
    outcome: String,
    /// As `00:00:01.5789322`.
    run_time: String,
}

/// There is no log after a parse error.
pub fn read(output: &Output, log: Option<&[u8]>) -> Result<Results, Fault> {
    let mut results = Results::default();
    for line in output.stdout.lines() {
        match serde_json::from_str::<Value>(line) {
            Ok(item) if item["type"] == "diagnostic" => {
                results.errors.extend(error(&item["value"]))
            }
            _ => results.read_plain(line),
        }
    }
    let log = log.map(|log| log.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(log));
    match log.and_then(|log| serde_json::from_slice::<Log>(log).ok()) {
        Some(log) => results.procedures = log.verification_results.iter().map(procedure).collect(),
        None => results.finished = false,
    }
    results.accept(output)
}

fn procedure(entry: &Entry) -> Procedure {
    let (name, part) = entry.name.split_once(' ').unwrap_or((&entry.name, ""));
    let is_valid = entry.vc_results.iter().all(|condition| condition.outcome == "Valid");
    let times = entry.vc_results.iter().filter_map(|condition| duration(&condition.run_time));
    Procedure {
        name: name.rsplit('.').next().unwrap_or(name).to_owned(),
        is_body: part == "(correctness)",
        outcome: match entry.outcome.as_str() {
            "Correct" if is_valid => Outcome::Verified,
            "Errors" => Outcome::NotProved,
            "OutOfResource" => Outcome::OutOfResource,
            _ => Outcome::Interrupted,
        },
        time: times.fold(Duration::ZERO, Duration::saturating_add),
        resources: entry.resource_count,
    }
}

fn duration(text: &str) -> Option<Duration> {
    let seconds =
        text.split(':').try_fold(0.0, |sum, part| Some(sum * 60.0 + part.parse::<f64>().ok()?))?;
    Duration::try_from_secs_f64(seconds).ok()
}

fn error(diagnostic: &Value) -> Option<Message> {
    const ERROR: u8 = 1;
    if diagnostic["severity"] != ERROR {
        return None;
    }
    let items = |key: &str| diagnostic[key].as_array().into_iter().flatten();
    let mut text = diagnostic["defaultFormatMessage"].as_str().unwrap_or("an error").to_owned();
    for (slot, argument) in items("arguments").enumerate() {
        let argument = argument.as_str().map_or_else(|| argument.to_string(), str::to_owned);
        text = text.replace(&format!("{{{slot}}}"), &argument);
    }
    // A location may be null, or have a negative line.
    let lines = std::iter::once(diagnostic)
        .chain(items("relatedInformation"))
        .filter_map(|each| each["location"]["range"]["start"]["line"].as_u64()?.try_into().ok());
    Some(Message { text: excerpt(&text), lines: lines.collect() })
}
