//! States of one configuration, 128 at a time: a formula is evaluated in all of them at once, with
//! one bit for each.

use std::ops::ControlFlow;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::feature::{Args, Cube, Feature, Literal};
use crate::bounded::algebra::{Algebra, Val, WIDEST_ENUM};
use crate::bounded::evaluate::{Choices, Evaluator, Frame};
use crate::logic::{ArithOp, Division, Term};
use crate::model::{ClassId, EnumId, FieldId, InstanceId, Model, Type};
use crate::run::{Int, State, System, Value};

/// A set of the states in a batch.
pub type Lanes = u128;

pub const BATCH_SIZE: usize = Lanes::BITS as usize;

/// Numbers saturate. That can cost a proof, but cannot make a wrong one.
struct Parallel;

/// One number for each state, or one for them all.
type Numbers = Rc<[i64]>;

fn lane(numbers: &[i64], index: usize) -> i64 {
    numbers[if numbers.len() == 1 { 0 } else { index }]
}

fn lanes(a: &[i64], b: &[i64], test: impl Fn(i64, i64) -> bool) -> Lanes {
    if let ([a], [b]) = (a, b) {
        return if test(*a, *b) { Lanes::MAX } else { 0 };
    }
    (0..BATCH_SIZE).fold(0, |all, it| all | Lanes::from(test(lane(a, it), lane(b, it))) << it)
}

fn saturated(value: &Int) -> i64 {
    value.to_i64().unwrap_or(if value.is_positive() { i64::MAX } else { i64::MIN })
}

impl Algebra for Parallel {
    type Bool = Lanes;
    type Int = Numbers;
    const TRUE: Lanes = Lanes::MAX;
    const FALSE: Lanes = 0;

    fn any_bool(&mut self) -> Lanes {
        0
    }

    fn any_number(&mut self) -> Numbers {
        [0].into()
    }

    fn not(&mut self, a: Lanes) -> Lanes {
        !a
    }

    fn all(&mut self, parts: &[Lanes]) -> Lanes {
        parts.iter().fold(Lanes::MAX, |all, part| all & part)
    }

    fn some(&mut self, parts: &[Lanes]) -> Lanes {
        parts.iter().fold(0, |any, part| any | part)
    }

    fn select(&mut self, condition: Lanes, a: Lanes, b: Lanes) -> Lanes {
        condition & a | !condition & b
    }

    fn number(&mut self, value: Int) -> Numbers {
        [saturated(&value)].into()
    }

    fn select_number(&mut self, condition: Lanes, a: &Numbers, b: &Numbers) -> Numbers {
        let pick = |it| lane(if condition >> it & 1 == 1 { a } else { b }, it);
        match condition {
            Lanes::MAX => a.clone(),
            0 => b.clone(),
            _ => (0..BATCH_SIZE).map(pick).collect(),
        }
    }

    fn calculate(&mut self, op: ArithOp, a: &Numbers, b: &Numbers) -> Numbers {
        let apply = match op {
            ArithOp::Add => i64::saturating_add,
            ArithOp::Sub => i64::saturating_sub,
            ArithOp::Mul => i64::saturating_mul,
        };
        (0..a.len().max(b.len())).map(|it| apply(lane(a, it), lane(b, it))).collect()
    }

    fn divide(&mut self, part: Division, a: &Numbers, b: &Numbers) -> Numbers {
        let apply = if part == Division::Quotient { i64::div_euclid } else { i64::rem_euclid };
        (0..a.len().max(b.len())).map(|it| apply(lane(a, it), lane(b, it))).collect()
    }

    fn equal(&mut self, a: &Numbers, b: &Numbers) -> Lanes {
        lanes(a, b, |a, b| a == b)
    }

    fn at_most(&mut self, a: &Numbers, b: &Numbers) -> Lanes {
        lanes(a, b, |a, b| a <= b)
    }
}

pub struct Batch<'m> {
    model: &'m Model,
    frame: Frame<Parallel>,
    /// Where in `columns` the cases of a feature start, for the instances in some slots.
    starts: FxHashMap<(u32, Args), u32>,
    columns: Vec<Lanes>,
    /// Whether runs reach these states. If not, the invariants in reach of the search cannot
    /// exclude them.
    pub is_real: bool,
}

impl<'m> Batch<'m> {
    /// Takes from 1 to [`BATCH_SIZE`] states. Where there are fewer, the last fills the rest.
    pub fn new(system: &System<'m>, states: &[State], is_real: bool) -> Self {
        let model = system.model;
        let spread = |index: usize| match index + 1 == states.len() {
            true => Lanes::MAX << index,
            false => 1 << index,
        };
        let among = |width: usize, values: &[usize]| {
            let mut bits = vec![0; width];
            match values {
                [only] => bits[*only] = Lanes::MAX,
                _ => values.iter().enumerate().for_each(|(index, &it)| bits[it] |= spread(index)),
            }
            bits
        };
        let numbers = |values: Vec<i64>| match values.iter().all_equal_value() {
            Ok(&only) => Val::Int([only].into()),
            Err(_) => {
                Val::Int((0..BATCH_SIZE).map(|it| values[it.min(values.len() - 1)]).collect())
            }
        };
        let of_enum = |of: EnumId, values: Vec<usize>| match model.enums[of].values.len() {
            width @ ..=WIDEST_ENUM => Val::Among(among(width, &values).into()),
            _ => numbers(values.into_iter().map(|it| it as i64).collect()),
        };
        let column = |field: FieldId, instances: &[InstanceId]| {
            let states = if model.fields[field].kind.is_mutable() { states } else { &states[..1] };
            let entries: Vec<Value>;
            let values: Vec<&Value> = if model.is_hidden(field) {
                entries = states.iter().map(|it| system.entry(it, field, instances)).collect();
                entries.iter().collect()
            } else {
                states.iter().map(|it| system.get(it, instances[0], field)).collect()
            };
            let truth = |holds: &dyn Fn(&Value) -> bool| {
                among(2, &values.iter().map(|it| usize::from(holds(it))).collect_vec())[1]
            };
            match model.fields[field].ty {
                Type::Bool | Type::AnyObject => Val::Bool(truth(&Value::as_bool)),
                Type::Enum(of) => {
                    of_enum(of, values.iter().map(|it| it.as_enum().index()).collect())
                }
                Type::Int => numbers(values.iter().map(|it| saturated(it.as_int())).collect()),
                Type::Object(class) | Type::Set(class) => {
                    let links = |&to: &InstanceId| {
                        truth(&|value| match value {
                            Value::Set(members) => members.contains(to),
                            target => target.as_object() == to,
                        })
                    };
                    Val::Among(system.instances_of(class).iter().map(links).collect())
                }
            }
        };
        let everyone = |class| system.instances_of(class).iter();
        let frame = Frame {
            present: (model.classes.indices())
                .map(|class| everyone(class).map(|_| Lanes::MAX).collect())
                .collect(),
            phase: of_enum(
                model.scheduler.phase_enum,
                states.iter().map(|it| it.phase.index()).collect(),
            ),
            fields: (model.fields.indices())
                .map(|id| system.entries(id).map(|it| column(id, &it)).collect())
                .collect(),
        };
        Self { model, frame, starts: FxHashMap::default(), columns: vec![], is_real }
    }

    pub fn count(&self, class: ClassId) -> usize {
        self.frame.present[class].len()
    }

    /// Whether a closed formula is true in any of the states.
    pub fn has(&self, formula: &Term) -> bool {
        let (model, frame, choices) = (self.model, &self.frame, &mut Choices::new(0));
        Evaluator { model, algebra: &mut Parallel, frame, choices, bound: vec![] }.holds(formula)
            != 0
    }

    /// The states that are in each case of a feature, for the instances in some slots.
    pub fn cases(&mut self, feature: &Feature, slots: Args) -> &[Lanes] {
        let Self { model, frame, columns, .. } = self;
        let start = *self.starts.entry((feature.id, slots)).or_insert_with(|| {
            let bound = feature.vars.iter().cloned().zip(slots.map(usize::from)).collect();
            let choices = &mut Choices::new(0);
            let mut evaluator = Evaluator { model, algebra: &mut Parallel, frame, choices, bound };
            let (start, mut left) = (columns.len(), Lanes::MAX);
            for (case, formula) in feature.cases.iter().enumerate() {
                let is_last = case + 1 == feature.cases.len();
                let here = if is_last || left == 0 { left } else { evaluator.holds(formula) };
                left &= !here;
                columns.push(here);
            }
            start as u32
        });
        &self.columns[start as usize..][..feature.cases.len()]
    }

    /// The states in which a literal holds, given the slot of each variable of its cube.
    pub fn holding(&mut self, literal: &Literal, slots: &[u8]) -> Lanes {
        let mut args = Args::default();
        for (slot, &arg) in args.iter_mut().zip(literal.args()) {
            *slot = slots[usize::from(arg)];
        }
        let (columns, mut cases, mut lanes) =
            (self.cases(&literal.feature, args), literal.cases, 0);
        while cases != 0 {
            lanes |= columns[cases.trailing_zeros() as usize];
            cases &= cases - 1;
        }
        lanes
    }

    /// Goes through the instances that satisfy a pattern, with the states in which they do.
    pub fn matches(
        &mut self,
        pattern: &Pattern,
        found: &mut impl FnMut(&mut Self, &[u8], Lanes) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.extend(pattern, &mut Vec::with_capacity(pattern.classes.len()), Lanes::MAX, found)
    }

    pub fn shows(&mut self, pattern: &Pattern) -> bool {
        self.matches(pattern, &mut |_, _, _| ControlFlow::Break(())).is_break()
    }

    fn extend(
        &mut self,
        pattern: &Pattern,
        slots: &mut Vec<u8>,
        mut lanes: Lanes,
        found: &mut impl FnMut(&mut Self, &[u8], Lanes) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        for literal in &pattern.stages[slots.len()] {
            lanes &= self.holding(literal, slots);
            if lanes == 0 {
                return ControlFlow::Continue(());
            }
        }
        let Some(&class) = pattern.classes.get(slots.len()) else {
            return found(self, slots, lanes);
        };
        for slot in 0..self.count(class) {
            slots.push(slot as u8);
            self.extend(pattern, slots, lanes, found)?;
            slots.pop();
        }
        ControlFlow::Continue(())
    }
}

/// A cube, arranged so that each literal is tested as soon as its variables have their instances.
pub struct Pattern<'a> {
    classes: &'a [ClassId],
    stages: Vec<Vec<&'a Literal>>,
}

impl<'a> Pattern<'a> {
    pub fn new(classes: &'a [ClassId], literals: impl Iterator<Item = &'a Literal>) -> Self {
        let mut stages = vec![vec![]; classes.len() + 1];
        for literal in literals {
            let stage = literal.args().iter().max().map_or(0, |&last| usize::from(last) + 1);
            stages[stage].push(literal);
        }
        Self { classes, stages }
    }

    pub fn of(cube: &'a Cube) -> Self {
        Self::new(&cube.classes, cube.literals.iter())
    }
}
