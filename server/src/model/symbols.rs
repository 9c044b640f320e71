//! What each name in the text stands for. An editor asks this, so it is there for a model with
//! errors too, half-typed declarations included.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use super::{ClassId, EnumId, FieldKind, Link, Type};
use crate::syntax::{FileId, Span};

define_index_type! { pub struct DefId = u32; }

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DefKind {
    Enum,
    EnumValue,
    Class,
    Field(FieldKind),
    /// A function too.
    Predicate,
    Method,
    Transition,
    /// Its name is the keyword. It also stands for the type `PhaseEnum`.
    Scheduler,
    Phase,
    /// A transition of the scheduler.
    Edge,
    /// An assumption too.
    Constraint,
    Invariant,
    /// `reachable` and `terminates` too.
    Property,
    Configuration,
    Instance,
    /// Of a predicate or a method.
    Parameter,
    /// Bound by `forall`, `exists`, a filter or `let`; or a constant, which has no parent.
    Variable,
}

/// What a definition is, where its [`DefKind`] is only the nearest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// A `Variable`.
    Constant,
    /// A `Variable`.
    Let,
    /// A `Predicate`.
    Function,
    /// A `Constraint`.
    Assumption,
    /// A `Property`.
    Reachable,
    /// A `Property` in the scheduler. Its name is the keyword.
    Terminates,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub kind: DefKind,
    pub name: String,
    /// Equal to `Decl::name_span` in the model, which is how to get from one to the other.
    pub name_span: Span,
    /// The whole declaration, without its doc comment.
    pub span: Span,
    pub doc: Option<String>,
    /// One line of SRA, such as `input obstacle : Bool` or `method steer(to : Heading)`.
    pub signature: String,
    /// The declaration that this one is written in.
    pub parent: Option<DefId>,
    /// The type of the value that the name stands for, if it is known. An event is a `Bool` and a
    /// timer an `Int`, as in the model; a class and an enum have the type of their values.
    pub ty: Option<Type>,
    /// Of a predicate or a method.
    pub params: Vec<DefId>,
    /// An `executed` that is not written. Its spans are those of its class's name.
    pub implicit: bool,
}

/// A use of a name.
#[derive(Clone, Copy, Debug)]
pub struct Reference {
    /// Exactly the name: in `All_Sensor` it is the part `Sensor`.
    pub span: Span,
    pub def: DefId,
    /// Whether it is assigned here, or set in a configuration.
    pub write: bool,
}

/// What may be written at some place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    /// A declaration in the given class, scheduler or configuration, or at top level.
    Declaration(Option<DefId>),
    /// The name that is being declared.
    NewName,
    Type,
    Class,
    /// A location, a phase, or what follows `Enum.`.
    ValueOf(EnumId),
    /// An expression, of this type if one is known.
    Value(Option<Type>),
    /// What follows the `.` after an object. `AnyObject` offers only `executed`.
    Member(Type),
    /// What follows the `.` after a timer: `active` or `remaining`.
    TimerMember,
    /// The value assigned to a timer: an `Int`, or `inactive`.
    TimerValue,
    /// A param or a set of an instance in a configuration.
    Setting(ClassId),
    Statement,
}

#[derive(Debug, Default)]
pub struct Symbols {
    /// A parent comes before its children.
    pub definitions: IndexVec<DefId, Definition>,
    /// In order of file and offset. The names in definitions are not among them.
    pub references: Vec<Reference>,
    pub(super) classes: IndexVec<ClassId, DefId>,
    pub(super) enums: IndexVec<EnumId, DefId>,
    pub(super) types: Vec<(Span, Type)>,
    pub(super) roles: FxHashMap<DefId, Role>,
    /// The expressions and the declared names that are optional references or lists.
    pub(super) links: FxHashMap<Span, Link>,
    pub(super) expectations: Vec<(Span, Expected)>,
    /// Where something is missing. If a declaration breaks off, all its rest is, in order.
    pub(super) gaps: Vec<(Span, Expected)>,
    /// Where bare names are the members of a class or the instances of a configuration.
    pub(super) member_scopes: Vec<(Span, DefId)>,
    /// Where each parameter and bound variable can be named.
    pub(super) variable_scopes: Vec<(Span, DefId)>,
}

impl std::ops::Index<DefId> for Symbols {
    type Output = Definition;

    fn index(&self, id: DefId) -> &Definition {
        &self.definitions[id]
    }
}

impl Symbols {
    /// The name under a cursor, be it a use or the definition, and what it stands for.
    pub fn at(&self, file: FileId, offset: u32) -> Option<(Span, DefId)> {
        let next = self.references.partition_point(|r| (r.span.file, r.span.end) < (file, offset));
        let used = self.references.get(next).map(|r| (r.span, r.def));
        let defined = self.definitions.iter_enumerated().filter(|(_, d)| !d.implicit);
        used.into_iter()
            .chain(defined.map(|(id, d)| (d.name_span, id)))
            .find(|(span, _)| span.touches(file, offset))
    }

    pub fn references_to(&self, def: DefId) -> impl Iterator<Item = &Reference> {
        self.references.iter().filter(move |r| r.def == def)
    }

    /// The definitions written directly in `parent`, or at top level.
    pub fn children(&self, parent: Option<DefId>) -> impl Iterator<Item = DefId> {
        self.definitions
            .iter_enumerated()
            .filter(move |(_, d)| d.parent == parent)
            .map(|(id, _)| id)
    }

    pub(crate) fn role(&self, def: DefId) -> Option<Role> {
        self.roles.get(&def).copied()
    }

    /// What a `Set` really is, given the span of an expression or a definition's `name_span`.
    pub(crate) fn link_at(&self, span: Span) -> Option<Link> {
        self.links.get(&span).copied()
    }

    pub fn class(&self, class: ClassId) -> DefId {
        self.classes[class]
    }

    /// For `PhaseEnum` this is the scheduler.
    pub fn enumeration(&self, id: EnumId) -> DefId {
        self.enums[id]
    }

    /// The smallest expression under a cursor, and its type.
    pub fn type_at(&self, file: FileId, offset: u32) -> Option<(Span, Type)> {
        innermost(&self.types, file, offset)
    }

    /// A type as it is written.
    pub fn type_name(&self, ty: Type) -> String {
        match ty {
            Type::Bool => "Bool".into(),
            Type::Int => "Int".into(),
            Type::Enum(id) if self[self.enums[id]].kind == DefKind::Scheduler => "PhaseEnum".into(),
            Type::Enum(id) => self[self.enums[id]].name.clone(),
            Type::Object(class) => self[self.classes[class]].name.clone(),
            Type::Set(class) => format!("Set<{}>", self[self.classes[class]].name),
            Type::AnyObject => "any instance".into(),
        }
    }

    /// As [`Self::type_name`], with `C?` and `List<C>`.
    pub(crate) fn linked_type_name(&self, ty: Type, link: Option<Link>) -> String {
        let member = |class| self.type_name(Type::Object(class));
        match (ty, link) {
            (Type::Set(class), Some(Link::Optional)) => format!("{}?", member(class)),
            (Type::Set(class), Some(Link::List)) => format!("List<{}>", member(class)),
            _ => self.type_name(ty),
        }
    }

    /// What may be written at a cursor, whether it is in a name or where one is missing.
    pub fn expected_at(&self, file: FileId, offset: u32) -> Expected {
        innermost(&self.gaps, file, offset)
            .or_else(|| innermost(&self.expectations, file, offset))
            .map_or(Expected::Declaration(None), |(_, expected)| expected)
    }

    /// The class or configuration whose members have bare names at a cursor. In a class, `this`
    /// may be written, and `phase`, `All` and `All_C` may not.
    pub fn owner_at(&self, file: FileId, offset: u32) -> Option<DefId> {
        innermost(&self.member_scopes, file, offset).map(|(_, owner)| owner)
    }

    /// Everything that has a bare name at a cursor, nearest first: variables, members of the
    /// owner, then predicates, constants, values, phases, enums and classes.
    pub fn in_scope(&self, file: FileId, offset: u32) -> Vec<DefId> {
        use DefKind::*;
        let variables = self.variable_scopes.iter().rev().filter(|s| s.0.touches(file, offset));
        let members = self.owner_at(file, offset).into_iter().flat_map(|o| self.children(Some(o)));
        let globals = self.definitions.iter_enumerated().filter(|(_, d)| match d.kind {
            Predicate | Variable => d.parent.is_none(),
            kind => matches!(kind, EnumValue | Phase | Enum | Class),
        });
        (variables.map(|&(_, id)| id))
            .chain(members.filter(|&id| self[id].kind != Transition))
            .chain(globals.map(|(id, _)| id))
            .collect()
    }
}

/// Of two equally small ones, the earlier.
fn innermost<T: Copy>(spans: &[(Span, T)], file: FileId, offset: u32) -> Option<(Span, T)> {
    let around = spans.iter().filter(|(span, _)| span.touches(file, offset));
    around.min_by_key(|(span, _)| span.end - span.start).copied()
}
