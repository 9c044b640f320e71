//! From the interpreter's states and steps to what is shown of them.

use std::ops::ControlFlow;

use super::target::Target;
use crate::bounded::plan::Plan;
use crate::emit::source::Printer;
use crate::model::{
    BinaryOp, ClaimId, Expr, ExprKind, FieldId, FieldKind, InstanceId, Model, Phase, StmtKind,
};
use crate::report::trace::{
    Change, Cycle, Fact, Instance, Link, Param, Run, Step, StepKind, Violation,
};
use crate::run::{self, Action, Blame, Env, State, System, Value};
use crate::syntax::Span;
use crate::syntax::phrase::unused;

/// A field of an instance.
pub type Place = (InstanceId, FieldId);

/// Replays a plan, and describes it if it violates the claim.
pub(super) fn run(target: &Target, plan: &Plan) -> Option<Run> {
    let (system, model) = (&plan.system, plan.system.model);
    let (mut cycles, mut initial) = (Vec::<Cycle>::new(), vec![]);
    let mut before = system.blank_state();
    let (_, violation) = plan.play(|moment| {
        let hit = target.is_hit(system, &moment);
        let blame = hit.then(|| blame(system, target.claim, Some(moment.action), moment.state));
        let blame = blame.flatten();
        if *moment.action == Action::NewCycle {
            let open = system.variables().filter(|(_, field)| model.fields[*field].init.is_none());
            let (inputs, others): (Vec<_>, _) =
                open.partition(|(_, field)| model.fields[*field].kind == FieldKind::Input);
            if cycles.is_empty() {
                initial = facts(system, moment.state, others);
            }
            let inputs = facts(system, moment.state, inputs);
            cycles.push(Cycle { number: cycles.len() + 1, inputs, steps: vec![] });
        } else if let Some(cycle) = cycles.last_mut() {
            let changes = system.changes(&before, moment.state);
            cycle.steps.extend(step(system, before.phase, moment.action, &changes, blame.as_ref()));
        }
        before.clone_from(moment.state);
        blame.map_or(ControlFlow::Continue(()), |blame| {
            let this = actor(moment.action);
            ControlFlow::Break(violation(system, target.claim, this, moment.state, &blame))
        })
    })?;
    let claim = &model.claims[target.claim].decl.name;
    Some(Run {
        claim: claim.clone(),
        configuration: system.to_block(&unused_name(model, &format!("violates_{claim}"))),
        instances: instances(system, |_| true),
        initial,
        cycles,
        violation: violation?,
    })
}

/// A name that no configuration of the model has.
pub fn unused_name(model: &Model, wanted: &str) -> String {
    unused(&wanted.replace('.', "_"), "", |name| {
        model.configurations.iter().any(|it| it.decl.name == name)
    })
}

pub fn actor(action: &Action) -> Option<InstanceId> {
    match action {
        Action::Exec(exec) => Some(exec.instance),
        _ => None,
    }
}

/// Why a claim is false after an action. `None` if it is not.
pub fn blame(
    system: &System,
    claim: ClaimId,
    action: Option<&Action>,
    after: &State,
) -> Option<Blame> {
    match (&system.model.core().claims[claim], action) {
        (Some(_), Some(action)) if action.halted() => None,
        (Some(formula), _) => system.blame(after, formula, &Env::default()),
        (None, Some(Action::Exec(exec))) => {
            exec.failed.iter().find(|(failed, _)| *failed == claim).map(|(_, blame)| blame.clone())
        }
        (None, _) => None,
    }
}

/// Every instance with its links, and those of its scalar params that `matter`.
pub fn instances(system: &System, matter: impl Fn(Place) -> bool) -> Vec<Instance> {
    let model = system.model;
    let describe = |&id: &InstanceId| {
        let class = &model.classes[system.class_of(id)];
        let (mut params, mut links) = (vec![], vec![]);
        for &setting in class.fields.iter().filter(|&&it| !model.fields[it].kind.is_mutable()) {
            let field = model.field_name(setting).to_owned();
            let names = |ids: &[InstanceId]| ids.iter().map(|&it| system.name(it).into()).collect();
            match system.setting(id, setting) {
                Value::Object(to) => links.push(Link { field, set: false, targets: names(&[*to]) }),
                Value::Set(members) if !members.is_empty() || matter((id, setting)) => {
                    links.push(Link { field, set: true, targets: names(members) });
                }
                value if matter((id, setting)) => {
                    params.push(Param { field, value: system.show(value) });
                }
                _ => {}
            }
        }
        Instance { name: system.name(id).into(), class: class.decl.name.clone(), params, links }
    };
    system.instances().iter().map(describe).collect()
}

fn fact(system: &System, (instance, field): Place, value: &Value) -> Fact {
    Fact {
        instance: system.name(instance).to_owned(),
        field: system.model.field_name(field).to_owned(),
        value: system.show_field(field, value),
    }
}

pub fn facts(system: &System, state: &State, places: impl IntoIterator<Item = Place>) -> Vec<Fact> {
    places.into_iter().map(|at| fact(system, at, system.get(state, at.0, at.1))).collect()
}

/// `None` for the start of a round, which changes nothing. `executed` is left out unless it is
/// to `blame`.
pub fn step(
    system: &System,
    phase: Phase,
    action: &Action,
    changes: &[run::Change],
    blame: Option<&Blame>,
) -> Option<Step> {
    let model = system.model;
    let who = actor(action).map(|instance| system.name(instance));
    let (kind, transition, description) = match (action, who) {
        (Action::Exec(exec), Some(who)) => match exec.transition {
            Some(id) => {
                let decl = &model.transitions[id].decl;
                (StepKind::Transition, Some(decl), format!("{who} takes {}", decl.name))
            }
            None => (StepKind::Stutter, None, format!("{who} stutters")),
        },
        (Action::PhaseChange(id), _) => {
            let edge = &model.scheduler.edges[*id];
            let (name, to) = (&edge.decl.name, model.phase_name(edge.to));
            let timed = system.fields_of_kind(FieldKind::Timer).next().is_some();
            let ticks =
                if timed && edge.to == model.scheduler.last { " and timers tick" } else { "" };
            let description = format!("the scheduler moves to {to} ({name}){ticks}");
            (StepKind::PhaseChange, Some(&edge.decl), description)
        }
        (Action::NewCycle, _) => (StepKind::NewCycle, None, "a new cycle starts".to_owned()),
        _ => return None,
    };
    let blamed =
        |at: &Place| blame.is_some_and(|it| it.reads.contains(at) || it.context.contains(at));
    let changes = changes.iter().filter(|change| {
        let routine =
            matches!(model.fields[change.field].kind, FieldKind::Executed | FieldKind::Input);
        !routine || blamed(&(change.instance, change.field))
    });
    let changes = changes.map(|change| {
        let Fact { instance, field, value } =
            fact(system, (change.instance, change.field), &change.after);
        Change { instance, field, from: system.show_field(change.field, &change.before), to: value }
    });
    Some(Step {
        kind,
        phase: model.phase_name(phase).to_owned(),
        instance: who.map(str::to_owned),
        transition: transition.map(|decl| decl.name.clone()),
        description,
        changes: changes.collect(),
        span: transition.map(|decl| decl.name_span),
    })
}

/// Follows a blame from the top of the claim down to the part at fault, noting the premises on
/// the way. `this` is the instance that ran, which an assert is about.
pub fn violation(
    system: &System,
    claim: ClaimId,
    this: Option<InstanceId>,
    state: &State,
    blame: &Blame,
) -> Option<Violation> {
    let model = system.model;
    let mut part = model.claims[claim].kind.formula();
    model.for_each_stmt(|statement| {
        if let StmtKind::Assert(id, condition) = &statement.kind
            && *id == claim
        {
            part = Some(condition);
        }
    });
    let mut part = part?;
    let mut printer = Printer::new(model);
    for (var, value) in &blame.bindings {
        printer = printer.naming(*var, system.show(value));
    }
    let print = |expr: &Expr, this: Option<InstanceId>| match this {
        Some(this) => printer.clone().this(system.name(this)).expr(expr),
        None => printer.expr(expr),
    };
    let mut env = Env { this, vars: blame.bindings.clone(), ..Env::default() };
    let mut given = vec![];
    for (index, &goal) in blame.calls.iter().chain([&blame.span]).enumerate() {
        while part.span != goal {
            let inner = part.children().into_iter().rfind(|child| encloses(child.span, goal))?;
            if let ExprKind::Binary(BinaryOp::Implies, premise, _) = &part.kind {
                given.push(print(premise, env.this));
            }
            part = inner;
        }
        if let ExprKind::Call { predicate, receiver, .. } = &part.kind
            && index < blame.calls.len()
        {
            env.this = receiver.as_ref().map(|it| system.eval(state, it, &mut env).as_object());
            part = &model.predicates[*predicate].body;
        }
    }
    let formula = print(part, blame.this);
    let values = blame.reads.iter().zip(&blame.values);
    // The links are in plain view among the instances.
    let values = values.filter(|(_, value)| !matches!(value, Value::Set(_) | Value::Object(_)));
    Some(Violation {
        formula: if blame.value { format!("!({formula})") } else { formula },
        given,
        values: values.map(|(&place, value)| fact(system, place, value)).collect(),
        span: blame.span,
    })
}

fn encloses(outer: Span, inner: Span) -> bool {
    outer.touches(inner.file, inner.start) && inner.end <= outer.end
}
