//! Between offsets and LSP's lines and columns. Whatever is out of range is clamped.

use std::borrow::Cow;
use std::iter::repeat_n;

use ropey::Rope;
use tower_lsp::lsp_types::{Position, Range};

use crate::syntax::{self, SourceFile};

/// What the client counts columns in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub(super) enum PositionEncoding {
    #[serde(rename = "utf-8")]
    Utf8,
    #[default]
    #[serde(rename = "utf-16")]
    Utf16,
}

impl PositionEncoding {
    pub(super) fn width(self, text: &str) -> u32 {
        match self {
            Self::Utf16 if !text.is_ascii() => text.encode_utf16().count() as u32,
            _ => text.len() as u32,
        }
    }

    pub(super) fn position(self, source: &SourceFile, offset: u32) -> Position {
        let line = source.lines().line_of(offset);
        let range = source.lines().range(line);
        let text = range.of(source.text());
        let column = boundary(text, (offset - range.start) as usize);
        Position { line, character: self.width(&text[..column]) }
    }

    pub(super) fn range(self, source: &SourceFile, range: syntax::Range) -> Range {
        Range::new(self.position(source, range.start), self.position(source, range.end))
    }

    pub(super) fn offset(self, source: &SourceFile, position: Position) -> u32 {
        let line = source.lines().range(position.line);
        line.start + self.column(line.of(source.text()), position.character) as u32
    }

    /// The index of a character of `rope`.
    pub(super) fn index(self, rope: &Rope, Position { line, character }: Position) -> usize {
        let Some(text) = rope.get_line(line as usize).map(Cow::from) else {
            return rope.len_chars();
        };
        let column = self.column(text.trim_end_matches(['\r', '\n']), character);
        rope.byte_to_char(rope.line_to_byte(line as usize) + column)
    }

    /// The offset in a line of what the client calls its `character`.
    fn column(self, line: &str, character: u32) -> usize {
        if self == Self::Utf8 || line.is_ascii() {
            return boundary(line, character as usize);
        }
        let mut units = line.char_indices().flat_map(|(at, c)| repeat_n(at, c.len_utf16()));
        units.nth(character as usize).unwrap_or(line.len())
    }
}

/// The start of the character at `index`, or the end of `text`.
fn boundary(text: &str, index: usize) -> usize {
    (0..=index.min(text.len())).rfind(|&index| text.is_char_boundary(index)).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ropes_and_sources_agree_on_every_position() {
        let text = "a😀é\r\n信\r\rb\u{2028}c\n";
        let (source, rope) = (SourceFile::new("a.sra", text), Rope::from(text));
        for encoding in [PositionEncoding::Utf8, PositionEncoding::Utf16] {
            for position in (0..7).flat_map(|line| (0..10).map(move |it| Position::new(line, it))) {
                let offset = encoding.offset(&source, position);
                assert_eq!(rope.char_to_byte(encoding.index(&rope, position)), offset as usize);
                assert!(encoding.position(&source, offset) <= position);
            }
        }
        assert_eq!(PositionEncoding::Utf16.position(&source, 5), Position::new(0, 3));
        assert_eq!(PositionEncoding::Utf8.position(&source, 5), Position::new(0, 5));
        assert_eq!(PositionEncoding::Utf16.offset(&source, Position::new(0, 99)), 7);
    }
}
