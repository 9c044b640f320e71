//! One cycle of a simulation: its steps, why the run stopped there, and how to say so.

use itertools::Itertools;

use crate::model::{ClaimForm, ClaimId, EdgeId, FieldId, InstanceId, Link, Model, Phase, Type};
use crate::run::{Action, Blame, Change, Env, Exec, Halt, MAX_INT_BITS, State, System, Value};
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
    /// A transition of the scheduler has led back to an earlier state of the same cycle.
    pub(super) fn circling(model: &Model, terminates: ClaimId, edge: EdgeId) -> Self {
        let (bindings, calls, reads, values, context) = Default::default();
        let span = model.scheduler.edges[edge].decl.name_span;
        let blame =
            Blame { span, value: true, this: None, bindings, calls, reads, values, context };
        Self::Violated(vec![(terminates, blame)])
    }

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
    /// The claims that this cycle shows to be false.
    pub(crate) fn violated(&self, model: &Model) -> Vec<ClaimId> {
        match &self.ending {
            Some(Ending::Violated(claims)) => claims.iter().map(|it| it.0).unique().collect(),
            Some(Ending::Stuck | Ending::Endless(_)) => terminates(model).into_iter().collect(),
            Some(Ending::TooLong(_) | Ending::Halted(..)) | None => vec![],
        }
    }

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
        let remark = match ending {
            Ending::Stuck | Ending::Endless(_) => "this claim is violated",
            Ending::TooLong(_) => "this claim may be violated",
            Ending::Violated(_) | Ending::Halted(..) => return vec![diagnostic],
        };
        let claim = terminates(model).map(|it| model.claims[it].decl.name_span);
        vec![claim.into_iter().fold(diagnostic, |diagnostic, span| diagnostic.label(span, remark))]
    }

    fn violation(&self, system: &System, id: ClaimId, blame: &Blame) -> Diagnostic {
        let model = system.model;
        let claim = &model.claims[id];
        let form = model.claim_form(id);
        if form == ClaimForm::Terminates {
            let message = format!(
                "`terminates` is violated in cycle {}: the scheduler can go round for ever",
                self.number
            );
            let error = Diagnostic::error("violated", claim.decl.name_span, message);
            let error = error.label(blame.span, "this leads back to an earlier state of the cycle");
            return self.with_closed_exits(system, error);
        }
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
        let (kind, name) = (form.keyword(), &claim.decl.name);
        let message = format!("{kind} `{name}` is violated in cycle {}, {moment}", self.number);
        let in_step = match self.steps.last().map(|step| &step.action) {
            Some(Action::Exec(exec)) if !exec.failed.is_empty() => Some(exec),
            _ => None,
        };
        let label = match form {
            ClaimForm::Range(field) => self.outside(system, field, in_step),
            ClaimForm::Deadline => format!("this is not met{}", bindings(system, blame)),
            _ => verdict(system, blame),
        };
        let mut diagnostic =
            Diagnostic::error("violated", claim.decl.name_span, message).label(blame.span, label);
        // An assert is judged in mid-step, and only its own values are kept from then.
        add_facts(&mut diagnostic, system, blame, in_step.is_none().then_some(&self.end));
        diagnostic
    }

    /// `this gives tank.starts the value 3, outside 0..2`, for a step or else for the start.
    fn outside(&self, system: &System, field: FieldId, step: Option<&Exec>) -> String {
        let range = system.model.range(field).expect("a claim about it");
        // A value that was stored is either replaced by a later write, or still there.
        let writes = step.into_iter().flat_map(|it| &it.writes).filter(|it| it.1 == field);
        let owners = system.instances_of(system.model.fields[field].class).iter();
        let mut stored = (writes.map(|it| (it.0, &it.2)))
            .chain(owners.map(|&it| (it, system.get(&self.end, it, field))));
        match stored.find(|it| !system.fits(field, it.1)) {
            Some((owner, value)) => {
                let (path, value) = (system.path(owner, field), system.show(value));
                format!("`{path}` becomes {value}, which is outside {range}")
            }
            None => format!("this is outside {range}"),
        }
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

pub(super) fn terminates(model: &Model) -> Option<ClaimId> {
    model.claims.indices().find(|&it| model.claim_form(it) == ClaimForm::Terminates)
}

/// Adds the values that a part has read, and with a state those on the way to it.
pub(super) fn add_facts(
    diagnostic: &mut Diagnostic,
    system: &System,
    blame: &Blame,
    state: Option<&State>,
) {
    let (model, own) = (system.model, blame.reads.iter().zip(&blame.values));
    let context = blame.context.iter().filter_map(|it| Some((it, system.get(state?, it.0, it.1))));
    for (&(instance, field), value) in own.chain(context).take(FACTS_SHOWN) {
        let value = match (model.link(field), model.fields[field].ty) {
            (None, Type::Set(_)) => continue,
            (Some(Link::List), _) => system.show_setting(instance, field),
            _ => system.show_field(field, value),
        };
        diagnostic.notes.push(format!("{} = {value}", system.path(instance, field)));
    }
}

/// `this is false for c = pilot, s = port`.
pub(super) fn verdict(system: &System, blame: &Blame) -> String {
    format!("this is {}{}", blame.value, bindings(system, blame))
}

fn bindings(system: &System, blame: &Blame) -> String {
    let lead = if blame.bindings.is_empty() { "" } else { " for " };
    format!("{lead}{}", system.show_bindings(&blame.bindings))
}
