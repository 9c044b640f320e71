//! What can be written at the cursor, best first.

use itertools::Itertools;

use super::Cursor;
use super::built_ins::{BUILT_INS, BuiltIn, Group};
use super::expectation::{expected, link_before, wants_constant};
use super::keywords::{KEYWORDS, Keyword, Place};
use super::markdown;
use super::temporal::{has_past, infix_words};
use crate::model::{DefId, DefKind, Expected, FieldKind, Link, Role, Symbols, Type};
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
    let start = Cursor { offset: replace.start, ..cursor };
    let mut completer =
        Completer { cursor, start, symbols: &cursor.analysis.symbols, items: vec![] };
    completer.infix_words();
    completer.fill(expected(cursor, replace.start));
    let ranked = completer.items.into_iter().sorted_by_key(|item| item.rank);
    let items = ranked.unique_by(|item| item.label.clone()).collect();
    Some(Completions { replace, items })
}

struct Completer<'a> {
    cursor: Cursor<'a>,
    /// Where the word that is being typed begins.
    start: Cursor<'a>,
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
            Expected::Member(Type::Set(_)) if link_before(self.start) == Some(Link::List) => {
                for member in BUILT_INS.iter().filter(|it| it.group == Group::List) {
                    self.predefined(member, Rank::Usual);
                }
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
            Expected::Value(ty) if wants_constant(self.start) => self.constants(ty),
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
        let forms =
            [("Set", "Set<$1>"), ("List", "List<$1>"), ("Int[0..9]", "Int[${1:0}..${2:9}]")];
        for (label, snippet) in forms {
            let item = Item { snippet: Some(snippet.into()), ..Item::new(label, Kind::Keyword) };
            self.push(item, Rank::Usual);
        }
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
        let is_optional = link_before(self.start) == Some(Link::Optional);
        let rank = |ty: Option<Type>| match (ty, expected) {
            (Some(Type::Object(class)), Some(Type::Set(of))) if is_optional && class == of => {
                Rank::ExpectedType
            }
            _ if ty == expected && ty.is_some() => Rank::ExpectedType,
            _ => Rank::Usual,
        };
        let in_scope = symbols.in_scope(file, offset);
        let has_past = self.start.last_item().is_some_and(|item| has_past(&item.kind));
        let built_ins =
            BUILT_INS.iter().filter(|it| in_scope.iter().all(|&id| symbols[id].name != it.name));
        let built_ins = built_ins.filter_map(|it| {
            let fits = matches!(expected, None | Some(Type::Bool))
                || it.result.1.is_none_or(|ty| Some(ty) == expected);
            let rank = match it.group {
                Group::Reference if is_optional => Some(Rank::ExpectedType),
                Group::Reference => matches!(expected, None | Some(Type::Set(_) | Type::Object(_)))
                    .then_some(Rank::Unlikely),
                Group::Past => (fits && has_past).then_some(Rank::Usual),
                Group::Arithmetic => (fits && !is_constant).then_some(Rank::Usual),
                Group::List => None,
            };
            Some((it, rank?))
        });
        let built_ins: Vec<_> = built_ins.collect();
        for id in in_scope {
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
        for (built_in, rank) in built_ins {
            self.predefined(built_in, rank);
        }
        if !is_constant {
            self.snippets(Place::Expression);
        }
    }

    fn constants(&mut self, expected: Option<Type>) {
        let symbols = self.symbols;
        for id in symbols.in_scope(self.cursor.file, self.cursor.offset) {
            let is_constant =
                symbols.role(id) == Some(Role::Constant) || symbols[id].kind == DefKind::EnumValue;
            if is_constant && expected.is_none_or(|ty| symbols[id].ty == Some(ty)) {
                self.name(id, Rank::Usual);
            }
        }
        for built_in in BUILT_INS.iter().filter(|it| it.group == Group::Arithmetic) {
            self.predefined(built_in, Rank::Usual);
        }
        for word in
            ["true", "false"].into_iter().filter(|_| matches!(expected, None | Some(Type::Bool)))
        {
            self.push(Item::new(word, Kind::Keyword), Rank::Usual);
        }
    }

    /// On the operand's own line they are likelier than the next declaration.
    fn infix_words(&mut self) {
        let Some(operand) = self.start.code_before().next() else { return };
        let line_of = |offset| self.cursor.source().lines().line_of(offset);
        let is_same_line = line_of(operand.range.end) == line_of(self.cursor.offset);
        for word in infix_words(self.start) {
            let keyword = KEYWORDS.iter().find(|it| it.word == word).expect("each has its entry");
            self.snippet(keyword, if is_same_line { Rank::ExpectedType } else { Rank::Unlikely });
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

    fn predefined(&mut self, built_in: &BuiltIn, rank: Rank) {
        let kind =
            if built_in.params.is_empty() { Kind::Keyword } else { Kind::Name(DefKind::Predicate) };
        let item = Item {
            detail: Some(built_in.signature()),
            documentation: Some(built_in.meaning.into()),
            snippet: built_in.snippet().filter(|_| !self.has_arguments()),
            ..Item::new(built_in.name, kind)
        };
        self.push(item, rank);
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
            self.snippet(keyword, Rank::Usual);
        }
    }

    fn snippet(&mut self, keyword: &Keyword, rank: Rank) {
        let item = Item {
            documentation: Some(keyword.meaning.into()),
            snippet: Some(keyword.snippet.into()),
            ..Item::new(keyword.word, Kind::Snippet)
        };
        self.push(item, rank);
    }

    fn push(&mut self, item: Item, rank: Rank) {
        self.items.push(Item { rank, ..item });
    }
}
