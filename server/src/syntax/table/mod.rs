//! A table as people keep one in a spreadsheet: perhaps a title, then a header and rows. This knows
//! nothing of what the columns mean. What could be read in two ways is refused.

mod csv;
mod row;
mod values;

pub use row::TableError;
pub(crate) use row::{Cell, Row};
pub(crate) use values::{Numbers, folded, truth};

/// How many rows may come before the header.
const LONGEST_TITLE: usize = 50;

pub(crate) struct Table {
    /// The rows above the header.
    pub title: Vec<Row>,
    pub header: Row,
    /// Without empty rows, comments and repeats of the header.
    pub rows: Vec<Row>,
    pub comments: Vec<Row>,
    pub numbers: Numbers,
}

impl Table {
    /// Reads text that [`decode`](super::decode) gave. `score` says how much a text looks like a
    /// heading: the header is the first row with the highest sum, under whichever separator does
    /// best. `None` if no row scores.
    pub fn from_csv(text: &str, score: impl Fn(&str) -> usize) -> Result<Option<Self>, TableError> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let score = |row: &Row| row.texts().map(&score).sum::<usize>();
        let best = |&separator: &char| {
            let rows = csv::rows(&text, separator).flatten().filter(|row| !row.is_comment());
            rows.take(LONGEST_TITLE).map(|row| score(&row)).max()
        };
        let separator = csv::SEPARATORS.into_iter().max_by_key(best).unwrap_or(',');
        let rows = csv::rows(&text, separator).collect::<Result<_, _>>()?;
        let Some(mut table) = Self::new(rows, score) else { return Ok(None) };
        for row in &table.rows {
            csv::check_width(row, table.header.cells.len(), separator)?;
        }
        if separator == ',' {
            table.numbers = Numbers::among(table.rows.iter().flat_map(Row::texts));
        }
        Ok(Some(table))
    }

    fn new(rows: Vec<Row>, score: impl Fn(&Row) -> usize) -> Option<Self> {
        let (comments, mut title): (Vec<_>, Vec<_>) = rows.into_iter().partition(Row::is_comment);
        let scores = title.iter().take(LONGEST_TITLE).map(score).enumerate();
        let (at, _) = scores.rev().filter(|&(_, score)| score > 0).max_by_key(|it| it.1)?;
        let mut rows = title.split_off(at);
        let header = rows.remove(0);
        rows.retain(|row| !row.texts().eq(header.texts()));
        rows.retain(|row| header.cells.len() == 1 || !row.texts().all(str::is_empty));
        Some(Self { title, header, rows, comments, numbers: Numbers::default() })
    }
}
