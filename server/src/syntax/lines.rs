//! Where the lines of a text start. LF, CRLF and a lone CR each end one.

use super::Range;

#[derive(Clone, Debug)]
pub struct LineIndex {
    /// Each line without its line end. Never empty.
    lines: Vec<Range>,
}

impl LineIndex {
    pub fn new(text: &str) -> Self {
        let bytes = text.as_bytes();
        let mut lines = vec![];
        let mut start = 0;
        while let Some(length) = bytes[start..].iter().position(|&b| b == b'\n' || b == b'\r') {
            let end = start + length;
            lines.push(Range { start: start as u32, end: end as u32 });
            start = end + if bytes[end..].starts_with(b"\r\n") { 2 } else { 1 };
        }
        lines.push(Range { start: start as u32, end: text.len() as u32 });
        Self { lines }
    }

    /// A text that ends with a line end has an empty last line.
    pub fn count(&self) -> u32 {
        self.lines.len() as u32
    }

    /// The line that holds `offset`, counted from 0.
    pub fn line_of(&self, offset: u32) -> u32 {
        (self.lines.partition_point(|line| line.start <= offset) - 1) as u32
    }

    /// A line, counted from 0, without its line end. Past the last line it is the end of the text.
    pub fn range(&self, line: u32) -> Range {
        let end = Range::empty(self.lines[self.lines.len() - 1].end);
        self.lines.get(line as usize).copied().unwrap_or(end)
    }
}
