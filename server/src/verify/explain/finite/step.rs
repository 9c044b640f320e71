//! The steps of the semantics, on the current state of an encoding. Each takes effect only where
//! its condition `when` holds.

use super::circuit::Op;
use super::{Bits, Circuit, Encoding, FALSE, Node, Scope, Slot, TRUE};
use crate::model::{ClaimId, FieldId, FieldKind, Phase, Stmt, StmtKind, TransitionId, Type};

/// A value that the solver chooses for a field.
pub struct Havoc {
    /// Whether the field gets it. It can be read from a solution.
    pub happens: Node,
    pub slot: Slot,
    pub field: FieldId,
    pub value: Bits,
}

/// What the steps so far have led to.
pub struct Execution {
    /// That no `assume` was false.
    pub alive: Node,
    /// For each `assert` passed on the way, that it was reached and false.
    pub failures: Vec<(ClaimId, Node)>,
    /// In the order in which the interpreter asks for them.
    pub havocs: Vec<Havoc>,
}

impl Default for Execution {
    fn default() -> Self {
        Self { alive: TRUE, failures: vec![], havocs: vec![] }
    }
}

impl Encoding<'_> {
    pub fn executed(&self, slot: Slot) -> Node {
        self.fields[self.model.classes[slot.class].executed][slot.index][0]
    }

    pub fn set_phase(&mut self, phase: Phase) {
        self.phase = self.phase_value(phase);
    }

    /// Makes the current state an initial one. Fields with no start value stay free.
    pub fn initialize(&mut self) {
        self.set_phase(self.model.scheduler.initial);
        for (id, field) in self.model.fields.iter_enumerated() {
            let Some(init) = &field.init else { continue };
            for slot in self.slots_of(field.class) {
                self.fields[id][slot.index] = self.value(init, &mut self.scope_of(slot));
            }
        }
    }

    /// Runs one instance. The result says for each transition whether it is the one taken.
    pub fn exec(
        &mut self,
        slot: Slot,
        phase: Phase,
        when: Node,
        execution: &mut Execution,
    ) -> Vec<(TransitionId, Node)> {
        let model = self.model;
        let class = &model.classes[slot.class];
        let location = self.fields[class.location][slot.index].clone();
        // For each location: that the instance is there, and no transition so far is enabled.
        let mut open: Bits = location.iter().map(|&at| self.circuit.and([when, at])).collect();
        let (mut taken, mut writes) = (vec![], vec![]);
        for id in model.transitions_in(slot.class, phase) {
            let (transition, mut scope) = (&model.transitions[id], self.scope_of(slot));
            let open = &mut open[transition.from.index()];
            if *open == FALSE {
                continue;
            }
            let guard = self.holds(&transition.guard, &mut scope);
            let takes = self.circuit.and([*open, guard]);
            *open = self.circuit.unless(*open, guard);
            if takes == FALSE {
                continue;
            }
            let mut effect = Effect { encoding: self, execution, scope, takes, replaced: vec![] };
            effect.block(&transition.effect, TRUE);
            let target = Type::Enum(model.location_enum(slot.class));
            let target = effect.encoding.one_of(target, transition.to.index());
            effect.write(class.location, slot.index, &target, TRUE);
            for &event in &transition.consumes {
                effect.write(event, slot.index, &[FALSE], TRUE);
            }
            // Each effect starts from the same state, so its writes are put aside for now.
            for (field, index, before) in effect.replaced {
                let after = std::mem::replace(&mut self.fields[field][index], before);
                writes.push((field, index, after, takes));
            }
            taken.push((id, takes));
        }
        for (field, index, value, takes) in writes {
            self.store(field, index, &value, takes);
        }
        self.store(class.executed, slot.index, &[TRUE], when);
        taken
    }

    /// Enters another phase: clears every `executed`, and ticks if it is the final one.
    pub fn change_phase(&mut self, to: Phase, when: Node) {
        self.phase = self.choose(when, &self.phase_value(to), &self.phase.clone());
        for (slot, field) in self.fields_of_kind(FieldKind::Executed) {
            self.store(field, slot.index, &[FALSE], when);
        }
        if to == self.model.scheduler.last {
            for (slot, field) in self.fields_of_kind(FieldKind::Timer) {
                let one = self.circuit.int(1);
                let less = self.circuit.arithmetic(Op::Sub, self.fields[field][slot.index][0], one);
                let remaining = self.natural(less);
                self.store(field, slot.index, &[remaining], when);
            }
        }
    }

    /// `when` must be readable from a solution.
    pub fn new_cycle(&mut self, when: Node, execution: &mut Execution) {
        let initial = self.phase_value(self.model.scheduler.initial);
        self.phase = self.choose(when, &initial, &self.phase.clone());
        for (slot, field) in self.fields_of_kind(FieldKind::Input) {
            let value = self.any(self.model.fields[field].ty);
            self.store(field, slot.index, &value, when);
            execution.havocs.push(Havoc { happens: when, slot, field, value });
        }
    }

    fn fields_of_kind(&self, kind: FieldKind) -> Vec<(Slot, FieldId)> {
        let fields = self.model.fields.iter_enumerated().filter(|(_, field)| field.kind == kind);
        fields.flat_map(|(id, field)| self.slots_of(field.class).map(move |s| (s, id))).collect()
    }

    fn store(&mut self, field: FieldId, index: usize, value: &[Node], when: Node) {
        let before = std::mem::take(&mut self.fields[field][index]);
        self.fields[field][index] = self.choose(when, value, &before);
    }

    fn natural(&mut self, number: Node) -> Node {
        let zero = self.circuit.int(0);
        let negative = self.circuit.lt(number, zero);
        self.circuit.ite(negative, zero, number)
    }
}

/// The effect of one transition, under way.
struct Effect<'a, 'm> {
    encoding: &'a mut Encoding<'m>,
    execution: &'a mut Execution,
    scope: Scope,
    /// That this is the transition taken.
    takes: Node,
    /// What each field that was written held at the start.
    replaced: Vec<(FieldId, usize, Bits)>,
}

impl Effect<'_, '_> {
    fn block(&mut self, block: &[Stmt], path: Node) {
        for stmt in block {
            if path != FALSE && !self.encoding.is_too_large() {
                self.statement(&stmt.kind, path);
            }
        }
    }

    fn statement(&mut self, stmt: &StmtKind, path: Node) {
        let model = self.encoding.model;
        match stmt {
            StmtKind::Assign { object, field, value } => {
                let object = self.encoding.value(object, &mut self.scope);
                let value = self.encoding.value(value, &mut self.scope);
                for (index, when) in self.targets(&object, path) {
                    self.write(*field, index, &value, when);
                }
            }
            StmtKind::Havoc { object, field } => {
                let object = self.encoding.value(object, &mut self.scope);
                let value = self.encoding.any(model.fields[*field].ty);
                for (index, when) in self.targets(&object, path) {
                    self.write(*field, index, &value, when);
                    let reached = self.reached(when);
                    self.execution.havocs.push(Havoc {
                        happens: self.encoding.observe(reached),
                        slot: Slot { class: model.fields[*field].class, index },
                        field: *field,
                        value: value.clone(),
                    });
                }
            }
            StmtKind::AssignAll { var, set, assignments } => {
                let members = self.encoding.value(set, &mut self.scope);
                let mut writes = vec![];
                for (index, when) in self.targets(&members, path) {
                    self.scope.vars.push((*var, self.encoding.one_of(set.ty, index)));
                    for (field, value) in assignments {
                        let value = self.encoding.value(value, &mut self.scope);
                        writes.push((*field, index, value, when));
                    }
                    self.scope.vars.pop();
                }
                for (field, index, value, when) in writes {
                    self.write(field, index, &value, when);
                }
            }
            StmtKind::If { condition, then, otherwise } => {
                let condition = self.encoding.holds(condition, &mut self.scope);
                let (yes, no) =
                    (self.circuit().and([path, condition]), self.circuit().unless(path, condition));
                self.block(then, yes);
                self.block(otherwise, no);
            }
            StmtKind::Assume(condition) | StmtKind::Assert(_, condition) => {
                let condition = self.encoding.holds(condition, &mut self.scope);
                let (reached, alive) = (self.reached(path), self.execution.alive);
                let fails = self.circuit().unless(reached, condition);
                if let StmtKind::Assert(claim, _) = stmt {
                    let really = self.circuit().and([alive, fails]);
                    self.execution.failures.push((*claim, really));
                } else {
                    self.execution.alive = self.circuit().unless(alive, fails);
                }
            }
            StmtKind::Call { method, args } => {
                let (method, depth) = (&model.methods[*method], self.scope.vars.len());
                let bound = self.encoding.arguments(&method.params, args, &mut self.scope);
                self.scope.vars.extend(bound);
                self.block(&method.body, path);
                self.scope.vars.truncate(depth);
            }
        }
    }

    fn circuit(&mut self) -> &mut Circuit {
        &mut self.encoding.circuit
    }

    fn reached(&mut self, path: Node) -> Node {
        self.encoding.circuit.and([self.takes, path])
    }

    /// The slots that an object or a set may stand for on this path, and when each does.
    fn targets(&mut self, bits: &[Node], path: Node) -> Vec<(usize, Node)> {
        let targets = bits.iter().map(|&bit| self.circuit().and([path, bit])).enumerate();
        targets.filter(|&(_, when)| when != FALSE).collect()
    }

    fn write(&mut self, field: FieldId, index: usize, value: &[Node], when: Node) {
        if !self.replaced.iter().any(|entry| (entry.0, entry.1) == (field, index)) {
            self.replaced.push((field, index, self.encoding.fields[field][index].clone()));
        }
        if self.encoding.model.fields[field].kind == FieldKind::Timer {
            let remaining = self.encoding.natural(value[0]);
            self.encoding.store(field, index, &[remaining], when);
        } else {
            self.encoding.store(field, index, value, when);
        }
    }
}
