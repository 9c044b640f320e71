//! From a solution to the interpreter's systems, states and moves.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::algebra::Val;
use super::circuit::{Circuit, Gate, Node, Op, calculate};
use super::encoding::{Encoding, Havoc};
use super::evaluate::Frame;
use super::plan::Chosen;
use crate::model::{ClassId, FieldId, InstanceId, Type, ValueId};
use crate::run::{Choice, Int, Machine, Move, State, System, Value};

/// The values of the free nodes, with 1 for true. Z3 was never told of the others, so 0 will do.
pub type Solution = FxHashMap<Node, Int>;

pub struct Decoder<'a, 'm> {
    circuit: &'a Circuit,
    /// With each further node once it is worked out.
    values: RefCell<Solution>,
    pub system: System<'m>,
}

impl<'a, 'm> Decoder<'a, 'm> {
    /// The encoding must be a legal one.
    pub fn new(encoding: &'a Encoding<'m>, solution: Solution) -> Self {
        let (model, frame) = (encoding.model(), &encoding.before);
        let (circuit, values) = (&encoding.circuit, RefCell::new(solution));
        let mut it = Self { circuit, values, system: System::new(model) };
        for (class, slots) in frame.present.iter_enumerated() {
            for _ in 0..slots.iter().filter(|&&slot| it.is_true(slot)).count() {
                it.system.add_numbered(class);
            }
        }
        for (instance, field) in it.system.settings() {
            let value = it.field(frame, instance, field);
            it.system.configure(instance, field, value);
            if let Some(order) = model.hidden.orders.get(&field) {
                let mut members = it.system.members(instance, field);
                members.sort_by_cached_key(|&member| {
                    it.entry(frame, order.field, &[instance, member])
                });
                it.system.configure_members(instance, field, members);
            }
        }
        it
    }

    /// `None` if the slot is empty.
    pub fn instance(&self, class: ClassId, slot: usize) -> Option<InstanceId> {
        self.system.instances_of(class).get(slot).copied()
    }

    pub fn state(&self, frame: &Frame<Circuit>) -> State {
        let mut state = self.system.blank_state();
        state.phase = ValueId::new(self.position(&frame.phase));
        for (instance, field) in self.system.variables() {
            self.system.set(&mut state, instance, field, self.field(frame, instance, field));
        }
        for &memory in self.system.core.memories.keys() {
            let values = self.system.entries(memory).map(|it| self.entry(frame, memory, &it));
            self.system.store(&mut state, memory, values.collect());
        }
        state
    }

    /// Makes a move with the values of those `havocs` that happen, and says where they went.
    pub fn step(&self, machine: &mut Machine, next: Move, havocs: &[Havoc]) -> Vec<Chosen> {
        let mut happening = havocs.iter().filter(|it| self.is_true(it.happens));
        let mut chosen = vec![];
        machine.step(&self.system, next, |Choice { instance, field, .. }| {
            let ty = self.system.model.fields[field].ty;
            let havoc = happening.next().filter(|it| it.ty == ty);
            let value =
                havoc.map_or_else(|| self.system.plain(field), |it| self.value(ty, &it.value));
            chosen.push(Chosen { instance, field, value: value.clone() });
            value
        });
        chosen
    }

    pub fn is_true(&self, node: Node) -> bool {
        self.number(node) == Int::ONE
    }

    fn field(&self, frame: &Frame<Circuit>, instance: InstanceId, field: FieldId) -> Value {
        self.entry(frame, field, &[instance])
    }

    fn entry(&self, frame: &Frame<Circuit>, field: FieldId, instances: &[InstanceId]) -> Value {
        let system = &self.system;
        let classes: Vec<_> = instances.iter().map(|&it| system.class_of(it)).collect();
        let slot = |(it, class): (&InstanceId, &ClassId)| {
            system.instances_of(*class).partition_point(|peer| peer < it)
        };
        let slots: Vec<_> = instances.iter().zip(&classes).map(slot).collect();
        self.value(
            system.model.fields[field].ty,
            &frame.fields[field][frame.index(&classes, &slots)],
        )
    }

    fn value(&self, ty: Type, value: &Val<Circuit>) -> Value {
        match ty {
            Type::Bool | Type::AnyObject => Value::Bool(self.is_true(value.bits()[0])),
            Type::Int => Value::Int(self.number(*value.int())),
            Type::Enum(of) => Value::Enum(of, ValueId::new(self.position(value))),
            Type::Object(class) => {
                let target = self.instance(class, self.position(value));
                Value::Object(target.expect("a legal solution has no dangling reference"))
            }
            Type::Set(class) => {
                let slots = self.system.instances_of(class).iter().zip(value.bits());
                Value::Set(slots.filter(|it| self.is_true(*it.1)).map(|it| *it.0).collect())
            }
        }
    }

    fn position(&self, value: &Val<Circuit>) -> usize {
        match value {
            Val::Int(node) => self.number(*node).to_i64().unwrap_or(0) as usize,
            value => value.bits().iter().position(|&bit| self.is_true(bit)).unwrap_or(0),
        }
    }

    fn number(&self, node: Node) -> Int {
        if let Some(known) = self.values.borrow().get(&node) {
            return known.clone();
        }
        let truth = |holds: bool| Int::from(i64::from(holds));
        let value = match &self.circuit.gates[node] {
            Gate::Bool(value) => truth(*value),
            Gate::Int(value) => value.clone(),
            Gate::Free(_) => Int::ZERO,
            Gate::Apply(op, parts) => {
                let at = |index: usize| self.number(parts[index]);
                match *op {
                    Op::Not => truth(!self.is_true(parts[0])),
                    Op::And => truth(parts.iter().all(|&it| self.is_true(it))),
                    Op::Ite => at(if self.is_true(parts[0]) { 1 } else { 2 }),
                    Op::Eq => truth(at(0) == at(1)),
                    Op::Le => truth(at(0) <= at(1)),
                    Op::Divide(part) => at(0).divided(part, &at(1)),
                    Op::Arith(op) => calculate(op, &at(0), &at(1)).unwrap_or(i64::MAX.into()),
                }
            }
        };
        self.values.borrow_mut().insert(node, value.clone());
        value
    }
}
