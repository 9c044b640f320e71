//! Cuts CSV text into rows and cells. The `csv` crate accepts any text, and lets a quote that is
//! not closed take the rest of the file, so it cannot say where rows were lost.

use super::{Cell, Row, TableError};

/// The last is the one to assume.
pub(super) const SEPARATORS: [char; 4] = ['|', '\t', ';', ','];

/// The rows that are not empty, of a text whose lines end in LF. An error takes up one line.
pub(super) fn rows(text: &str, separator: char) -> impl Iterator<Item = Result<Row, TableError>> {
    let (mut rest, mut line) = (text, 1);
    let next = move || {
        let first_line = rest.split_inclusive('\n').next()?;
        let (row, length) = match record(rest, line, separator) {
            // Quotes mean nothing in a comment.
            _ if first_line.starts_with("# ") => {
                (Ok(Some(unquoted(first_line, line, separator))), first_line.len())
            }
            // The fence around a table that was copied from Markdown.
            _ if first_line.starts_with("```") => (Ok(None), first_line.len()),
            // In a table of one column, `""` tells an empty cell from an empty line.
            Ok((row, length)) => {
                let is_empty = row.texts().all(str::is_empty) && first_line.trim() != "\"\"";
                (Ok((!is_empty).then_some(row)), length)
            }
            Err(error) => (Err(error), first_line.len()),
        };
        line += rest[..length].matches('\n').count();
        rest = &rest[length..];
        Some(row)
    };
    std::iter::from_fn(next).filter_map(Result::transpose)
}

/// Refuses a row whose cells cannot be those under the `width` headings.
pub(super) fn check_width(row: &Row, width: usize, separator: char) -> Result<(), TableError> {
    if let Some(extra) = (width..row.cells.len()).find_map(|column| row.cell(column)) {
        let message = format!("`{}` is beyond the last column", extra.text);
        let help =
            "give its column a heading, or put quotes around a cell that holds the separator";
        return Err(TableError::new(extra.line, message, help));
    }
    let parts = |other: char| row.cells[0].text.split(other).count();
    if row.cells.len() == 1
        && width > 1
        && let Some(other) =
            SEPARATORS.into_iter().find(|&it| it != separator && parts(it) == width)
    {
        let message =
            format!("this row is separated by {other:?}, and the header by {separator:?}");
        return Err(TableError::new(row.line, message, "use one separator in the whole file"));
    }
    Ok(())
}

/// The row that `text` starts with, and its length with its line end.
fn record(text: &str, line: usize, separator: char) -> Result<(Row, usize), TableError> {
    let mut row = Row { line, cells: vec![], joined: vec![] };
    let (mut rest, mut line) = (text, line);
    loop {
        let (content, length) = cell(rest, line, separator)?;
        row.cells.push(Cell { text: clean(&content), line, column: row.cells.len() });
        line += rest[..length].matches('\n').count();
        rest = &rest[length..];
        let Some(after) = rest.strip_prefix(separator) else { break };
        rest = after;
    }
    let length = text.len() - rest.len() + usize::from(!rest.is_empty());
    if line > row.line {
        let lines = text[..length].lines().zip(row.line..);
        row.joined = lines.map(|(text, line)| unquoted(text, line, separator)).collect();
    }
    Ok((row, length))
}

/// The content of the cell that `text` starts with, and its length as it is written.
fn cell(text: &str, line: usize, separator: char) -> Result<(String, usize), TableError> {
    let end = |from: usize| text[from..].find([separator, '\n']).map_or(text.len(), |at| from + at);
    let as_written = |from| Ok((text[..end(from)].to_owned(), end(from)));
    // People put a space after the separator, and `="007"` keeps a spreadsheet from making a number.
    let Some(inside) = text.trim_start_matches([' ', '=']).strip_prefix('"') else {
        return as_written(0);
    };
    let start = text.len() - inside.len();
    let quoted = closing_quote(inside).map(|length| {
        let after = start + length + 1;
        (&inside[..length], after, text[after..end(after)].chars().all(is_padding))
    });
    match quoted {
        Some((content, after, true)) if start == 1 || !content.contains('\n') => {
            Ok((content.replace("\"\"", "\""), end(after)))
        }
        Some((content, after, false)) if !content.contains('\n') => as_written(after),
        _ if start > 1 || text[end(0)..].chars().all(is_padding) => as_written(0),
        _ => Err(TableError::new(
            line,
            format!("the quote that opens `{}` is not closed", &text[..end(0)]),
            "end the cell with `\"`, or remove the quote; within quotes, a quote is written `\"\"`",
        )),
    }
}

fn closing_quote(inside: &str) -> Option<usize> {
    let mut at = inside.find('"')?;
    while let Some(rest) = inside[at..].strip_prefix("\"\"") {
        at += 2 + rest.find('"')?;
    }
    Some(at)
}

/// One line as a row, as if no quote in it went past a separator.
fn unquoted(text: &str, line: usize, separator: char) -> Row {
    let cell = |(column, text): (usize, &str)| {
        let text = text.trim_matches(is_padding);
        let inside = text.strip_prefix('"').and_then(|text| text.strip_suffix('"'));
        Cell { text: clean(inside.unwrap_or(text)), line, column }
    };
    Row { line, cells: text.split(separator).enumerate().map(cell).collect(), joined: vec![] }
}

/// Takes off what keeps a cell as text, and what cannot be seen.
fn clean(cell: &str) -> String {
    let cell = cell.trim_matches(is_padding);
    let quoted = cell.trim_start_matches('=').strip_prefix('"').and_then(|it| it.strip_suffix('"'));
    let marked = || cell.strip_prefix('\'').map(|it| it.strip_suffix('\'').unwrap_or(it));
    quoted.or_else(marked).unwrap_or(cell).trim_matches(is_padding).to_owned()
}

fn is_padding(c: char) -> bool {
    c.is_whitespace() || "\u{200B}\u{200E}\u{200F}\u{FEFF}\u{1A}".contains(c)
}
