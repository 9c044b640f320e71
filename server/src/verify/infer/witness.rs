//! A solution of the circuit as a step of a real system, with the fields that make it fail.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ground::{Frame, Val};
use super::steps::Steps;
use crate::model::{ClassId, FieldId, FieldKind, InstanceId, Type, ValueId};
use crate::run::{State, System, Value};
use crate::verify::explain::finite::circuit::{Circuit, Gate, Node, Op};

pub struct Witness<'m> {
    pub system: System<'m>,
    pub before: State,
    pub after: State,
    /// Whether `after` is an initial state, and `before` means nothing.
    pub starts: bool,
    /// With only these as they are, the step still fails.
    pub reads: BTreeSet<(InstanceId, FieldId)>,
    pub involved: BTreeSet<InstanceId>,
}

/// What a node of the state before the step stands for.
#[derive(Clone, Copy)]
enum Meaning {
    /// The phase, the choice of move, or whether an instance exists.
    Given,
    /// A field in a slot. For a link, the node that is true if it leads to the second slot.
    Field(FieldId, usize, usize, Node),
}

pub struct Decoder<'a, 'm> {
    steps: &'a Steps<'m>,
    /// The free nodes, and the others once they are worked out.
    values: FxHashMap<Node, i64>,
    meanings: FxHashMap<Node, Meaning>,
    weights: FxHashMap<Node, u32>,
    justified: FxHashSet<Node>,
}

impl<'a, 'm> Decoder<'a, 'm> {
    pub fn new(steps: &'a Steps<'m>, values: FxHashMap<Node, i64>) -> Self {
        let (meanings, weights, justified) = Default::default();
        Self { steps, values, meanings, weights, justified }
    }

    pub fn system(&mut self) -> System<'m> {
        let (model, frame) = (self.steps.model(), &self.steps.before);
        let mut system = System::new(model);
        for (class, slots) in frame.present.iter_enumerated() {
            for _ in slots.iter().filter(|&&slot| self.value(slot) == 1) {
                system.add_numbered(class);
            }
        }
        for (instance, field) in system.fields().collect::<Vec<_>>() {
            if !model.fields[field].kind.is_mutable() {
                let value = self.field(&system, frame, instance, field);
                system.configure(instance, field, value);
            }
        }
        system
    }

    /// `failure` is true in the solution.
    pub fn witness(mut self, failure: Node) -> Witness<'m> {
        let (steps, system) = (self.steps, self.system());
        let [before, after] = [&steps.before, &steps.after].map(|frame| {
            let mut state = system.blank_state();
            state.phase = ValueId::new(self.position(&frame.phase));
            for (instance, field) in system.variables() {
                system.set(
                    &mut state,
                    instance,
                    field,
                    self.field(&system, frame, instance, field),
                );
            }
            state
        });
        let starts = self.value(steps.starts) == 1;
        let (reads, involved) = (BTreeSet::new(), BTreeSet::new());
        let mut witness = Witness { system, before, after, starts, reads, involved };
        self.note_meanings();
        self.justify(failure, true, &mut witness);
        if let Some(chosen) = steps.moves.iter().find(|it| self.value(it.chosen) == 1) {
            self.justify(chosen.condition, false, &mut witness);
            let actor =
                chosen.turn.and_then(|(class, _)| witness.system.instances_of(class).first());
            witness.involved.extend(actor.copied());
        }
        witness
    }

    fn position(&mut self, value: &Val<Circuit>) -> usize {
        value.bits().iter().position(|&bit| self.value(bit) == 1).unwrap_or(0)
    }

    fn field(
        &mut self,
        system: &System,
        frame: &Frame<Circuit>,
        instance: InstanceId,
        field: FieldId,
    ) -> Value {
        let peers = system.instances_of(system.class_of(instance));
        let value = &frame.fields[field][peers.partition_point(|&peer| peer < instance)];
        match (system.model.fields[field].ty, value) {
            (_, Val::Int(node)) => Value::from(self.value(*node)),
            (Type::Enum(of), _) => Value::Enum(of, ValueId::new(self.position(value))),
            (Type::Object(class), _) => {
                let target = system.instances_of(class).get(self.position(value));
                Value::Object(*target.expect("a solution has no dangling reference"))
            }
            (Type::Set(class), _) => {
                let slots = system.instances_of(class).iter().zip(value.bits());
                Value::Set(slots.filter(|it| self.value(*it.1) == 1).map(|it| *it.0).collect())
            }
            _ => Value::Bool(self.value(value.bits()[0]) == 1),
        }
    }

    fn value(&mut self, node: Node) -> i64 {
        if let Some(&known) = self.values.get(&node) {
            return known;
        }
        let value = match &self.steps.circuit.gates[node] {
            Gate::Bool(value) => i64::from(*value),
            Gate::Int(value) => {
                value.to_i64().unwrap_or(if value.is_positive() { i64::MAX } else { i64::MIN })
            }
            // Z3 was never told of it, so any value will do.
            Gate::Free(_) => 0,
            Gate::Apply(Op::Not, inner) => 1 - self.value(inner[0]),
            Gate::Apply(Op::And, parts) => parts.iter().all(|&it| self.value(it) == 1).into(),
            Gate::Apply(Op::Ite, parts) => {
                let branch = if self.value(parts[0]) == 1 { 1 } else { 2 };
                self.value(parts[branch])
            }
            Gate::Apply(op, parts) => {
                let (a, b) = (self.value(parts[0]), self.value(parts[1]));
                match op {
                    Op::Eq => (a == b).into(),
                    Op::Le => (a <= b).into(),
                    Op::Add => a.saturating_add(b),
                    Op::Sub => a.saturating_sub(b),
                    _ => a.saturating_mul(b),
                }
            }
        };
        self.values.insert(node, value);
        value
    }

    fn note_meanings(&mut self) {
        let (steps, frame) = (self.steps, &self.steps.before);
        let chosen = steps.moves.iter().map(|it| &it.chosen).chain([&steps.rests]);
        let given = frame.present.iter().flat_map(|it| it.iter()).chain(frame.phase.bits());
        self.meanings.extend(given.chain(chosen).map(|&node| (node, Meaning::Given)));
        for (field, slots) in frame.fields.iter_enumerated() {
            for (slot, value) in slots.iter().enumerate() {
                let nodes = match value {
                    Val::Int(node) => std::slice::from_ref(node),
                    _ => value.bits(),
                };
                for (at, &node) in nodes.iter().enumerate() {
                    let meaning = Meaning::Field(field, slot, at, node);
                    match &steps.circuit.gates[node] {
                        Gate::Bool(_) => continue,
                        // The negation of such a node is no gate over it, but its operand.
                        Gate::Apply(Op::Not, inner) => self.meanings.extend([(inner[0], meaning)]),
                        _ => {}
                    }
                    self.meanings.insert(node, meaning);
                }
            }
        }
    }

    /// The operands that decide the value of a gate; of a false conjunction, the lightest one.
    fn reasons(&mut self, node: Node) -> Vec<Node> {
        let Gate::Apply(op, parts) = &self.steps.circuit.gates[node] else { return vec![] };
        match op {
            Op::Ite => vec![parts[0], parts[if self.value(parts[0]) == 1 { 1 } else { 2 }]],
            Op::And if self.value(node) == 0 => {
                let wrong: Vec<Node> =
                    parts.iter().copied().filter(|&it| self.value(it) == 0).collect();
                wrong.into_iter().min_by_key(|&it| self.weight(it)).into_iter().collect()
            }
            _ => parts.clone(),
        }
    }

    /// About how many more fields it takes to justify a node.
    fn weight(&mut self, node: Node) -> u32 {
        if self.justified.contains(&node) {
            return 0;
        }
        match (self.meanings.get(&node), self.weights.get(&node)) {
            (Some(Meaning::Given), _) => 0,
            (Some(Meaning::Field(field, ..)), _) => {
                if self.steps.model().fields[*field].kind.is_mutable() { 4 } else { 1 }
            }
            (None, Some(&known)) => known,
            (None, None) => {
                let reasons = self.reasons(node).into_iter();
                let weight = reasons.fold(0, |sum: u32, it| sum.saturating_add(self.weight(it)));
                self.weights.insert(node, weight);
                weight
            }
        }
    }

    /// Without `turns`, reading `executed` involves no one: the scheduler reads it of everyone.
    fn justify(&mut self, node: Node, turns: bool, witness: &mut Witness) {
        if !self.justified.insert(node) {
            return;
        }
        let Some(&meaning) = self.meanings.get(&node) else {
            return self.reasons(node).into_iter().for_each(|it| self.justify(it, turns, witness));
        };
        let Meaning::Field(id, slot, at, leads) = meaning else { return };
        let (system, field) = (&witness.system, &self.steps.model().fields[id]);
        let instance = |class: ClassId, slot: usize| system.instances_of(class).get(slot).copied();
        let Some(owner) = instance(field.class, slot) else { return };
        witness.reads.insert((owner, id));
        match field.ty {
            Type::Object(class) | Type::Set(class) if self.value(leads) == 1 => {
                witness.involved.extend(instance(class, at).into_iter().chain([owner]));
            }
            Type::Object(_) | Type::Set(_) => {}
            _ if field.kind == FieldKind::Executed && !turns => {}
            _ => drop(witness.involved.insert(owner)),
        }
    }
}
