//! From a solution to the interpreter's systems and values.

use index_vec::IndexVec;

use super::{Bits, Encoding, Havoc, Node, Slot, Solution};
use crate::model::{ClassId, FieldId, InstanceId, Type, ValueId};
use crate::run::{System, Value};
use crate::verify::explain::plan::Chosen;

pub struct Decoder<'a, 'm> {
    encoding: &'a Encoding<'m>,
    solution: &'a Solution,
    pub system: System<'m>,
}

impl<'a, 'm> Decoder<'a, 'm> {
    pub fn new(encoding: &'a Encoding<'m>, solution: &'a Solution) -> Self {
        let mut decoder = Self { encoding, solution, system: System::new(encoding.model) };
        for slot in encoding.slots() {
            if decoder.is_true(encoding.is_present(slot)) {
                decoder.system.add_numbered(slot.class);
            }
        }
        for Chosen { instance, field, value } in decoder
            .values(&encoding.fields, |field| !encoding.model.fields[field].kind.is_mutable())
        {
            decoder.system.configure(instance, field, value);
        }
        decoder
    }

    pub fn is_true(&self, node: Node) -> bool {
        self.solution.bool(&self.encoding.circuit, node)
    }

    /// `None` if the slot is empty.
    pub fn instance(&self, slot: Slot) -> Option<InstanceId> {
        self.system.instances_of(slot.class).get(slot.index).copied()
    }

    /// The values of some fields in a copy of [`Encoding::fields`], in which they are still free.
    pub fn values(
        &self,
        fields: &IndexVec<FieldId, Vec<Bits>>,
        wanted: impl Fn(FieldId) -> bool,
    ) -> Vec<Chosen> {
        let read = |(instance, field): (InstanceId, FieldId)| {
            let peers = self.system.instances_of(self.system.class_of(instance));
            let index = peers.partition_point(|&peer| peer < instance);
            Chosen { instance, field, value: self.value(field, &fields[field][index]) }
        };
        self.system.fields().filter(|&(_, field)| wanted(field)).map(read).collect()
    }

    /// Those that happen.
    pub fn havocs(&self, havocs: &[Havoc]) -> Vec<Chosen> {
        let read = |havoc: &Havoc| {
            let instance = self.instance(havoc.slot).filter(|_| self.is_true(havoc.happens))?;
            let value = self.value(havoc.field, &havoc.value);
            Some(Chosen { instance, field: havoc.field, value })
        };
        havocs.iter().filter_map(read).collect()
    }

    /// The position of the true one.
    pub fn position(&self, bits: &[Node]) -> usize {
        bits.iter().position(|&bit| self.is_true(bit)).unwrap_or(0)
    }

    fn value(&self, field: FieldId, bits: &[Node]) -> Value {
        let members = |class: ClassId| {
            let candidates = self.system.instances_of(class).iter().zip(bits);
            candidates.filter(|&(_, &bit)| self.is_true(bit)).map(|(&member, _)| member)
        };
        match self.encoding.model.fields[field].ty {
            Type::Bool | Type::AnyObject => Value::Bool(self.is_true(bits[0])),
            Type::Int => self.solution.int(bits[0]),
            Type::Enum(of) => Value::Enum(of, ValueId::new(self.position(bits))),
            Type::Set(class) => Value::Set(members(class).collect()),
            Type::Object(class) => {
                Value::Object(members(class).next().expect("a solution satisfies the facts"))
            }
        }
    }
}
