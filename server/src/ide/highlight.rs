//! What each token is, for colouring.

use rustc_hash::FxHashMap;

use super::Cursor;
use super::built_ins::{BuiltIn, Group};
use super::keywords::{BUILT_IN_TYPES, KEYWORDS, PARTICLES};
use super::navigation::{Role, names};
use crate::model::{self, Analysis, DefKind, FieldKind};
use crate::syntax::{FileId, Range, Token, TokenKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    Name(DefKind, Role),
    BuiltInType,
    Keyword,
    Comment,
    String,
    Number,
}

/// In order. A comment may span lines.
pub fn highlight(analysis: &Analysis, file: FileId) -> Vec<(Range, Colour)> {
    // By their ends, so that `All_Sensor` takes the colour of `Sensor`.
    let names: FxHashMap<u32, Colour> = names(analysis)
        .filter(|(span, ..)| span.file == file)
        .map(|(span, id, role)| match (analysis.symbols[id].kind, role) {
            (DefKind::Scheduler, Role::Definition) => (span.end, Colour::Keyword),
            _ if analysis.symbols.role(id) == Some(model::Role::Terminates) => {
                (span.end, Colour::Keyword)
            }
            _ if analysis.symbols.role(id) == Some(model::Role::Constant) => {
                (span.end, Colour::Name(DefKind::EnumValue, role))
            }
            (kind, role) => (span.end, Colour::Name(kind, role)),
        })
        .collect();
    let source = &analysis.files[file];
    let coloured = source.tokens().iter().filter_map(|token| {
        let colour = match token.kind {
            TokenKind::Word => (names.get(&token.range.end).copied())
                .or_else(|| built_in_name(Cursor { analysis, file, offset: 0 }, *token))
                .or_else(|| built_in(token.range.of(source.text())))?,
            TokenKind::Integer => Colour::Number,
            TokenKind::String | TokenKind::UnclosedString => Colour::String,
            TokenKind::Mark | TokenKind::Foreign => return None,
            _ => Colour::Comment,
        };
        Some((token.range, colour))
    });
    coloured.collect()
}

fn built_in_name(cursor: Cursor, word: Token) -> Option<Colour> {
    let built_in = BuiltIn::at(cursor, word)?;
    Some(match built_in.group {
        Group::Reference => Colour::Keyword,
        Group::List if built_in.params.is_empty() => {
            Colour::Name(DefKind::Field(FieldKind::Param), Role::Read)
        }
        Group::List | Group::Past | Group::Arithmetic => {
            Colour::Name(DefKind::Predicate, Role::Read)
        }
    })
}

fn built_in(word: &str) -> Option<Colour> {
    if BUILT_IN_TYPES.contains(&word) {
        return Some(Colour::BuiltInType);
    }
    let is_keyword = PARTICLES.contains(&word) || KEYWORDS.iter().any(|it| it.word == word);
    is_keyword.then_some(Colour::Keyword)
}
