//! A counterexample to induction: a step of a real system, with the fields that make it fail.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cycles::is_redundant;
use super::steps::Steps;
use crate::bounded::algebra::Val;
use crate::bounded::circuit::{Circuit, Gate, Node, Op};
use crate::bounded::decode::{Decoder, Solution};
use crate::model::{FieldId, FieldKind, InstanceId, Type};
use crate::run::{State, System};

pub struct Cti<'m> {
    pub system: System<'m>,
    pub before: State,
    pub after: State,
    /// Whether `after` is an initial state, and `before` means nothing.
    pub starts: bool,
    /// Whether it fails through a value that the circuit of a cycle leaves open.
    pub is_vague: bool,
    /// With only these as they are, the step still fails.
    pub reads: BTreeSet<(InstanceId, FieldId)>,
    pub involved: BTreeSet<InstanceId>,
}

/// What a node of the state before the step stands for.
#[derive(Clone, Copy)]
enum Meaning {
    /// The phase, the choice of move, or whether an instance exists.
    Given,
    /// A value that depends on the order within a round.
    Unknown,
    /// A field in a slot, or an entry of a hidden one. For a link, the node that is true if it leads to the second slot.
    Field(FieldId, usize, usize, Node),
}

impl<'m> Cti<'m> {
    /// `failure` is true in the solution.
    pub fn new(steps: &Steps<'m>, solution: Solution, failure: Node) -> Self {
        let decoder = Decoder::new(&steps.encoding, solution);
        let (meanings, weights, justified, reads, involved, is_vague) = Default::default();
        let mut it =
            Justifier { steps, decoder, meanings, weights, justified, reads, involved, is_vague };
        it.note_meanings();
        it.justify(failure, true);
        if let Some(chosen) = steps.moves.iter().find(|step| it.decoder.is_true(step.chosen)) {
            it.justify(chosen.condition, false);
            it.involved.extend(chosen.turn.and_then(|(class, _)| it.decoder.instance(class, 0)));
        }
        let Justifier { decoder, reads, involved, is_vague, .. } = it;
        let [before, after] =
            [&steps.encoding.before, &steps.encoding.after].map(|it| decoder.state(it));
        Self {
            before,
            after,
            starts: decoder.is_true(steps.starts),
            is_vague,
            reads,
            involved,
            system: decoder.system,
        }
    }
}

/// Traces a node back to the fields that decide its value.
struct Justifier<'a, 'm> {
    steps: &'a Steps<'m>,
    decoder: Decoder<'a, 'm>,
    meanings: FxHashMap<Node, Meaning>,
    weights: FxHashMap<Node, u32>,
    justified: FxHashSet<Node>,
    reads: BTreeSet<(InstanceId, FieldId)>,
    involved: BTreeSet<InstanceId>,
    is_vague: bool,
}

fn nodes(value: &Val<Circuit>) -> &[Node] {
    if let Val::Int(node) = value { std::slice::from_ref(node) } else { value.bits() }
}

impl Justifier<'_, '_> {
    fn note_meanings(&mut self) {
        let (steps, frame) = (self.steps, &self.steps.encoding.before);
        let chosen = steps.moves.iter().map(|it| &it.chosen).chain([&steps.rests]);
        let given = frame.present.iter().flat_map(|it| it.iter()).chain(nodes(&frame.phase));
        self.meanings.extend(given.chain(chosen).map(|&node| (node, Meaning::Given)));
        for &node in steps.cycle.iter().flat_map(|it| &it.unknown).flat_map(nodes) {
            let inner = match &steps.encoding.circuit.gates[node] {
                Gate::Bool(_) => continue,
                Gate::Apply(Op::Not, inner) => inner[0],
                _ => node,
            };
            self.meanings.insert(inner, Meaning::Unknown);
        }
        for (field, slots) in frame.fields.iter_enumerated() {
            if steps.cycle.is_some() && is_redundant(steps.encoding.theory, field) {
                continue;
            }
            for (slot, value) in slots.iter().enumerate() {
                for (at, &node) in nodes(value).iter().enumerate() {
                    let meaning = Meaning::Field(field, slot, at, node);
                    match &steps.encoding.circuit.gates[node] {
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
        let Gate::Apply(op, parts) = &self.steps.encoding.circuit.gates[node] else {
            return vec![];
        };
        match op {
            Op::Ite => vec![parts[0], parts[if self.decoder.is_true(parts[0]) { 1 } else { 2 }]],
            Op::And if !self.decoder.is_true(node) => {
                let wrong: Vec<Node> =
                    parts.iter().copied().filter(|&it| !self.decoder.is_true(it)).collect();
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
            (Some(Meaning::Unknown), _) => 1_000,
            (Some(Meaning::Field(field, ..)), _) => {
                if self.steps.encoding.model().fields[*field].kind.is_mutable() { 4 } else { 1 }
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
    fn justify(&mut self, node: Node, turns: bool) {
        if !self.justified.insert(node) {
            return;
        }
        let Some(&meaning) = self.meanings.get(&node) else {
            return self.reasons(node).into_iter().for_each(|it| self.justify(it, turns));
        };
        self.is_vague |= matches!(meaning, Meaning::Unknown);
        let Meaning::Field(id, slot, at, leads) = meaning else { return };
        let field = &self.steps.encoding.model().fields[id];
        let instance = |class, slot| self.decoder.instance(class, slot);
        let classes = self.steps.encoding.model().owners(id);
        let slots = self.steps.encoding.before.tuples(&classes).swap_remove(slot);
        let owners = classes.into_iter().zip(slots).map(|(class, slot)| instance(class, slot));
        let Some(owners) = owners.collect::<Option<Vec<_>>>() else { return };
        // A memory of no instance counts as a field of the first.
        self.reads.insert((owners.first().copied().unwrap_or(InstanceId::new(0)), id));
        match field.ty {
            Type::Object(class) | Type::Set(class) if self.decoder.is_true(leads) => {
                self.involved.extend(instance(class, at).into_iter().chain(owners));
            }
            Type::Object(_) | Type::Set(_) => {}
            _ if field.kind == FieldKind::Executed && !turns => {}
            _ => self.involved.extend(owners),
        }
    }
}
