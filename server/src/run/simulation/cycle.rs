//! One cycle of a simulation: its steps, why the run stopped there, and how to say so.

use crate::model::{ClaimId, EdgeId, InstanceId, Phase, Type};
use crate::run::{Action, Blame, Change, Env, Halt, MAX_INT_BITS, State, System, Value};
use crate::syntax::Diagnostic;

const FACTS_SHOWN: usize = 12;

#[derive(Clone, Debug)]
pub struct Cycle {
    /// From 1.
    pub number: usize,
    /// With the inputs of this cycle.
    pub start: State,
    pub steps: Vec<Step>,
    pub end: State,
    /// Why the run goes no further.
    pub ending: Option<Ending>,
}

#[derive(Clone, Debug)]
pub struct Step {
    /// The phase in which it starts.
    pub phase: Phase,
    pub action: Action,
    /// In the order of execution.
    pub havocs: Vec<Value>,
    pub changes: Vec<Change>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    Violated(Vec<(ClaimId, Blame)>),
    /// No transition of the scheduler is enabled.
    Stuck,
    /// The round of this self-loop changes nothing, and no way out of the phase is enabled.
    Endless(EdgeId),
    /// The scheduler took as many transitions as it may: these. The cycle keeps only its first steps.
    TooLong(Vec<EdgeId>),
    Halted(InstanceId, Halt),
}

impl Ending {
    pub fn code(&self) -> &'static str {
        match self {
            Self::Violated(_) => "violated",
            Self::Stuck => "stuck-scheduler",
            Self::Endless(_) | Self::TooLong(_) => "endless-phase",
            Self::Halted(_, Halt::Assume(_)) => "false-assume",
            Self::Halted(_, Halt::Oversize(_)) => "integer-too-large",
        }
    }
}

impl Cycle {
    /// What ended the run in this cycle, if anything did.
    pub fn diagnostics(&self, system: &System) -> Vec<Diagnostic> {
        let Some(ending) = &self.ending else { return vec![] };
        let model = system.model;
        let (number, phase) = (self.number, model.phase_name(self.end.phase));
        let error = |span, message: String| Diagnostic::error(ending.code(), span, message);
        let diagnostic = match ending {
            Ending::Violated(claims) => {
                return claims
                    .iter()
                    .map(|(id, blame)| self.violation(system, *id, blame))
                    .collect();
            }
            Ending::Stuck => {
                let span = model.enums[model.scheduler.phase_enum].values[self.end.phase].name_span;
                let message =
                    format!("the scheduler is stuck in phase `{phase}` of cycle {number}");
                self.with_closed_exits(system, error(span, message))
                    .help(format!("some transition from `{phase}` must be enabled in this state"))
            }
            Ending::Endless(edge) => {
                let edge = &model.scheduler.edges[*edge].decl;
                let message = format!(
                    "phase `{phase}` of cycle {number} never ends: `{}` repeats and changes nothing",
                    edge.name
                );
                self.with_closed_exits(system, error(edge.name_span, message))
                    .help("does the phase wait for an event that no instance can consume here?")
            }
            Ending::TooLong(taken) => self.too_long(system, taken),
            Ending::Halted(instance, Halt::Assume(span)) => error(
                *span,
                format!("an `assume` of `{}` is false in cycle {number}", system.name(*instance)),
            )
            .note("that discards the run; other random values and orders did no better")
            .help("try another `--seed`, or give values that meet it with `--inputs`"),
            Ending::Halted(instance, Halt::Oversize(span)) => error(
                *span,
                format!(
                    "`{}` computes an integer of more than {MAX_INT_BITS} bits in cycle {number}",
                    system.name(*instance)
                ),
            ),
        };
        vec![diagnostic]
    }

    fn violation(&self, system: &System, id: ClaimId, blame: &Blame) -> Diagnostic {
        let model = system.model;
        let claim = &model.claims[id];
        let moment = match self.steps.last().map(|step| &step.action) {
            Some(Action::Exec(exec)) => {
                let name = system.name(exec.instance);
                match exec.transition {
                    Some(t) => format!("when `{name}` takes `{}`", model.transitions[t].decl.name),
                    None => format!("when `{name}` stutters"),
                }
            }
            Some(_) => format!("on entering `{}`", model.phase_name(self.end.phase)),
            None => "at its start".to_owned(),
        };
        let (kind, name) = (model.claim_form(id).keyword(), &claim.decl.name);
        let message = format!("{kind} `{name}` is violated in cycle {}, {moment}", self.number);
        let mut diagnostic = Diagnostic::error("violated", claim.decl.name_span, message)
            .label(blame.span, verdict(system, blame));
        let own = blame.reads.iter().zip(&blame.values);
        // An assert is judged in mid-step, and only its own values are kept from then.
        let context = blame.context.iter().filter(|_| system.due(&self.end, id).is_some());
        let context = context.map(|read| (read, system.get(&self.end, read.0, read.1)));
        for (&(instance, field), value) in own.chain(context).take(FACTS_SHOWN) {
            if !matches!(model.fields[field].ty, Type::Set(_)) {
                let value = system.show_field(field, value);
                diagnostic.notes.push(format!("{} = {value}", system.path(instance, field)));
            }
        }
        diagnostic
    }

    fn too_long(&self, system: &System, taken: &[EdgeId]) -> Diagnostic {
        let (model, edges) = (system.model, &system.model.scheduler.edges);
        let recent = &taken[taken.len() / 2..];
        let phases: Vec<_> = (model.phases())
            .filter(|&phase| recent.iter().any(|&edge| edges[edge].from == phase))
            .map(|phase| format!("`{}`", model.phase_name(phase)))
            .collect();
        let (number, count) = (self.number, taken.len());
        let message = match phases.as_slice() {
            [phase] => {
                format!("phase {phase} of cycle {number} has not ended after {count} rounds")
            }
            _ => format!(
                "cycle {number} has not ended after {count} rounds; it keeps going through {}",
                phases.join(", ")
            ),
        };
        let span = taken.last().map_or(model.scheduler.span, |&edge| edges[edge].decl.name_span);
        self.with_closed_exits(system, Diagnostic::error("endless-phase", span, message))
            .help("if it needs more rounds than that, raise `--max-rounds`")
    }

    /// Says of each transition from the current phase why it cannot fire.
    fn with_closed_exits(&self, system: &System, mut diagnostic: Diagnostic) -> Diagnostic {
        for edge in system.model.scheduler.edges.iter().filter(|edge| edge.from == self.end.phase) {
            if let Some(blame) = system.why_false(&self.end, &edge.guard, &Env::default()) {
                let (name, verdict) = (&edge.decl.name, verdict(system, &blame));
                diagnostic =
                    diagnostic.label(blame.span, format!("`{name}` cannot fire: {verdict}"));
            }
        }
        diagnostic
    }
}

/// `this is false for c = pilot, s = port`.
fn verdict(system: &System, blame: &Blame) -> String {
    let lead = if blame.bindings.is_empty() { "" } else { " for " };
    format!("this is {}{lead}{}", blame.value, system.show_bindings(&blame.bindings))
}
