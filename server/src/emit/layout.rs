//! Line breaking for every printer, on the `pretty` crate.

use pretty::RcDoc;

pub(super) type Doc = RcDoc<'static>;

/// A piece of code this short is never broken.
const SHORT: usize = 24;

/// Lines of at most `width` where it can be, each after `margin` spaces, with no final line break.
pub(super) fn render(doc: Doc, margin: usize, width: usize) -> String {
    RcDoc::text(" ".repeat(margin)).append(doc.nest(margin as isize)).pretty(width).to_string()
}

/// The body after the head, or indented under it.
pub(super) fn hang(head: impl Into<String>, body: Doc) -> Doc {
    RcDoc::text(head.into()).append(RcDoc::line().append(body).nest(2).group())
}

pub(super) fn enclosed(open: impl Into<String>, doc: Doc, close: &'static str) -> Doc {
    RcDoc::text(open.into()).append(doc).append(close)
}

pub(super) fn parenthesized(doc: Doc, needed: bool) -> Doc {
    if needed { enclosed("(", doc.nest(1), ")") } else { doc }
}

/// As many pieces on each line as fit. `lead` begins every line but the first.
pub(super) fn fill(pieces: &[Doc], lead: &'static str) -> Doc {
    // A balanced tree, since a document is dropped by recursion.
    fn following(pieces: &[Doc], gap: &Doc) -> Doc {
        match pieces.split_at(pieces.len() / 2) {
            ([], [piece]) => gap.clone().append(piece.clone()).group(),
            ([], _) => RcDoc::nil(),
            (left, right) => following(left, gap).append(following(right, gap)),
        }
    }
    let Some((first, rest)) = pieces.split_first() else { return RcDoc::nil() };
    first.clone().append(following(rest, &RcDoc::hardline().append(lead).flat_alt(" ")))
}

pub(super) fn words(text: &str) -> Vec<Doc> {
    text.split_whitespace().map(|word| RcDoc::text(word.to_owned())).collect()
}

/// A line of code that breaks at its loosest operators, and then within the pieces likewise.
/// `rank` gets the text before and after a space, and gives less for a better place to break.
/// No string in the code may have a quote inside it.
pub(super) fn code(text: &str, rank: fn(&str, &str) -> Option<usize>) -> Doc {
    let (mut cuts, mut depth, mut in_string) = (vec![], 0, false);
    for (at, byte) in text.bytes().enumerate().filter(|_| text.len() > SHORT) {
        match byte {
            b'"' => in_string = !in_string,
            _ if in_string => {}
            b'(' | b'{' => depth += 1,
            b')' | b'}' => depth -= 1,
            b' ' => cuts.extend(rank(&text[..at], &text[at + 1..]).map(|rank| ((depth, rank), at))),
            _ => {}
        }
    }
    let Some(&(loosest, _)) = cuts.iter().min() else { return RcDoc::text(text.to_owned()) };
    let ends = cuts.iter().filter(|cut| cut.0 == loosest).map(|cut| cut.1).chain([text.len()]);
    let pieces: Vec<_> = ends
        .scan(0, |start, end| Some(code(&text[std::mem::replace(start, end + 1)..end], rank)))
        .collect();
    fill(&pieces, "").nest(4)
}
