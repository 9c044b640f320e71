//! Where the past can be read, and which of `since`, `leadsto`, `within` and `decreases` can come.

use super::Cursor;
use crate::syntax::surface::ItemKind;
use crate::syntax::{INFIX_WORDS, RESERVED_WORDS, Token, TokenKind};

/// `cursor` is where the word that is being typed begins.
pub(super) fn infix_words(cursor: Cursor) -> Vec<&'static str> {
    let Some(last) = cursor.code_before().next() else { return vec![] };
    let operand = cursor.analysis.symbols.type_at(cursor.file, last.range.end - 1);
    let ends_operand = match cursor.text(last) {
        ")" | "}" => operand.is_some(),
        _ if last.kind == TokenKind::Mark => false,
        word if RESERVED_WORDS.contains(&word) => matches!(word, "true" | "false" | "this"),
        _ => operand.is_some_and(|(span, _)| span.end == last.range.end) && !is_infix(cursor, last),
    };
    let item = Cursor { offset: last.range.end, ..cursor }.last_item();
    let Some(item) = item.filter(|_| ends_operand) else { return vec![] };
    let own = cursor.code_before().take_while(|token| token.range.start > item.name.start);
    let mut clauses = own.map(|token| cursor.text(token));
    let clause = clauses.find(|word| matches!(*word, "leadsto" | "within" | "decreases"));
    match (&item.kind, clause) {
        (ItemKind::Property(_), None) => vec!["leadsto", "since"],
        (ItemKind::Property(_), Some("leadsto")) => vec!["within", "decreases", "since"],
        (ItemKind::Property(_), Some(_)) => vec![],
        _ if has_past(&item.kind) => vec!["since"],
        _ => vec![],
    }
}

/// A missing operand has a place too, which makes the keyword before it look like the end of one.
fn is_infix(cursor: Cursor, word: Token) -> bool {
    INFIX_WORDS.contains(&cursor.text(word))
        && cursor.analysis.symbols.at(cursor.file, word.range.start).is_none()
}

/// Whether a declaration can look back over earlier cycles.
pub(super) fn has_past(kind: &ItemKind) -> bool {
    use ItemKind::*;
    match kind {
        Predicate(..) | Function(..) | Method(..) | Transition(_) | Local { .. } => true,
        Assumption(_) | Invariant(_) | Property(_) | Reachable(_) => true,
        Import(_) | Enum(_) | Class(_) | Scheduler(_) | Configuration(_) | Const(_) => false,
        Constraint(_) | Field(_) | Phases(_) | Initial(_) | Final(_) | Edge { .. } => false,
        Terminates | Instances(_) => false,
    }
}
