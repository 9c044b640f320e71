//! The value of a term over a fixed number of instances, with its quantifiers written out and its
//! sizes exact.

use std::sync::Arc;

use index_vec::IndexVec;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::algebra::{Algebra, Val};
use crate::logic::{CompareOp, Form, Meaning, SetOp, Symbol, Term, Var};
use crate::model::{ClassId, FieldId, Model, Quantifier, Type, ValueId};
use crate::run::Int;

/// A configuration and a state. Each class has some slots, which may hold an instance.
pub struct Frame<A: Algebra> {
    /// Whether each slot holds one. Those that do come first.
    pub present: IndexVec<ClassId, Arc<[A::Bool]>>,
    pub phase: Val<A>,
    /// By slot. A hidden field has a value for each of its [`Frame::tuples`].
    pub fields: IndexVec<FieldId, Vec<Val<A>>>,
}

impl<A: Algebra> Clone for Frame<A> {
    fn clone(&self) -> Self {
        Self {
            present: self.present.clone(),
            phase: self.phase.clone(),
            fields: self.fields.clone(),
        }
    }
}

impl<A: Algebra> Frame<A> {
    /// Every choice of a slot in each of some classes, the last changing fastest.
    pub fn tuples(&self, classes: &[ClassId]) -> Vec<Vec<usize>> {
        classes.iter().map(|&it| 0..self.present[it].len()).multi_cartesian_product().collect()
    }

    /// The position of a choice among the [`Self::tuples`].
    pub fn index(&self, classes: &[ClassId], slots: &[usize]) -> usize {
        let widths = classes.iter().map(|&it| self.present[it].len());
        widths.zip(slots).fold(0, |index, (width, slot)| index * width + slot)
    }

    /// Any value of a type.
    pub fn any(&self, algebra: &mut A, model: &Model, ty: Type) -> Val<A> {
        match ty {
            Type::Bool | Type::AnyObject => Val::Bool(algebra.any_bool()),
            Type::Int => Val::Int(algebra.any_number()),
            Type::Enum(of) => Val::any_of_enum(algebra, model, of),
            Type::Object(class) => Val::any_one_of(algebra, self.present[class].len()),
            Type::Set(class) => {
                let member = |&present: &A::Bool| {
                    let chosen = algebra.any_bool();
                    algebra.all(&[chosen, present])
                };
                Val::Among(self.present[class].iter().map(member).collect())
            }
        }
    }
}

/// What the terms of one step read besides the state.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Unknown {
    Var(Var),
    NextInput(FieldId, usize),
    /// With the slot of its argument, or 0.
    Symbol(Arc<Symbol>, usize),
}

pub struct Choices<A: Algebra> {
    /// The slot of `this`. Slots are interchangeable, so the first will do for a single step.
    pub this: usize,
    /// Each gets its value when it is first read.
    values: FxHashMap<Unknown, Val<A>>,
}

impl<A: Algebra> Choices<A> {
    pub fn new(this: usize) -> Self {
        Self { this, values: FxHashMap::default() }
    }
}

pub struct Evaluator<'a, A: Algebra> {
    pub model: &'a Model,
    pub algebra: &'a mut A,
    pub frame: &'a Frame<A>,
    pub choices: &'a mut Choices<A>,
    /// The slot of each variable, innermost last.
    pub bound: Vec<(Var, usize)>,
}

impl<A: Algebra> Evaluator<'_, A> {
    pub fn holds(&mut self, term: &Term) -> A::Bool {
        self.value(term).bits()[0]
    }

    pub fn value(&mut self, term: &Term) -> Val<A> {
        let (model, frame) = (self.model, self.frame);
        Val::Bool(match term.form() {
            Form::Bool(value) => A::truth(*value),
            Form::Int(value) => return Val::Int(self.algebra.number(value.into())),
            Form::Enum(of, value) => return Val::of_enum(self.algebra, model, *of, *value),
            Form::Phase => return frame.phase.clone(),
            Form::Var(var) => match self.slot(var) {
                Some(slot) => return Val::one_of(frame.present[var.class].len(), slot),
                None => return self.unknown(Unknown::Var(var.clone()), Type::Object(var.class)),
            },
            Form::Instance(class, slot) => {
                return Val::one_of(frame.present[*class].len(), *slot as usize);
            }
            Form::Field(field, object) => {
                return self.at(term, object, |_, slot| frame.fields[*field][slot].clone());
            }
            Form::Entry(field, instances) => return self.entry(term, *field, instances, 0),
            Form::Divide(part, a, b) => {
                let (a, b) = (self.value(a), self.value(b));
                return Val::Int(self.algebra.divide(*part, a.int(), b.int()));
            }
            Form::Filter(var, set, body) => {
                let set = self.value(set);
                let passes = |(slot, &member): (usize, &A::Bool)| {
                    let member = if self.algebra.spend() { member } else { A::FALSE };
                    self.guarded(false, member, |it| it.with(var, slot, |it| it.holds(body)))
                };
                return Val::Among(set.bits().iter().enumerate().map(passes).collect());
            }
            Form::NextInput(field, object) => {
                return self.at(term, object, |it, slot| it.next_input(*field, slot));
            }
            Form::Symbol(symbol, None) => return self.symbol(symbol, 0),
            Form::Symbol(symbol, Some(object)) => {
                return self.at(term, object, |it, slot| it.symbol(symbol, slot));
            }
            Form::Slot(..) | Form::Filled(..) => unreachable!("only an expansion grounds sets"),
            Form::Not(inner) => {
                let inner = self.holds(inner);
                self.algebra.not(inner)
            }
            Form::And(parts) => self.joined(true, parts.len(), |it, at| it.holds(&parts[at])),
            Form::Or(parts) => self.joined(false, parts.len(), |it, at| it.holds(&parts[at])),
            Form::Implies(a, b) => {
                let premise = self.holds(a);
                self.guarded(true, premise, |it| it.holds(b))
            }
            Form::Eq(left, right) => match (self.value(left), self.value(right)) {
                (Val::Int(a), Val::Int(b)) => self.algebra.equal(&a, &b),
                (a, b) if matches!(left.ty(model), Type::Enum(_) | Type::Object(_)) => {
                    self.overlap(&a, &b)
                }
                (a, b) => self.everywhere(&a, &b, |algebra, a, b| {
                    let not_b = algebra.not(b);
                    algebra.select(a, b, not_b)
                }),
            },
            Form::Compare(op, a, b) => {
                let (a, b) = (self.value(a), self.value(b));
                let holds = match op {
                    CompareOp::Le | CompareOp::Gt => self.algebra.at_most(a.int(), b.int()),
                    CompareOp::Ge | CompareOp::Lt => self.algebra.at_most(b.int(), a.int()),
                };
                let is_strict = matches!(op, CompareOp::Lt | CompareOp::Gt);
                if is_strict { self.algebra.not(holds) } else { holds }
            }
            Form::Arith(op, a, b) => {
                let (a, b) = (self.value(a), self.value(b));
                return Val::Int(self.algebra.calculate(*op, a.int(), b.int()));
            }
            Form::Ite(condition, a, b) => match self.holds(condition) {
                condition if condition == A::TRUE => return self.value(a),
                condition if condition == A::FALSE => return self.value(b),
                condition => {
                    let (a, b) = (self.value(a), self.value(b));
                    return Val::select(self.algebra, condition, &a, &b);
                }
            },
            Form::Quantified(quantifier, var, set, body) => {
                let (all, set) = (*quantifier == Quantifier::Forall, self.value(set));
                self.joined(all, set.bits().len(), |it, slot| {
                    let member = if it.algebra.spend() { set.bits()[slot] } else { A::FALSE };
                    it.guarded(all, member, |it| it.with(var, slot, |it| it.holds(body)))
                })
            }
            Form::Member(a, b) | Form::Disjoint(a, b) => {
                let (a, b) = (self.value(a), self.value(b));
                let shared = self.overlap(&a, &b);
                if let Form::Member(..) = term.form() { shared } else { self.algebra.not(shared) }
            }
            Form::Subset(a, b) => {
                let (a, b) = (self.value(a), self.value(b));
                self.everywhere(&a, &b, |algebra, a, b| algebra.select(a, b, A::TRUE))
            }
            Form::AllOf(class) => return Val::Among(frame.present[*class].clone()),
            Form::SetLiteral(class, members) => {
                let none = Val::one_of(frame.present[*class].len(), usize::MAX);
                return members.iter().fold(none, |set, member| {
                    let member = self.value(member);
                    Val::Among(set.zip(&member, |a, b| self.algebra.some(&[a, b])))
                });
            }
            Form::SetOp(op, a, b) => {
                let (a, b) = (self.value(a), self.value(b));
                return Val::Among(a.zip(&b, |a, b| match op {
                    SetOp::Union => self.algebra.some(&[a, b]),
                    SetOp::Intersection => self.algebra.all(&[a, b]),
                    SetOp::Difference => self.algebra.unless(a, b),
                }));
            }
            Form::Size(set) => {
                let members = self.value(set);
                return Val::Int(self.algebra.count(members.bits()));
            }
        })
    }

    pub fn with<T>(&mut self, var: &Var, slot: usize, body: impl FnOnce(&mut Self) -> T) -> T {
        self.bound.push((var.clone(), slot));
        let result = body(self);
        self.bound.pop();
        result
    }

    /// `index` is that of the slots of the instances before `rest`.
    fn entry(&mut self, term: &Term, field: FieldId, rest: &[Term], index: usize) -> Val<A> {
        let Some((next, rest)) = rest.split_first() else {
            return self.frame.fields[field][index].clone();
        };
        let width = self.frame.present[next.class(self.model)].len();
        let read: &mut dyn FnMut(&mut Self, usize) -> Val<A> =
            &mut |it, slot| it.entry(term, field, rest, index * width + slot);
        self.at(term, next, read)
    }

    pub fn next_input(&mut self, field: FieldId, slot: usize) -> Val<A> {
        self.unknown(Unknown::NextInput(field, slot), self.model.fields[field].ty)
    }

    pub fn symbol(&mut self, symbol: &Arc<Symbol>, slot: usize) -> Val<A> {
        let key = Unknown::Symbol(symbol.clone(), slot);
        let value = match (self.choices.values.get(&key), &symbol.meaning) {
            (Some(known), _) => return known.clone(),
            (None, Meaning::Free) => return self.unknown(key, symbol.ty),
            (None, Meaning::Value(body)) => self.value(body),
            (None, Meaning::Function(class, body)) => {
                self.with(&Var::each(*class), slot, |it| it.value(body))
            }
        };
        self.choices.values.insert(key, value.clone());
        value
    }

    fn unknown(&mut self, key: Unknown, ty: Type) -> Val<A> {
        let any = || self.frame.any(self.algebra, self.model, ty);
        self.choices.values.entry(key).or_insert_with(any).clone()
    }

    /// `None` for a free variable other than `this`.
    fn slot(&self, var: &Var) -> Option<usize> {
        let bound = self.bound.iter().rfind(|(bound, _)| bound == var);
        bound.map(|(_, slot)| *slot).or(var.is_this().then_some(self.choices.this))
    }

    /// Whether two sets, objects or values of an enum have something in common.
    fn overlap(&mut self, a: &Val<A>, b: &Val<A>) -> A::Bool {
        let both: Vec<_> = a.zip(b, |a, b| self.algebra.all(&[a, b]));
        self.algebra.some(&both)
    }

    fn everywhere(
        &mut self,
        a: &Val<A>,
        b: &Val<A>,
        test: impl Fn(&mut A, A::Bool, A::Bool) -> A::Bool,
    ) -> A::Bool {
        let each: Vec<_> = a.zip(b, |a, b| test(self.algebra, a, b));
        self.algebra.all(&each)
    }

    /// The value of `term`, which `read` gives for each slot that `object` may be in.
    fn at(
        &mut self,
        term: &Term,
        object: &Term,
        mut read: impl FnMut(&mut Self, usize) -> Val<A>,
    ) -> Val<A> {
        if let Form::Var(var) = object.form()
            && let Some(slot) = self.slot(var)
        {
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
            Type::Int => Val::Int(self.algebra.number(Int::ZERO)),
            Type::Enum(of) => Val::of_enum(self.algebra, self.model, of, ValueId::new(0)),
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
        let decisive = A::truth(!all);
        let mut parts = Vec::with_capacity(count);
        for index in 0..count {
            match part(self, index) {
                value if value == decisive => return decisive,
                value => parts.push(value),
            }
        }
        if all { self.algebra.all(&parts) } else { self.algebra.some(&parts) }
    }

    fn guarded(
        &mut self,
        otherwise: bool,
        condition: A::Bool,
        body: impl FnOnce(&mut Self) -> A::Bool,
    ) -> A::Bool {
        let otherwise = A::truth(otherwise);
        if condition == A::FALSE {
            return otherwise;
        }
        let body = body(self);
        self.algebra.select(condition, body, otherwise)
    }
}
