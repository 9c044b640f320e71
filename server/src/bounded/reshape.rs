//! Smaller and plainer versions of a system.

use std::collections::BTreeSet;

use index_vec::IndexVec;
use itertools::Itertools;

use crate::model::{FieldId, InstanceId, Type};
use crate::run::{Blame, Env, System, Value};

/// What became of each instance.
pub type Renaming = IndexVec<InstanceId, Option<InstanceId>>;

/// A system of copies of `kept`, numbered anew. A reference whose target is gone
/// goes to any instance of its class. `None` if there is none.
fn rebuilt<'m>(system: &System<'m>, kept: &[InstanceId]) -> Option<(System<'m>, Renaming)> {
    let mut new = System::new(system.model);
    let mut renaming: Renaming = system.instances().iter().map(|_| None).collect();
    for &old in kept {
        renaming[old] = Some(new.add_numbered(system.class_of(old)));
    }
    for (instance, field) in new.settings() {
        let value = match system.setting(kept[instance.index()], field) {
            Value::Set(_) => {
                let members = system.members(kept[instance.index()], field).into_iter();
                new.configure_members(
                    instance,
                    field,
                    members.filter_map(|it| renaming[it]).collect(),
                );
                continue;
            }
            Value::Object(target) => {
                let any = new.instances_of(system.class_of(*target)).first().copied();
                Value::Object(renaming[*target].or(any)?)
            }
            scalar => scalar.clone(),
        };
        new.configure(instance, field, value);
    }
    Some((new, renaming))
}

/// The same system with its instances named after their classes, and numbered in the order in
/// which other classes link to them: `left = {sensor1}, right = {sensor2}`.
pub fn renumbered<'m>(system: &System<'m>) -> Option<(System<'m>, Renaming)> {
    let links = system.settings().into_iter().flat_map(|(owner, field)| {
        let foreign = move |to: &&InstanceId| system.class_of(**to) != system.class_of(owner);
        targets(system.setting(owner, field)).iter().filter(foreign)
    });
    let linked: Vec<_> = links.collect();
    let mut order = system.instances().to_vec();
    order.sort_by_cached_key(|instance| {
        let rank = linked.iter().position(|&target| target == instance);
        (system.class_of(*instance), rank.unwrap_or(linked.len()))
    });
    rebuilt(system, &order)
}

/// The instances that a setting links to.
fn targets(setting: &Value) -> &[InstanceId] {
    match setting {
        Value::Set(members) => members,
        Value::Object(target) => std::slice::from_ref(target),
        _ => &[],
    }
}

fn without<'m>(system: &System<'m>, gone: &BTreeSet<InstanceId>) -> Option<(System<'m>, Renaming)> {
    let kept: Vec<_> = system.instances().iter().copied().filter(|it| !gone.contains(it)).collect();
    rebuilt(system, &kept)
}

/// Legal systems without an instance: its links are cut, or go to another of its class.
pub fn reductions<'a, 'm>(
    system: &'a System<'m>,
    gone: InstanceId,
) -> impl Iterator<Item = (System<'m>, Renaming)> + 'a {
    const MOST_HEIRS: usize = 3;
    let heirs = system.instances_of(system.class_of(gone)).iter().filter(move |&&it| it != gone);
    let merged = heirs.take(MOST_HEIRS).filter_map(move |&heir| merging(system, gone, heir));
    removing(system, gone).into_iter().chain(merged)
}

fn merging<'m>(
    system: &System<'m>,
    gone: InstanceId,
    heir: InstanceId,
) -> Option<(System<'m>, Renaming)> {
    let mut relinked = system.clone();
    let redirect = |&target: &InstanceId| if target == gone { heir } else { target };
    for (instance, field) in system.settings() {
        let value = match system.setting(instance, field) {
            Value::Set(_) => {
                let members =
                    system.members(instance, field).iter().map(redirect).unique().collect();
                relinked.configure_members(instance, field, members);
                continue;
            }
            Value::Object(target) => Value::Object(redirect(target)),
            _ => continue,
        };
        relinked.configure(instance, field, value);
    }
    without(&relinked, &BTreeSet::from([gone])).filter(|(smaller, _)| smaller.is_legal())
}

/// A legal system without an instance, and without those that Γ does not allow once it is gone.
fn removing<'m>(system: &System<'m>, first: InstanceId) -> Option<(System<'m>, Renaming)> {
    let mut gone = BTreeSet::from([first]);
    loop {
        let Some((smaller, renaming)) = without(system, &gone) else {
            let dangles = |&(instance, field): &(InstanceId, FieldId)| {
                let value = system.setting(instance, field);
                !gone.contains(&instance) && matches!(value, Value::Object(to) if gone.contains(to))
            };
            gone.insert(system.settings().into_iter().find(dangles)?.0);
            continue;
        };
        let Some(blame) = illegality(&smaller) else { return Some((smaller, renaming)) };
        let &(culprit, _) = blame.reads.first()?;
        gone.insert(renaming.position(|&new| new == Some(culprit))?);
    }
}

/// Values to try in place of `value`, plainest first.
fn plainer(value: &Value) -> Vec<Value> {
    match value {
        Value::Bool(true) => vec![Value::Bool(false)],
        Value::Enum(of, at) if at.index() > 0 => vec![Value::blank(Type::Enum(*of))],
        Value::Int(number) => {
            let Some(n) = number.to_i64() else { return [0, 1, -1].map(Value::from).to_vec() };
            let mut smaller = vec![0, 1, -1, 2, n / 16, n / 2, n - n / 8, n - n.signum()];
            smaller.retain(|m| m.unsigned_abs() < n.unsigned_abs() || (n, *m) == (-1, 1));
            smaller.dedup();
            smaller.into_iter().map(Value::from).collect()
        }
        Value::Set(members) => {
            let less = |gone| Value::Set(members.iter().copied().filter(|it| it != gone).collect());
            members.iter().map(less).collect()
        }
        _ => vec![],
    }
}

/// Offers ever plainer values, and gives the last that `accept` took.
pub fn plainest(mut value: Value, mut accept: impl FnMut(&Value) -> bool) -> Value {
    // Bounded, since a large number may give way only one at a time.
    for _ in 0..64 {
        let Some(better) = plainer(&value).into_iter().find(&mut accept) else { break };
        value = better;
    }
    value
}

/// Makes params and sets plainer for as long as the system stays legal and `accept` agrees.
pub fn simplify<'m>(system: &mut System<'m>, mut accept: impl FnMut(&System<'m>) -> bool) {
    for (instance, field) in system.settings() {
        let best = plainest(system.setting(instance, field).clone(), |value| {
            system.configure(instance, field, value.clone());
            system.is_legal() && accept(system)
        });
        system.configure(instance, field, best);
    }
}

/// A system as small and plain as greedy deletion makes it, that still has the same classes and,
/// with `keep_links`, uses the same sets.
pub fn minimal<'m>(mut system: System<'m>, keep_links: bool) -> System<'m> {
    let features = |system: &System| {
        let classes: BTreeSet<_> =
            system.instances().iter().map(|&it| system.class_of(it)).collect();
        let mut links = BTreeSet::<(FieldId, bool)>::new();
        for (instance, field) in system.settings().into_iter().filter(|_| keep_links) {
            let targets = targets(system.setting(instance, field));
            links.extend(targets.iter().map(|&target| (field, target == instance)));
        }
        (classes, links)
    };
    let wanted = features(&system);
    for _ in 0..2 {
        for index in (0..system.instances().len()).rev() {
            let Some(&gone) = system.instances().get(index) else { continue };
            let smaller = reductions(&system, gone).find(|(it, _)| features(it) == wanted);
            if let Some((smaller, _)) = smaller {
                system = smaller;
            }
        }
        simplify(&mut system, |system| features(system) == wanted);
    }
    renumbered(&system).map_or(system, |(tidy, _)| tidy)
}

fn illegality(system: &System) -> Option<Blame> {
    let (state, env) = (system.blank_state(), Env::default());
    system.model.core().constraints.iter().find_map(|it| system.blame(&state, it, &env))
}
