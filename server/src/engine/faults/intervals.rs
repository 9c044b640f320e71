//! Interval arithmetic over all that the C evaluates, to show that no result leaves 64 bits.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use crate::core::{
    ArithOp, BinaryOp, CompareOp, Division, Expr, ExprKind, StmtKind, for_each_stmt,
};
use crate::model::{FieldId, FieldKind, Model, PredicateId, Setting, Type, VarId};

/// A `duration` is taken to stay below 10 to this power: 3,000 years at a cycle a millisecond.
pub(super) const DURATION_DIGITS: u32 = 14;

/// Calls are followed for each choice of intervals for the arguments, and then for any arguments.
const MOST_CALLS: usize = 10_000;

/// Both ends are included and fit 64 bits, so that a product fits 128.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Interval(i128, i128);

const ANY: Interval = Interval(i64::MIN as i128, i64::MAX as i128);

impl Interval {
    fn of(low: &BigInt, high: &BigInt) -> Self {
        low.to_i64().zip(high.to_i64()).map_or(ANY, |(low, high)| Self(low.into(), high.into()))
    }

    fn join(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.max(other.1))
    }

    /// For an operation whose least and greatest results come from the ends of its operands.
    fn at_ends(self, other: Self, operation: fn(i128, i128) -> i128) -> Self {
        let results = [self.0, self.1].map(|a| [other.0, other.1].map(|b| operation(a, b)));
        let results = results.as_flattened().iter().map(|&it| Self(it, it));
        results.reduce(Self::join).unwrap_or(ANY)
    }
}

pub(super) struct Intervals<'m> {
    model: &'m Model,
    /// The variables whose range is proved.
    proved: &'m BTreeSet<FieldId>,
    /// Whether a param is bounded by the values that the `configuration` blocks give it.
    uses_blocks: bool,
    vars: FxHashMap<VarId, Interval>,
    calls: FxHashMap<(PredicateId, Vec<Interval>), Interval>,
    memories: FxHashMap<FieldId, Interval>,
    /// The first operation found whose result may not fit.
    pub overflow: Option<&'m Expr>,
    pub reads_duration: bool,
}

impl<'m> Intervals<'m> {
    pub fn new(model: &'m Model, proved: &'m BTreeSet<FieldId>, uses_blocks: bool) -> Self {
        let (vars, calls, memories) = Default::default();
        Self {
            model,
            proved,
            uses_blocks,
            vars,
            calls,
            memories,
            overflow: None,
            reads_duration: false,
        }
    }

    /// Goes through all that a running system evaluates.
    pub fn examine(mut self) -> Self {
        let core = self.model.core();
        let memories = core.memories_at_run_time();
        // Each reads only those before it, and a `duration` itself.
        for &field in &memories {
            let memory = &core.memories[&field];
            if self.model.as_duration(field).is_some() {
                self.reads_duration = true;
                self.memories.insert(field, Interval(0, 10_i128.pow(DURATION_DIGITS)));
            }
            let values = self.of(&memory.first).join(self.of(&memory.next));
            self.memories.entry(field).or_insert(values);
        }
        self.bind_locals();
        core.for_each_at_run_time(|expr| _ = self.of(expr));
        self
    }

    /// Bounds the names of `let` and the parameters of methods, callers first.
    fn bind_locals(&mut self) {
        let (core, overflow) = (self.model.core(), self.overflow);
        let mut callers: FxHashMap<_, usize> = FxHashMap::default();
        for (_, block) in core.blocks() {
            for_each_stmt(block, &mut |stmt| {
                if let StmtKind::Call { method, .. } = stmt.kind {
                    *callers.entry(method).or_default() += 1;
                }
            });
        }
        let uncalled = core.methods.iter_enumerated().filter(|it| !callers.contains_key(&it.0));
        let mut ready: Vec<_> = uncalled.map(|it| &it.1.body).collect();
        ready.extend(core.transitions.iter().map(|it| &it.effect));
        while let Some(block) = ready.pop() {
            for_each_stmt(block, &mut |stmt| {
                if let StmtKind::Let(var, value) = &stmt.kind {
                    self.widen(*var, value);
                } else if let StmtKind::Call { method, args } = &stmt.kind {
                    let callee = &core.methods[*method];
                    callee.params.iter().zip(args).for_each(|(&param, arg)| self.widen(param, arg));
                    let left = callers.entry(*method).or_default();
                    *left -= 1;
                    ready.extend((*left == 0).then_some(&callee.body));
                }
            });
        }
        // Some of those methods may never run.
        self.overflow = overflow;
        self.calls.clear();
    }

    fn widen(&mut self, var: VarId, value: &'m Expr) {
        let values = self.of(value);
        self.vars.entry(var).and_modify(|it| *it = it.join(values)).or_insert(values);
    }

    /// Whether a value is sure to be in the range of a field.
    pub fn fits(&mut self, field: FieldId, value: &'m Expr) -> bool {
        let Interval(low, high) = self.of(value);
        self.model
            .range(field)
            .is_none_or(|it| it.contains(&low.into()) && it.contains(&high.into()))
    }

    fn field(&self, id: FieldId) -> Interval {
        let (model, kind) = (self.model, self.model.fields[id].kind);
        if kind == FieldKind::Param && self.uses_blocks {
            let instances = model.configurations.iter().flat_map(|it| &it.instances);
            let values =
                instances.flat_map(|it| &it.settings).filter_map(|setting| match setting {
                    (field, Setting::Int(number)) if *field == id => {
                        Some(Interval::of(number, number))
                    }
                    _ => None,
                });
            if let Some(values) = values.reduce(Interval::join) {
                return values;
            }
        }
        match model.range(id) {
            Some(it) if kind != FieldKind::Var || self.proved.contains(&id) => {
                Interval::of(&it.low, &it.high)
            }
            _ if kind == FieldKind::Timer => Interval(0, ANY.1),
            _ => ANY,
        }
    }

    /// The values of a number. It looks at the operations in an expression of any type.
    fn of(&mut self, expr: &'m Expr) -> Interval {
        use ExprKind::*;
        let mut operands = vec![];
        expr.for_each_child(|child| operands.push(self.of(child)));
        match &expr.kind {
            Call { function, receiver, .. } => {
                self.call(*function, operands.split_off(usize::from(receiver.is_some())))
            }
            _ if expr.ty != Type::Int => ANY,
            Int(number) => Interval::of(number, number),
            Var(var) => self.vars.get(var).copied().unwrap_or(ANY),
            Field(_, field) => self.field(*field),
            Entry(field, _) => self.memories.get(field).copied().unwrap_or(ANY),
            Size(_) => Interval(0, u32::MAX.into()),
            Clamp(_) => Interval(operands[0].0.max(0), operands[0].1.max(0)),
            If(..) => operands[1].join(operands[2]),
            Binary(BinaryOp::Arith(op), ..) => {
                let result = operands[0].at_ends(
                    operands[1],
                    match op {
                        ArithOp::Add => |a, b| a + b,
                        ArithOp::Sub => |a, b| a - b,
                        ArithOp::Mul => |a, b| a * b,
                    },
                );
                if result.join(ANY) == ANY {
                    return result;
                }
                self.overflow.get_or_insert(expr);
                ANY
            }
            Binary(BinaryOp::Divide(part), ..) => {
                let divisor = Interval(operands[1].0.max(1), operands[1].1.max(1));
                match part {
                    Division::Quotient => operands[0].at_ends(divisor, i128::div_euclid),
                    Division::Remainder => Interval(0, divisor.1 - 1),
                }
            }
            Bool(_) | Enum(..) | This | Phase | Executed(_) | AllOf(_) | SetLiteral(_) => ANY,
            Filter { .. }
            | Not(_)
            | And(_)
            | Or(_)
            | Implies(..)
            | Binary(..)
            | Quantified { .. } => ANY,
        }
    }

    fn call(&mut self, id: PredicateId, mut args: Vec<Interval>) -> Interval {
        if self.calls.len() > MOST_CALLS {
            args.fill(ANY);
        }
        let (function, key) = (&self.model.core().functions[id], (id, args));
        if let Some(&known) = self.calls.get(&key) {
            return known;
        }
        self.vars.extend(function.params.iter().copied().zip(key.1.iter().copied()));
        let mut result = self.of(&function.body);
        // `min` and `max` are often there to bound a number, which their `if` does not show.
        if let ExprKind::If(test, a, b) = &function.body.kind
            && let ExprKind::Binary(BinaryOp::Compare(op), ..) = test.kind
            && id.index() >= self.model.predicates.len()
        {
            let pick = if op == CompareOp::Le { i128::min } else { i128::max };
            result = self.of(a).at_ends(self.of(b), pick);
        }
        self.calls.insert(key, result);
        result
    }
}
