//! Small legal configurations: the model's own, and those that Z3 finds to some preferences.

use std::collections::BTreeSet;

use index_vec::IndexVec;
use num_traits::ToPrimitive;

use super::algebra::{Algebra, Val};
use super::circuit::{Circuit, FALSE, Node};
use super::decode::Decoder;
use super::encoding::{Bounds, Encoding};
use super::solve::{Answer, Solver};
use crate::core::ExprKind;
use crate::model::{ClassId, FieldKind, Model, Type};
use crate::report::{Prover, Status};
use crate::run::{Dice, Int, System, Value};
use crate::solver::{Context, Topic};

/// Z3 gets this part of its budget for a configuration: a small one is quickly found or not there.
const SHARE: u64 = 4;

/// Each preference that the constraints refuse takes one more query.
const MOST_PREFERENCES: usize = 40;

/// How many of the model's own configurations are used.
const MOST_WRITTEN: usize = 4;

/// Ever larger bounds. They allow for the sizes that the model speaks of, as in `|wheels| >= 6`.
pub fn ladder(model: &Model) -> [Bounds; 3] {
    let mut sizes: IndexVec<ClassId, _> = model.classes.iter().map(|_| BTreeSet::new()).collect();
    model.core().walk(&mut |expr| {
        if let ExprKind::Binary(_, a, b) = &expr.kind
            && let (ExprKind::Size(set), ExprKind::Int(size))
            | (ExprKind::Int(size), ExprKind::Size(set)) = (&a.kind, &b.kind)
            && let Type::Set(class) = set.ty
        {
            sizes[class].extend(size.to_usize());
        }
    });
    let rung = |least: usize, largest: usize, times: usize| {
        let room = |sizes: &BTreeSet<usize>| times * sizes.range(..=largest).sum::<usize>() + 1;
        sizes.iter().map(|sizes| room(sizes).max(least)).collect()
    };
    [rung(2, 0, 0), rung(4, 12, 1), rung(8, 64, 2)]
}

/// Room for any of some systems, and for an instance of each class.
pub fn bounds_around(model: &Model, systems: &[System]) -> Bounds {
    let most = |class| systems.iter().map(|it| it.instances_of(class).len()).fold(1, usize::max);
    model.classes.indices().map(most).collect()
}

/// The first legal `configuration` blocks that have at most so many instances.
pub fn written(model: &Model, largest: usize) -> impl Iterator<Item = System<'_>> {
    let small = model.configurations.iter().filter(move |it| it.instances.len() <= largest);
    small.map(|it| System::of(model, it)).filter(System::is_legal).take(MOST_WRITTEN)
}

/// One configuration with every class in it if there is one, else one for each class that can have
/// an instance. Where the constraints allow, each set is in use and no instance is linked to itself.
pub async fn examples<'m>(cx: &'m Context) -> Vec<System<'m>> {
    let model = cx.model();
    let has = |system: &System, class| !system.instances_of(class).is_empty();
    let mut systems: Vec<System> = vec![];
    for bounds in ladder(model) {
        let (mut sampler, mut found) = (Sampler::new(cx, &bounds), Vec::<System>::new());
        for class in model.classes.indices() {
            if !found.iter().any(|it| has(it, class)) {
                found.extend(sampler.linked(class).await.filter(|it| has(it, class)));
            }
        }
        let status = if found.is_empty() { Status::Failed } else { Status::Proved };
        let topic = Topic::new("example", &format!("{}-slots", bounds.iter().sum::<usize>()), None);
        cx.record(topic, Prover::Z3, status, sampler.solver.z3.cost);
        if let Some(whole) = found.iter().find(|it| model.classes.indices().all(|c| has(it, c))) {
            return vec![whole.clone()];
        }
        let covered = |systems: &[System], class| systems.iter().any(|it| has(it, class));
        found.retain(|it| model.classes.indices().any(|c| has(it, c) && !covered(&systems, c)));
        systems.extend(found);
        if sampler.has_given_up {
            break;
        }
    }
    systems
}

pub struct Sampler<'m> {
    encoding: Encoding<'m>,
    solver: Solver<'m>,
    /// Z3 has failed to answer, and is not asked again.
    has_given_up: bool,
}

impl<'m> Sampler<'m> {
    /// Each bound must be at least 1.
    pub fn new(cx: &'m Context, bounds: &Bounds) -> Self {
        let encoding = Encoding::new(&cx.theory, bounds, Circuit::limited()).legal();
        let (solver, has_given_up) =
            (Solver::new(cx, cx.request.budget / SHARE), encoding.circuit.is_too_large());
        Self { encoding, solver, has_given_up }
    }

    async fn linked(&mut self, first: ClassId) -> Option<System<'m>> {
        let model = self.encoding.model();
        let Encoding { before, circuit, .. } = &mut self.encoding;
        let mut links = vec![];
        for ((_, field), slots) in model.declared_fields().zip(&before.fields) {
            let Some(target) = field.ty.class().filter(|_| !field.kind.is_mutable()) else {
                continue;
            };
            links.push(circuit.some(slots[0].bits()));
            let own = slots.iter().enumerate().filter(|_| target == field.class);
            let own: Vec<Node> = own.map(|(slot, links)| circuit.not(links.bits()[slot])).collect();
            links.push(circuit.and(own));
        }
        let inhabited = [&before.present[first]].into_iter().chain(&before.present).map(|it| it[0]);
        let preferences = inhabited.chain(links).collect();
        self.sample(preferences).await
    }

    /// A system with many instances, and with links and params left to chance.
    pub async fn random(&mut self, dice: &mut Dice<'_>) -> Option<System<'m>> {
        let model = self.encoding.model();
        let Encoding { before, circuit, .. } = &mut self.encoding;
        let mut settings = vec![];
        for ((id, field), slots) in model.declared_fields().zip(&before.fields) {
            for value in slots.iter().filter(|_| !field.kind.is_mutable()) {
                match (field.ty, value) {
                    (_, Val::Int(node)) => {
                        let number = match dice.value_for(id) {
                            Value::Int(number) => number,
                            value => Int::from(value.as_enum().index() as i64),
                        };
                        let number = circuit.number(number);
                        settings.push(circuit.equal(node, &number));
                    }
                    (Type::Set(_) | Type::Bool, _) => {
                        let toss = |&it: &Node| if dice.one_in(2) { it } else { circuit.not(it) };
                        settings.extend(value.bits().iter().map(toss));
                    }
                    _ => settings.push(*dice.pick(value.bits())),
                }
            }
        }
        dice.shuffle(&mut settings);
        settings.retain(|&it| it != FALSE);
        settings.truncate(MOST_PREFERENCES);
        let sizes =
            before.present.iter().map(|it| it[dice.below(it.len()).max(dice.below(it.len()))]);
        let inhabited = before.present.iter().map(|slots| slots[0]);
        let preferences = inhabited.chain(sizes).chain(settings).collect();
        let mut system = self.sample(preferences).await?;
        shuffle_lists(&mut system, dice);
        Some(dice.one_in(2).then(|| with_larger_params(&system, dice)).flatten().unwrap_or(system))
    }

    /// A legal system that meets as many of some preferences as it can, the earlier ones first.
    async fn sample(&mut self, mut preferences: Vec<Node>) -> Option<System<'m>> {
        let mut seen = BTreeSet::new();
        preferences.retain(|&it| seen.insert(it));
        while !self.has_given_up {
            match self.solver.check(&self.encoding, &preferences, true).await {
                Ok(Answer::Sat(solution)) => {
                    return Some(Decoder::new(&self.encoding, solution).system)
                        .filter(System::is_legal);
                }
                Ok(Answer::Unsat(core)) => {
                    preferences.remove(preferences.iter().rposition(|it| core.contains(it))?);
                }
                Ok(Answer::Unknown) | Err(_) => self.has_given_up = true,
            }
        }
        None
    }
}

/// Reorders each list, as far as the constraints allow.
fn shuffle_lists(system: &mut System, dice: &mut Dice) {
    let lists = &system.model.hidden.orders;
    for (owner, list) in system.settings().into_iter().filter(|it| lists.contains_key(&it.1)) {
        let (before, mut members) = (system.members(owner, list), system.members(owner, list));
        dice.shuffle(&mut members);
        system.configure_members(owner, list, members);
        if !system.is_legal() {
            system.configure_members(owner, list, before);
        }
    }
}

/// A legal system with the same links and larger numbers, if there is one nearby. Z3 likes the least
/// that are legal, such as a time-out so short that nothing ever happens in time.
pub fn with_larger_params<'m>(system: &System<'m>, dice: &mut Dice) -> Option<System<'m>> {
    let (mut other, mut changed) = (system.clone(), false);
    for (instance, field) in system.fields_of_kind(FieldKind::Param) {
        if let old @ Value::Int(number) = system.setting(instance, field) {
            let more = Int::from(*dice.pick(&[1_i64, 2, 3, 5, 9]));
            other.configure(instance, field, Value::Int(number + &more));
            if other.is_legal() {
                changed = true;
            } else {
                other.configure(instance, field, old.clone());
            }
        }
    }
    changed.then_some(other)
}
