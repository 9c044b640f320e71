//! `--stats`: where the provers' time and resource count went.

use std::collections::BTreeMap;

use crate::model::Model;
use crate::verify::{ObligationReport, Prover};

const COLUMNS: [&str; 7] =
    ["prover", "queries", "cached", "time (ms)", "max (ms)", "resource count", "max count"];

/// In the order of a table.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Row {
    Named,
    Other,
    Total,
}

pub fn tables(model: &Model, obligations: &[ObligationReport]) -> String {
    let by_class = table("class", obligations, |o| o.class.map(|id| model.class_name(id)));
    let by_kind = table("kind of obligation", obligations, |o| Some(o.kind));
    let by_claim =
        table("claim", obligations, |o| o.claim.map(|id| model.claims[id].decl.name.as_str()));
    format!("\n{by_class}\n\n{by_kind}\n\n{by_claim}")
}

fn table<'a>(
    title: &str,
    obligations: &'a [ObligationReport],
    key: impl Fn(&'a ObligationReport) -> Option<&'a str>,
) -> String {
    let mut groups: BTreeMap<(Prover, Row, &str), Vec<&ObligationReport>> = BTreeMap::new();
    for obligation in obligations {
        let (rank, name) =
            key(obligation).map_or((Row::Other, "(other)"), |name| (Row::Named, name));
        groups.entry((obligation.prover, rank, name)).or_default().push(obligation);
        groups.entry((obligation.prover, Row::Total, "(total)")).or_default().push(obligation);
    }
    let header = std::iter::once(title).chain(COLUMNS).map(str::to_owned).collect();
    let rows = groups.iter().map(|(&(prover, _, name), group)| row(name, prover, group));
    align(&std::iter::once(header).chain(rows).collect::<Vec<_>>())
}

fn row(name: &str, prover: Prover, group: &[&ObligationReport]) -> Vec<String> {
    let millis = || group.iter().map(|obligation| obligation.millis);
    let counts = || group.iter().map(|obligation| obligation.resource_count);
    vec![
        name.to_owned(),
        prover.name().to_owned(),
        group.len().to_string(),
        group.iter().filter(|obligation| obligation.cached).count().to_string(),
        format!("{:.1}", millis().sum::<f64>()),
        format!("{:.1}", millis().fold(0.0, f64::max)),
        counts().sum::<u64>().to_string(),
        counts().max().unwrap_or(0).to_string(),
    ]
}

/// Names go to the left of their columns, and numbers to the right.
fn align(rows: &[Vec<String>]) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<_> = (0..=COLUMNS.len()).filter_map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
            if column < 2 { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
        });
        cells.collect::<Vec<_>>().join("  ")
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}
