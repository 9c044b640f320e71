//! Every configuration within some bounds, any state of it, and steps from there, as one circuit.
//! Steps come from the contracts, so the interpreter's replay checks what is found.

use std::collections::BTreeMap;

use index_vec::IndexVec;

use super::algebra::{Algebra, Val};
use super::circuit::{Circuit, Node, TRUE};
use super::evaluate::{Choices, Evaluator, Frame};
use crate::logic::{Case, Form, Hypothesis, Source, Term, Theory, Update, Var};
use crate::model::{ClassId, FieldId, FieldKind, InstanceId, Model, Phase, Type};
use crate::run::{State, System, Value};

/// How many instances each class may have.
pub type Bounds = IndexVec<ClassId, usize>;

/// A value that the interpreter will ask for: of a `:= *`, or of an input in a new cycle.
pub struct Havoc {
    pub happens: Node,
    pub ty: Type,
    pub value: Val<Circuit>,
}

pub struct Encoding<'m> {
    pub theory: &'m Theory,
    pub circuit: Circuit,
    /// The state that terms read, and the one that steps write.
    pub before: Frame<Circuit>,
    pub after: Frame<Circuit>,
    pub choices: Choices<Circuit>,
    /// What every solution satisfies.
    pub facts: Vec<Node>,
}

impl<'m> Encoding<'m> {
    /// Nothing is required yet, not even [`Self::legal`].
    pub fn new(theory: &'m Theory, bounds: &Bounds, mut circuit: Circuit) -> Self {
        let model = &*theory.model;
        let mut prefix = |&slots: &usize| {
            let mut left = TRUE;
            let next = |_| {
                circuit.split(&mut left);
                left
            };
            (0..slots).map(next).collect()
        };
        let present = bounds.iter().map(&mut prefix).collect();
        let phase = Val::any_of_enum(&mut circuit, model, model.scheduler.phase_enum);
        let mut before = Frame { present, phase, fields: IndexVec::new() };
        for (id, field) in model.fields.iter_enumerated() {
            let count =
                model.owners(id).iter().fold(1usize, |all, &it| all.saturating_mul(bounds[it]));
            let mut values = Vec::new();
            while values.len() < count {
                // A memory of many instances can have more entries than the circuit may have gates.
                let spare = values.last().filter(|_| circuit.is_too_large()).cloned();
                values.push(spare.unwrap_or_else(|| before.any(&mut circuit, model, field.ty)));
            }
            before.fields.push(values);
        }
        let (after, choices) = (before.clone(), Choices::new(0));
        Self { theory, circuit, before, after, choices, facts: vec![] }
    }

    /// One system, in one of its states or in any.
    pub fn of_system(theory: &'m Theory, system: &System, state: Option<&State>) -> Self {
        let model = &*theory.model;
        let bounds: Bounds =
            model.classes.indices().map(|it| system.instances_of(it).len()).collect();
        let mut encoding = Self::new(theory, &bounds, Circuit::limited());
        let Self { before, circuit, .. } = &mut encoding;
        before.present = bounds.iter().map(|&slots| vec![TRUE; slots].into()).collect();
        let blank = system.blank_state();
        for (id, field) in model.fields.iter_enumerated() {
            let Some(state) = state.or((!field.kind.is_mutable()).then_some(&blank)) else {
                continue;
            };
            let among = |members: &[InstanceId]| {
                let slots =
                    field.ty.class().into_iter().flat_map(|it| system.instances_of(it).iter());
                Val::Among(slots.map(|it| Circuit::truth(members.contains(it))).collect())
            };
            let constant = |at: Vec<InstanceId>| {
                let value = match model.is_hidden(id) {
                    true => system.entry(state, id, &at),
                    false => system.get(state, at[0], id).clone(),
                };
                match value {
                    Value::Bool(it) => Val::Bool(Circuit::truth(it)),
                    Value::Int(it) => Val::Int(circuit.number(it)),
                    Value::Enum(of, it) => Val::of_enum(circuit, model, of, it),
                    Value::Object(it) => among(&[it]),
                    Value::Set(members) => among(&members),
                }
            };
            before.fields[id] = system.entries(id).map(constant).collect();
        }
        encoding.after = encoding.before.clone();
        encoding
    }

    /// Requires Γ.
    pub fn legal(mut self) -> Self {
        self.theory.legality().for_each(|it| self.require(&it.formula));
        self
    }

    pub fn model(&self) -> &'m Model {
        &self.theory.model
    }

    pub fn evaluator(&mut self) -> Evaluator<'_, Circuit> {
        let (model, algebra, choices) = (self.model(), &mut self.circuit, &mut self.choices);
        Evaluator { model, algebra, frame: &self.before, choices, bound: vec![] }
    }

    pub fn evaluator_after(&mut self) -> Evaluator<'_, Circuit> {
        let (model, algebra, choices) = (self.model(), &mut self.circuit, &mut self.choices);
        Evaluator { model, algebra, frame: &self.after, choices, bound: vec![] }
    }

    pub fn holds(&mut self, formula: &Term) -> Node {
        self.evaluator().holds(formula)
    }

    pub fn require(&mut self, formula: &Term) {
        let holds = self.holds(formula);
        self.facts.push(holds);
    }

    /// That there are at most so many instances in all.
    pub fn require_at_most(&mut self, instances: usize) {
        let total = self.circuit.count(&self.before.present.raw.concat());
        let most = self.circuit.number((instances as i64).into());
        self.facts.push(self.circuit.at_most(&total, &most));
    }

    /// Where `when` holds, the state after is an initial one. Fields with no start value stay.
    pub fn start(&mut self, when: Node) {
        let (model, mut updates) = (self.model(), BTreeMap::new());
        for (class, contracts) in self.theory.contracts.iter_enumerated() {
            let executed = (model.classes[class].executed, Term::bool(false));
            for (field, value) in contracts.init.iter().chain([&executed]) {
                let others = value.substitute(&Var::this(class), &Var::each(class).term());
                updates.insert(*field, Update { class, own: None, others });
            }
        }
        self.enter(when, model.scheduler.initial);
        self.write(when, &updates);
        // What is left is about the memories and the open values.
        let is_more = |it: &&Hypothesis| {
            let has_range =
                |&field: &FieldId| model.range(field).is_some() || model.is_hidden(field);
            !matches!(it.source, Source::Initial(_)) || it.reads.fields.iter().any(has_range)
        };
        for it in self.theory.initial().iter().filter(is_more) {
            let holds = self.evaluator_after().holds(&it.formula);
            self.facts.push(self.circuit.implies(when, holds));
        }
    }

    /// Where `when` holds, the next inputs are such that a cycle can start with them.
    pub fn admit_inputs(&mut self, when: Node) {
        for it in self.theory.new_inputs() {
            let holds = self.holds(&it.formula);
            self.facts.push(self.circuit.implies(when, holds));
        }
    }

    pub fn enter(&mut self, when: Node, phase: Phase) {
        let phase = Term::new(Form::Enum(self.model().scheduler.phase_enum, phase));
        let phase = self.evaluator().value(&phase);
        self.after.phase = Val::select(&mut self.circuit, when, &phase, &self.after.phase);
    }

    pub fn set_executed(&mut self, value: bool) {
        for class in &self.model().classes {
            self.after.fields[class.executed].fill(Val::Bool(Circuit::truth(value)));
        }
    }

    /// Where `when` holds, the state after has these updates of the state before.
    pub fn write(&mut self, when: Node, updates: &BTreeMap<FieldId, Update>) {
        for (&field, update) in updates {
            if self.model().is_hidden(field) {
                self.write_memory(when, field, &update.others);
                continue;
            }
            let others = Some(&update.others).filter(|_| !update.is_own_only(field));
            for slot in 0..self.before.present[update.class].len() {
                let own = update.own.as_ref().filter(|_| slot == self.choices.this);
                let Some(term) = own.or(others) else { continue };
                let value =
                    self.evaluator().with(&Var::each(update.class), slot, |it| it.value(term));
                let target = &mut self.after.fields[field][slot];
                *target = Val::select(&mut self.circuit, when, &value, target);
            }
        }
    }

    fn write_memory(&mut self, when: Node, memory: FieldId, value: &Term) {
        let vars = Var::arguments(self.model(), memory);
        for (index, slots) in self.before.tuples(&self.model().owners(memory)).iter().enumerate() {
            let bound = vars.iter().cloned().zip(slots.iter().copied()).collect();
            let value = Evaluator { bound, ..self.evaluator() }.value(value);
            let target = &mut self.after.fields[memory][index];
            *target = Val::select(&mut self.circuit, when, &value, target);
        }
    }

    /// Goes on from the state after.
    pub fn advance(&mut self) {
        self.before = self.after.clone();
    }

    /// Those of a case that is taken where `when` holds, in the order of execution.
    pub fn havocs(&mut self, when: Node, case: &Case) -> Vec<Havoc> {
        let mut havocs = vec![];
        for (symbol, path) in &case.havocs {
            // A free node is read from a solution without going through all the steps before it.
            let (path, happens) = (self.holds(path), self.circuit.any_bool());
            let reached = self.circuit.and([when, path]);
            let missed = self.circuit.not(reached);
            self.facts.push(self.circuit.select(happens, reached, missed));
            havocs.push(Havoc {
                happens,
                ty: symbol.ty,
                value: self.evaluator().symbol(symbol, 0),
            });
        }
        havocs
    }

    /// Those of a new cycle, by instance and then by field.
    pub fn inputs(&mut self) -> Vec<Havoc> {
        let (model, mut inputs) = (self.model(), vec![]);
        for (class, slots) in model.classes.iter().zip(self.before.present.clone()) {
            for (slot, &happens) in slots.iter().enumerate() {
                for &id in
                    class.fields.iter().filter(|&&it| model.fields[it].kind == FieldKind::Input)
                {
                    let value = self.evaluator().next_input(id, slot);
                    inputs.push(Havoc { happens, ty: model.fields[id].ty, value });
                }
            }
        }
        inputs
    }
}
