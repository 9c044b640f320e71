//! The tokens that recovery works on: no comments, and the notation of mathematics and of other
//! languages put into SRA's.

use crate::syntax::parse::Parsed;
use crate::syntax::surface::Surface;
use crate::syntax::{Range, SyntaxError, Token, TokenKind, is_name};

#[derive(Clone, Copy)]
pub(super) struct Lexeme<'s> {
    /// What the grammar is shown.
    pub text: &'s str,
    pub range: Range,
    /// Whether that is not what is written, which has been reported.
    pub altered: bool,
    pub first_on_line: bool,
    /// Of its line.
    pub indent: u32,
    /// Whether it is the keyword of a declaration.
    pub starts: bool,
}

/// What the grammar is shown for a name that is missing.
pub(super) const NAME: &str = "_";
/// And for a path.
pub(super) const PATH: &str = "\"\"";

impl<'s> Lexeme<'s> {
    pub fn missing(text: &'s str, offset: u32) -> Self {
        let range = Range::empty(offset);
        Self { text, range, altered: false, first_on_line: false, indent: 0, starts: false }
    }

    pub fn is_missing(&self) -> bool {
        self.range.start == self.range.end
    }

    pub fn is_name(&self) -> bool {
        is_name(self.text)
    }

    /// How it changes the depth of braces.
    pub fn braces(&self) -> i32 {
        i32::from(self.text == "{") - i32::from(self.text == "}")
    }

    /// The same, with parentheses and square brackets.
    pub fn brackets(&self) -> i32 {
        let (opens, closes) = (matches!(self.text, "(" | "["), matches!(self.text, ")" | "]"));
        self.braces() + i32::from(opens) - i32::from(closes)
    }

    pub fn is_number(&self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_digit())
    }

    /// Whether `next` follows with no space.
    pub fn touches(&self, next: &Self) -> bool {
        self.range.end == next.range.start
    }
}

fn symbol_in_ascii(symbol: &str) -> Option<&'static str> {
    Some(match symbol {
        "∀" => "forall",
        "∃" => "exists",
        "∧" | "⋀" => "&&",
        "∨" | "⋁" => "||",
        "¬" | "！" => "!",
        "⇒" | "→" | "⟹" | "⟶" => "==>",
        "⇔" | "↔" | "⟺" | "⟷" => "<==>",
        "≠" => "!=",
        "≡" => "==",
        "≤" | "⩽" | "⊆" => "<=",
        "≥" | "⩾" => ">=",
        "∈" | "∊" => "in",
        "∉" => "!in",
        "∪" => "+",
        "∩" | "×" | "∗" | "⋅" => "*",
        "∖" | "−" | "–" | "—" | "‐" | "‑" => "-",
        "÷" => "/",
        "…" | "‥" => "..",
        "⇝" | "↝" => "leadsto",
        "∅" => "{}",
        "⊤" => "true",
        "⊥" => "false",
        "≔" | "←" => ":=",
        "∣" => "|",
        "⟨" => "<",
        "⟩" => ">",
        "（" => "(",
        "）" => ")",
        "｛" => "{",
        "｝" => "}",
        "，" => ",",
        "；" | "\u{37e}" => ";",
        "：" | "∷" | "•" => ":",
        "＝" => "=",
        _ => return None,
    })
}

/// Two marks in a row that are never SRA, with what they are elsewhere.
fn operator_in_sra(marks: &str) -> Option<&'static str> {
    Some(match marks {
        "=>" | "->" => "==>",
        "<=>" => "<==>",
        "<>" | "/=" | "!==" | "~=" => "!=",
        "===" => "==",
        "=<" => "<=",
        "::" => ":",
        "~>" => "leadsto",
        "..." => "..",
        _ => return None,
    })
}

pub(super) fn read<'s>(
    file: &'s Parsed,
    tokens: &[Token],
    surface: &mut Surface,
) -> Vec<Lexeme<'s>> {
    let (text, lines) = (file.text.as_str(), &file.lines);
    let mut lexemes: Vec<Lexeme> = Vec::with_capacity(tokens.len());
    let (mut line, mut indent) = (Range::default(), 0);
    let mut covered = 0;
    for (index, token) in tokens.iter().enumerate() {
        if token.range.start < covered {
            continue;
        }
        if token.kind == TokenKind::UnclosedComment {
            unclosed_comment(text, token.range, surface);
        }
        if token.kind.is_comment() {
            continue;
        }
        let first_on_line = token.range.start >= line.end;
        if first_on_line {
            line = lines.range(lines.line_of(token.range.start));
            indent = token.range.start - line.start;
        }
        let range = token.range;
        let mut lexeme =
            Lexeme { range, first_on_line, indent, ..Lexeme::missing(range.of(text), 0) };
        if let Some((meant, range, error)) = stand_in(text, token, tokens.get(index + 1), line) {
            surface.errors.push(error);
            covered = range.end;
            lexeme = Lexeme { text: meant, range, altered: true, ..lexeme };
        }
        match lexeme.text {
            "//" => {}
            "{}" => lexemes.extend([Lexeme { text: "{", ..lexeme }, Lexeme::missing("}", covered)]),
            _ => lexemes.push(lexeme),
        }
    }
    lexemes
}

/// What to read instead of a token that is never right, and how much of the text that replaces.
fn stand_in(
    text: &str,
    token: &Token,
    next: Option<&Token>,
    line: Range,
) -> Option<(&'static str, Range, SyntaxError)> {
    let Token { kind, range } = *token;
    let written = range.of(text);
    let rest_of_line = Range { start: range.start, end: line.end };
    let respell = |code, range: Range, meant: &'static str| {
        let spaced = spaced(text, range, meant);
        let message = format!("`{}` is written `{meant}` in SRA", range.of(text));
        let error = SyntaxError::new(code, range, message).help(format!("write `{meant}`"));
        Some((meant, range, error.fix(format!("Change to `{meant}`"), range, spaced)))
    };
    if matches!(kind, TokenKind::Mark | TokenKind::Foreign)
        && let Some(next) = next.filter(|next| next.range.start == range.end)
    {
        let both = range.to(next.range);
        // The brackets of a `Set<>` that is being typed are no operator.
        let is_type = text[..range.start as usize].ends_with("Set");
        if let Some(meant) = operator_in_sra(both.of(text)).filter(|_| !is_type) {
            return respell("syntax", both, meant);
        }
    }
    match (kind, written) {
        (TokenKind::UnclosedString, _) => {
            let error = SyntaxError::new("syntax", range, "this path has no closing `\"`");
            let end = Range::empty(range.start + written.trim_end().len() as u32);
            let error = error.help("end it on the same line");
            Some((PATH, range, error.fix("Insert `\"`".into(), end, "\"")))
        }
        (TokenKind::Word, "T" | "t" | "TIME") if text[range.end as usize..].starts_with('#') => {
            let value = &text[range.end as usize + 1..];
            let rest =
                value.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || "_.".contains(c));
            let whole = Range { end: (text.len() - rest.len()) as u32, ..range };
            value
                .starts_with(|c: char| c.is_ascii_digit())
                .then(|| ("0", whole, time_literal(whole)))
        }
        (TokenKind::Foreign, "#") => {
            let error = SyntaxError::new("syntax", range, "`#` does not start a comment in SRA");
            Some(("//", rest_of_line, error.help("write `//`").change(range, "//")))
        }
        (TokenKind::Foreign, "“" | "„" | "”" | "‘" | "'") => {
            let inside = &rest_of_line.of(text)[written.len()..];
            let is_quote = |(_, c): &(usize, char)| "“”‘’'".contains(*c);
            let (length, quote) = inside.char_indices().find(is_quote)?;
            let whole = Range { end: range.end + (length + quote.len_utf8()) as u32, ..range };
            let error = SyntaxError::new("syntax", whole, "a path goes in straight double quotes");
            let quoted = format!("\"{}\"", &inside[..length]);
            let error = error.help(format!("write `{quoted}`"));
            Some((PATH, whole, error.fix("Use straight quotes".into(), whole, quoted)))
        }
        (TokenKind::Foreign, _) => respell("pasted-symbol", range, symbol_in_ascii(written)?),
        _ => None,
    }
}

/// `meant` as it can replace a range. A word must not run into its neighbours, as in `∀x∈s`.
pub(super) fn spaced(text: &str, range: Range, meant: &str) -> String {
    let gap = |neighbour: Option<char>| {
        let joins = neighbour.is_some_and(|c| !c.is_whitespace() && !"()".contains(c));
        if joins && meant.ends_with(char::is_alphabetic) { " " } else { "" }
    };
    let before = gap(text[..range.start as usize].chars().next_back());
    let after = gap(text[range.end as usize..].chars().next());
    format!("{before}{meant}{after}")
}

pub(super) fn time_literal(range: Range) -> SyntaxError {
    SyntaxError::new("syntax", range, "time has no unit in SRA: it is counted in cycles")
        .help("divide by the length of a cycle: with cycles of 100 ms, write `5` for 500 ms")
}

fn unclosed_comment(text: &str, comment: Range, surface: &mut Surface) {
    let opening = Range { end: comment.start + 2, ..comment };
    let error = SyntaxError::new("syntax", opening, "this comment is never closed");
    surface.errors.push(error.help("end it with `*/`"));
    for word in comment.of(text).split(|c| !unicode_ident::is_xid_continue(c)) {
        let start = (word.as_ptr().addr() - text.as_ptr().addr()) as u32;
        surface
            .skipped
            .extend((!word.is_empty()).then(|| Range { start, end: start + word.len() as u32 }));
    }
}
