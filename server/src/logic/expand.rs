//! From set algebra to first-order form, with grounding and finite scopes.

use std::sync::Arc;

use index_vec::IndexVec;
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};
use rustc_hash::FxHashMap;

use super::{
    ArithOp, CompareOp, Form, Grounding, MAX_TERM_SIZE, SetOp, Symbol, Term, TooLarge, Var, no_set,
};
use crate::model::{ClassId, Model, Quantifier, Type};

/// `|s|` is expanded against a constant up to this one.
const MAX_COUNTED: u32 = 24;

/// A grounded quantifier copies its body. One with a larger body stays a quantifier.
const MAX_COPIED: u32 = 2_000;

/// The possible members of a set, each with the condition under which it is one.
type Candidates = Vec<(Term, Term)>;

/// Rewrites terms into equivalent ones in which a set is only `All_C`, a field or an entry, and occurs only as
/// the range of a quantifier or on the right of `in`. The exception is a `|s|` that is neither
/// compared with a small constant nor bounded: it stays, over a set of any form but `if`.
///
/// "Equivalent" takes for granted that sets and references hold only instances
/// ([`Theory::structure`](super::Theory::structure)).
pub struct Expansion<'a> {
    model: &'a Model,
    grounding: Option<&'a Grounding>,
    scope: Option<&'a IndexVec<ClassId, u32>>,
    symbols: FxHashMap<Arc<Symbol>, Arc<Symbol>>,
    fuel: u32,
}

impl<'a> Expansion<'a> {
    pub fn new(model: &'a Model, grounding: Option<&'a Grounding>) -> Self {
        Self { model, grounding, scope: None, symbols: FxHashMap::default(), fuel: 0 }
    }

    /// For configurations whose instances are among the first `scope[class]` [`Form::Instance`]s of each
    /// class. No quantifier and no `|s|` is left; `Instance in All_C` says whether an object is present.
    #[deprecated = "sra no longer asks about finite scopes this way"]
    pub fn finite(model: &'a Model, scope: &'a IndexVec<ClassId, u32>) -> Self {
        Self { scope: Some(scope), ..Self::new(model, None) }
    }

    pub fn apply(&mut self, term: &Term) -> Result<Term, TooLarge> {
        self.fuel = 8 * MAX_TERM_SIZE;
        let term = self.term(term, true);
        if self.fuel == 0 { Err(TooLarge) } else { Ok(term) }
    }

    /// `positive` only picks the form that a solver finds easier. Once the fuel is spent the result
    /// is meaningless, and `apply` discards it.
    fn term(&mut self, term: &Term, positive: bool) -> Term {
        if self.fuel == 0 {
            return term.clone();
        }
        self.fuel -= 1;
        let result = self.node(term, positive);
        if result.size() > MAX_TERM_SIZE {
            self.fuel = 0;
            return term.clone();
        }
        result
    }

    fn node(&mut self, term: &Term, positive: bool) -> Term {
        let subset = |a: &Term, b: &Term| Term::new(Form::Subset(a.clone(), b.clone()));
        match term.form() {
            Form::Not(inner) => !self.term(inner, !positive),
            Form::Implies(a, b) => Term::implies(self.term(a, !positive), self.term(b, positive)),
            Form::Eq(a, b) if matches!(a.ty(self.model), Type::Set(_)) => {
                self.term(&Term::and([subset(a, b), subset(b, a)]), positive)
            }
            Form::Subset(a, b) | Form::Disjoint(a, b) => {
                let var = Var::fresh("m", a.class(self.model));
                let inside = Term::member(var.term(), b.clone());
                let body = if matches!(term.form(), Form::Subset(..)) { inside } else { !inside };
                self.quantified(Quantifier::Forall, &var, a, &body, positive)
            }
            Form::Quantified(quantifier, var, set, body) => {
                self.quantified(*quantifier, var, set, body, positive)
            }
            Form::Member(object, set) => {
                let object = self.term(object, positive);
                self.member(&object, set)
            }
            Form::Size(set) => match (self.candidates(set), split_on_if(set)) {
                (Some(candidates), _) => count(&candidates),
                (None, Some((condition, a, b))) => self.term(
                    &Term::ite(condition, Term::new(Form::Size(a)), Term::new(Form::Size(b))),
                    positive,
                ),
                (None, None) => Term::new(Form::Size(self.term(set, true))),
            },
            Form::Symbol(symbol, argument) if symbol.meaning.body().is_some() => {
                let argument = argument.as_ref().map(|argument| self.term(argument, positive));
                if let Some(body) =
                    symbol.meaning.body().filter(|_| !self.symbols.contains_key(symbol))
                {
                    let expanded = symbol.with_body(self.term(body, true));
                    self.symbols.insert(symbol.clone(), expanded);
                }
                Term::new(Form::Symbol(self.symbols[symbol].clone(), argument))
            }
            Form::Eq(..) | Form::Compare(..) => self
                .counted(term, positive)
                .unwrap_or_else(|| term.map_children(|child| self.term(child, positive))),
            Form::Bool(_) | Form::Int(_) | Form::Enum(..) | Form::Phase | Form::Var(_) => {
                term.clone()
            }
            Form::Instance(..) | Form::AllOf(_) => term.clone(),
            Form::Symbol(..)
            | Form::Field(..)
            | Form::NextInput(..)
            | Form::Slot(..)
            | Form::Filled(..)
            | Form::And(_)
            | Form::Or(_)
            | Form::Arith(..)
            | Form::Ite(..)
            | Form::SetLiteral(..)
            | Form::Entry(..)
            | Form::Divide(..)
            | Form::Filter(..)
            | Form::SetOp(..) => term.map_children(|child| self.term(child, positive)),
        }
    }

    fn is_primitive(&self, set: &Term) -> bool {
        match set.form() {
            Form::AllOf(_) | Form::Entry(..) => true,
            Form::Field(field, _) => {
                self.grounding.is_none_or(|grounding| !grounding.bounds.contains_key(field))
            }
            Form::SetLiteral(..)
            | Form::SetOp(..)
            | Form::Ite(..)
            | Form::Filter(..)
            | no_set!() => false,
        }
    }

    /// `object` is expanded already.
    fn member(&mut self, object: &Term, set: &Term) -> Term {
        // In a finite scope no set has a member beyond the instances.
        let is_listed = self.scope.is_some() && !matches!(object.form(), Form::Instance(..));
        match set.form() {
            Form::SetOp(op, a, b) => {
                let (a, b) = (self.member(object, a), self.member(object, b));
                match op {
                    SetOp::Union => Term::or([a, b]),
                    SetOp::Intersection => Term::and([a, b]),
                    SetOp::Difference => Term::and([a, !b]),
                }
            }
            Form::Ite(condition, a, b) => Term::ite(
                self.term(condition, true),
                self.member(object, a),
                self.member(object, b),
            ),
            Form::Filter(var, set, body) => Term::and([
                self.member(object, set),
                self.term(&body.substitute(var, object), true),
            ]),
            _ if self.is_primitive(set) && !is_listed => {
                Term::member(object.clone(), set.map_children(|owner| self.term(owner, true)))
            }
            Form::AllOf(_)
            | Form::Field(..)
            | Form::Entry(..)
            | Form::SetLiteral(..)
            | no_set!() => object.is_among(&self.candidates(set).unwrap_or_default()),
        }
    }

    /// `None` if the set has no known bound.
    fn candidates(&mut self, set: &Term) -> Option<Candidates> {
        if let Form::SetLiteral(_, members) = set.form() {
            return Some(
                members.iter().map(|member| (Term::bool(true), self.term(member, true))).collect(),
            );
        }
        if let Some(scope) = self.scope {
            let class = set.class(self.model);
            let instances = (0..scope[class]).map(|n| Term::new(Form::Instance(class, n)));
            let present = |it: &Term| Term::member(it.clone(), Term::all_of(class));
            return Some(
                instances
                    .map(|it| (Term::and([present(&it), self.member(&it, set)]), it))
                    .collect(),
            );
        }
        let only = |candidates: Candidates, test: &mut dyn FnMut(&Term) -> Term| -> Candidates {
            candidates.into_iter().map(|(when, it)| (Term::and([when, test(&it)]), it)).collect()
        };
        match set.form() {
            Form::Field(field, owner) if !self.is_primitive(set) => {
                let owner = self.term(owner, true);
                self.grounding?.places(*field, &owner)
            }
            Form::Filter(var, set, body) => {
                let found = self.candidates(set)?;
                Some(only(found, &mut |it| self.term(&body.substitute(var, it), true)))
            }
            Form::SetOp(SetOp::Union, a, b) => {
                Some([self.candidates(a)?, self.candidates(b)?].concat())
            }
            Form::SetOp(SetOp::Difference, a, b) => {
                Some(only(self.candidates(a)?, &mut |it| !self.member(it, b)))
            }
            Form::SetOp(SetOp::Intersection, a, b) => match self.candidates(a) {
                Some(found) => Some(only(found, &mut |it| self.member(it, b))),
                None => Some(only(self.candidates(b)?, &mut |it| self.member(it, a))),
            },
            Form::Ite(condition, a, b) => {
                let (a, b) = (self.candidates(a)?, self.candidates(b)?);
                let condition = self.term(condition, true);
                Some(
                    [only(a, &mut |_| condition.clone()), only(b, &mut |_| !condition.clone())]
                        .concat(),
                )
            }
            Form::AllOf(_)
            | Form::Field(..)
            | Form::Entry(..)
            | Form::SetLiteral(..)
            | no_set!() => None,
        }
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        var: &Var,
        set: &Term,
        body: &Term,
        positive: bool,
    ) -> Term {
        let forall = quantifier == Quantifier::Forall;
        let guarded = |when: Term, body: Term| {
            if forall { Term::implies(when, body) } else { Term::and([when, body]) }
        };
        if let Form::Filter(inner, set, test) = set.form() {
            let outer = Var::fresh(&var.name, var.class);
            let [test, body] =
                [(test, inner), (body, var)].map(|it| it.0.substitute(it.1, &outer.term()));
            return self.quantified(quantifier, &outer, set, &guarded(test, body), positive);
        }
        let each = |found: Candidates, at: &mut dyn FnMut(&Term) -> Term| {
            let parts: Vec<_> =
                found.into_iter().map(|(when, it)| guarded(when, at(&it))).collect();
            Term::junction(forall, parts)
        };
        let candidates = self.candidates(set);
        if self.scope.is_some() {
            // Instances go in first, so that tests such as `a != b` fold before the inner quantifiers multiply.
            let found = candidates.unwrap_or_default();
            return each(found, &mut |it| self.term(&body.substitute(var, it), positive));
        }
        let body = self.term(body, positive);
        match candidates {
            Some(found) if found.len() <= 1 || body.size() <= MAX_COPIED => {
                each(found, &mut |it| body.substitute(var, it))
            }
            _ if self.is_primitive(set) => Term::quantified(
                quantifier,
                var.clone(),
                set.map_children(|owner| self.term(owner, true)),
                body,
            ),
            _ => {
                let body = guarded(self.member(&var.term(), set), body);
                Term::quantified(quantifier, var.clone(), Term::all_of(var.class), body)
            }
        }
    }

    /// The first-order form of `|s|` against a constant, if `term` is that.
    fn counted(&mut self, term: &Term, positive: bool) -> Option<Term> {
        let (op, set, limit) = term.as_size_comparison()?;
        if self.scope.is_some()
            || *limit > BigInt::from(MAX_COUNTED)
            || self.candidates(set).is_some()
        {
            return None;
        }
        if limit.is_negative() {
            return Some(Term::bool(matches!(op, Some(CompareOp::Gt | CompareOp::Ge))));
        }
        let (class, limit) = (set.class(self.model), limit.to_u32()?);
        let more = |count| at_least(class, set, count, positive);
        let fewer = |count| !at_least(class, set, count, !positive);
        let formula = match op {
            None => Term::and([more(limit), fewer(limit + 1)]),
            Some(CompareOp::Ge) => more(limit),
            Some(CompareOp::Gt) => more(limit + 1),
            Some(CompareOp::Lt) => fewer(limit),
            Some(CompareOp::Le) => fewer(limit + 1),
        };
        Some(self.term(&formula, positive))
    }
}

impl Term {
    /// `|set| op limit`, written either way round. No `op` means `==`.
    pub(super) fn as_size_comparison(&self) -> Option<(Option<CompareOp>, &Term, &BigInt)> {
        let (Form::Eq(a, b) | Form::Compare(_, a, b)) = self.form() else { return None };
        let op = if let Form::Compare(op, ..) = self.form() { Some(*op) } else { None };
        if let (Form::Size(set), Form::Int(limit)) = (a.form(), b.form()) {
            return Some((op, set, limit));
        }
        let (Form::Int(limit), Form::Size(set)) = (a.form(), b.form()) else { return None };
        Some((op.map(CompareOp::mirrored), set, limit))
    }
}

/// `|set| >= count`, in the form whose outer quantifiers a solver can replace by constants.
pub(super) fn at_least(class: ClassId, set: &Term, count: u32, positive: bool) -> Term {
    let exists = |vars: &[Var], body| {
        vars.iter().rfold(body, |body, var| {
            Term::quantified(Quantifier::Exists, var.clone(), set.clone(), body)
        })
    };
    let vars: Vec<Var> = (0..count).map(|_| Var::fresh("m", class)).collect();
    match vars.split_last() {
        Some((last, cover)) if !positive && count > 2 => {
            let covered = Term::or(cover.iter().map(|var| Term::equal(last.term(), var.term())));
            let all_covered =
                Term::quantified(Quantifier::Forall, last.clone(), set.clone(), covered);
            Term::and([exists(&vars[..1], Term::bool(true)), !exists(cover, all_covered)])
        }
        _ => {
            let pairs =
                vars.iter().enumerate().flat_map(|(i, a)| vars[..i].iter().map(move |b| (a, b)));
            exists(&vars, Term::and(pairs.map(|(a, b)| !Term::equal(b.term(), a.term()))))
        }
    }
}

/// The first `if` in a set: its condition, and what the set is with and without it.
fn split_on_if(set: &Term) -> Option<(Term, Term, Term)> {
    match set.form() {
        Form::Ite(condition, a, b) => Some((condition.clone(), a.clone(), b.clone())),
        Form::Filter(var, set, body) => {
            let filter = |set| Term::new(Form::Filter(var.clone(), set, body.clone()));
            split_on_if(set).map(|(condition, a, b)| (condition, filter(a), filter(b)))
        }
        Form::SetOp(op, left, right) => {
            let join = |a: &Term, b: &Term| Term::new(Form::SetOp(*op, a.clone(), b.clone()));
            let in_left = split_on_if(left)
                .map(|(condition, a, b)| (condition, join(&a, right), join(&b, right)));
            in_left.or_else(|| {
                split_on_if(right)
                    .map(|(condition, a, b)| (condition, join(left, &a), join(left, &b)))
            })
        }
        Form::AllOf(_) | Form::Field(..) | Form::Entry(..) | Form::SetLiteral(..) | no_set!() => {
            None
        }
    }
}

/// How many different members there are.
fn count(candidates: &Candidates) -> Term {
    let mut sum = Term::int(0);
    for (index, (when, it)) in candidates.iter().enumerate() {
        let repeats = candidates[..index]
            .iter()
            .map(|(was, other)| Term::and([was.clone(), Term::equal(other.clone(), it.clone())]));
        let new = Term::and([when.clone(), !Term::or(repeats)]);
        sum = Term::arith(ArithOp::Add, sum, Term::ite(new, Term::int(1), Term::int(0)));
    }
    sum
}
