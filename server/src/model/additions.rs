//! What a model says beyond the released declarations, whose structs and enums cannot grow.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigInt;

use super::{ClaimId, Decl, Expr, FieldId, PredicateId, TransitionId, ValueId, VarId};

/// Filled in by the checker.
#[derive(Clone, Debug, Default)]
pub(crate) struct Additions {
    pub constants: Vec<Constant>,
    pub ranges: BTreeMap<FieldId, IntRange>,
    /// The fields of type `Set` that are written `C?` or `List<C>`.
    pub links: BTreeMap<FieldId, Link>,
    /// The parameters and `let` names that hold an optional reference.
    pub optional_vars: BTreeSet<VarId>,
    /// The entries of `Model::predicates` that are written with `function`.
    pub functions: BTreeSet<PredicateId>,
    /// The functions whose result is an optional reference.
    pub optional_results: BTreeSet<PredicateId>,
    /// The transitions with several sources or no target. Their `from` is the first source, and so
    /// is their `to` if the location stays.
    pub routes: BTreeMap<TransitionId, Route>,
    /// The claims whose `ClaimKind` does not say it all.
    pub claim_forms: BTreeMap<ClaimId, ClaimForm>,
    /// Whether the scheduler's transitions are implied by its list of phases.
    pub is_short_scheduler: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Constant {
    pub decl: Decl,
    /// A `Bool`, `Int` or `Enum` literal.
    pub value: Expr,
}

/// Both ends are included, and it is not empty.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct IntRange {
    pub low: BigInt,
    pub high: BigInt,
}

impl IntRange {
    pub fn contains(&self, number: &BigInt) -> bool {
        (&self.low..=&self.high).contains(&number)
    }

    pub fn nearest_to_zero(&self) -> BigInt {
        BigInt::ZERO.clamp(self.low.clone(), self.high.clone())
    }
}

impl std::fmt::Display for IntRange {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}..{}", self.low, self.high)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Link {
    /// A `Var` or a `Param` that has at most one member.
    Optional,
    /// A `Set` whose `Setting` is in the order of the list.
    List,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Route {
    /// Never empty, and without repeats.
    pub from: Vec<ValueId>,
    /// Whether the sources are written `*`.
    pub is_from_all: bool,
    /// `None` if it is written `*`.
    pub to: Option<ValueId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClaimForm {
    Invariant,
    Property,
    Assert,
    /// A `Property` with `leadsto … within` under its `forall`s.
    Deadline,
    /// A `Property` with a `leadsto` that has no deadline.
    Eventually,
    /// Held as the `Property` `!e`, so it is true exactly when that is false.
    Reachable,
    /// Held as the `Property` `true`, which is not what is proved.
    Terminates,
    /// Held as the `Invariant` that every instance has this `var` in its range. Each assignment
    /// asserts it too.
    Range(FieldId),
}

impl ClaimForm {
    /// The `kind` in JSON, and the noun in a message.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Invariant => "invariant",
            Self::Property | Self::Deadline | Self::Eventually => "property",
            Self::Assert => "assert",
            Self::Reachable => "reachable",
            Self::Terminates => "terminates",
            Self::Range(_) => "range",
        }
    }
}
