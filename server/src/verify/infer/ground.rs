//! The value of a term over a fixed number of instances. One walk serves two ends: building gates
//! for the solver, and evaluating many sampled states at once.

use std::rc::Rc;
use std::sync::Arc;

use index_vec::IndexVec;
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use crate::logic::{ArithOp, CompareOp, Kind, Meaning, SetOp, Symbol, Term, Var};
use crate::model::{ClassId, FieldId, Model, Quantifier, Type};

/// What truth values and numbers are made of.
pub trait Algebra {
    type Bool: Copy + PartialEq;
    type Int: Clone;
    const TRUE: Self::Bool;
    const FALSE: Self::Bool;

    fn negation(&mut self, a: Self::Bool) -> Self::Bool;
    fn conjunction(&mut self, parts: &[Self::Bool]) -> Self::Bool;
    fn disjunction(&mut self, parts: &[Self::Bool]) -> Self::Bool;
    fn select(&mut self, condition: Self::Bool, a: Self::Bool, b: Self::Bool) -> Self::Bool;
    fn number(&mut self, value: &BigInt) -> Self::Int;
    fn select_number(&mut self, condition: Self::Bool, a: &Self::Int, b: &Self::Int) -> Self::Int;
    fn calculate(&mut self, op: ArithOp, a: &Self::Int, b: &Self::Int) -> Self::Int;
    fn equal(&mut self, a: &Self::Int, b: &Self::Int) -> Self::Bool;
    fn at_most(&mut self, a: &Self::Int, b: &Self::Int) -> Self::Bool;
}

pub enum Val<A: Algebra> {
    Bool(A::Bool),
    Int(A::Int),
    /// One truth value for each value of an enum or slot of a class. Exactly one is true, except in
    /// a set.
    Among(Rc<[A::Bool]>),
}

impl<A: Algebra> Clone for Val<A> {
    fn clone(&self) -> Self {
        match self {
            Self::Bool(value) => Self::Bool(*value),
            Self::Int(value) => Self::Int(value.clone()),
            Self::Among(bits) => Self::Among(bits.clone()),
        }
    }
}

impl<A: Algebra> Val<A> {
    pub fn one_of(width: usize, chosen: usize) -> Self {
        Self::Among((0..width).map(|it| if it == chosen { A::TRUE } else { A::FALSE }).collect())
    }

    pub fn bits(&self) -> &[A::Bool] {
        match self {
            Self::Bool(value) => std::slice::from_ref(value),
            Self::Among(bits) => bits,
            Self::Int(_) => unreachable!("the checker admits no number here"),
        }
    }

    fn int(&self) -> &A::Int {
        match self {
            Self::Int(value) => value,
            _ => unreachable!("the checker admits only a number here"),
        }
    }

    pub fn select(algebra: &mut A, condition: A::Bool, a: &Self, b: &Self) -> Self {
        match (a, b) {
            _ if condition == A::TRUE => a.clone(),
            _ if condition == A::FALSE => b.clone(),
            (Self::Int(a), Self::Int(b)) => Self::Int(algebra.select_number(condition, a, b)),
            (Self::Bool(a), Self::Bool(b)) => Self::Bool(algebra.select(condition, *a, *b)),
            _ => {
                let pairs = a.bits().iter().zip(b.bits());
                Self::Among(pairs.map(|(&a, &b)| algebra.select(condition, a, b)).collect())
            }
        }
    }
}

/// A configuration and a state.
pub struct Frame<A: Algebra> {
    /// Whether each slot of a class holds an instance.
    pub present: IndexVec<ClassId, Rc<[A::Bool]>>,
    pub phase: Val<A>,
    pub fields: IndexVec<FieldId, Vec<Val<A>>>,
}

/// What the terms of a contract read besides the state.
pub struct Choices<A: Algebra> {
    pub next_inputs: FxHashMap<FieldId, Vec<Val<A>>>,
    /// Each free symbol, and any other once it is worked out; a function at each slot.
    pub symbols: FxHashMap<(Arc<Symbol>, usize), Val<A>>,
}

impl<A: Algebra> Default for Choices<A> {
    fn default() -> Self {
        Self { next_inputs: FxHashMap::default(), symbols: FxHashMap::default() }
    }
}

pub struct Grounder<'a, A: Algebra> {
    pub model: &'a Model,
    pub algebra: &'a mut A,
    pub frame: &'a Frame<A>,
    pub choices: &'a mut Choices<A>,
    /// The slot of each variable, innermost last.
    pub bound: Vec<(Var, usize)>,
}

impl<A: Algebra> Grounder<'_, A> {
    pub fn holds(&mut self, term: &Term) -> A::Bool {
        match term.kind() {
            Kind::Bool(value) => return if *value { A::TRUE } else { A::FALSE },
            Kind::Not(inner) => {
                let inner = self.holds(inner);
                return self.algebra.negation(inner);
            }
            Kind::And(parts) | Kind::Or(parts) => {
                let all = matches!(term.kind(), Kind::And(_));
                return self.joined(all, parts.len(), |it, index| it.holds(&parts[index]));
            }
            Kind::Implies(a, b) => {
                let premise = self.holds(a);
                return self.guarded(true, premise, |it| it.holds(b));
            }
            Kind::Quantified(quantifier, var, set, body) => {
                let (all, set) = (*quantifier == Quantifier::Forall, self.value(set));
                return self.joined(all, set.bits().len(), |it, slot| {
                    it.guarded(all, set.bits()[slot], |it| it.with(var, slot, |it| it.holds(body)))
                });
            }
            Kind::Eq(..)
            | Kind::Compare(..)
            | Kind::Member(..)
            | Kind::Subset(..)
            | Kind::Disjoint(..) => {}
            _ => return self.value(term).bits()[0],
        }
        let operands: Vec<Val<A>> = term.kind().children().map(|it| self.value(it)).collect();
        self.relation(term, &operands[0], &operands[1])
    }

    fn relation(&mut self, term: &Term, a: &Val<A>, b: &Val<A>) -> A::Bool {
        let algebra = &mut *self.algebra;
        if let (Val::Int(a), Val::Int(b)) = (a, b) {
            let (holds, negated) = match term.kind() {
                Kind::Compare(CompareOp::Le, ..) => (algebra.at_most(a, b), false),
                Kind::Compare(CompareOp::Ge, ..) => (algebra.at_most(b, a), false),
                Kind::Compare(CompareOp::Gt, ..) => (algebra.at_most(a, b), true),
                Kind::Compare(CompareOp::Lt, ..) => (algebra.at_most(b, a), true),
                _ => (algebra.equal(a, b), false),
            };
            return if negated { algebra.negation(holds) } else { holds };
        }
        let pointwise = matches!(term.kind(), Kind::Eq(left, _)
            if matches!(left.ty(self.model), Type::Bool | Type::Set(_)));
        // Each of the others says that the two overlap, or that they nowhere clash.
        let mut found = Vec::with_capacity(a.bits().len());
        for (&a, &b) in a.bits().iter().zip(b.bits()) {
            found.push(match term.kind() {
                Kind::Subset(..) => algebra.select(b, A::FALSE, a),
                _ if pointwise => {
                    let not_b = algebra.negation(b);
                    algebra.select(a, not_b, b)
                }
                _ => algebra.conjunction(&[a, b]),
            });
        }
        let found = algebra.disjunction(&found);
        let clashes = pointwise || matches!(term.kind(), Kind::Subset(..) | Kind::Disjoint(..));
        if clashes { algebra.negation(found) } else { found }
    }

    pub fn value(&mut self, term: &Term) -> Val<A> {
        let (model, frame) = (self.model, self.frame);
        match term.kind() {
            Kind::Int(value) => Val::Int(self.algebra.number(value)),
            Kind::Enum(of, value) => Val::one_of(model.enums[*of].values.len(), value.index()),
            Kind::Phase => frame.phase.clone(),
            Kind::Var(var) => Val::one_of(frame.present[var.class].len(), self.slot(var)),
            Kind::Instance(class, slot) => Val::one_of(frame.present[*class].len(), *slot as usize),
            Kind::Field(field, object) => {
                self.at(term, object, |_, slot| frame.fields[*field][slot].clone())
            }
            Kind::NextInput(field, object) => {
                self.at(term, object, |it, slot| it.choices.next_inputs[field][slot].clone())
            }
            Kind::Symbol(symbol, None) => self.symbol(symbol, 0),
            Kind::Symbol(symbol, Some(object)) => {
                self.at(term, object, |it, slot| it.symbol(symbol, slot))
            }
            Kind::Arith(op, a, b) => {
                let (a, b) = (self.value(a), self.value(b));
                Val::Int(self.algebra.calculate(*op, a.int(), b.int()))
            }
            Kind::Ite(condition, a, b) => match self.holds(condition) {
                condition if condition == A::TRUE => self.value(a),
                condition if condition == A::FALSE => self.value(b),
                condition => {
                    let (a, b) = (self.value(a), self.value(b));
                    Val::select(self.algebra, condition, &a, &b)
                }
            },
            Kind::AllOf(class) => Val::Among(frame.present[*class].clone()),
            Kind::SetLiteral(class, members) => {
                let members: Vec<_> = members.iter().map(|member| self.value(member)).collect();
                let has =
                    |slot: usize| members.iter().map(|it| it.bits()[slot]).collect::<Vec<_>>();
                let slots = 0..frame.present[*class].len();
                Val::Among(slots.map(|slot| self.algebra.disjunction(&has(slot))).collect())
            }
            Kind::SetOp(op, a, b) => {
                let (a, b) = (self.value(a), self.value(b));
                let combine = |(&a, &b)| match op {
                    SetOp::Union => self.algebra.disjunction(&[a, b]),
                    SetOp::Intersection => self.algebra.conjunction(&[a, b]),
                    SetOp::Difference => self.algebra.select(b, A::FALSE, a),
                };
                Val::Among(a.bits().iter().zip(b.bits()).map(combine).collect())
            }
            Kind::Size(set) => {
                let [zero, one] = [0, 1].map(|it| self.algebra.number(&it.into()));
                let mut total = zero.clone();
                for &member in self.value(set).bits() {
                    let counted = self.algebra.select_number(member, &one, &zero);
                    total = self.algebra.calculate(ArithOp::Add, &total, &counted);
                }
                Val::Int(total)
            }
            Kind::Slot(..) | Kind::Filled(..) => unreachable!("only an expansion grounds sets"),
            _ => Val::Bool(self.holds(term)),
        }
    }

    pub fn with<T>(&mut self, var: &Var, slot: usize, body: impl FnOnce(&mut Self) -> T) -> T {
        self.bound.push((var.clone(), slot));
        let result = body(self);
        self.bound.pop();
        result
    }

    /// `this` is in the first slot unless it is bound. Slots are interchangeable, so that loses no step.
    fn slot(&self, var: &Var) -> usize {
        self.bound.iter().rfind(|(bound, _)| bound == var).map_or(0, |(_, slot)| *slot)
    }

    fn symbol(&mut self, symbol: &Arc<Symbol>, slot: usize) -> Val<A> {
        let key = (symbol.clone(), slot);
        if let Some(known) = self.choices.symbols.get(&key) {
            return known.clone();
        }
        let value = match &symbol.meaning {
            Meaning::Value(body) => self.value(body),
            Meaning::Function(class, body) => {
                self.with(&Var::each(*class), slot, |it| it.value(body))
            }
            Meaning::Free => unreachable!("free symbols are among the choices"),
        };
        self.choices.symbols.insert(key, value.clone());
        value
    }

    /// The value of `term`, which `read` gives for each slot that `object` may be in.
    fn at(
        &mut self,
        term: &Term,
        object: &Term,
        mut read: impl FnMut(&mut Self, usize) -> Val<A>,
    ) -> Val<A> {
        if let Kind::Var(var) = object.kind() {
            let slot = self.slot(var);
            return read(self, slot);
        }
        let mut value: Option<Val<A>> = None;
        for (slot, &is) in self.value(object).bits().iter().enumerate() {
            if is != A::FALSE {
                let here = read(self, slot);
                value = Some(match value {
                    Some(elsewhere) => Val::select(self.algebra, is, &here, &elsewhere),
                    None => here,
                });
            }
        }
        // With no slot for the object, whoever refers to it is not present either.
        value.unwrap_or_else(|| match term.ty(self.model) {
            Type::Int => Val::Int(self.algebra.number(&BigInt::ZERO)),
            Type::Enum(of) => Val::one_of(self.model.enums[of].values.len(), 0),
            Type::Object(class) | Type::Set(class) => {
                Val::one_of(self.frame.present[class].len(), usize::MAX)
            }
            Type::Bool | Type::AnyObject => Val::Bool(A::FALSE),
        })
    }

    /// The conjunction, if `all`, or else the disjunction of so many parts.
    fn joined(
        &mut self,
        all: bool,
        count: usize,
        mut part: impl FnMut(&mut Self, usize) -> A::Bool,
    ) -> A::Bool {
        let decisive = if all { A::FALSE } else { A::TRUE };
        let mut parts = Vec::with_capacity(count);
        for index in 0..count {
            match part(self, index) {
                value if value == decisive => return decisive,
                value => parts.push(value),
            }
        }
        if all { self.algebra.conjunction(&parts) } else { self.algebra.disjunction(&parts) }
    }

    fn guarded(
        &mut self,
        otherwise: bool,
        condition: A::Bool,
        body: impl FnOnce(&mut Self) -> A::Bool,
    ) -> A::Bool {
        let otherwise = if otherwise { A::TRUE } else { A::FALSE };
        if condition == A::FALSE {
            return otherwise;
        }
        let body = body(self);
        self.algebra.select(condition, body, otherwise)
    }
}
