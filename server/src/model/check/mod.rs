//! Names and types. Everything is declared first, so that order does not matter; then the bodies
//! are checked in the order written.
//!
//! After an error a model is still built, with stand-ins, so that the rest gets checked. Whatever
//! gives `None` here has been reported, and its callers stay silent.

mod built_ins;
mod calls;
mod claims;
mod classes;
mod configurations;
mod constants;
mod declare;
mod exprs;
mod fields;
mod links;
mod members;
mod names;
mod numbers;
mod operators;
mod scheduler;
mod stmts;

use std::sync::Arc;

use index_vec::IndexVec;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::*;
use crate::syntax::surface::{self, Item, ItemKind};
use crate::syntax::{Diagnostic, FileId, Range, SourceFile, Span, closest, phrase};

/// Looking for near names takes a pass over all of them, so only this many errors get one.
const MAX_SUGGESTIONS: usize = 200;

pub(super) struct Checked {
    /// Fit for use only if there is a scheduler and no error.
    pub model: Model,
    pub symbols: Symbols,
    /// For the body of each quantifier over `All`, where that word is.
    pub all: FxHashMap<Span, Span>,
    pub has_scheduler: bool,
    /// Whether anything was left out or stood in for.
    pub is_partial: bool,
    pub errors: Vec<Diagnostic>,
}

#[derive(Clone, Copy)]
enum Global {
    Enum(EnumId),
    Class(ClassId),
    Predicate(PredicateId),
    Constant(usize),
}

#[derive(Clone, Copy)]
enum Member {
    Field(FieldId),
    Predicate(PredicateId),
    Method(MethodId),
}

/// A `const` as it is declared.
struct DeclaredConstant<'a> {
    def: DefId,
    file: FileId,
    value: &'a surface::Expr,
}

/// Names with what they stand for.
type Namespace<'a, T> = FxHashMap<&'a str, (T, DefId)>;

struct Checker<'a> {
    files: &'a IndexVec<FileId, Arc<SourceFile>>,
    model: Model,
    symbols: Symbols,
    all: FxHashMap<Span, Span>,
    errors: Vec<Diagnostic>,
    is_partial: bool,

    globals: Namespace<'a, Global>,
    members: IndexVec<ClassId, Namespace<'a, Member>>,
    values: IndexVec<EnumId, Namespace<'a, ValueId>>,
    /// The enums that have a value of each name.
    enums_with: FxHashMap<&'a str, Vec<EnumId>>,
    /// The declarations that nothing refers to, by their parent and their kind.
    unreferenced: FxHashMap<(Option<DefId>, DefKind), Namespace<'a, ()>>,
    field_defs: IndexVec<FieldId, DefId>,
    var_defs: IndexVec<VarId, DefId>,
    /// `None` where an error hides the type.
    var_types: IndexVec<VarId, Option<Type>>,
    /// What each item was declared as, by its span, for the pass over bodies.
    declared_classes: FxHashMap<Span, ClassId>,
    declared_members: FxHashMap<Span, (Member, DefId)>,
    /// In the order of `Additions::constants`.
    constants: Vec<DeclaredConstant<'a>>,
    /// The fields whose range has an error.
    lost_ranges: FxHashSet<FieldId>,

    /// Whether an import is missing, which might have declared any name.
    incomplete: bool,
    /// The words that syntax errors hid, which might have been declared.
    skipped: FxHashSet<&'a str>,
    /// Predicates and methods whose parameters are in doubt after a syntax error.
    damaged: FxHashSet<DefId>,
    /// The scheduler that counts, if there are several.
    scheduler: Option<Span>,

    file: FileId,
    scope: LexicalScope<'a>,
}

/// Where in the model the checker is.
#[derive(Default)]
struct LexicalScope<'a> {
    class: Option<ClassId>,
    /// The declaration that bound variables belong to.
    parent: Option<DefId>,
    vars: Vec<(&'a str, VarId)>,
    /// How many asserts the declaration has had so far.
    asserts: u32,
    /// Whether this is a `local` for every class.
    every_class: bool,
    /// The keyword of the one `leadsto` that is in its proper place.
    response: Option<Range>,
}

pub(super) fn check(files: &IndexVec<FileId, Arc<SourceFile>>, all_read: bool) -> Checked {
    let mut checker = Checker::new(files, all_read);
    checker.for_each_item(Checker::declare_type);
    checker.declare_phases();
    checker.for_each_item(Checker::declare_signatures);
    checker.evaluate_constants();
    checker.for_each_item(Checker::declare_ranges);
    checker.for_each_item(Checker::body);
    let Checker { model, mut symbols, all, errors, scheduler, is_partial, .. } = checker;
    symbols.references.sort_by_key(|reference| reference.span);
    Checked { model, symbols, all, has_scheduler: scheduler.is_some(), is_partial, errors }
}

impl<'a> Checker<'a> {
    fn new(files: &'a IndexVec<FileId, Arc<SourceFile>>, all_read: bool) -> Self {
        let file = FileId::new(0);
        let scheduler = Scheduler {
            span: Range::default().in_file(file),
            phase_enum: EnumId::new(0),
            initial: Phase::new(0),
            last: Phase::new(0),
            edges: IndexVec::new(),
            locals: IndexVec::new(),
        };
        let skipped = files.iter().flat_map(|f| f.surface().skipped.iter().map(|r| r.of(f.text())));
        Self {
            files,
            model: Model {
                enums: IndexVec::new(),
                classes: IndexVec::new(),
                fields: IndexVec::new(),
                predicates: IndexVec::new(),
                methods: IndexVec::new(),
                transitions: IndexVec::new(),
                scheduler,
                constraints: IndexVec::new(),
                claims: IndexVec::new(),
                configurations: vec![],
                vars: IndexVec::new(),
                assumptions: vec![],
                additions: Additions::default(),
                hidden: Default::default(),
                core: Default::default(),
            },
            symbols: Symbols::default(),
            all: FxHashMap::default(),
            errors: vec![],
            is_partial: false,

            globals: Namespace::default(),
            members: IndexVec::new(),
            values: IndexVec::new(),
            enums_with: FxHashMap::default(),
            unreferenced: FxHashMap::default(),
            field_defs: IndexVec::new(),
            var_defs: IndexVec::new(),
            var_types: IndexVec::new(),
            declared_classes: FxHashMap::default(),
            declared_members: FxHashMap::default(),
            constants: vec![],
            lost_ranges: FxHashSet::default(),
            incomplete: !all_read || files.iter().any(|file| file.surface().incomplete),
            skipped: skipped.collect(),
            damaged: FxHashSet::default(),
            scheduler: None,
            file,
            scope: LexicalScope::default(),
        }
    }

    fn for_each_item(&mut self, visit: fn(&mut Self, &'a Item)) {
        for (id, file) in self.files.iter_enumerated() {
            self.file = id;
            for item in &file.surface().items {
                self.scope = LexicalScope::default();
                visit(self, item);
            }
        }
    }

    fn body(&mut self, item: &'a Item) {
        match &item.kind {
            ItemKind::Class(_) => self.class_body(item),
            ItemKind::Scheduler(_) => self.scheduler_body(item),
            ItemKind::Configuration(_) => self.configuration(item),
            ItemKind::Predicate(..) | ItemKind::Function(..) => self.member_body(item),
            ItemKind::Constraint(body) | ItemKind::Assumption(body) => self.premise(item, body),
            ItemKind::Invariant(body) => self.invariant(item, body),
            ItemKind::Property(body) => self.property(item, body),
            ItemKind::Reachable(body) => self.reachable(item, body),
            _ => {}
        }
    }

    fn source(&self) -> &'a SourceFile {
        &self.files[self.file]
    }

    fn text(&self, range: Range) -> &'a str {
        range.of(self.source().text())
    }

    fn span(&self, range: Range) -> Span {
        range.in_file(self.file)
    }

    fn error(&self, code: &'static str, range: Range, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(code, self.span(range), message)
    }

    fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.errors.push(error);
        None
    }

    /// Whether an earlier error explains why nothing has this name.
    fn is_excused(&self, name: &str) -> bool {
        self.incomplete
            || name.is_empty()
            || self.skipped.contains(name)
            || name.strip_prefix("All_").is_some_and(|class| self.skipped.contains(class))
    }

    /// Reports a name that stands for nothing, with the nearest of `candidates` as a fix.
    fn unknown<T, S: AsRef<str>>(
        &mut self,
        error: Diagnostic,
        candidates: impl FnOnce(&Self) -> Vec<S>,
    ) -> Option<T> {
        let name = &self.source().text()[error.span.range()];
        if self.is_excused(name) {
            return None;
        }
        let candidates =
            if self.errors.len() < MAX_SUGGESTIONS { candidates(self) } else { vec![] };
        self.fail(match closest(name, candidates.iter().map(S::as_ref)) {
            Some(meant) => self.suggest(error, meant),
            None => error,
        })
    }

    fn suggest(&self, error: Diagnostic, meant: &str) -> Diagnostic {
        error.help(format!("did you mean `{meant}`?")).change_to(meant)
    }

    fn refer(&mut self, name: Range, def: DefId) {
        self.symbols.references.push(Reference { span: self.span(name), def, write: false });
    }

    fn refer_to_write(&mut self, name: Range, def: DefId) {
        self.symbols.references.push(Reference { span: self.span(name), def, write: true });
    }

    /// Notes what may be written at `range`. Where something is missing, that is the whole gap.
    fn expect(&mut self, range: Range, expected: Expected) {
        if range.start < range.end {
            return self.symbols.expectations.push((self.span(range), expected));
        }
        // A cursor at the end of a word is still in that word.
        let before = self.text(Range { start: 0, ..range });
        let start = range.start + u32::from(before.ends_with(unicode_ident::is_xid_continue));
        self.symbols.gaps.push((self.span(Range { start, ..self.with_gap(range) }), expected));
    }

    /// A range with the blank text after it, where a cursor is that is about to go on.
    fn with_gap(&self, range: Range) -> Range {
        let rest = &self.source().text()[range.end as usize..];
        Range { end: range.end + (rest.len() - rest.trim_start().len()) as u32, ..range }
    }
}

/// Enters a name, unless it is taken: then gives what has it.
fn register<'a, T>(
    names: &mut Namespace<'a, T>,
    name: &'a str,
    value: T,
    def: DefId,
) -> Option<DefId> {
    if name.is_empty() {
        return None;
    }
    Some(names.entry(name).or_insert((value, def)).1).filter(|&holder| holder != def)
}

/// The names whose meaning is wanted, in the order declared.
fn names_in<'a, T: Copy>(names: &Namespace<'a, T>, wanted: impl Fn(T) -> bool) -> Vec<&'a str> {
    let mut found: Vec<_> = names.iter().filter(|(_, (value, _))| wanted(*value)).collect();
    found.sort_by_key(|(_, (_, def))| *def);
    found.into_iter().map(|(name, _)| *name).collect()
}

/// "`a`, `b` and `c`", cut short if it is long.
fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    phrase::listed_up_to(names.into_iter().filter(|name| !name.is_empty()), "and", (8, 8))
}
