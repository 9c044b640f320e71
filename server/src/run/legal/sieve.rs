//! For which instances, taken as one variable, a formula may have a given value. The answer may
//! hold too many and never too few. It is worked out for a whole class at once: through indexes for
//! equality, membership and overlap, and over columns of numbers for arithmetic.

use std::borrow::Cow;
use std::cell::Cell;

use super::bits::Bits;
use super::column::Column;
use super::search::{Binder, Search};
use super::tree::Node;
use crate::model::{BinaryOp, ExprKind, InstanceId, Type, VarId};
use crate::run::eval::apply;
use crate::run::{Env, Set, Value};

/// How many members of inner quantifiers one sieve may try before it stops looking into them.
const FUEL: usize = 1024;

pub struct Sieve<'a> {
    search: &'a Search<'a>,
    var: VarId,
    class: &'a [InstanceId],
    fuel: Cell<usize>,
}

/// An integer expression, for every row.
enum Numbers<'n> {
    Same(i64),
    Each(Cow<'n, [i64]>),
}

impl<'a> Sieve<'a> {
    pub fn new(search: &'a Search<'a>, var: VarId, class: &'a [InstanceId]) -> Self {
        Self { search, var, class, fuel: Cell::new(FUEL) }
    }

    /// Variables that are neither the sieve's own nor bound in `env` may be anything.
    pub fn may_be(&self, node: &Node, want: bool, env: &mut Env) -> Bits {
        if let Some(value) = self.fixed(node, env) {
            return self.filled(value.as_bool() == want);
        }
        if let Some(column) = self.column(node) {
            return column.equal_to(&Value::Bool(want));
        }
        if let Some(binder) = Binder::of(node) {
            return self.quantifier(&binder, want, env).unwrap_or_else(|| self.filled(true));
        }
        match (&node.expr.kind, node.parts.as_slice()) {
            (ExprKind::Not(_), [inner]) => self.may_be(inner, !want, env),
            (ExprKind::And(_), parts) => self.join(parts.iter().map(|p| (p, want)), want, env),
            (ExprKind::Or(_), parts) => self.join(parts.iter().map(|p| (p, want)), !want, env),
            (ExprKind::Binary(BinaryOp::Implies, ..), [premise, conclusion]) => {
                self.join([(premise, !want), (conclusion, want)], !want, env)
            }
            (ExprKind::Binary(op, ..), [left, right]) if left.expr.ty == Type::Bool => {
                let same = want != (*op == BinaryOp::Ne);
                self.either(left, (right, same), (right, !same), env)
            }
            (ExprKind::If(..), [condition, then, otherwise]) => {
                self.either(condition, (then, want), (otherwise, want), env)
            }
            (ExprKind::Binary(op, ..), [left, right]) => (self
                .indexed(*op, left, right, want, env))
            .or_else(|| self.overlap(*op, left, right, want, env))
            .or_else(|| self.compared(*op, left, right, want, env))
            .unwrap_or_else(|| self.filled(true)),
            _ => self.filled(true),
        }
    }

    /// The rows where every part, or else some part, may have its value.
    fn join<'n>(
        &self,
        parts: impl IntoIterator<Item = (&'n Node<'n>, bool)>,
        every: bool,
        env: &mut Env,
    ) -> Bits {
        let mut rows = self.filled(every);
        for (part, want) in parts {
            let next = self.may_be(part, want, env);
            rows = if every { rows.and(&next) } else { rows.or(&next) };
            if every && rows.is_empty() {
                break;
            }
        }
        rows
    }

    fn either<'n>(
        &self,
        condition: &'n Node<'n>,
        then: (&'n Node<'n>, bool),
        otherwise: (&'n Node<'n>, bool),
        env: &mut Env,
    ) -> Bits {
        if !self.spend(1) {
            return self.filled(true);
        }
        let rows = self.join([(condition, true), then], true, env);
        rows.or(&self.join([(condition, false), otherwise], true, env))
    }

    /// An inner quantifier has the value that it seeks only through some member. Sieving for those
    /// first is what makes `forall a, b : forall s in a.sensors : s !in b.sensors` quick.
    fn quantifier(&self, binder: &Binder, want: bool, env: &mut Env) -> Option<Bits> {
        let set = binder.set?;
        let Type::Set(class) = set.expr.ty else { return None };
        // Two copies of one predicate can bind the same variable, one inside the other.
        let shadows = binder.var == self.var || env.binds(binder.var);
        if shadows || !self.spend(1) {
            return None;
        }
        let domain = self.fixed(set, env);
        let class = self.search.system.instances_of(class);
        let every = want != binder.sought;
        let members: Vec<InstanceId> = match &domain {
            Some(domain) if every || domain.as_set().len() <= 16 => domain.as_set().to_vec(),
            None if every => return None,
            _ => {
                let inner = Sieve { var: binder.var, class, fuel: self.fuel.clone(), ..*self };
                let rows = inner.may_be(binder.body, want, env);
                self.fuel.set(inner.fuel.get());
                let is_member = |m: &_| domain.as_ref().is_none_or(|d| d.as_set().contains(*m));
                (rows.count() <= FUEL)
                    .then(|| rows.into_rows().map(|row| class[row]).filter(is_member).collect())?
            }
        };
        if !self.spend(members.len()) {
            return None;
        }
        let mut rows = self.filled(every);
        for member in members {
            env.vars.push((binder.var, Value::Object(member)));
            let mut next = self.may_be(binder.body, want, env);
            env.vars.pop();
            if let Some(column) = self.column(set) {
                next = next.and(&column.meeting(&Value::Object(member)));
            }
            rows = if every { rows.and(&next) } else { rows.or(&next) };
        }
        Some(rows)
    }

    /// A comparison of something that depends on the row alone with something that does not.
    fn indexed(
        &self,
        op: BinaryOp,
        left: &Node,
        right: &Node,
        want: bool,
        env: &mut Env,
    ) -> Option<Bits> {
        let (column, other) = self.sides(left, right, env)?;
        let (rows, there) = match op {
            BinaryOp::Eq | BinaryOp::Ne => (column.equal_to(&other), op == BinaryOp::Eq),
            BinaryOp::In | BinaryOp::NotIn | BinaryOp::Disjoint => {
                (column.meeting(&other), op == BinaryOp::In)
            }
            // A subset is empty, or else it meets the other set.
            BinaryOp::Subset if want && !other.as_set().is_empty() => {
                let empty = column.equal_to(&Value::Set(Set::default()));
                return Some(column.meeting(&other).or(&empty));
            }
            _ => return None,
        };
        Some(if want == there { rows } else { rows.complement(self.class.len()) })
    }

    /// `a.s * b.s` or its size against a fixed value: all rows that do not overlap agree.
    fn overlap(
        &self,
        op: BinaryOp,
        left: &Node,
        right: &Node,
        want: bool,
        env: &mut Env,
    ) -> Option<Bits> {
        let blank = Value::blank(left.expr.ty);
        let (common, apart) = match self.fixed(right, env) {
            Some(right) => (left, [blank, right]),
            None => (right, [self.fixed(left, env)?, Value::blank(right.expr.ty)]),
        };
        let common = match common.expr.kind {
            ExprKind::Size(_) => &common.parts[0],
            _ => common,
        };
        let ExprKind::Binary(BinaryOp::Intersection, ..) = common.expr.kind else { return None };
        let (column, other) = self.sides(&common.parts[0], &common.parts[1], env)?;
        (apply(op, &apart[0], &apart[1]).as_bool() != want).then(|| column.meeting(&other))
    }

    fn compared(
        &self,
        op: BinaryOp,
        left: &Node,
        right: &Node,
        want: bool,
        env: &mut Env,
    ) -> Option<Bits> {
        if left.expr.ty != Type::Int {
            return None;
        }
        // Which of less, equal and greater are wanted.
        let mut signs = [-1, 0, 1].map(|n| apply(op, &n.into(), &0.into()).as_bool() == want);
        let (numbers, pivot) = match (self.numbers(left, env)?, self.numbers(right, env)?) {
            (Numbers::Each(numbers), Numbers::Same(pivot)) => (numbers, pivot),
            (Numbers::Same(pivot), Numbers::Each(numbers)) => {
                signs.reverse();
                (numbers, pivot)
            }
            (left, right) => match combine(left, right, i64::overflowing_sub)? {
                Numbers::Each(differences) => (differences, 0),
                Numbers::Same(_) => return None,
            },
        };
        Some(match signs {
            [true, false, true] => Bits::select(&numbers, |n| n != pivot),
            [true, false, false] => Bits::select(&numbers, |n| n < pivot),
            [true, true, _] => Bits::select(&numbers, |n| n <= pivot),
            [false, true, false] => Bits::select(&numbers, |n| n == pivot),
            [false, true, true] => Bits::select(&numbers, |n| n >= pivot),
            [false, false, _] => Bits::select(&numbers, |n| n > pivot),
        })
    }

    /// `None` where a number does not fit 64 bits, too.
    fn numbers<'n>(&self, node: &'n Node, env: &mut Env) -> Option<Numbers<'n>> {
        if let Some(value) = self.fixed(node, env) {
            return value.as_int().to_i64().map(Numbers::Same);
        }
        if let Some(column) = self.column(node) {
            return column.numbers().map(|numbers| Numbers::Each(numbers.into()));
        }
        match (&node.expr.kind, node.parts.as_slice()) {
            (ExprKind::Negate(_), [inner]) => {
                combine(Numbers::Same(0), self.numbers(inner, env)?, i64::overflowing_sub)
            }
            (ExprKind::Binary(op, ..), [left, right]) => {
                let (left, right) = (self.numbers(left, env)?, self.numbers(right, env)?);
                match op {
                    BinaryOp::Add => combine(left, right, i64::overflowing_add),
                    BinaryOp::Sub => combine(left, right, i64::overflowing_sub),
                    _ => combine(left, right, i64::overflowing_mul),
                }
            }
            _ => None,
        }
    }

    fn sides<'n>(&self, a: &'n Node, b: &'n Node, env: &mut Env) -> Option<(&'n Column, Value)> {
        let (varying, value) = match self.fixed(a, env) {
            Some(value) => (b, value),
            None => (a, self.fixed(b, env)?),
        };
        Some((self.column(varying)?, value))
    }

    /// The value of a node that is the same for every row.
    fn fixed(&self, node: &Node, env: &mut Env) -> Option<Value> {
        let is_fixed = node.free.iter().all(|&var| var != self.var && env.binds(var));
        is_fixed.then(|| self.search.value(node, env))
    }

    /// The values of a node that depends on the row alone.
    fn column<'n>(&self, node: &'n Node) -> Option<&'n Column> {
        let value = |&instance: &InstanceId| {
            let vars = vec![(self.var, Value::Object(instance))];
            self.search.value(node, &mut Env { vars, ..Env::default() })
        };
        (node.free == [self.var]).then(|| {
            node.column.get_or_init(|| Column::new(self.class.iter().map(value).collect()))
        })
    }

    fn filled(&self, with: bool) -> Bits {
        Bits::filled(self.class.len(), with)
    }

    fn spend(&self, amount: usize) -> bool {
        self.fuel.get().checked_sub(amount).map(|left| self.fuel.set(left)).is_some()
    }
}

fn combine<'n>(
    left: Numbers,
    right: Numbers,
    operator: impl Fn(i64, i64) -> (i64, bool),
) -> Option<Numbers<'n>> {
    let mut overflowed = false;
    let mut apply = |a, b| {
        let (n, overflow) = operator(a, b);
        overflowed |= overflow;
        n
    };
    let numbers = match (left, right) {
        (Numbers::Same(a), Numbers::Same(b)) => Numbers::Same(apply(a, b)),
        (Numbers::Same(a), Numbers::Each(b)) => {
            Numbers::Each(b.iter().map(|&b| apply(a, b)).collect())
        }
        (Numbers::Each(a), Numbers::Same(b)) => {
            Numbers::Each(a.iter().map(|&a| apply(a, b)).collect())
        }
        (Numbers::Each(a), Numbers::Each(b)) => {
            Numbers::Each(a.iter().zip(b.iter()).map(|(&a, &b)| apply(a, b)).collect())
        }
    };
    (!overflowed).then_some(numbers)
}
