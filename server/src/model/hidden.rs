//! What the lowering needs and the text does not declare.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{BuiltIn, ClaimId, Domain, Expr, FieldId, VarId};

#[derive(Clone, Debug, Default)]
pub(crate) struct Hidden {
    /// In the order of their ids, each comes after the memories that its start value reads.
    pub memories: BTreeMap<FieldId, Memory>,
    /// By the field of the list.
    pub orders: BTreeMap<FieldId, Order>,
    pub responses: BTreeMap<ClaimId, Response>,
    /// The parameters of those of `min`, `max` and `abs` that the model uses.
    pub(super) functions: BTreeMap<BuiltIn, Vec<VarId>>,
    /// The memory for each text of a `Key`.
    pub(super) keys: FxHashMap<String, FieldId>,
}

/// A field that holds `prev(…)`, for each choice of instances for its holders.
#[derive(Clone, Debug)]
pub(crate) struct Memory {
    /// The first `prev` that needed it, with the other past operators replaced by their definitions.
    pub expr: Expr,
    pub holders: Vec<Holder>,
    /// A variable in place of each holder.
    pub params: Vec<VarId>,
}

/// The memories with which lemmas speak of the state in which a cycle began.
pub(crate) struct Snapshots {
    /// `prev(false, true)`.
    pub is_first: FieldId,
    /// `prev(f)` for some fields `f`, hidden ones too.
    pub of: BTreeMap<FieldId, FieldId>,
}

/// A field that gives the position of a member, for the owner of a list and that member.
#[derive(Clone, Debug)]
pub(crate) struct Order {
    pub field: FieldId,
    /// Whether the model mentions the list's `first` or `last`.
    pub has_ends: bool,
    /// Two variables over the members.
    pub(super) vars: [VarId; 2],
}

/// What holds an instance and keeps its present value inside a past operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Holder {
    This,
    Var(VarId),
}

/// `forall … : p leadsto q`.
#[derive(Clone, Debug)]
pub(crate) struct Response {
    /// Outermost first. Their sets never change.
    pub vars: Vec<(VarId, Domain)>,
    /// `!q since (p && !q)`: that `p` has held, and `q` has not from then until now.
    pub awaited: Expr,
    pub limit: Limit,
}

#[derive(Clone, Debug)]
pub(crate) enum Limit {
    Deadline {
        /// `duration(awaited)`, which is 1 in the cycle in which `p` holds.
        age: Expr,
        /// The whole claim.
        formula: Expr,
    },
    /// Any one of them proves the claim, and none refutes it. Never empty.
    Rankings(Vec<Ranking>),
}

#[derive(Clone, Debug)]
pub(crate) struct Ranking {
    pub tuple: Vec<Expr>,
    /// Whether it comes from `decreases`.
    pub is_written: bool,
    /// That the tuple falls from each end of a cycle to the next, while `q` is awaited.
    pub formula: Expr,
}
