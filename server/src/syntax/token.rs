//! The words, marks and comments of a text, whether or not it parses.

use super::Range;

/// The words that are never names. Other keywords count only where no name could stand.
pub const RESERVED_WORDS: [&str; 11] =
    ["if", "then", "else", "forall", "exists", "in", "true", "false", "this", "assume", "assert"];

/// The words that are keywords after an operand, and names anywhere else.
pub(crate) const INFIX_WORDS: [&str; 4] = ["since", "leadsto", "within", "decreases"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// A name or a keyword.
    Word,
    Integer,
    String,
    /// An operator, a bracket or a separator.
    Mark,
    LineComment,
    DocComment,
    BlockComment,
    /// A `"` with the rest of its line.
    UnclosedString,
    /// A `/*` with the rest of the text.
    UnclosedComment,
    /// A character that SRA has no use for, or the line of a merge conflict's marker.
    Foreign,
}

impl TokenKind {
    pub fn is_comment(self) -> bool {
        use TokenKind::*;
        matches!(self, LineComment | DocComment | BlockComment | UnclosedComment)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    pub range: Range,
}

/// Whether the grammar reads `text` as one name.
pub fn is_name(text: &str) -> bool {
    text.starts_with(starts_word)
        && text.chars().all(unicode_ident::is_xid_continue)
        && !RESERVED_WORDS.contains(&text)
}

fn starts_word(c: char) -> bool {
    c == '_' || unicode_ident::is_xid_start(c)
}

/// The same characters as `extras` in grammar.js.
pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{1a}' | '\u{200b}' | '\u{2060}' | '\u{feff}')
}

/// A line that Git writes around the sides of a merge conflict, or between them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Marker {
    Start,
    Between,
    End,
}

/// The marker that a line starts with.
pub(super) fn conflict_marker(line: &str) -> Option<Marker> {
    match line.as_bytes().first_chunk()? {
        b"<<<<<<<" => Some(Marker::Start),
        b"|||||||" | b"=======" => Some(Marker::Between),
        b">>>>>>>" => Some(Marker::End),
        _ => None,
    }
}

pub(super) fn tokenize(text: &str) -> Vec<Token> {
    let mut tokens = Vec::with_capacity(text.len() / 4);
    let mut rest = text.trim_start_matches(is_blank);
    while let Some(first) = rest.chars().next() {
        let before = &text[..text.len() - rest.len()];
        let starts_line = || before.is_empty() || before.ends_with(['\n', '\r', '\u{feff}']);
        let (kind, length) = match conflict_marker(rest) {
            // Its label is free text, in which `/*` starts no comment.
            Some(_) if starts_line() => {
                (TokenKind::Foreign, rest.find(['\n', '\r']).unwrap_or(rest.len()))
            }
            _ => next_token(rest, first),
        };
        let start = before.len() as u32;
        tokens.push(Token { kind, range: Range { start, end: start + length as u32 } });
        rest = rest[length..].trim_start_matches(is_blank);
    }
    tokens
}

fn next_token(rest: &str, first: char) -> (TokenKind, usize) {
    let or_end = |found: Option<usize>| found.unwrap_or(rest.len());
    let line_end = || or_end(rest.find(['\n', '\r']));
    match rest.as_bytes() {
        _ if starts_word(first) => {
            (TokenKind::Word, or_end(rest.find(|c| !unicode_ident::is_xid_continue(c))))
        }
        [b'0'..=b'9', ..] => (TokenKind::Integer, or_end(rest.find(|c: char| !c.is_ascii_digit()))),
        [b'/', b'/', b'/', b'/', ..] => (TokenKind::LineComment, line_end()),
        [b'/', b'/', b'/', ..] => (TokenKind::DocComment, line_end()),
        [b'/', b'/', ..] => (TokenKind::LineComment, line_end()),
        [b'/', b'*', ..] => match rest[2..].find("*/") {
            Some(at) => (TokenKind::BlockComment, at + 4),
            None => (TokenKind::UnclosedComment, rest.len()),
        },
        [b'"', ..] => match rest[1..].find(['"', '\n', '\r']) {
            Some(at) if rest.as_bytes()[at + 1] == b'"' => (TokenKind::String, at + 2),
            _ => (TokenKind::UnclosedString, line_end()),
        },
        [b'<', b'=', b'=', b'>', ..] => (TokenKind::Mark, 4),
        [b'=', b'=', b'>', ..] => (TokenKind::Mark, 3),
        [b'=' | b'!' | b'<' | b'>' | b':', b'=', ..]
        | [b'.', b'.', ..]
        | [b'&', b'&', ..]
        | [b'|', b'|', ..]
        | [b'!', b'!', ..] => (TokenKind::Mark, 2),
        _ if "(){}[],;:.=<>+-*/%!|?".contains(first) => (TokenKind::Mark, 1),
        _ => (TokenKind::Foreign, first.len_utf8()),
    }
}
