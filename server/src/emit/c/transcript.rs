//! The interpreter's side of co-simulation: a script of choices for `templates/harness.c`, and the
//! lines that the harness must print if the C behaves as the model does.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::sync::LazyLock;

use super::difference::{Difference, Line};
use super::inspect::variables;
use crate::core::{Expr, Memory};
use crate::model::{ClaimForm, EdgeId, FieldId, FieldKind, InstanceId, Type};
use crate::run::simulation::{Cycle, Inputs, Options, Refused, Simulation, Step};
use crate::run::{Action, Dice, Env, Halt, State, System, Value};

/// In a larger system a step's line covers only the instance that ran. What it wrote to others
/// shows in their next lines.
const LARGE: usize = 256;

const OVERFLOW: &str = "integer overflow";
const RANGE: &str = "value out of range";
const HOOK: &str = "bad answer from a hook";
const SCHEDULER: &str = "the scheduler";

pub struct Transcript {
    /// The harness's standard input.
    pub script: String,
    pub steps: usize,
    /// What ended each run that did not last. The next one starts afresh, with the next seed.
    pub faults: Vec<&'static str>,
    /// How many bad inputs and choices the C is given on purpose, and must refuse.
    pub(crate) refusals: usize,
    lines: Vec<Line>,
    /// The last cycle so far.
    cycle: usize,
}

impl Transcript {
    pub fn record(system: &System, seed: u64, cycles: usize) -> Self {
        Self::parts(system, seed, cycles).fold(Self::after(cycles), |mut all, part| {
            all.script += &part.script;
            all.steps += part.steps;
            all.refusals += part.refusals;
            all.faults.extend(part.faults);
            all.lines.extend(part.lines);
            all
        })
    }

    /// The same in parts: one for each cycle, and a last one with no lines that ends the script.
    pub(crate) fn parts(system: &System, seed: u64, cycles: usize) -> impl Iterator<Item = Self> {
        static NO_INPUTS: LazyLock<Inputs> = LazyLock::new(Inputs::default);
        let (transcript, blank) = (Self::after(0), system.blank_state());
        let mut recorder = Recorder {
            system,
            transcript,
            state: blank.clone(),
            shown: blank,
            memories: system.core.memories_at_run_time(),
            dice: Dice::new(system, !seed),
            spoils_a_choice: false,
        };
        recorder.send('l', i64::from(system.instances().len() > LARGE));
        let (mut run, mut options) =
            (None, Options { seed, check_claims: false, ..Options::default() });
        (0..=cycles).map(move |done| {
            if done == cycles {
                if run.is_some() {
                    recorder.send('c', 0);
                }
                recorder.send('s', 0);
            } else {
                recorder.transcript.cycle += 1;
                // It ends the run, so it waits for the last cycle.
                recorder.spoils_a_choice = done > 0 && done + 1 == cycles;
                let simulation =
                    run.get_or_insert_with(|| Simulation::new(system, &NO_INPUTS, options));
                let outcome = simulation.advance().map(|next| match next {
                    Ok(cycle) => recorder.replay(&cycle),
                    Err(refused) => recorder.refuse(&refused),
                });
                if let Some(Err(Stopped(fault))) = outcome {
                    recorder.transcript.faults.extend(fault);
                    (run, options.seed) = (None, options.seed.wrapping_add(1));
                }
            }
            std::mem::replace(&mut recorder.transcript, Self::after(done + 1))
        })
    }

    fn after(cycle: usize) -> Self {
        Self { script: String::new(), steps: 0, faults: vec![], refusals: 0, lines: vec![], cycle }
    }

    /// How many lines the harness must print.
    pub(crate) fn line_count(&self) -> usize {
        self.lines.len()
    }

    pub fn first_difference(&self, output: &str) -> Option<Difference> {
        Difference::first(&self.lines, self.cycle, output)
    }
}

/// The fault that ends a run. `None` if the script has provoked it.
struct Stopped(Option<&'static str>);

struct Recorder<'a> {
    system: &'a System<'a>,
    transcript: Transcript,
    state: State,
    /// The state as the lines so far tell it.
    shown: State,
    /// Those that the C keeps.
    memories: BTreeSet<FieldId>,
    /// For bad inputs.
    dice: Dice<'a>,
    spoils_a_choice: bool,
}

impl Recorder<'_> {
    fn initialize(&mut self) -> Result<(), Stopped> {
        let system = self.system;
        self.shown = system.blank_state();
        self.send('s', 1);
        for (instance, id) in system.variables() {
            let (field, mut env) = (&system.model.fields[id], Env::of(instance));
            let mut fits = true;
            if let Some(init) = &system.core.start_values[id] {
                fits = system.fits(id, &system.value(&self.state, init, &mut env));
            } else if field.kind != FieldKind::Input {
                self.send('v', number(system.get(&self.state, instance, id)));
            }
            if env.overflowed || !fits {
                let fault = if env.overflowed { OVERFLOW } else { RANGE };
                return Err(self.fault(system.name(instance), &[fault]));
            }
        }
        Ok(())
    }

    fn start(&mut self, state: &State, is_first: bool) -> Result<(), Stopped> {
        self.state = state.clone();
        if is_first {
            self.initialize()?;
        }
        self.try_bad_input(is_first);
        self.send_inputs(1, state);
        self.event("the cycle starts".to_owned(), None);
        self.fault_at_start(state, is_first).map_or(Ok(()), |it| Err(self.fault(SCHEDULER, &[it])))
    }

    fn refuse(&mut self, refused: &Refused) -> Result<(), Stopped> {
        self.start(&refused.state, refused.number == 1)
    }

    fn send_inputs(&mut self, kind: i64, state: &State) {
        self.send('c', kind);
        for (instance, input) in self.system.fields_of_kind(FieldKind::Input) {
            self.send('i', number(self.system.get(state, instance, input)));
        }
    }

    /// A simulation has only good inputs. So now and then the C first gets these with one changed, if
    /// that puts it out of its range or breaks an assumption.
    fn try_bad_input(&mut self, is_first: bool) {
        let (system, has_assumptions) = (self.system, !self.system.core.assumptions.is_empty());
        if (!has_assumptions && system.model.additions.ranges.is_empty()) || self.dice.one_in(2) {
            return;
        }
        let inputs: Vec<_> = system.fields_of_kind(FieldKind::Input).collect();
        if inputs.is_empty() {
            return;
        }
        let (&(instance, input), mut state) = (self.dice.pick(&inputs), self.state.clone());
        let outside = outside(system, input, &mut self.dice)
            .filter(|_| !has_assumptions || self.dice.one_in(2));
        let value = outside.clone().unwrap_or_else(|| self.dice.value_for(input));
        system.set(&mut state, instance, input, value);
        let (who, fault) = if outside.is_some() {
            (system.name(instance), Some("input out of range"))
        } else {
            if is_first {
                system.start_memories(&mut state);
            }
            (SCHEDULER, self.fault_at_start(&state, is_first))
        };
        if let Some(fault) = fault {
            self.send_inputs(2, &state);
            self.fault(who, &[fault]);
            self.transcript.refusals += 1;
        }
    }

    /// What stops a cycle before its first step, where the inputs are in their ranges.
    fn fault_at_start(&self, state: &State, is_first: bool) -> Option<&'static str> {
        if is_first && self.memory_overflows(state, |it| &it.first) {
            return Some(OVERFLOW);
        }
        self.system.core.assumptions.values().find_map(|formula| {
            let mut env = Env::default();
            let holds = self.system.truth(state, formula, &mut env);
            if env.overflowed { Some(OVERFLOW) } else { (!holds).then_some("broken assumption") }
        })
    }

    fn memory_overflows(&self, state: &State, value: fn(&Memory) -> &Expr) -> bool {
        self.memories.iter().any(|&field| {
            let memory = &self.system.core.memories[&field];
            self.system.entries(field).any(|instances| {
                let vars =
                    memory.params.iter().copied().zip(instances.into_iter().map(Value::Object));
                let mut env = Env { vars: vars.collect(), ..Env::default() };
                self.system.value(state, value(memory), &mut env);
                env.overflowed
            })
        })
    }

    fn replay(&mut self, cycle: &Cycle) -> Result<(), Stopped> {
        let system = self.system;
        self.start(&cycle.start, cycle.number == 1)?;
        for step in &cycle.steps {
            match &step.action {
                Action::Round(edge) => self.schedule(Some(*edge))?,
                Action::PhaseChange(edge) => {
                    self.schedule(Some(*edge))?;
                    let to = system.model.scheduler.edges[*edge].to;
                    system.change_phase(&mut self.state, to);
                    self.event(format!("{SCHEDULER} enters {}", system.model.phase_name(to)), None);
                }
                Action::Exec(exec) => self.exec(exec.instance, step)?,
                Action::NewCycle => {}
            }
        }
        if cycle.ending.is_some() {
            return self.schedule(None);
        }
        if self.memory_overflows(&self.state, |it| &it.next) {
            return Err(self.fault(SCHEDULER, &[OVERFLOW]));
        }
        self.expect(vec!["the cycle ends".to_owned()]);
        Ok(())
    }

    /// With no edge the cycle cannot end, and the script stops the C by an answer out of range.
    fn schedule(&mut self, edge: Option<EdgeId>) -> Result<(), Stopped> {
        let edges = &self.system.model.scheduler.edges;
        let mut env = Env::default();
        let enabled: Vec<_> = (edges.indices().filter(|&id| edges[id].from == self.state.phase))
            .filter(|&id| {
                self.system.truth(&self.state, &self.system.core.edge_guards[id], &mut env)
            })
            .collect();
        if env.overflowed || enabled.is_empty() {
            return Err(
                self.fault(SCHEDULER, &[if env.overflowed { OVERFLOW } else { "stuck scheduler" }])
            );
        }
        let names: Vec<_> = enabled.iter().map(|&id| edges[id].decl.name.as_str()).collect();
        self.expect(vec![format!("{SCHEDULER} may take {}", names.join(" "))]);
        let index = enabled.iter().position(|&id| Some(id) == edge);
        self.send('e', index.unwrap_or(enabled.len()) as i64);
        if index.is_none() {
            self.fault(SCHEDULER, &[HOOK]);
            return Err(Stopped(Some("endless cycle")));
        }
        Ok(())
    }

    fn exec(&mut self, instance: InstanceId, step: &Step) -> Result<(), Stopped> {
        let (system, name) = (self.system, self.system.name(instance));
        self.send('o', instance.index() as i64);
        self.transcript.steps += 1;
        let (mut env, mut havocs) = (Env::default(), step.havocs.iter());
        let (mut chosen, mut is_spoilt) = (vec![], false);
        let exec = system.exec_in(&mut self.state, instance, &mut env, |choice| {
            let spoilt = self
                .spoils_a_choice
                .then(|| outside(system, choice.field, &mut self.dice))
                .flatten();
            is_spoilt |= spoilt.is_some();
            let value =
                spoilt.or(havocs.next().cloned()).unwrap_or_else(|| system.plain(choice.field));
            chosen.push(number(&value));
            value
        });
        chosen.into_iter().for_each(|it| self.send('v', it));
        let is_range = |it: &(_, _)| matches!(system.model.claim_form(it.0), ClaimForm::Range(_));
        let is_halted = exec.failed.is_empty() && matches!(exec.halt, Some(Halt::Assume(_)));
        let faults: Vec<_> = [
            (env.overflowed, OVERFLOW),
            (exec.failed.first().is_some_and(|it| !is_range(it)), "false assert"),
            (exec.failed.first().is_some_and(is_range), RANGE),
            (is_halted, if is_spoilt { HOOK } else { "false assume" }),
        ]
        .into_iter()
        .filter_map(|(happened, fault)| happened.then_some(fault))
        .collect();
        if faults == [HOOK] {
            self.fault(name, &faults);
            self.transcript.refusals += 1;
            return Err(Stopped(None));
        }
        if !faults.is_empty() {
            return Err(self.fault(name, &faults));
        }
        let event = match exec.transition {
            Some(id) => format!("{name} takes {}", system.model.transitions[id].decl.name),
            None => format!("{name} stutters"),
        };
        self.event(event, (system.instances().len() > LARGE).then_some(instance));
        Ok(())
    }

    /// A line with what has changed in one instance, or in all.
    fn event(&mut self, mut line: String, only: Option<InstanceId>) {
        let (system, model) = (self.system, self.system.model);
        line.push(';');
        for &instance in only.as_ref().map_or(&system.instances()[..], std::slice::from_ref) {
            let class = system.class_of(instance);
            for field in [model.classes[class].executed].into_iter().chain(variables(model, class))
            {
                let value = system.get(&self.state, instance, field);
                if system.set(&mut self.shown, instance, field, value.clone()) != *value {
                    let value = match model.fields[field].ty {
                        Type::Set(_) => system.show_optional(value),
                        _ => system.show(value),
                    };
                    let _ = write!(line, " {}={value}", system.path(instance, field));
                }
            }
        }
        self.expect(vec![line]);
    }

    fn fault(&mut self, who: &str, faults: &[&'static str]) -> Stopped {
        self.expect(faults.iter().map(|fault| format!("{who} faults: {fault}")).collect());
        Stopped(Some(faults[0]))
    }

    fn expect(&mut self, allowed: Vec<String>) {
        self.transcript.lines.push(Line { cycle: self.transcript.cycle, allowed });
    }

    fn send(&mut self, letter: char, number: i64) {
        let _ = writeln!(self.transcript.script, "{letter} {number}");
    }
}

/// A simulation draws only integers that fit.
fn number(value: &Value) -> i64 {
    match value {
        Value::Bool(b) => i64::from(*b),
        Value::Enum(_, value) => value.index() as i64,
        _ => value.as_int().to_i64().unwrap_or_default(),
    }
}

/// A number just outside the range of a field, or one that a narrow type would wrap into it.
fn outside(system: &System, field: FieldId, dice: &mut Dice) -> Option<Value> {
    let range = system.model.range(field)?;
    let options = [&range.low - 1, &range.high + 1, &range.low + (1_i64 << 32)];
    let options = options.iter().filter(|it| !range.contains(it));
    let options: Vec<i64> = options.filter_map(|it| it.try_into().ok()).collect();
    (!options.is_empty()).then(|| Value::from(*dice.pick(&options)))
}
