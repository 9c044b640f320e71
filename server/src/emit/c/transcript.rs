//! The interpreter's side of co-simulation: a script of choices for `templates/harness.c`, and the
//! lines that the harness must print if the C behaves as the model does.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::sync::LazyLock;

use super::inspect::variables;
use crate::model::{EdgeId, FieldKind, InstanceId};
use crate::run::simulation::{Cycle, Inputs, Options, Simulation, Step};
use crate::run::{Action, Env, Halt, State, System, Value};

/// In a larger system a step's line covers only the instance that ran. What it wrote to others
/// shows in their next lines.
const LARGE: usize = 256;

const OVERFLOW: &str = "integer overflow";
const SCHEDULER: &str = "the scheduler";

pub struct Transcript {
    /// The harness's standard input.
    pub script: String,
    pub steps: usize,
    /// What ended each run that did not last. The next one starts afresh, with the next seed.
    pub faults: Vec<&'static str>,
    lines: Vec<Line>,
    /// The last cycle so far.
    cycle: usize,
}

struct Line {
    cycle: usize,
    /// More than one where a step has two faults, and either may come first.
    allowed: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    /// From 1, counted through all runs.
    pub cycle: usize,
    /// The lines just before, on which both agree.
    pub before: Vec<String>,
    /// What each side did, with only the changes that the other did not make.
    pub model: String,
    pub c: String,
}

impl Transcript {
    pub fn record(system: &System, seed: u64, cycles: usize) -> Self {
        Self::parts(system, seed, cycles).fold(Self::after(cycles), |mut all, part| {
            all.script += &part.script;
            all.steps += part.steps;
            all.faults.extend(part.faults);
            all.lines.extend(part.lines);
            all
        })
    }

    /// The same in parts: one for each cycle, and a last one with no lines that ends the script.
    pub(crate) fn parts(system: &System, seed: u64, cycles: usize) -> impl Iterator<Item = Self> {
        static NO_INPUTS: LazyLock<Inputs> = LazyLock::new(Inputs::default);
        let (transcript, blank) = (Self::after(0), system.blank_state());
        let mut recorder = Recorder { system, transcript, state: blank.clone(), shown: blank };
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
                let next =
                    run.get_or_insert_with(|| Simulation::new(system, &NO_INPUTS, options)).next();
                if let Some(Err(fault)) = next.map(|cycle| recorder.replay(&cycle)) {
                    recorder.transcript.faults.push(fault.0);
                    (run, options.seed) = (None, options.seed.wrapping_add(1));
                }
            }
            std::mem::replace(&mut recorder.transcript, Self::after(done + 1))
        })
    }

    fn after(cycle: usize) -> Self {
        Self { script: String::new(), steps: 0, faults: vec![], lines: vec![], cycle }
    }

    /// How many lines the harness must print.
    pub(crate) fn line_count(&self) -> usize {
        self.lines.len()
    }

    pub fn first_difference(&self, output: &str) -> Option<Difference> {
        let mut printed = output.lines().map(Some).chain(std::iter::repeat(None));
        let expected = self.lines.iter().map(Some).chain([None]);
        let (index, (line, actual)) =
            expected.zip(&mut printed).enumerate().find(|(_, pair)| match pair {
                (Some(line), Some(actual)) => !line.allowed.iter().any(|text| text == actual),
                (line, actual) => line.is_some() || actual.is_some(),
            })?;
        let cycle = line.map_or(self.cycle, |line| line.cycle);
        let (model, c) = (line.map_or("stops", |line| &line.allowed[0]), actual.unwrap_or("stops"));
        let before = self.lines[index.saturating_sub(5)..index].iter().filter(|l| l.cycle == cycle);
        let before = before.map(|line| line.allowed[0].split(';').take(1).collect()).collect();
        Some(Difference { cycle, before, model: contrast(model, c), c: contrast(c, model) })
    }
}

/// A line without the changes that another has too, and with those that only the other makes.
fn contrast(line: &str, other: &str) -> String {
    let (Some((event, own)), Some((_, theirs))) = (line.split_once(';'), other.split_once(';'))
    else {
        return line.split(';').take(1).collect();
    };
    let [own, theirs]: [BTreeMap<_, _>; 2] =
        [own, theirs].map(|text| text.split(' ').filter_map(|c| c.split_once('=')).collect());
    let different = own.iter().filter(|&(field, value)| theirs.get(field) != Some(value));
    let missing = theirs.keys().filter(|&field| !own.contains_key(field));
    let facts: Vec<_> = (different.map(|(field, value)| format!("{field} = {value}")))
        .chain(missing.map(|field| format!("{field} is unchanged")))
        .take(8)
        .collect();
    if facts.is_empty() { event.to_owned() } else { format!("{event}: {}", facts.join(", ")) }
}

/// The fault that ends a run.
struct Stopped(&'static str);

struct Recorder<'a> {
    system: &'a System<'a>,
    transcript: Transcript,
    state: State,
    /// The state as the lines so far tell it.
    shown: State,
}

impl Recorder<'_> {
    fn initialize(&mut self) -> Result<(), Stopped> {
        let system = self.system;
        self.shown = system.blank_state();
        self.send('s', 1);
        for (instance, id) in system.variables() {
            let (field, mut env) = (&system.model.fields[id], Env::of(instance));
            if let Some(init) = &system.core.start_values[id] {
                system.value(&self.state, init, &mut env);
            } else if field.kind != FieldKind::Input {
                self.send('v', number(system.get(&self.state, instance, id)));
            }
            if env.overflowed {
                return Err(self.fault(system.name(instance), &[OVERFLOW]));
            }
        }
        Ok(())
    }

    fn replay(&mut self, cycle: &Cycle) -> Result<(), Stopped> {
        let system = self.system;
        self.state = cycle.start.clone();
        if cycle.number == 1 {
            self.initialize()?;
        }
        self.send('c', 1);
        for (instance, input) in system.fields_of_kind(FieldKind::Input) {
            self.send('i', number(system.get(&self.state, instance, input)));
        }
        self.event("the cycle starts".to_owned(), None);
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
            self.fault(SCHEDULER, &["bad answer from a hook"]);
            return Err(Stopped("endless cycle"));
        }
        Ok(())
    }

    fn exec(&mut self, instance: InstanceId, step: &Step) -> Result<(), Stopped> {
        let (system, name) = (self.system, self.system.name(instance));
        self.send('o', instance.index() as i64);
        self.transcript.steps += 1;
        let (mut env, mut havocs) = (Env::default(), step.havocs.iter());
        let exec = system.exec_in(&mut self.state, instance, &mut env, |choice| {
            let blank = || Value::blank(system.model.fields[choice.field].ty);
            havocs.next().cloned().unwrap_or_else(blank)
        });
        let faults: Vec<_> = [
            (env.overflowed, OVERFLOW),
            (!exec.failed.is_empty(), "false assert"),
            (exec.failed.is_empty() && matches!(exec.halt, Some(Halt::Assume(_))), "false assume"),
        ]
        .into_iter()
        .filter_map(|(happened, fault)| happened.then_some(fault))
        .collect();
        step.havocs.iter().for_each(|value| self.send('v', number(value)));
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
                    let _ =
                        write!(line, " {}={}", system.path(instance, field), system.show(value));
                }
            }
        }
        self.expect(vec![line]);
    }

    fn fault(&mut self, who: &str, faults: &[&'static str]) -> Stopped {
        self.expect(faults.iter().map(|fault| format!("{who} faults: {fault}")).collect());
        Stopped(faults[0])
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
