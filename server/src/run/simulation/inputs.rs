//! Inputs from a CSV file as a spreadsheet saves it: a column for each input, a row for each cycle.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cell;
use crate::model::{FieldId, FieldKind, InstanceId};
use crate::run::{System, Value};
use crate::syntax::{closest, is_name};

type Input = (InstanceId, FieldId);

/// The default gives no input, which leaves them all to chance.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    columns: Vec<Input>,
    covered: FxHashSet<Input>,
    /// Each row with the cycle from which it holds, in rising order from 1.
    rows: Vec<(usize, Vec<Value>)>,
    /// The headings of the columns that are about no input, such as `comment`.
    pub ignored: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputError {
    /// From 1.
    pub line: usize,
    pub message: String,
    pub help: String,
}

struct Row {
    line: usize,
    cells: Vec<String>,
}

enum Heading {
    Cycle,
    Input(Input),
    Other,
}

impl Inputs {
    pub fn parse(system: &System, text: &str) -> Result<Self, InputError> {
        let names = Names::new(system);
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        // The header is the row that names the most inputs, under whichever separator does best.
        let (separator, rows, at) = (b"|\t;,".iter())
            .filter_map(|&separator| {
                let rows = rows(&text, separator);
                let scores = rows.iter().map(|row| names.score(row)).enumerate().take(50);
                let (at, score) = scores.rev().max_by_key(|&(_, score)| score)?;
                (score > 0).then_some((score, (separator, rows, at)))
            })
            .max_by_key(|(score, _)| *score)
            .ok_or_else(|| names.no_header())?
            .1;
        let header = &rows[at];
        let mut inputs = Self::default();
        let headings = inputs.read_header(&names, header)?;
        let mut first_number = None;
        for row in rows[at + 1..].iter().filter(|row| row.cells != header.cells) {
            inputs.read_row(system, &headings, row, separator == b',', &mut first_number)?;
        }
        if inputs.rows.is_empty() {
            return Err(header.error("no row follows the header", "add a row for each cycle"));
        }
        Ok(inputs)
    }

    /// The number of the last cycle that has a row.
    pub fn cycles(&self) -> usize {
        self.rows.last().map_or(0, |(number, _)| *number)
    }

    pub fn covers(&self, instance: InstanceId, field: FieldId) -> bool {
        self.covered.contains(&(instance, field))
    }

    /// A cycle without a row of its own has the values of the one before.
    pub fn in_cycle(&self, number: usize) -> impl Iterator<Item = (InstanceId, FieldId, &Value)> {
        let row = self.rows[..self.rows.partition_point(|(from, _)| *from <= number)].last();
        let values = row.into_iter().flat_map(|(_, values)| values);
        self.columns.iter().zip(values).map(|(&(instance, field), value)| (instance, field, value))
    }

    fn read_header(&mut self, names: &Names, header: &Row) -> Result<Vec<Heading>, InputError> {
        let mut headings = vec![];
        for text in &header.cells {
            let heading = names.heading(text).map_err(|(what, help)| header.error(what, help))?;
            let is_repeated = match heading {
                Heading::Cycle => headings.iter().any(|other| matches!(other, Heading::Cycle)),
                Heading::Input(input) => {
                    self.columns.push(input);
                    !self.covered.insert(input)
                }
                Heading::Other => {
                    self.ignored.extend((!text.is_empty()).then(|| text.clone()));
                    false
                }
            };
            if is_repeated {
                return Err(header.error(format!("`{text}` has two columns"), "remove one of them"));
            }
            headings.push(heading);
        }
        if self.columns.is_empty() { Err(names.no_header()) } else { Ok(headings) }
    }

    fn read_row(
        &mut self,
        system: &System,
        headings: &[Heading],
        row: &Row,
        comma_groups: bool,
        first_number: &mut Option<i64>,
    ) -> Result<(), InputError> {
        if let Some(extra) = row.cells.iter().skip(headings.len()).find(|cell| !cell.is_empty()) {
            let help =
                "give its column a heading, or put quotes around a cell that holds the separator";
            return Err(row.error(format!("`{extra}` is beyond the last column"), help));
        }
        let mut number = self.cycles() + 1;
        let mut values = vec![];
        for (index, heading) in headings.iter().enumerate() {
            let text = row.cells.get(index).map_or("", String::as_str);
            match *heading {
                Heading::Cycle if !text.is_empty() => {
                    let written = cell::int(text, comma_groups).ok().and_then(|n| n.to_i64());
                    let first = *first_number.get_or_insert(if written == Some(0) { 0 } else { 1 });
                    let cycle = written.and_then(|n| u32::try_from(n.checked_add(1 - first)?).ok());
                    number = (cycle.map(|cycle| cycle as usize))
                        .filter(|&cycle| cycle == number || (cycle > number && number > 1))
                        .ok_or_else(|| {
                            let help = "number the cycles in rising order, from 0 or from 1";
                            row.error(format!("`{text}` cannot be the number of this cycle"), help)
                        })?;
                }
                Heading::Input((instance, field)) => {
                    let path = || system.path(instance, field);
                    values.push(match (text, self.rows.last()) {
                        ("", Some((_, above))) => above[values.len()].clone(),
                        ("", None) => {
                            let help = "fill in the first row; below it, an empty cell repeats the one above";
                            return Err(row.error(format!("`{}` has no value", path()), help));
                        }
                        _ => cell::value(system.model, system.model.fields[field].ty, text, comma_groups)
                            .map_err(|help| row.error(format!("`{}` cannot be `{text}`", path()), help))?,
                    });
                }
                Heading::Cycle | Heading::Other => {}
            }
        }
        self.rows.push((number, values));
        Ok(())
    }
}

impl Row {
    fn error(&self, message: impl Into<String>, help: impl Into<String>) -> InputError {
        InputError { line: self.line, message: message.into(), help: help.into() }
    }
}

/// The rows that are neither empty nor comments, with their cells cleaned.
fn rows(text: &str, separator: u8) -> Vec<Row> {
    let mut reader = csv::ReaderBuilder::new();
    reader.delimiter(separator).has_headers(false).flexible(true);
    let line_ends: Vec<_> = text.match_indices('\n').map(|(at, _)| at).collect();
    // Text in memory, read flexibly, gives no error.
    (reader.from_reader(text.as_bytes()).records().flatten())
        .map(|record| {
            // The reader's position is before the empty lines that it skipped.
            let start = record.position().map_or(0, |position| position.byte() as usize);
            let skipped = text.bytes().skip(start).take_while(|&b| b == b'\n').count();
            let line = 1 + line_ends.partition_point(|&end| end < start + skipped);
            Row { line, cells: record.iter().map(clean).collect() }
        })
        .filter(|row| row.cells.iter().any(|cell| !cell.is_empty()))
        .filter(|row| !is_comment(row))
        .collect()
}

/// `#N/A` is a spreadsheet's error and `#` alone a heading, so neither starts a comment.
fn is_comment(row: &Row) -> bool {
    row.cells[0].starts_with("# ") || row.cells[0] == "#" && row.cells.len() == 1
}

/// Takes off what keeps a cell as text, and what cannot be seen.
fn clean(cell: &str) -> String {
    let is_padding =
        |c: char| c.is_whitespace() || "\u{200B}\u{200E}\u{200F}\u{FEFF}\u{1A}".contains(c);
    let cell = cell.trim_matches(is_padding);
    let quoted = cell.trim_start_matches('=').strip_prefix('"').and_then(|c| c.strip_suffix('"'));
    quoted.unwrap_or(cell).trim_matches('\'').trim_matches(is_padding).to_owned()
}

/// The inputs by every name that a heading may give them, in lower case.
struct Names<'a> {
    system: &'a System<'a>,
    inputs: FxHashMap<String, Vec<Input>>,
}

impl<'a> Names<'a> {
    fn new(system: &'a System<'a>) -> Self {
        let mut inputs: FxHashMap<String, Vec<Input>> = FxHashMap::default();
        for (instance, field) in system.fields_of_kind(FieldKind::Input) {
            for name in [&system.path(instance, field), system.model.field_name(field)] {
                inputs.entry(name.to_lowercase()).or_default().push((instance, field));
            }
        }
        Self { system, inputs }
    }

    /// Misspelt headings count a little, so that a header made of them still gets its own error.
    fn score(&self, row: &Row) -> usize {
        let score = |cell: &String| match cell.to_lowercase() {
            name if self.inputs.contains_key(&name) => 2,
            name => usize::from(name == "cycle" || is_path(cell)),
        };
        row.cells.iter().map(score).sum()
    }

    /// An error is a message and its help.
    fn heading(&self, text: &str) -> Result<Heading, (String, String)> {
        let system = self.system;
        let lower = text.to_lowercase();
        let found = self.inputs.get(&lower).map_or(&[][..], Vec::as_slice);
        let exact = found.iter().find(|&&(instance, field)| system.path(instance, field) == text);
        match (exact, found) {
            (Some(&input), _) | (None, &[input]) => Ok(Heading::Input(input)),
            _ if lower == "cycle" => Ok(Heading::Cycle),
            (None, &[(instance, field), ..]) => Err((
                format!("`{text}` could be any of {} inputs", found.len()),
                format!("name the instance too, as in `{}`", system.path(instance, field)),
            )),
            (None, []) => {
                let inputs = system.fields_of_kind(FieldKind::Input);
                let paths: Vec<_> = inputs.map(|(i, field)| system.path(i, field)).collect();
                let help = match closest(text, paths.iter().map(String::as_str)) {
                    _ if system.fields().any(|(i, field)| system.path(i, field) == text) => {
                        "only fields declared with `input` can be given".to_owned()
                    }
                    Some(path) => format!("did you mean `{path}`?"),
                    None if is_path(text) => self.example(),
                    None => return Ok(Heading::Other),
                };
                Err((format!("`{text}` is not an input of this configuration"), help))
            }
        }
    }

    fn no_header(&self) -> InputError {
        InputError { line: 1, message: "no row names an input".to_owned(), help: self.example() }
    }

    fn example(&self) -> String {
        let inputs = self.system.fields_of_kind(FieldKind::Input);
        let paths: Vec<_> = inputs.take(4).map(|(i, field)| self.system.path(i, field)).collect();
        if paths.is_empty() {
            return "this configuration has no inputs".to_owned();
        }
        format!("the header names them like this: cycle,{}", paths.join(","))
    }
}

fn is_path(text: &str) -> bool {
    text.split_once('.').is_some_and(|(instance, field)| is_name(instance) && is_name(field))
}
