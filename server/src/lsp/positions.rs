//! Between offsets and LSP's lines and columns. Whatever is out of range is clamped.

use ropey::Rope;
use tower_lsp::lsp_types::{Position, Range};

use crate::syntax::{self, SourceFile};

/// What the client counts columns in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum PositionEncoding {
    Utf8,
    #[default]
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

    pub(super) fn range(
        self,
        source: &SourceFile,
        syntax::Range { start, end }: syntax::Range,
    ) -> Range {
        Range { start: self.position(source, start), end: self.position(source, end) }
    }

    pub(super) fn offset(self, source: &SourceFile, position: Position) -> u32 {
        let line = source.lines().range(position.line);
        let text = line.of(source.text());
        let (wanted, mut passed) = (position.character as usize, 0);
        let column = match self {
            Self::Utf8 => boundary(text, wanted),
            Self::Utf16 => {
                let beyond = |(_, c): &(usize, char)| {
                    passed += c.len_utf16();
                    passed > wanted
                };
                text.char_indices().find(beyond).map_or(text.len(), |(column, _)| column)
            }
        };
        line.start + column as u32
    }

    /// The index of a character of `rope`.
    pub(super) fn index(self, rope: &Rope, position: Position) -> usize {
        let Some(line) = rope.get_line(position.line as usize) else {
            return rope.len_chars();
        };
        let backwards = line.chars_at(line.len_chars()).reversed();
        let line_end = backwards.take_while(|c| matches!(c, '\r' | '\n')).count();
        let (line, column) =
            (line.slice(..line.len_chars() - line_end), position.character as usize);
        rope.line_to_char(position.line as usize)
            + match self {
                Self::Utf8 => line.byte_to_char(column.min(line.len_bytes())),
                Self::Utf16 => line.utf16_cu_to_char(column.min(line.len_utf16_cu())),
            }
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
