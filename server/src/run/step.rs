//! The steps of the semantics, each on a bare [`State`].

use rustc_hash::FxHashSet;

use super::{Blame, Change, Choice, Env, Int, State, System, Value};
use crate::core::{Stmt, StmtKind};
use crate::model::{ClaimId, EdgeId, FieldId, FieldKind, InstanceId, Phase, TransitionId};
use crate::syntax::Span;

/// Repeated squaring would fill the memory within a few dozen steps, so a step gives up here.
pub const MAX_INT_BITS: u64 = 1 << 16;

/// What one instance did.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exec {
    pub instance: InstanceId,
    /// `None` for a stutter.
    pub transition: Option<TransitionId>,
    /// Each write in order, with the value that it replaced.
    pub writes: Vec<(InstanceId, FieldId, Value)>,
    /// The asserts that were false. They do not end the step.
    pub failed: Vec<(ClaimId, Blame)>,
    /// Why the step stopped half way. The state is then not one of the system.
    pub halt: Option<Halt>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// This `assume` is false, or this `:= *` was given a value outside its range, which discards the run.
    Assume(Span),
    /// This statement stores an integer of more than [`MAX_INT_BITS`].
    Oversize(Span),
}

impl System<'_> {
    /// `choose` is asked for inputs, and for variables with no start value. What it answers must be
    /// such that the system [admits](Self::admits) it.
    pub fn initial(&self, mut choose: impl FnMut(Choice) -> Value) -> State {
        let mut state = self.blank_state();
        for (instance, field) in self.variables() {
            let value = match &self.core.start_values[field] {
                Some(init) => self.value(&state, init, &mut Env::of(instance)),
                None => choose(self.open(instance, field)),
            };
            self.set(&mut state, instance, field, value);
        }
        self.start_memories(&mut state);
        state
    }

    /// The transition that an instance would take now, or `None` if it would stutter.
    pub fn enabled_transition(&self, state: &State, instance: InstanceId) -> Option<TransitionId> {
        self.select(state, instance, &mut Env::of(instance))
    }

    /// Runs one instance in the phase of the state. `choose` is asked for each havoc.
    pub fn exec(
        &self,
        state: &mut State,
        instance: InstanceId,
        choose: impl FnMut(Choice) -> Value,
    ) -> Exec {
        self.exec_in(state, instance, &mut Env::default(), choose)
    }

    /// As [`System::exec`], in an `Env` that can collect the fields that the step reads.
    pub fn exec_in(
        &self,
        state: &mut State,
        instance: InstanceId,
        env: &mut Env,
        mut choose: impl FnMut(Choice) -> Value,
    ) -> Exec {
        env.this = Some(instance);
        env.vars.clear();
        let class = self.class_of(instance);
        let transition = self.select(state, instance, env);
        let exec = Exec { instance, transition, writes: vec![], failed: vec![], halt: None };
        let mut effect = Effect { system: self, state, env, choose: &mut choose, exec };
        if let Some(transition) = transition {
            let transition = &self.core.transitions[transition];
            if let Err(halt) = effect.block(&transition.effect) {
                return Exec { halt: Some(halt), ..effect.exec };
            }
            let location = self.model.classes[class].location;
            let to = transition.to.map(|to| Value::Enum(self.model.location_enum(class), to));
            let to = to.unwrap_or_else(|| self.get(effect.state, instance, location).clone());
            effect.write(instance, location, to);
            for &event in &transition.consumes {
                effect.write(instance, event, Value::Bool(false));
            }
        }
        effect.write(instance, self.model.classes[class].executed, Value::Bool(true));
        effect.exec
    }

    /// What a step changed in all, given the state just after it.
    pub fn changes_of(&self, exec: &Exec, state: &State) -> Vec<Change> {
        let mut seen = FxHashSet::default();
        (exec.writes.iter())
            .filter(|(instance, field, _)| seen.insert((*instance, *field)))
            .cloned()
            .map(|(instance, field, before)| Change {
                instance,
                field,
                before,
                after: self.get(state, instance, field).clone(),
            })
            .filter(|change| change.before != change.after)
            .collect()
    }

    /// Takes back a step, whether it halted or not.
    pub fn undo(&self, state: &mut State, exec: &Exec) {
        for (instance, field, before) in exec.writes.iter().rev() {
            self.set(state, *instance, *field, before.clone());
        }
    }

    /// The scheduler's transitions that may fire, once a round is over.
    pub fn enabled_edges<'a>(&'a self, state: &'a State) -> impl Iterator<Item = EdgeId> + 'a {
        (self.model.scheduler.edges.iter_enumerated())
            .filter(|(_, edge)| edge.from == state.phase)
            .map(|(id, _)| id)
            .filter(|&id| self.truth(state, &self.core.edge_guards[id], &mut Env::default()))
    }

    /// Enters another phase: clears every `executed`, and ticks if it is the final one.
    pub fn change_phase(&self, state: &mut State, to: Phase) {
        state.phase = to;
        for &instance in self.instances().iter() {
            let executed = self.model.classes[self.class_of(instance)].executed;
            self.set(state, instance, executed, Value::Bool(false));
        }
        if to == self.model.scheduler.last {
            self.tick(state);
        }
    }

    /// Counts every active timer down.
    pub fn tick(&self, state: &mut State) {
        for (instance, timer) in self.fields_of_kind(FieldKind::Timer) {
            let remaining = self.get(state, instance, timer).as_int();
            if remaining.is_positive() {
                let remaining = Value::Int(remaining - &Int::ONE);
                self.set(state, instance, timer, remaining);
            }
        }
    }

    /// Goes from the final phase to the initial one. `choose` is asked for each input, and must
    /// answer such that the system [admits](Self::admits) it.
    pub fn new_cycle(&self, state: &mut State, mut choose: impl FnMut(Choice) -> Value) {
        self.keep_inputs(state);
        for (instance, input) in self.fields_of_kind(FieldKind::Input) {
            self.set(state, instance, input, choose(self.open(instance, input)));
        }
    }

    /// Starts a new cycle with the inputs of the last.
    pub(crate) fn keep_inputs(&self, state: &mut State) {
        self.remember(state);
        state.phase = self.model.scheduler.initial;
    }

    fn open(&self, instance: InstanceId, field: FieldId) -> Choice {
        Choice { instance, field, span: self.model.fields[field].decl.name_span }
    }

    fn select(&self, state: &State, instance: InstanceId, env: &mut Env) -> Option<TransitionId> {
        let class = self.class_of(instance);
        let location = self.model.classes[class].location;
        self.model.transitions_in(class, state.phase).find(|&id| {
            let transition = &self.core.transitions[id];
            transition.from.contains(&self.read(state, instance, location, env).as_enum())
                && self.truth(state, &transition.guard, env)
        })
    }
}

/// An effect under way.
struct Effect<'a, 'm> {
    system: &'a System<'m>,
    state: &'a mut State,
    env: &'a mut Env,
    choose: &'a mut dyn FnMut(Choice) -> Value,
    exec: Exec,
}

impl Effect<'_, '_> {
    fn block(&mut self, block: &[Stmt]) -> Result<(), Halt> {
        let depth = self.env.vars.len();
        block.iter().try_for_each(|stmt| self.statement(stmt))?;
        self.env.vars.truncate(depth);
        Ok(())
    }

    fn statement(&mut self, stmt: &Stmt) -> Result<(), Halt> {
        let system = self.system;
        match &stmt.kind {
            StmtKind::Assign { object, field, value } => {
                let object = system.object(self.state, object, self.env);
                let value = system.value(self.state, value, self.env);
                self.assign(object, *field, value, stmt.span)?;
            }
            StmtKind::Havoc { object, field } => {
                let instance = system.object(self.state, object, self.env);
                let value = (self.choose)(Choice { instance, field: *field, span: stmt.span });
                if !system.fits(*field, &value) {
                    return Err(Halt::Assume(stmt.span));
                }
                self.assign(instance, *field, value, stmt.span)?;
            }
            StmtKind::Let(var, value) => {
                let value = system.value(self.state, value, self.env);
                if matches!(&value, Value::Int(n) if n.bits() > MAX_INT_BITS) {
                    return Err(Halt::Oversize(stmt.span));
                }
                self.env.vars.push((*var, value));
            }
            StmtKind::AssignAll { var, set, assignments } => {
                let mut writes = vec![];
                for &member in system.value(self.state, set, self.env).as_set().iter() {
                    self.env.vars.push((*var, Value::Object(member)));
                    for (field, value) in assignments {
                        writes.push((member, *field, system.value(self.state, value, self.env)));
                    }
                    self.env.vars.pop();
                }
                for (member, field, value) in writes {
                    self.assign(member, field, value, stmt.span)?;
                }
            }
            StmtKind::If { condition, then, otherwise } => {
                let taken = system.truth(self.state, condition, self.env);
                self.block(if taken { then } else { otherwise })?;
            }
            StmtKind::Assume(condition) => {
                if !system.truth(self.state, condition, self.env) {
                    return Err(Halt::Assume(stmt.span));
                }
            }
            StmtKind::Assert(claim, condition) => {
                if !system.truth(self.state, condition, self.env) {
                    let blame = system.blame(self.state, condition, self.env);
                    self.exec.failed.extend(blame.map(|blame| (*claim, blame)));
                }
            }
            StmtKind::Call { method, args } => {
                let method = &system.core.methods[*method];
                let depth = self.env.vars.len();
                system.bind(self.state, &method.params, args, self.env);
                self.block(&method.body)?;
                self.env.vars.truncate(depth);
            }
        }
        Ok(())
    }

    fn assign(
        &mut self,
        instance: InstanceId,
        field: FieldId,
        value: Value,
        span: Span,
    ) -> Result<(), Halt> {
        if matches!(&value, Value::Int(n) if n.bits() > MAX_INT_BITS) {
            return Err(Halt::Oversize(span));
        }
        self.write(instance, field, value);
        Ok(())
    }

    fn write(&mut self, instance: InstanceId, field: FieldId, value: Value) {
        let before = self.system.set(self.state, instance, field, value);
        self.exec.writes.push((instance, field, before));
    }
}
