//! The declarations of a model that has passed every static check.

use std::sync::{Arc, OnceLock};

use index_vec::IndexVec;

use super::additions::Additions;
use super::hidden::Hidden;
use super::{Block, Expr};
use crate::core::{
    ClaimId, ClassId, ConstraintId, Core, Decl, EdgeId, EnumId, FieldId, InstanceId, LocalId,
    MethodId, Phase, PredicateId, TransitionId, Type, ValueId, VarId,
};
use crate::syntax::Span;

/// A whole model: free of errors, and with a scheduler.
#[derive(Clone, Debug)]
pub struct Model {
    pub enums: IndexVec<EnumId, Enum>,
    pub classes: IndexVec<ClassId, Class>,
    /// Those of the classes, and then the hidden ones that past operators and lists need.
    pub fields: IndexVec<FieldId, Field>,
    pub predicates: IndexVec<PredicateId, Predicate>,
    pub methods: IndexVec<MethodId, Method>,
    pub transitions: IndexVec<TransitionId, Transition>,
    pub scheduler: Scheduler,
    pub constraints: IndexVec<ConstraintId, Constraint>,
    /// Invariants, properties and asserts, in the order written.
    pub claims: IndexVec<ClaimId, Claim>,
    pub configurations: Vec<Configuration>,
    /// Every bound variable and every parameter of a predicate or method.
    pub vars: IndexVec<VarId, Var>,
    /// Their ids follow those of the constraints.
    pub(crate) assumptions: Vec<Constraint>,
    pub(crate) additions: Additions,
    pub(crate) hidden: Hidden,
    pub(super) core: OnceLock<Arc<Core>>,
}

#[derive(Clone, Debug)]
pub struct Enum {
    pub decl: Decl,
    /// Never empty.
    pub values: IndexVec<ValueId, Decl>,
}

#[derive(Clone, Debug)]
pub struct Class {
    pub decl: Decl,
    /// In the order written. `executed` is among them, declared or not.
    pub fields: Vec<FieldId>,
    pub location: FieldId,
    pub executed: FieldId,
    /// In order of priority.
    pub transitions: Vec<TransitionId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FieldKind {
    Var,
    Location,
    Executed,
    Input,
    /// Has type `Bool`.
    Event,
    /// Has type `Int`: the cycles that remain, 0 when inactive and never negative.
    Timer,
    /// A scalar or a reference.
    Param,
    Set,
}

impl FieldKind {
    /// Whether the field is part of the state, and not of the configuration.
    pub fn is_mutable(self) -> bool {
        !matches!(self, Self::Param | Self::Set)
    }

    /// The word that declares such a field.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Var | Self::Location | Self::Executed => "var",
            Self::Input => "input",
            Self::Event => "event",
            Self::Timer => "timer",
            Self::Param => "param",
            Self::Set => "set",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Field {
    pub decl: Decl,
    pub class: ClassId,
    pub kind: FieldKind,
    pub ty: Type,
    /// The start value, implicit ones included (first location, `false`, 0 for a timer).
    /// `None` for params and sets, and where the field starts at any value.
    pub init: Option<Expr>,
}

impl Field {
    /// For a message, as in "the input `obstacle`".
    pub fn describe(&self) -> String {
        match self.kind {
            FieldKind::Location | FieldKind::Executed => format!("`{}`", self.decl.name),
            FieldKind::Var => format!("the variable `{}`", self.decl.name),
            kind => format!("the {} `{}`", kind.keyword(), self.decl.name),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Var {
    pub name: String,
    pub span: Span,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct Predicate {
    pub decl: Decl,
    pub class: Option<ClassId>,
    pub params: Vec<VarId>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Method {
    pub decl: Decl,
    pub class: ClassId,
    pub params: Vec<VarId>,
    pub body: Block,
}

#[derive(Clone, Debug)]
pub struct Transition {
    pub decl: Decl,
    pub class: ClassId,
    pub from: ValueId,
    pub to: ValueId,
    /// The whole guard, events included.
    pub guard: Expr,
    /// The class's own events that the guard names, also through predicates. A step resets them.
    pub consumes: Vec<FieldId>,
    pub effect: Block,
    pub phase: Phase,
    pub phase_span: Span,
}

#[derive(Clone, Debug)]
pub struct Scheduler {
    /// The keyword `scheduler`.
    pub span: Span,
    pub phase_enum: EnumId,
    pub initial: Phase,
    pub last: Phase,
    pub edges: IndexVec<EdgeId, Edge>,
    pub locals: IndexVec<LocalId, LocalCondition>,
}

/// A transition of the scheduler. One from a phase to itself runs a round.
#[derive(Clone, Debug)]
pub struct Edge {
    pub decl: Decl,
    pub from: Phase,
    pub to: Phase,
    pub guard: Expr,
}

/// A declared local condition for one class: `local P : e` gives one of these for each class.
/// Several for the same class and phase all hold.
#[derive(Clone, Debug)]
pub struct LocalCondition {
    pub span: Span,
    pub phase: Phase,
    pub class: ClassId,
    pub condition: Expr,
}

#[derive(Clone, Debug)]
pub struct Constraint {
    pub decl: Decl,
    pub formula: Expr,
}

#[derive(Clone, Debug)]
pub struct Claim {
    /// An assert is named after its place, as `Class.transition.assert1` or `Class.method.assert2`,
    /// and both of its spans are the statement.
    pub decl: Decl,
    pub kind: ClaimKind,
}

#[derive(Clone, Debug)]
pub enum ClaimKind {
    Invariant(Expr),
    Property(Expr),
    /// Its condition is in the statement that names this claim.
    Assert(ClassId),
}

impl ClaimKind {
    pub(crate) fn formula(&self) -> Option<&Expr> {
        match self {
            Self::Invariant(formula) | Self::Property(formula) => Some(formula),
            Self::Assert(_) => None,
        }
    }

    pub fn keyword(&self) -> &'static str {
        match self {
            Self::Invariant(_) => "invariant",
            Self::Property(_) => "property",
            Self::Assert(_) => "assert",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Configuration {
    pub decl: Decl,
    pub instances: IndexVec<InstanceId, Instance>,
}

#[derive(Clone, Debug)]
pub struct Instance {
    pub name: String,
    pub span: Span,
    pub class: ClassId,
    /// Every param, and the sets that were given. Any other set is empty.
    pub settings: Vec<(FieldId, Setting)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Setting {
    Bool(bool),
    Int(num_bigint::BigInt),
    Enum(ValueId),
    Object(InstanceId),
    /// Without repeats, and sorted unless it is a list. An optional reference has at most one.
    Set(Vec<InstanceId>),
}

impl Model {
    pub fn phases(&self) -> impl Iterator<Item = Phase> + use<> {
        self.enums[self.scheduler.phase_enum].values.indices()
    }

    pub fn phase_name(&self, phase: Phase) -> &str {
        self.value_name(self.scheduler.phase_enum, phase)
    }

    pub fn value_name(&self, of: EnumId, value: ValueId) -> &str {
        &self.enums[of].values[value].name
    }

    pub fn class_name(&self, class: ClassId) -> &str {
        &self.classes[class].decl.name
    }

    pub fn field_name(&self, field: FieldId) -> &str {
        &self.fields[field].decl.name
    }

    pub fn location_enum(&self, class: ClassId) -> EnumId {
        match self.fields[self.classes[class].location].ty {
            Type::Enum(id) => id,
            _ => unreachable!("the checker admits only an enum as a location"),
        }
    }

    /// The transitions of a class in one phase, in order of priority.
    pub fn transitions_in(
        &self,
        class: ClassId,
        phase: Phase,
    ) -> impl Iterator<Item = TransitionId> {
        self.classes[class]
            .transitions
            .iter()
            .copied()
            .filter(move |&t| self.transitions[t].phase == phase)
    }
}
