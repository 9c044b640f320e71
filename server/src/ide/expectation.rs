//! What may be written at a cursor. An unfinished line runs into the next one, and the checker can
//! then read it otherwise than it was meant; so where the last tokens leave no doubt, they decide.

use super::Cursor;
use super::keywords::declares_name;
use super::signature::signature;
use crate::model::{DefKind, Definition, Expected, FieldKind, Link, Type};
use crate::syntax::Token;
use crate::syntax::surface::ItemKind;

/// `start` is where the word that is being typed begins.
pub(super) fn expected(cursor: Cursor, start: u32) -> Expected {
    let checked = cursor.analysis.symbols.expected_at(cursor.file, cursor.offset);
    by_tokens(Cursor { offset: start, ..cursor }, checked).unwrap_or(checked)
}

fn by_tokens(cursor: Cursor, checked: Expected) -> Option<Expected> {
    let symbols = &cursor.analysis.symbols;
    let mut before = cursor.code_before();
    let last = before.next()?;
    let mut operand = || meaning(cursor, before.next()?, before.next());
    match cursor.text(last) {
        "." => match operand().map(|it| (it.kind, it.ty))? {
            (DefKind::Field(FieldKind::Timer), _) => Some(Expected::TimerMember),
            (DefKind::Enum | DefKind::Scheduler, Some(Type::Enum(id))) => {
                Some(Expected::ValueOf(id))
            }
            (DefKind::Class, _) => None,
            (_, ty) => ty.map(Expected::Member),
        },
        ":=" => Some(match operand() {
            Some(Definition { kind: DefKind::Field(FieldKind::Timer), .. }) => Expected::TimerValue,
            target => Expected::Value(target.and_then(|target| target.ty)),
        }),
        "(" | "," if !matches!(checked, Expected::Value(_)) => {
            let signature = signature(cursor)?;
            Some(Expected::Value(Some(signature.parameters.get(signature.active)?.ty?)))
        }
        ":" => {
            let owner = symbols.owner_at(cursor.file, last.range.start)?;
            (symbols[owner].kind == DefKind::Configuration).then_some(Expected::Class)
        }
        word if declares_name(word) && symbols.at(cursor.file, last.range.start).is_none() => {
            Some(Expected::NewName)
        }
        _ => None,
    }
}

/// What the name before a `.`, an assignment or a comparison is, if it is written `C?` or `List<C>`.
pub(super) fn link_before(cursor: Cursor) -> Option<Link> {
    let mut before = cursor.code_before();
    before.next().filter(|it| matches!(cursor.text(*it), "." | ":=" | "=" | "==" | "!="))?;
    let (word, symbols) = (before.next()?, &cursor.analysis.symbols);
    if cursor.text(word) == "?" {
        return Some(Link::Optional);
    }
    match meaning(cursor, word, before.next()) {
        Some(definition) => symbols.link_at(definition.name_span),
        None => symbols.link_at(symbols.type_at(cursor.file, word.range.end - 1)?.0),
    }
}

/// Whether only constants can stand here: in a `const`, or in the range of a field.
pub(super) fn wants_constant(cursor: Cursor) -> bool {
    let Some(item) = cursor.last_item() else { return false };
    let own = cursor.code_before().take_while(|token| token.range.start > item.name.start);
    let bracket = own.map(|token| cursor.text(token)).find(|text| matches!(*text, "[" | "]"));
    matches!((&item.kind, bracket), (ItemKind::Const(_), _) | (ItemKind::Field(_), Some("[")))
}

/// What a word stands for, even in a statement that the checker had to leave out.
fn meaning<'a>(cursor: Cursor<'a>, word: Token, previous: Option<Token>) -> Option<&'a Definition> {
    let symbols = &cursor.analysis.symbols;
    let name = cursor.text(word);
    let resolved = symbols.at(cursor.file, word.range.start).map(|(_, id)| &symbols[id]);
    resolved.filter(|it| it.name == name || name == "PhaseEnum").or_else(|| {
        let is_bare = previous.is_none_or(|previous| cursor.text(previous) != ".");
        let in_scope = symbols.in_scope(cursor.file, word.range.start);
        in_scope.into_iter().map(|id| &symbols[id]).find(|it| is_bare && it.name == name)
    })
}
