//! Inputs from a table: a column for each input, a row for each cycle.

use num_traits::ToPrimitive;
use rustc_hash::FxHashSet;

use super::cell;
use super::columns::{Columns, Input, Names};
use crate::model::{FieldId, InstanceId};
use crate::run::{System, Value};
use crate::syntax::table::{Cell, Numbers, Row, Table, TableError};

/// The default gives no input, which leaves them all to chance.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    columns: Vec<Input>,
    covered: FxHashSet<Input>,
    /// In rising order of their cycles, from 1.
    rows: Vec<Values>,
    /// The headings of the columns that are about no input, such as `comment`.
    pub ignored: Vec<String>,
    /// The lines that are skipped as comments, but could be rows whose first cell is a note.
    pub(crate) doubtful_comments: Vec<usize>,
}

#[derive(Clone, Debug)]
struct Values {
    /// The cycle from which they hold.
    from: usize,
    line: usize,
    values: Vec<Value>,
}

impl Inputs {
    pub fn parse(system: &System, text: &str) -> Result<Self, TableError> {
        let names = Names::new(system);
        let table =
            Table::from_csv(text, |it| names.score(it))?.ok_or_else(|| names.no_header())?;
        let columns = Columns::new(&names, &table.header)?;
        let reader = Reader { system, columns: &columns, numbers: table.numbers };
        reader.check_title(&names, &table)?;
        reader.check_quotes(&table.header)?;
        reader.check_total(&table.rows)?;
        let rows = reader.rows(&table.rows)?;
        if rows.is_empty() {
            let (message, help) = ("no row follows the header", "add a row for each cycle");
            return Err(TableError::new(table.header.line, message, help));
        }
        let below = table.comments.iter().filter(|row| row.line > table.header.line);
        let doubtful_comments = below.filter(|row| reader.is_row(row)).map(|it| it.line).collect();
        let inputs: Vec<_> = columns.inputs.iter().map(|&(_, input)| input).collect();
        let covered = inputs.iter().copied().collect();
        Ok(Self { columns: inputs, covered, rows, ignored: columns.ignored, doubtful_comments })
    }

    /// The number of the last cycle that has a row.
    pub fn cycles(&self) -> usize {
        self.rows.last().map_or(0, |row| row.from)
    }

    pub fn covers(&self, instance: InstanceId, field: FieldId) -> bool {
        self.covered.contains(&(instance, field))
    }

    /// A cycle without a row of its own has the values of the one before.
    pub fn in_cycle(&self, number: usize) -> impl Iterator<Item = (InstanceId, FieldId, &Value)> {
        let values = self.row_of(number).into_iter().flat_map(|row| &row.values);
        self.columns.iter().zip(values).map(|(&(instance, field), value)| (instance, field, value))
    }

    /// The line that gives a cycle its values.
    pub(super) fn line_of(&self, number: usize) -> Option<usize> {
        self.row_of(number).map(|row| row.line)
    }

    fn row_of(&self, number: usize) -> Option<&Values> {
        self.rows[..self.rows.partition_point(|row| row.from <= number)].last()
    }
}

struct Reader<'a> {
    system: &'a System<'a>,
    columns: &'a Columns,
    numbers: Numbers,
}

impl Reader<'_> {
    fn rows(&self, rows: &[Row]) -> Result<Vec<Values>, TableError> {
        let mut read: Vec<Values> = vec![];
        // What the table calls its first cycle: 0 or 1.
        let mut first = None;
        for row in rows {
            self.check_quotes(row)?;
            let mut number = read.last().map_or(1, |above| above.from + 1);
            if let Some(cell) = self.cycle(row) {
                let written = self.numbers.integer(&cell.text).ok().and_then(|n| n.to_u32());
                let first = *first.get_or_insert(usize::from(written != Some(0)));
                number = (written.map(|written| written as usize + 1 - first))
                    .filter(|&cycle| cycle == number || (cycle > number && number > 1))
                    .ok_or_else(|| {
                        let message = format!("`{}` cannot be the number of this cycle", cell.text);
                        let help = "number the cycles in rising order, from 0 or from 1";
                        TableError::new(cell.line, message, help)
                    })?;
            }
            let value = |(index, &(column, input)): (usize, &(usize, Input))| match row.cell(column)
            {
                Some(cell) => self.value_in_range(input, cell),
                None => read.last().map(|above| above.values[index].clone()).ok_or_else(|| {
                    let message = format!("`{}` has no value", self.system.path(input.0, input.1));
                    let help =
                        "fill in the first row; below it, an empty cell repeats the one above";
                    TableError::new(row.line, message, help)
                }),
            };
            let values =
                self.columns.inputs.iter().enumerate().map(value).collect::<Result<_, _>>()?;
            read.push(Values { from: number, line: row.line, values });
        }
        Ok(read)
    }

    fn cycle<'r>(&self, row: &'r Row) -> Option<&'r Cell> {
        row.cell(self.columns.cycle?)
    }

    fn value(&self, (instance, field): Input, cell: &Cell) -> Result<Value, TableError> {
        let model = self.system.model;
        cell::value(model, model.fields[field].ty, &cell.text, self.numbers).map_err(|help| {
            let message =
                format!("`{}` cannot be `{}`", self.system.path(instance, field), cell.text);
            TableError::new(cell.line, message, help)
        })
    }

    fn value_in_range(&self, input: Input, cell: &Cell) -> Result<Value, TableError> {
        let (system, value) = (self.system, self.value(input, cell)?);
        let Some(range) = system.model.range(input.1).filter(|_| !system.fits(input.1, &value))
        else {
            return Ok(value);
        };
        let path = system.path(input.0, input.1);
        Err(TableError::new(
            cell.line,
            format!("`{path}` cannot be `{}`: its range is {range}", cell.text),
            "change the value; if the plant can give it, widen the range, since no proof covers such a run",
        ))
    }

    /// The cells of a row that are under an input and not empty.
    fn given<'r>(&self, row: &'r Row) -> impl Iterator<Item = (Input, &'r Cell)> {
        self.columns.inputs.iter().filter_map(|&(column, input)| Some((input, row.cell(column)?)))
    }

    /// Whether a row gives some input a value, and no cycle a number that is none.
    fn has_value(&self, row: &Row) -> bool {
        self.given(row).any(|(input, cell)| self.value(input, cell).is_ok())
            && self.cycle(row).is_none_or(|cell| self.numbers.integer(&cell.text).is_ok())
    }

    /// Whether a row could be read as that of a cycle.
    fn is_row(&self, row: &Row) -> bool {
        self.has_value(row) && self.given(row).all(|(input, cell)| self.value(input, cell).is_ok())
    }

    /// Refuses values above the header, as after sorting a sheet or joining two files.
    fn check_title(&self, names: &Names, table: &Table) -> Result<(), TableError> {
        let under_another_header = table.title.windows(2).filter_map(|pair| {
            let columns = &Columns::new(names, &pair[0]).ok()?;
            Reader { columns, ..*self }.is_row(&pair[1]).then_some(&pair[1])
        });
        let mut lost =
            table.title.iter().filter(|row| self.is_row(row)).chain(under_another_header);
        let Some(row) = lost.next() else { return Ok(()) };
        Err(TableError::new(
            row.line,
            format!("this row holds values, but is above the header in line {}", table.header.line),
            "put one header above all the rows; to skip a row, start it with `# `",
        ))
    }

    /// Refuses a last row of sums, which would pass for one more cycle.
    fn check_total(&self, rows: &[Row]) -> Result<(), TableError> {
        let [_, .., last] = rows else { return Ok(()) };
        let is_note = |cell: &&Cell| self.given(last).all(|(_, it)| it.column != cell.column);
        match last.cells.iter().filter(is_note).find(|cell| cell.says_total()) {
            Some(cell) if self.cycle(last).is_none() => Err(TableError::new(
                cell.line,
                format!("`{}` makes this look like a row of sums", cell.text),
                "delete the row; if it is a cycle, word the note otherwise",
            )),
            _ => Ok(()),
        }
    }

    /// Refuses a row that has taken in another between two stray quotes.
    fn check_quotes(&self, row: &Row) -> Result<(), TableError> {
        let mut lines = row.joined.iter().filter(|line| self.has_value(line)).peekable();
        lines.next_if(|line| self.given(row).any(|(_, cell)| cell.line == line.line));
        let Some(lost) = lines.next() else { return Ok(()) };
        Err(TableError::new(
            row.line,
            format!(
                "quotes make one row of this and what follows, but line {} looks like a row of its own",
                lost.line
            ),
            "remove the stray quotes; if it is one cell, write it on one line",
        ))
    }
}
