//! What values are made of over a fixed number of instances: gates for a solver, or the columns of
//! many sampled states.

use std::sync::Arc;

use crate::logic::{ArithOp, Division};
use crate::model::{EnumId, Model, ValueId};
use crate::run::Int;

/// An enum with more values is a number. One truth value for each would take quadratic time.
pub const WIDEST_ENUM: usize = 64;

pub trait Algebra: Sized {
    type Bool: Copy + PartialEq;
    type Int: Clone;
    const TRUE: Self::Bool;
    const FALSE: Self::Bool;

    /// A value of which nothing is known.
    fn any_bool(&mut self) -> Self::Bool;
    fn any_number(&mut self) -> Self::Int;
    fn not(&mut self, a: Self::Bool) -> Self::Bool;
    fn all(&mut self, parts: &[Self::Bool]) -> Self::Bool;
    fn some(&mut self, parts: &[Self::Bool]) -> Self::Bool;
    fn select(&mut self, condition: Self::Bool, a: Self::Bool, b: Self::Bool) -> Self::Bool;
    fn number(&mut self, value: Int) -> Self::Int;
    fn select_number(&mut self, condition: Self::Bool, a: &Self::Int, b: &Self::Int) -> Self::Int;
    fn calculate(&mut self, op: ArithOp, a: &Self::Int, b: &Self::Int) -> Self::Int;
    /// The divisor is positive.
    fn divide(&mut self, part: Division, a: &Self::Int, b: &Self::Int) -> Self::Int;
    fn equal(&mut self, a: &Self::Int, b: &Self::Int) -> Self::Bool;
    fn at_most(&mut self, a: &Self::Int, b: &Self::Int) -> Self::Bool;

    /// Whether one more body of a quantifier may be written out.
    fn spend(&mut self) -> bool {
        true
    }

    fn truth(value: bool) -> Self::Bool {
        if value { Self::TRUE } else { Self::FALSE }
    }

    /// `a && !b`.
    fn unless(&mut self, a: Self::Bool, b: Self::Bool) -> Self::Bool {
        let not_b = self.not(b);
        self.all(&[a, not_b])
    }

    /// Takes an arbitrary share of what is `left`: all of it, unless the solver says otherwise.
    fn split(&mut self, left: &mut Self::Bool) -> Self::Bool {
        let later = self.any_bool();
        let this = self.unless(*left, later);
        *left = self.all(&[*left, later]);
        this
    }

    /// How many of `bits` are true.
    fn count(&mut self, bits: &[Self::Bool]) -> Self::Int {
        let [zero, one] = [Int::ZERO, Int::ONE].map(|it| self.number(it));
        let terms: Vec<_> = bits.iter().map(|&bit| self.select_number(bit, &one, &zero)).collect();
        terms.into_iter().reduce(|a, b| self.calculate(ArithOp::Add, &a, &b)).unwrap_or(zero)
    }
}

pub enum Val<A: Algebra> {
    Bool(A::Bool),
    /// Also the position of a value in a wide enum.
    Int(A::Int),
    /// One truth value for each value of an enum or slot of a class. Exactly one is true, except in
    /// a set.
    Among(Arc<[A::Bool]>),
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
        Self::Among((0..width).map(|it| A::truth(it == chosen)).collect())
    }

    pub fn any_one_of(algebra: &mut A, width: usize) -> Self {
        let mut left = A::TRUE;
        let bit = |it| if it == width { left } else { algebra.split(&mut left) };
        Self::Among((1..=width).map(bit).collect())
    }

    pub fn of_enum(algebra: &mut A, model: &Model, of: EnumId, value: ValueId) -> Self {
        match model.enums[of].values.len() {
            width @ ..=WIDEST_ENUM => Self::one_of(width, value.index()),
            _ => Self::Int(algebra.number(Int::from(value.index() as i64))),
        }
    }

    pub fn any_of_enum(algebra: &mut A, model: &Model, of: EnumId) -> Self {
        let width = model.enums[of].values.len();
        if width <= WIDEST_ENUM {
            return Self::any_one_of(algebra, width);
        }
        let [first, last] = [0, width as i64 - 1].map(|it| algebra.number(it.into()));
        let any = algebra.any_number();
        let ends = [algebra.at_most(&first, &any), algebra.at_most(&any, &last)];
        let inside = algebra.all(&ends);
        Self::Int(algebra.select_number(inside, &any, &first))
    }

    pub fn bits(&self) -> &[A::Bool] {
        match self {
            Self::Bool(value) => std::slice::from_ref(value),
            Self::Among(bits) => bits,
            Self::Int(_) => unreachable!("the checker admits no number here"),
        }
    }

    pub fn int(&self) -> &A::Int {
        match self {
            Self::Int(value) => value,
            Self::Bool(_) | Self::Among(_) => unreachable!("the checker admits only a number here"),
        }
    }

    pub fn select(algebra: &mut A, condition: A::Bool, a: &Self, b: &Self) -> Self {
        match (a, b) {
            _ if condition == A::TRUE => a.clone(),
            _ if condition == A::FALSE => b.clone(),
            (Self::Int(a), Self::Int(b)) => Self::Int(algebra.select_number(condition, a, b)),
            (Self::Bool(a), Self::Bool(b)) => Self::Bool(algebra.select(condition, *a, *b)),
            _ => Self::Among(a.zip(b, |a, b| algebra.select(condition, a, b))),
        }
    }

    pub fn zip<C: FromIterator<A::Bool>>(
        &self,
        other: &Self,
        mut combine: impl FnMut(A::Bool, A::Bool) -> A::Bool,
    ) -> C {
        self.bits().iter().zip(other.bits()).map(|(&a, &b)| combine(a, b)).collect()
    }
}
