//! What can be written at the cursor, best first.

use itertools::Itertools;

use super::Cursor;
use super::expectation::expected;
use super::keywords::{KEYWORDS, Place};
use super::markdown;
use crate::model::{DefId, DefKind, Expected, FieldKind, Symbols, Type};
use crate::syntax::{Range, TokenKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name(DefKind),
    Keyword,
    Snippet,
    File,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    ExpectedType,
    Usual,
    Unlikely,
}

#[derive(Debug)]
pub struct Item {
    pub label: String,
    pub kind: Kind,
    pub detail: Option<String>,
    /// Markdown.
    pub documentation: Option<String>,
    /// What to insert in place of the label, with tab stops.
    pub snippet: Option<String>,
    rank: Rank,
}

impl Item {
    fn new(label: impl Into<String>, kind: Kind) -> Self {
        let label = label.into();
        Self { label, kind, detail: None, documentation: None, snippet: None, rank: Rank::Usual }
    }
}

pub struct Completions {
    /// What has been typed of the word.
    pub replace: Range,
    pub items: Vec<Item>,
}

/// `importable` gives the paths that an `import` could name.
pub fn complete(cursor: Cursor, importable: impl FnOnce() -> Vec<String>) -> Option<Completions> {
    let mut replace = Range::empty(cursor.offset);
    if let Some(last) = cursor.tokens_before().last().filter(|it| cursor.offset <= it.range.end) {
        let inside = cursor.offset < last.range.end;
        match last.kind {
            TokenKind::Word => replace.start = last.range.start,
            TokenKind::String if !inside => return None,
            TokenKind::String | TokenKind::UnclosedString => {
                replace.start = last.range.start + 1;
                let items = importable().into_iter().map(|path| Item::new(path, Kind::File));
                return Some(Completions { replace, items: items.collect() });
            }
            TokenKind::BlockComment if !inside => {}
            kind if kind.is_comment() || kind == TokenKind::Integer => return None,
            _ => {}
        }
    }
    let mut completer = Completer { cursor, symbols: &cursor.analysis.symbols, items: vec![] };
    completer.fill(expected(cursor, replace.start));
    let ranked = completer.items.into_iter().sorted_by_key(|item| item.rank);
    let items = ranked.unique_by(|item| item.label.clone()).collect();
    Some(Completions { replace, items })
}

struct Completer<'a> {
    cursor: Cursor<'a>,
    symbols: &'a Symbols,
    items: Vec<Item>,
}

impl Completer<'_> {
    fn fill(&mut self, expected: Expected) {
        use DefKind::*;
        let symbols = self.symbols;
        match expected {
            Expected::NewName => {}
            Expected::Declaration(owner) => match owner.map(|owner| symbols[owner].kind) {
                None => self.snippets(Place::Top),
                Some(Class) => self.snippets(Place::Class),
                Some(Scheduler) => self.snippets(Place::Scheduler),
                Some(_) => {}
            },
            Expected::Type => self.types(),
            Expected::Class => self.members(None, |kind| kind == Class),
            Expected::ValueOf(id) => {
                self.members(Some(symbols.enumeration(id)), |it| matches!(it, EnumValue | Phase));
            }
            Expected::Member(Type::Object(class)) => {
                self.members(Some(symbols.class(class)), |it| matches!(it, Field(_) | Predicate));
            }
            Expected::Member(Type::AnyObject) => {
                self.built_in("executed", Field(FieldKind::Executed), "Bool");
            }
            Expected::Member(_) => {}
            Expected::TimerMember => {
                self.built_in("active", Field(FieldKind::Timer), "Bool");
                self.built_in("remaining", Field(FieldKind::Timer), "Int");
            }
            Expected::TimerValue => {
                self.push(Item::new("inactive", Kind::Keyword), Rank::ExpectedType);
                self.values(Some(Type::Int));
            }
            Expected::Value(ty) => self.values(ty),
            Expected::Setting(class) => {
                let fixed = |kind| matches!(kind, Field(field) if !FieldKind::is_mutable(field));
                self.members(Some(symbols.class(class)), fixed);
            }
            Expected::Statement => self.statements(),
        }
    }

    fn types(&mut self) {
        for name in ["Bool", "Int"] {
            self.push(Item::new(name, Kind::Keyword), Rank::Usual);
        }
        self.members(None, |kind| matches!(kind, DefKind::Enum | DefKind::Class));
        let set = Item { snippet: Some("Set<$1>".into()), ..Item::new("Set", Kind::Keyword) };
        self.push(set, Rank::Usual);
        for name in ["Event", "Timer", "PhaseEnum"] {
            self.push(Item::new(name, Kind::Keyword), Rank::Unlikely);
        }
    }

    fn values(&mut self, expected: Option<Type>) {
        let (symbols, Cursor { file, offset, .. }) = (self.symbols, self.cursor);
        let owner = symbols.owner_at(file, offset);
        let is_global = owner.is_none();
        let owner_kind = owner.map(|owner| symbols[owner].kind);
        let is_constant = owner_kind == Some(DefKind::Configuration);
        let rank = |ty: Option<Type>| {
            if ty == expected && ty.is_some() { Rank::ExpectedType } else { Rank::Usual }
        };
        for id in symbols.in_scope(file, offset) {
            let definition = &symbols[id];
            match (definition.kind, definition.ty) {
                (DefKind::Method, _) => {}
                (DefKind::Class, Some(Type::Object(class))) if is_global => {
                    let ty = Type::Set(class);
                    let all =
                        Item::new(format!("All_{}", definition.name), Kind::Name(DefKind::Class));
                    self.push(Item { detail: Some(symbols.type_name(ty)), ..all }, rank(Some(ty)));
                }
                (DefKind::Class, _) => {}
                (DefKind::Enum, ty)
                    if matches!(expected, None | Some(Type::Bool)) || ty == expected =>
                {
                    self.name(id, Rank::Unlikely)
                }
                (DefKind::Enum, _) => {}
                (DefKind::EnumValue | DefKind::Phase, ty) => match expected {
                    _ if ty == expected => self.name(id, Rank::ExpectedType),
                    None | Some(Type::Bool) => self.name(id, Rank::Unlikely),
                    Some(_) => {}
                },
                (DefKind::Predicate, _) if is_constant => {}
                // A formula as often starts with an object or a number as with a Bool.
                (_, _) if expected == Some(Type::Bool) => self.name(id, Rank::Usual),
                (_, ty) => self.name(id, rank(ty)),
            }
        }
        let truths = matches!(expected, None | Some(Type::Bool));
        let this = owner_kind == Some(DefKind::Class);
        let words = [
            ("true", truths),
            ("false", truths),
            ("this", this),
            ("phase", is_global),
            ("All", is_global),
        ];
        for (word, _) in words.into_iter().filter(|(_, fits)| *fits) {
            self.push(Item::new(word, Kind::Keyword), Rank::Usual);
        }
        if !is_constant {
            self.snippets(Place::Expression);
        }
    }

    fn statements(&mut self) {
        for id in self.symbols.in_scope(self.cursor.file, self.cursor.offset) {
            let definition = &self.symbols[id];
            let starts_one = match definition.kind {
                DefKind::Field(FieldKind::Var | FieldKind::Event | FieldKind::Timer) => true,
                DefKind::Method => true,
                DefKind::Class => false,
                _ => matches!(definition.ty, Some(Type::Object(_))),
            };
            if starts_one {
                self.name(id, Rank::Usual);
            }
        }
        self.snippets(Place::Statement);
    }

    fn members(&mut self, parent: Option<DefId>, wanted: impl Fn(DefKind) -> bool) {
        let symbols = self.symbols;
        for id in symbols.children(parent).filter(|&id| wanted(symbols[id].kind)) {
            self.name(id, Rank::Usual);
        }
    }

    fn name(&mut self, id: DefId, rank: Rank) {
        let definition = &self.symbols[id];
        let is_call = matches!(definition.kind, DefKind::Predicate | DefKind::Method);
        let snippet = (is_call && !self.has_arguments()).then(|| {
            let stop = |(index, &id): (usize, &DefId)| {
                format!("${{{}:{}}}", index + 1, self.symbols[id].name)
            };
            let stops = definition.params.iter().enumerate().map(stop).join(", ");
            let end = if definition.kind == DefKind::Method { ";" } else { "" };
            format!("{}({stops}){end}", definition.name)
        });
        self.items.push(Item {
            label: definition.name.clone(),
            kind: Kind::Name(definition.kind),
            detail: Some(definition.signature.clone()),
            documentation: definition.doc.as_deref().map(markdown::text),
            snippet,
            rank,
        });
    }

    fn has_arguments(&self) -> bool {
        let rest = &self.cursor.source().text()[self.cursor.offset as usize..];
        rest.trim_start_matches(unicode_ident::is_xid_continue).starts_with('(')
    }

    fn built_in(&mut self, name: &str, kind: DefKind, ty: &str) {
        let item = Item { detail: Some(ty.into()), ..Item::new(name, Kind::Name(kind)) };
        self.push(item, Rank::Usual);
    }

    fn snippets(&mut self, place: Place) {
        for keyword in KEYWORDS.iter().filter(|keyword| keyword.place == place) {
            self.items.push(Item {
                documentation: Some(keyword.meaning.into()),
                snippet: Some(keyword.snippet.into()),
                ..Item::new(keyword.word, Kind::Snippet)
            });
        }
    }

    fn push(&mut self, item: Item, rank: Rank) {
        self.items.push(Item { rank, ..item });
    }
}
