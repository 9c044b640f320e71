//! For which instances, taken as one variable, a formula may have a given value. The answer may
//! hold too many and never too few. It is worked out for a whole class at once: through indexes for
//! equality, membership and overlap, and over columns of numbers for arithmetic.

use std::borrow::Cow;

use fixedbitset::FixedBitSet;

use super::column::Column;
use super::tree::{Form, Node};
use crate::core::{ArithOp, BinaryOp, ExprKind, InstanceId, SetOp, Type, VarId};
use crate::run::eval::apply;
use crate::run::{Env, Set, System, Value};

/// How many members of inner quantifiers one filter may try before it stops looking into them.
pub const FUEL: usize = 1024;

/// Gives the value of a node whose variables are all bound.
type Evaluate<'a> = &'a dyn Fn(&Node, &mut Env) -> Value;

pub struct Filter<'a> {
    pub system: &'a System<'a>,
    pub evaluate: Evaluate<'a>,
    pub var: VarId,
    pub class: &'a [InstanceId],
    /// Variables that are neither the filter's own nor bound here may be anything.
    pub env: &'a mut Env,
    pub fuel: usize,
}

/// An integer expression, for every row.
enum Numbers<'n> {
    Same(i64),
    Each(Cow<'n, [i64]>),
}

impl Filter<'_> {
    pub fn may_be(&mut self, node: &Node, want: bool) -> FixedBitSet {
        if let Some(value) = self.fixed(node) {
            return self.filled(value.as_bool() == want);
        }
        if let Some(column) = self.column(node) {
            return column.equal_to(&Value::Bool(want));
        }
        let parts = &node.parts;
        let rows = match node.form {
            Form::Not => Some(self.may_be(&parts[0], !want)),
            Form::Junction { every } => {
                Some(self.join(parts.iter().map(|part| (part, want)), every == want))
            }
            Form::Implies => Some(self.join([(&parts[0], !want), (&parts[1], want)], !want)),
            Form::Iff => self.either(&parts[0], [(&parts[1], want), (&parts[1], !want)]),
            Form::If => self.either(&parts[0], [(&parts[1], want), (&parts[2], want)]),
            Form::Quantifier { var, sought } => self.quantifier(node, var, sought, want),
            Form::Binary(op) => (self.indexed(op, parts, want))
                .or_else(|| self.overlap(op, parts, want))
                .or_else(|| self.compared(op, parts, want)),
            Form::Opaque => None,
        };
        rows.unwrap_or_else(|| self.filled(true))
    }

    /// The rows where every part, or else some part, may have its value.
    fn join<'n>(
        &mut self,
        parts: impl IntoIterator<Item = (&'n Node<'n>, bool)>,
        every: bool,
    ) -> FixedBitSet {
        let mut rows = self.filled(every);
        for (part, want) in parts {
            let next = self.may_be(part, want);
            if every {
                rows &= next
            } else {
                rows |= next
            }
            if every && rows.is_clear() {
                break;
            }
        }
        rows
    }

    fn either(&mut self, condition: &Node, branches: [(&Node, bool); 2]) -> Option<FixedBitSet> {
        self.spend(1).then(|| {
            let mut rows = self.join([(condition, true), branches[0]], true);
            rows |= self.join([(condition, false), branches[1]], true);
            rows
        })
    }

    /// An inner quantifier has the value that it seeks only through some member. Filtering for those
    /// first is what makes `forall a, b : forall s in a.sensors : s !in b.sensors` quick.
    fn quantifier(
        &mut self,
        node: &Node,
        var: VarId,
        sought: bool,
        want: bool,
    ) -> Option<FixedBitSet> {
        let (Some(set), body) = node.set_and_body() else { return None };
        let Type::Set(class) = set.expr.ty else { return None };
        // Two copies of one predicate can bind the same variable, one inside the other.
        let shadows = var == self.var || self.env.binds(var);
        if shadows || !self.spend(1) {
            return None;
        }
        let domain = self.fixed(set);
        let class = self.system.instances_of(class);
        let every = want != sought;
        let members: Vec<InstanceId> = match &domain {
            Some(domain) if every || domain.as_set().len() <= 16 => domain.as_set().to_vec(),
            None if every => return None,
            _ => {
                let mut inner = Filter { var, class, env: self.env, ..*self };
                let rows = inner.may_be(body, want);
                self.fuel = inner.fuel;
                let is_member = |m: &_| domain.as_ref().is_none_or(|d| d.as_set().contains(*m));
                (rows.count_ones(..) <= FUEL)
                    .then(|| rows.ones().map(|row| class[row]).filter(is_member).collect())?
            }
        };
        if !self.spend(members.len()) {
            return None;
        }
        let mut rows = self.filled(every);
        for member in members {
            self.env.vars.push((var, Value::Object(member)));
            let mut next = self.may_be(body, want);
            self.env.vars.pop();
            if let Some(column) = self.column(set) {
                next &= column.meeting(&Value::Object(member));
            }
            if every { rows &= next } else { rows |= next }
        }
        Some(rows)
    }

    /// A comparison of something that depends on the row alone with something that does not.
    fn indexed(&mut self, op: BinaryOp, sides: &[Node], want: bool) -> Option<FixedBitSet> {
        let (column, other) = self.column_and_value(sides)?;
        let (mut rows, there) = match op {
            BinaryOp::Eq => (column.equal_to(&other), true),
            BinaryOp::In => (column.meeting(&other), true),
            BinaryOp::Disjoint => (column.meeting(&other), false),
            // A subset is empty, or else it meets the other set.
            BinaryOp::Subset if want && !other.as_set().is_empty() => {
                (&column.meeting(&other) | &column.equal_to(&Value::Set(Set::default())), true)
            }
            BinaryOp::Subset
            | BinaryOp::Compare(_)
            | BinaryOp::Arith(_)
            | BinaryOp::Divide(_)
            | BinaryOp::Set(_) => {
                return None;
            }
        };
        if want != there {
            rows.toggle_range(..);
        }
        Some(rows)
    }

    /// `a.s * b.s` or its size against a fixed value: all rows that do not overlap agree.
    fn overlap(&mut self, op: BinaryOp, sides: &[Node], want: bool) -> Option<FixedBitSet> {
        let [left, right] = sides else { return None };
        let (common, apart) = match self.fixed(right) {
            Some(right) => (left, [Value::blank(left.expr.ty), right]),
            None => (right, [self.fixed(left)?, Value::blank(right.expr.ty)]),
        };
        let is_size = matches!(common.expr.kind, ExprKind::Size(_));
        let common = if is_size { &common.parts[0] } else { common };
        if common.form != Form::Binary(BinaryOp::Set(SetOp::Intersection)) {
            return None;
        }
        let (column, other) = self.column_and_value(&common.parts)?;
        (apply(op, &apart[0], &apart[1]).as_bool() != want).then(|| column.meeting(&other))
    }

    fn compared(&mut self, op: BinaryOp, sides: &[Node], want: bool) -> Option<FixedBitSet> {
        if sides[0].expr.ty != Type::Int {
            return None;
        }
        // Which of less, equal and greater are wanted.
        let mut signs = [-1, 0, 1].map(|n| apply(op, &n.into(), &0.into()).as_bool() == want);
        let (numbers, pivot) = match (self.numbers(&sides[0])?, self.numbers(&sides[1])?) {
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
            [true, false, true] => select(&numbers, |n| n != pivot),
            [true, false, false] => select(&numbers, |n| n < pivot),
            [true, true, _] => select(&numbers, |n| n <= pivot),
            [false, true, false] => select(&numbers, |n| n == pivot),
            [false, true, true] => select(&numbers, |n| n >= pivot),
            [false, false, _] => select(&numbers, |n| n > pivot),
        })
    }

    /// `None` where a number does not fit 64 bits, too.
    fn numbers<'n>(&mut self, node: &'n Node) -> Option<Numbers<'n>> {
        if let Some(value) = self.fixed(node) {
            return value.as_int().to_i64().map(Numbers::Same);
        }
        if let Some(column) = self.column(node) {
            return column.numbers().map(|numbers| Numbers::Each(numbers.into()));
        }
        let Form::Binary(BinaryOp::Arith(op)) = node.form else { return None };
        let (left, right) = (self.numbers(&node.parts[0])?, self.numbers(&node.parts[1])?);
        match op {
            ArithOp::Add => combine(left, right, i64::overflowing_add),
            ArithOp::Sub => combine(left, right, i64::overflowing_sub),
            ArithOp::Mul => combine(left, right, i64::overflowing_mul),
        }
    }

    fn column_and_value<'n>(&mut self, sides: &'n [Node]) -> Option<(&'n Column, Value)> {
        let [a, b] = sides else { return None };
        let (varying, value) = match self.fixed(a) {
            Some(value) => (b, value),
            None => (a, self.fixed(b)?),
        };
        Some((self.column(varying)?, value))
    }

    /// The value of a node that is the same for every row.
    fn fixed(&mut self, node: &Node) -> Option<Value> {
        let is_fixed = node.free.iter().all(|&var| var != self.var && self.env.binds(var));
        is_fixed.then(|| (self.evaluate)(node, self.env))
    }

    /// The values of a node that depends on the row alone.
    fn column<'n>(&self, node: &'n Node) -> Option<&'n Column> {
        let value = |&instance: &InstanceId| {
            let vars = vec![(self.var, Value::Object(instance))];
            (self.evaluate)(node, &mut Env { vars, ..Env::default() })
        };
        (node.free == [self.var]).then(|| {
            node.column.get_or_init(|| Column::new(self.class.iter().map(value).collect()))
        })
    }

    fn filled(&self, with: bool) -> FixedBitSet {
        let mut rows = FixedBitSet::with_capacity(self.class.len());
        rows.set_range(.., with);
        rows
    }

    fn spend(&mut self, amount: usize) -> bool {
        self.fuel.checked_sub(amount).map(|left| self.fuel = left).is_some()
    }
}

/// The rows whose numbers pass a test.
fn select(numbers: &[i64], test: impl Fn(i64) -> bool) -> FixedBitSet {
    let block = |chunk: &[i64]| {
        chunk.iter().enumerate().fold(0, |block, (bit, &n)| block | usize::from(test(n)) << bit)
    };
    FixedBitSet::with_capacity_and_blocks(
        numbers.len(),
        numbers.chunks(usize::BITS as usize).map(block),
    )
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
