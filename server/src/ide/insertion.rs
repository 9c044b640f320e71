//! Edits made from whole texts: a formatted file, or declarations to add.

use crate::syntax::{Range, SourceFile};

/// The least stretch of `old` to replace, and with what, to get `new`.
pub fn difference<'a>(old: &str, new: &'a str) -> Option<(Range, &'a str)> {
    if old == new {
        return None;
    }
    // An editor has no position inside a character, or between a CR and its LF.
    let can_cut = |text: &str, at: usize| {
        text.is_char_boundary(at) && !(text[..at].ends_with('\r') && text[at..].starts_with('\n'))
    };
    let mut head = old.bytes().zip(new.bytes()).take_while(|(a, b)| a == b).count();
    while !(can_cut(old, head) && can_cut(new, head)) {
        head -= 1;
    }
    let ends = old[head..].bytes().rev().zip(new[head..].bytes().rev());
    let mut tail = ends.take_while(|(a, b)| a == b).count();
    while !(can_cut(old, old.len() - tail) && can_cut(new, new.len() - tail)) {
        tail -= 1;
    }
    let range = Range { start: head as u32, end: (old.len() - tail) as u32 };
    Some((range, &new[head..new.len() - tail]))
}

/// Where and what to insert to have `declarations` as a paragraph after the one that ends at `end`.
pub fn paragraph(source: &SourceFile, end: u32, declarations: &str) -> (Range, String) {
    // Comments on the same line belong to the declaration before them.
    let line_end = source.lines().range(source.lines().line_of(end)).end;
    let rest = source.tokens().iter().skip_while(|token| token.range.start < end);
    let trailing = rest.take_while(|token| {
        token.range.start < line_end
            && (token.kind.is_comment() || token.range.of(source.text()) == ";")
    });
    let at = trailing.last().map_or(end, |token| token.range.end);
    let lead = if at == 0 { "" } else { "\n\n" };
    let text = format!("{lead}{}", declarations.trim_end()).replace('\n', source.line_end());
    (Range::empty(at), text)
}

/// As [`paragraph`], after all that is in the file.
pub fn last_paragraph(source: &SourceFile, declarations: &str) -> (Range, String) {
    paragraph(source, source.tokens().last().map_or(0, |token| token.range.end), declarations)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_difference_splits_no_character_and_no_line_end() {
        assert_eq!(difference("aéb", "aèb"), Some((Range { start: 1, end: 3 }, "è")));
        assert_eq!(difference("a\r\nb", "a\r\n\r\nb"), Some((Range::empty(3), "\r\n")));
        assert_eq!(difference("a\r\n", "a\n"), Some((Range { start: 1, end: 3 }, "\n")));
        assert_eq!(difference("a", "a"), None);
    }

    #[test]
    fn a_paragraph_goes_after_a_trailing_comment() {
        let source = SourceFile::new("a.sra", "enum A { X }; // why\r\nenum B { Y }");
        let inserted = (Range::empty(20), "\r\n\r\nx\r\ny".to_owned());
        assert_eq!(paragraph(&source, 12, "x\ny\n"), inserted);
    }
}
