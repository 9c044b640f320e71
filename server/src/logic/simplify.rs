//! Constructors that simplify. Every rule is an equivalence that needs no hypothesis.

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashSet;

use super::{ArithOp, CompareOp, Division, Form, Term, Var};
use crate::model::{ClassId, FieldId, IntRange, Quantifier};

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
        } else if let Form::Not(term) = self.form() {
            term.clone()
        } else if let Form::Compare(op, a, b) = self.form() {
            Term::compare(op.negated(), a.clone(), b.clone())
        } else {
            Term::new(Form::Not(self))
        }
    }
}

impl Term {
    /// A node through the constructor that simplifies it, if it has one.
    pub(super) fn simplified(kind: Form) -> Self {
        use Form::*;
        match kind {
            Not(a) => !a,
            And(parts) => Self::and(parts),
            Or(parts) => Self::or(parts),
            Implies(a, b) => Self::implies(a, b),
            Eq(a, b) => Self::equal(a, b),
            Compare(op, a, b) => Self::compare(op, a, b),
            Arith(op, a, b) => Self::arith(op, a, b),
            Divide(part, a, b) => Self::divide(part, a, b),
            Ite(condition, a, b) => Self::ite(condition, a, b),
            Quantified(quantifier, var, set, body) => Self::quantified(quantifier, var, set, body),
            Member(object, set) => Self::member(object, set),
            Bool(_) | Int(_) | Enum(..) | Phase | Var(_) | Instance(..) | Symbol(..)
            | Field(..) | NextInput(..) | Slot(..) | Filled(..) | AllOf(_) | SetLiteral(..)
            | SetOp(..) | Subset(..) | Disjoint(..) | Size(_) | Entry(..) | Filter(..) => {
                Self::new(kind)
            }
        }
    }

    pub fn bool(value: bool) -> Self {
        Self::new(Form::Bool(value))
    }

    pub fn int(value: impl Into<BigInt>) -> Self {
        Self::new(Form::Int(value.into()))
    }

    pub fn field(field: FieldId, object: Term) -> Self {
        Self::new(Form::Field(field, object))
    }

    pub fn all_of(class: ClassId) -> Self {
        Self::new(Form::AllOf(class))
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
            if let (Form::And(inner), true) | (Form::Or(inner), false) = (term.form(), unit) {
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
                .any(|part| matches!(part.form(), Form::Not(inner) if seen.contains(inner)))
            {
                return Self::bool(!unit);
            }
        }
        match parts.len() {
            0 => Self::bool(unit),
            1 => parts.remove(0),
            _ if unit => Self::new(Form::And(parts)),
            _ => Self::new(Form::Or(parts)),
        }
    }

    pub fn implies(a: Term, b: Term) -> Self {
        match (a.as_bool(), b.as_bool()) {
            (Some(true), _) => b,
            (Some(false), _) | (_, Some(true)) => Self::bool(true),
            (_, Some(false)) => !a,
            _ if a == b => Self::bool(true),
            _ => Self::new(Form::Implies(a, b)),
        }
    }

    fn number(&self) -> Option<&BigInt> {
        if let Form::Int(value) = self.form() { Some(value) } else { None }
    }

    fn is_literal(&self) -> bool {
        matches!(self.form(), Form::Bool(_) | Form::Int(_) | Form::Enum(..) | Form::Instance(..))
    }

    pub fn equal(a: Term, b: Term) -> Self {
        match (a.as_bool(), b.as_bool()) {
            _ if a == b => Self::bool(true),
            _ if a.is_literal() && b.is_literal() => Self::bool(false),
            (Some(true), _) => b,
            (Some(false), _) => !b,
            (_, Some(true)) => a,
            (_, Some(false)) => !a,
            _ => Self::new(Form::Eq(a, b)),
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
            _ => Self::new(Form::Compare(op, a, b)),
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
            _ => Self::new(Form::Arith(op, a, b)),
        }
    }

    pub fn divide(part: Division, a: Term, b: Term) -> Self {
        match (a.number(), b.number()) {
            (Some(x), Some(y)) if y.is_positive() => Self::int(part.of(x, y)),
            _ => Self::new(Form::Divide(part, a, b)),
        }
    }

    /// That a number is in a range.
    pub(crate) fn inside(&self, range: &IntRange) -> Self {
        let limits = [(CompareOp::Ge, &range.low), (CompareOp::Le, &range.high)];
        Self::and(limits.map(|(op, it)| Self::compare(op, self.clone(), Self::int(it.clone()))))
    }

    /// `self + by`, merged with a constant that `self` already adds or subtracts.
    fn offset(&self, by: BigInt) -> Self {
        if let Form::Arith(op @ (ArithOp::Add | ArithOp::Sub), base, last) = self.form()
            && let Form::Int(n) = last.form()
        {
            return base.offset(if *op == ArithOp::Add { by + n } else { by - n });
        }
        match self.number() {
            Some(n) => Self::int(n + by),
            _ if by.is_zero() => self.clone(),
            _ if by.is_negative() => {
                Self::new(Form::Arith(ArithOp::Sub, self.clone(), Self::int(-by)))
            }
            _ => Self::new(Form::Arith(ArithOp::Add, self.clone(), Self::int(by))),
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
        if let Form::Not(inner) = condition.form() {
            Self::ite(inner.clone(), b, a)
        } else if let Form::Ite(again, a, _) = a.form()
            && *again == condition
        {
            Self::ite(condition, a.clone(), b)
        } else if let Form::Ite(again, _, b) = b.form()
            && *again == condition
        {
            Self::ite(condition, a, b.clone())
        } else {
            Self::new(Form::Ite(condition, a, b))
        }
    }

    /// A body that decides nothing is dropped. One that decides everything is not: the set may be empty.
    pub fn quantified(quantifier: Quantifier, var: Var, set: Term, body: Term) -> Self {
        if body.as_bool() == Some(quantifier == Quantifier::Forall) {
            body
        } else {
            Self::new(Form::Quantified(quantifier, var, set, body))
        }
    }

    /// `forall x in All_C : body(x)`.
    pub fn for_each(class: ClassId, body: impl FnOnce(Term) -> Term) -> Self {
        let var = Var::fresh("x", class);
        let body = body(var.term());
        Self::quantified(Quantifier::Forall, var, Self::all_of(class), body)
    }

    /// For all instances in place of some variables.
    pub(crate) fn closed(self, vars: &[Var]) -> Self {
        vars.iter().rfold(self, |body, var| {
            let bound = Var::fresh(&var.name, var.class);
            let body = body.substitute(var, &bound.term());
            Self::quantified(Quantifier::Forall, bound, Self::all_of(var.class), body)
        })
    }

    /// That it equals one of some objects, each with the condition under which it counts.
    pub(super) fn is_among(&self, candidates: &[(Term, Term)]) -> Self {
        let is = |it: &Term| Self::equal(self.clone(), it.clone());
        Self::or(candidates.iter().map(|(when, it)| Self::and([when.clone(), is(it)])))
    }

    pub fn member(object: Term, set: Term) -> Self {
        let Form::SetLiteral(_, members) = set.form() else {
            return Self::new(Form::Member(object, set));
        };
        Self::or(members.iter().map(|m| Self::equal(object.clone(), m.clone())))
    }
}
