//! Constructors that simplify. Every rule is an equivalence that needs no hypothesis.

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashSet;

use super::{ArithOp, CompareOp, Kind, Term, Var};
use crate::model::{ClassId, FieldId, Quantifier};

/// Repeated squaring would otherwise fold into a number that fills the memory.
const MAX_FOLDED_BITS: u64 = 4096;

impl CompareOp {
    /// The same comparison with its sides exchanged.
    pub(super) fn mirrored(self) -> Self {
        match self {
            Self::Lt => Self::Gt,
            Self::Le => Self::Ge,
            Self::Gt => Self::Lt,
            Self::Ge => Self::Le,
        }
    }
}

impl std::ops::Not for Term {
    type Output = Term;

    fn not(self) -> Term {
        if let Some(value) = self.as_bool() {
            Term::bool(!value)
        } else if let Kind::Not(term) = self.kind() {
            term.clone()
        } else if let Kind::Compare(op, a, b) = self.kind() {
            Term::compare(op.negated(), a.clone(), b.clone())
        } else {
            Term::new(Kind::Not(self))
        }
    }
}

impl Term {
    /// A node through the constructor that simplifies it, if it has one.
    pub(super) fn simplified(kind: Kind) -> Self {
        use Kind::*;
        match kind {
            Not(a) => !a,
            And(parts) => Self::and(parts),
            Or(parts) => Self::or(parts),
            Implies(a, b) => Self::implies(a, b),
            Eq(a, b) => Self::equal(a, b),
            Compare(op, a, b) => Self::compare(op, a, b),
            Arith(op, a, b) => Self::arith(op, a, b),
            Ite(condition, a, b) => Self::ite(condition, a, b),
            Quantified(quantifier, var, set, body) => Self::quantified(quantifier, var, set, body),
            Member(object, set) => Self::member(object, set),
            Bool(_) | Int(_) | Enum(..) | Phase | Var(_) | Instance(..) | Symbol(..)
            | Field(..) | NextInput(..) | Slot(..) | Filled(..) | AllOf(_) | SetLiteral(..)
            | SetOp(..) | Subset(..) | Disjoint(..) | Size(_) => Self::new(kind),
        }
    }

    pub fn bool(value: bool) -> Self {
        Self::new(Kind::Bool(value))
    }

    pub fn int(value: impl Into<BigInt>) -> Self {
        Self::new(Kind::Int(value.into()))
    }

    pub fn field(field: FieldId, object: Term) -> Self {
        Self::new(Kind::Field(field, object))
    }

    pub fn all_of(class: ClassId) -> Self {
        Self::new(Kind::AllOf(class))
    }

    pub fn and(terms: impl IntoIterator<Item = Term>) -> Self {
        Self::junction(true, terms)
    }

    pub fn or(terms: impl IntoIterator<Item = Term>) -> Self {
        Self::junction(false, terms)
    }

    /// A conjunction if `unit` is true, else a disjunction.
    pub(super) fn junction(unit: bool, terms: impl IntoIterator<Item = Term>) -> Self {
        let mut parts = Vec::new();
        for term in terms {
            if let (Kind::And(inner), true) | (Kind::Or(inner), false) = (term.kind(), unit) {
                parts.extend(inner.iter().cloned());
                continue;
            }
            match term.as_bool() {
                Some(value) if value == unit => {}
                Some(_) => return term,
                None => parts.push(term),
            }
        }
        if parts.len() > 1 {
            let mut seen = FxHashSet::with_capacity_and_hasher(parts.len(), Default::default());
            parts.retain(|part| seen.insert(part.clone()));
            if parts
                .iter()
                .any(|part| matches!(part.kind(), Kind::Not(inner) if seen.contains(inner)))
            {
                return Self::bool(!unit);
            }
        }
        match parts.len() {
            0 => Self::bool(unit),
            1 => parts.remove(0),
            _ if unit => Self::new(Kind::And(parts)),
            _ => Self::new(Kind::Or(parts)),
        }
    }

    pub fn implies(a: Term, b: Term) -> Self {
        match (a.as_bool(), b.as_bool()) {
            (Some(true), _) => b,
            (Some(false), _) | (_, Some(true)) => Self::bool(true),
            (_, Some(false)) => !a,
            _ if a == b => Self::bool(true),
            _ => Self::new(Kind::Implies(a, b)),
        }
    }

    fn number(&self) -> Option<&BigInt> {
        if let Kind::Int(value) = self.kind() { Some(value) } else { None }
    }

    fn is_literal(&self) -> bool {
        matches!(self.kind(), Kind::Bool(_) | Kind::Int(_) | Kind::Enum(..) | Kind::Instance(..))
    }

    pub fn equal(a: Term, b: Term) -> Self {
        match (a.as_bool(), b.as_bool()) {
            _ if a == b => Self::bool(true),
            _ if a.is_literal() && b.is_literal() => Self::bool(false),
            (Some(true), _) => b,
            (Some(false), _) => !b,
            (_, Some(true)) => a,
            (_, Some(false)) => !a,
            _ => Self::new(Kind::Eq(a, b)),
        }
    }

    pub fn compare(op: CompareOp, a: Term, b: Term) -> Self {
        match (a.number(), b.number()) {
            (Some(x), Some(y)) => Self::bool(match op {
                CompareOp::Lt => x < y,
                CompareOp::Le => x <= y,
                CompareOp::Gt => x > y,
                CompareOp::Ge => x >= y,
            }),
            _ if a == b => Self::bool(matches!(op, CompareOp::Le | CompareOp::Ge)),
            _ => Self::new(Kind::Compare(op, a, b)),
        }
    }

    pub fn arith(op: ArithOp, a: Term, b: Term) -> Self {
        use ArithOp::{Add, Mul, Sub};
        match (op, a.number(), b.number()) {
            (Add, _, Some(y)) => a.offset(y.clone()),
            (Sub, _, Some(y)) => a.offset(-y),
            (Mul, Some(x), Some(y)) if x.bits() + y.bits() <= MAX_FOLDED_BITS => Self::int(x * y),
            (Add, Some(x), _) if x.is_zero() => b,
            (Mul, Some(x), _) if x.is_one() => b,
            (Mul, _, Some(y)) if y.is_one() => a,
            _ => Self::new(Kind::Arith(op, a, b)),
        }
    }

    /// `self + by`, merged with a constant that `self` already adds or subtracts.
    fn offset(&self, by: BigInt) -> Self {
        if let Kind::Arith(op @ (ArithOp::Add | ArithOp::Sub), base, last) = self.kind()
            && let Kind::Int(n) = last.kind()
        {
            return base.offset(if *op == ArithOp::Add { by + n } else { by - n });
        }
        match self.number() {
            Some(n) => Self::int(n + by),
            _ if by.is_zero() => self.clone(),
            _ if by.is_negative() => {
                Self::new(Kind::Arith(ArithOp::Sub, self.clone(), Self::int(-by)))
            }
            _ => Self::new(Kind::Arith(ArithOp::Add, self.clone(), Self::int(by))),
        }
    }

    pub fn ite(condition: Term, a: Term, b: Term) -> Self {
        if let Some(value) = condition.as_bool() {
            return if value { a } else { b };
        }
        match (a.as_bool(), b.as_bool()) {
            _ if a == b => return a,
            (Some(true), _) => return Self::or([condition, b]),
            (Some(false), _) => return Self::and([!condition, b]),
            (_, Some(true)) => return Self::or([!condition, a]),
            (_, Some(false)) => return Self::and([condition, a]),
            (None, None) => {}
        }
        if let Kind::Not(inner) = condition.kind() {
            Self::ite(inner.clone(), b, a)
        } else if let Kind::Ite(again, a, _) = a.kind()
            && *again == condition
        {
            Self::ite(condition, a.clone(), b)
        } else if let Kind::Ite(again, _, b) = b.kind()
            && *again == condition
        {
            Self::ite(condition, a, b.clone())
        } else {
            Self::new(Kind::Ite(condition, a, b))
        }
    }

    /// A body that decides nothing is dropped. One that decides everything is not: the set may be empty.
    pub fn quantified(quantifier: Quantifier, var: Var, set: Term, body: Term) -> Self {
        if body.as_bool() == Some(quantifier == Quantifier::Forall) {
            body
        } else {
            Self::new(Kind::Quantified(quantifier, var, set, body))
        }
    }

    /// `forall x in All_C : body(x)`.
    pub fn for_each(class: ClassId, body: impl FnOnce(Term) -> Term) -> Self {
        let var = Var::fresh("x", class);
        let body = body(var.term());
        Self::quantified(Quantifier::Forall, var, Self::all_of(class), body)
    }

    /// That it equals one of some objects, each with the condition under which it counts.
    pub(super) fn is_among(&self, candidates: &[(Term, Term)]) -> Self {
        let is = |it: &Term| Self::equal(self.clone(), it.clone());
        Self::or(candidates.iter().map(|(when, it)| Self::and([when.clone(), is(it)])))
    }

    pub fn member(object: Term, set: Term) -> Self {
        let Kind::SetLiteral(_, members) = set.kind() else {
            return Self::new(Kind::Member(object, set));
        };
        Self::or(members.iter().map(|m| Self::equal(object.clone(), m.clone())))
    }
}
