//! From the interpreter's states and steps to what is shown of them.

use crate::model::{self, FieldId, FieldKind, InstanceId, Model, Phase};
use crate::report::trace::{Change, Fact, Instance, Link, Param, Step, StepKind};
use crate::run::{self, Action, Blame, State, System, Value};
use crate::syntax::phrase::unused;

/// A field of an instance.
pub type Place = (InstanceId, FieldId);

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
                    let link = model.link(setting);
                    if link == Some(model::Link::List) {
                        let value = system.show_setting(id, setting);
                        params.push(Param { field: field.clone(), value });
                    }
                    let set = link != Some(model::Link::Optional);
                    links.push(Link { field, set, targets: names(&system.members(id, setting)) });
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

pub(super) fn fact(system: &System, (instance, field): Place, value: &Value) -> Fact {
    Fact {
        instance: system.name(instance).to_owned(),
        field: system.model.field_name(field).to_owned(),
        value: system.show_field(field, value),
    }
}

pub fn facts(system: &System, state: &State, places: impl IntoIterator<Item = Place>) -> Vec<Fact> {
    places.into_iter().map(|at| fact(system, at, system.get(state, at.0, at.1))).collect()
}

/// The value in one entry of a memory.
pub(super) fn entry(system: &System, state: &State, memory: FieldId, at: &[InstanceId]) -> String {
    match system.entry(state, memory, at) {
        optional @ Value::Set(_) => system.show_optional(&optional),
        value => system.show(&value),
    }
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
