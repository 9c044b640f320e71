//! A simulation as a value change dump (VCD): a scope for each instance, a unit of time for each step.

use std::io::{self, BufWriter, Write};

use rustc_hash::FxHashMap;
use vcd::{IdCode, SimulationCommand, TimescaleUnit, VarType, Writer};

use super::{Context, Progress};
use crate::cli::{Failure, terminal};
use crate::model::{FieldId, InstanceId, Phase, Type};
use crate::run::simulation::Cycle;
use crate::run::{Action, State, System, Value};

struct Dump<'a, W: Write> {
    system: &'a System<'a>,
    writer: Writer<W>,
    cycle: IdCode,
    phase: IdCode,
    step: IdCode,
    signals: FxHashMap<(InstanceId, FieldId), IdCode>,
    time: u64,
}

/// What ends the run goes to standard error, since the dump takes standard output.
pub fn print(context: &Context, progress: &mut Progress) -> Result<(), Failure> {
    let mut write = || {
        let mut dump = Dump::new(context, BufWriter::new(io::stdout().lock()))?;
        let mut before = None;
        for cycle in &mut *progress {
            dump.cycle(&cycle, before.as_ref())?;
            before = Some(cycle.end);
        }
        // Viewers draw a value up to the next time stamp.
        dump.advance()?;
        dump.writer.flush()
    };
    write().map_err(terminal::write_failure)?;
    progress.diagnostics.iter().for_each(|it| terminal::eprintln(context.project.render(it)));
    progress.remarks().iter().for_each(terminal::eprintln);
    Ok(())
}

impl<'a, W: Write> Dump<'a, W> {
    fn new(context: &Context<'a>, out: W) -> io::Result<Self> {
        let (system, model) = (context.system, context.system.model);
        let mut writer = Writer::new(out);
        writer.version(concat!("sra ", env!("CARGO_PKG_VERSION")))?;
        writer.timescale(1, TimescaleUnit::MS)?;
        writer.add_module(context.configuration)?;
        let cycle = writer.add_var(VarType::Integer, 64, "cycle", None)?;
        let phase = writer.add_var(VarType::String, 1, "phase", None)?;
        let step = writer.add_var(VarType::String, 1, "step", None)?;
        let mut signals = FxHashMap::default();
        let variables: Vec<_> = system.variables().collect();
        for own in variables.chunk_by(|a, b| a.0 == b.0) {
            writer.add_module(system.name(own[0].0))?;
            for &(instance, field) in own {
                let (kind, width) = match model.fields[field].ty {
                    Type::Bool => (VarType::Wire, 1),
                    Type::Int => (VarType::Integer, 64),
                    _ => (VarType::String, 1),
                };
                let id = writer.add_var(kind, width, model.field_name(field), None)?;
                signals.insert((instance, field), id);
            }
            writer.upscope()?;
        }
        writer.upscope()?;
        writer.enddefinitions()?;
        Ok(Self { system, writer, cycle, phase, step, signals, time: 0 })
    }

    fn cycle(&mut self, cycle: &Cycle, before: Option<&State>) -> io::Result<()> {
        let (system, model) = (self.system, self.system.model);
        self.advance()?;
        if before.is_none() {
            self.writer.begin(SimulationCommand::Dumpvars)?;
        }
        self.change(self.cycle, &Value::from(cycle.number as i64))?;
        self.enter(cycle.start.phase)?;
        self.writer.change_string(self.step, "inputs")?;
        for (instance, field) in system.variables() {
            let value = system.get(&cycle.start, instance, field);
            if before.is_none_or(|before| system.get(before, instance, field) != value) {
                self.change(self.signals[&(instance, field)], value)?;
            }
        }
        if before.is_none() {
            self.writer.end()?;
        }
        for step in &cycle.steps {
            let name = match &step.action {
                Action::Round(_) | Action::NewCycle => continue,
                Action::PhaseChange(edge) => model.scheduler.edges[*edge].decl.name.clone(),
                Action::Exec(exec) => {
                    let taken = exec.transition.map(|id| model.transitions[id].decl.name.as_str());
                    format!("{}.{}", system.name(exec.instance), taken.unwrap_or("-"))
                }
            };
            self.advance()?;
            self.writer.change_string(self.step, &name)?;
            if let Action::PhaseChange(edge) = step.action {
                self.enter(model.scheduler.edges[edge].to)?;
            }
            for change in &step.changes {
                self.change(self.signals[&(change.instance, change.field)], &change.after)?;
            }
        }
        Ok(())
    }

    fn advance(&mut self) -> io::Result<()> {
        self.time += 1;
        self.writer.timestamp(self.time - 1)
    }

    fn enter(&mut self, phase: Phase) -> io::Result<()> {
        self.writer.change_string(self.phase, self.system.model.phase_name(phase))
    }

    fn change(&mut self, id: IdCode, value: &Value) -> io::Result<()> {
        match value {
            Value::Bool(b) => self.writer.change_scalar(id, *b),
            Value::Int(n) => match n.to_i64() {
                Some(n) => {
                    let width = (i64::BITS - n.leading_zeros()).max(1);
                    self.writer
                        .change_vector(id, (0..width).rev().map(|bit| (n >> bit & 1 == 1).into()))
                }
                None => self.writer.change_vector(id, [vcd::Value::X]),
            },
            Value::Set(_) => self.writer.change_string(id, &self.system.show_optional(value)),
            _ => self.writer.change_string(id, &self.system.show(value)),
        }
    }
}
