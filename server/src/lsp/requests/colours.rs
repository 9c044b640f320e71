//! Semantic tokens.

use tower_lsp::lsp_types::{
    Range, SemanticToken, SemanticTokenModifier as Modifier, SemanticTokenType as Type,
    SemanticTokens, SemanticTokensLegend,
};

use crate::ide::highlight::{Colour, highlight};
use crate::ide::navigation::Role;
use crate::lsp::view::View;
use crate::model::{DefKind, FieldKind};

const TYPES: [Type; 15] = [
    Type::CLASS,
    Type::ENUM,
    Type::ENUM_MEMBER,
    Type::TYPE,
    Type::PROPERTY,
    Type::EVENT,
    Type::FUNCTION,
    Type::METHOD,
    Type::PARAMETER,
    Type::VARIABLE,
    Type::NAMESPACE,
    Type::KEYWORD,
    Type::COMMENT,
    Type::STRING,
    Type::NUMBER,
];

pub(crate) fn legend() -> SemanticTokensLegend {
    let token_modifiers = vec![Modifier::DECLARATION, Modifier::READONLY, Modifier::MODIFICATION];
    SemanticTokensLegend { token_types: TYPES.into(), token_modifiers }
}

pub(crate) fn semantic_tokens(view: &View, within: Option<Range>) -> SemanticTokens {
    let (source, encoding) = (&view.buffer.source, view.client().encoding);
    let (from, to) =
        within.map_or((0, u32::MAX), |it| (view.offset(it.start), view.offset(it.end)));
    let mut data = vec![];
    // Where the last token starts.
    let (mut last_line, mut last_start) = (0, 0);
    for (range, colour) in highlight(view.analysis(), view.main().file) {
        let is_wanted = matches!(colour, Colour::Name(..)) || !view.client().has_grammar;
        if !is_wanted || range.end <= from || range.start >= to {
            continue;
        }
        let (kind, token_modifiers_bitset) = classify(colour);
        let token_type = TYPES.iter().position(|it| *it == kind).unwrap_or_default() as u32;
        for line in source.lines().line_of(range.start)..=source.lines().line_of(range.end) {
            let whole = source.lines().range(line);
            let (start, end) = (range.start.max(whole.start), range.end.min(whole.end));
            if start < end {
                let width =
                    |from: u32, to: u32| encoding.width(&source.text()[from as usize..to as usize]);
                data.push(SemanticToken {
                    delta_line: line - last_line,
                    delta_start: width(last_start.max(whole.start), start),
                    length: width(start, end),
                    token_type,
                    token_modifiers_bitset,
                });
                (last_line, last_start) = (line, start);
            }
        }
    }
    SemanticTokens { result_id: None, data }
}

/// The type, and the modifiers as bits in the order of the legend.
fn classify(colour: Colour) -> (Type, u32) {
    let (kind, role) = match colour {
        Colour::Name(kind, role) => (kind, role),
        Colour::BuiltInType => return (Type::TYPE, 0),
        Colour::Keyword => return (Type::KEYWORD, 0),
        Colour::Comment => return (Type::COMMENT, 0),
        Colour::String => return (Type::STRING, 0),
        Colour::Number => return (Type::NUMBER, 0),
    };
    let token_type = match kind {
        DefKind::Class => Type::CLASS,
        DefKind::Enum | DefKind::Scheduler => Type::ENUM,
        DefKind::EnumValue | DefKind::Phase => Type::ENUM_MEMBER,
        DefKind::Field(FieldKind::Event) => Type::EVENT,
        DefKind::Field(_) => Type::PROPERTY,
        DefKind::Predicate | DefKind::Constraint | DefKind::Invariant | DefKind::Property => {
            Type::FUNCTION
        }
        DefKind::Method | DefKind::Transition | DefKind::Edge => Type::METHOD,
        DefKind::Parameter => Type::PARAMETER,
        DefKind::Variable | DefKind::Instance => Type::VARIABLE,
        DefKind::Configuration => Type::NAMESPACE,
    };
    let is_readonly =
        matches!(kind, DefKind::Field(FieldKind::Input | FieldKind::Param | FieldKind::Set));
    let bits = [role == Role::Definition, is_readonly, role == Role::Write];
    (token_type, bits.into_iter().enumerate().map(|(bit, is_set)| u32::from(is_set) << bit).sum())
}
