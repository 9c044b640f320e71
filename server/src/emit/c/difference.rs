//! Where the output of the C first departs from the lines that are expected of it.

use std::collections::BTreeMap;

pub(super) struct Line {
    pub cycle: usize,
    /// More than one where a step has two faults, and either may come first.
    pub allowed: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    /// From 1, counted through all runs.
    pub cycle: usize,
    /// The lines just before, on which both agree.
    pub before: Vec<String>,
    /// What each side did, with only the changes that the other did not make.
    pub model: String,
    pub c: String,
}

impl Difference {
    /// `last` is the last cycle that `lines` cover.
    pub(super) fn first(lines: &[Line], last: usize, output: &str) -> Option<Self> {
        let mut printed = output.lines().map(Some).chain(std::iter::repeat(None));
        let expected = lines.iter().map(Some).chain([None]);
        let (index, (line, actual)) =
            expected.zip(&mut printed).enumerate().find(|(_, pair)| match pair {
                (Some(line), Some(actual)) => !line.allowed.iter().any(|text| text == actual),
                (line, actual) => line.is_some() || actual.is_some(),
            })?;
        let cycle = line.map_or(last, |line| line.cycle);
        let (model, c) = (line.map_or("stops", |line| &line.allowed[0]), actual.unwrap_or("stops"));
        let before = lines[index.saturating_sub(5)..index].iter().filter(|l| l.cycle == cycle);
        let before = before.map(|line| line.allowed[0].split(';').take(1).collect()).collect();
        Some(Self { cycle, before, model: contrast(model, c), c: contrast(c, model) })
    }
}

/// A line without the changes that another has too, and with those that only the other makes.
fn contrast(line: &str, other: &str) -> String {
    let (Some((event, own)), Some((_, theirs))) = (line.split_once(';'), other.split_once(';'))
    else {
        return line.split(';').take(1).collect();
    };
    let [own, theirs]: [BTreeMap<_, _>; 2] =
        [own, theirs].map(|text| text.split(' ').filter_map(|c| c.split_once('=')).collect());
    let different = own.iter().filter(|&(field, value)| theirs.get(field) != Some(value));
    let missing = theirs.keys().filter(|&field| !own.contains_key(field));
    let facts: Vec<_> = (different.map(|(field, value)| format!("{field} = {value}")))
        .chain(missing.map(|field| format!("{field} is unchanged")))
        .take(8)
        .collect();
    if facts.is_empty() { event.to_owned() } else { format!("{event}: {}", facts.join(", ")) }
}
