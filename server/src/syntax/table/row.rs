//! The rows and cells of a table, each with its place in the file.

use super::values::folded;

pub(crate) struct Row {
    /// From 1.
    pub line: usize,
    pub cells: Vec<Cell>,
    /// Where quotes join several lines into this row: each of them as a row by itself. Two stray
    /// quotes look just like a cell of several lines, and only the meaning of the columns can tell.
    pub joined: Vec<Row>,
}

pub(crate) struct Cell {
    /// Without quotes and padding.
    pub text: String,
    /// From 1.
    pub line: usize,
    /// From 0.
    pub column: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TableError {
    /// From 1.
    pub line: usize,
    pub message: String,
    pub help: String,
}

impl Row {
    /// `None` if it is empty, or the row ends before it.
    pub fn cell(&self, column: usize) -> Option<&Cell> {
        self.cells.get(column).filter(|cell| !cell.text.is_empty())
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| cell.text.as_str())
    }

    /// `#N/A` is a spreadsheet's error and `#` alone a heading, so neither starts a comment.
    pub(super) fn is_comment(&self) -> bool {
        self.texts().next().is_some_and(|first| first.starts_with("# ")) || self.texts().eq(["#"])
    }
}

impl Cell {
    /// Whether it is what a spreadsheet writes in a row of sums.
    pub fn says_total(&self) -> bool {
        let words = "total,totals,grand total,sum,summe,gesamt,ergebnis,somme,totale,totaal,summa";
        let text = folded(self.text.trim_end_matches(':'));
        words.split(',').any(|word| word == text)
    }
}

impl TableError {
    pub(crate) fn new(line: usize, message: impl Into<String>, help: impl Into<String>) -> Self {
        Self { line, message: message.into(), help: help.into() }
    }
}
