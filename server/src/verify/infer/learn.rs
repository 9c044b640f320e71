//! From a state that breaks a proof to the simplest cube that has that state and no sampled one.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::rc::Rc;

use super::batch::{Batch, Pattern};
use super::budget::{Clock, Tier};
use super::feature::{Args, Cases, Cube, Feature, Literal, Role, Shape};
use super::hitting::{Picks, cheapest, members};
use super::witness::Witness;
use crate::model::{ClassId, FieldId, FieldKind, InstanceId};

const OBJECT_COST: u32 = 5;

/// By how much a cube about other fields must be cheaper to win over one about those that matter.
const RELEVANCE: u32 = 25;

/// No cube is cheaper than one with a single condition on a single instance.
const CHEAPEST: u32 = 15;

/// How many ways to match a cube in one batch are compared for the closest.
const MATCHES_COMPARED: usize = 6;

/// A set of the instances in a witness.
type Objects = u64;

/// A literal that is true in the witness. Its variables are the instances there.
struct Fact {
    literal: Literal,
    objects: Objects,
    cost: u32,
    matters: bool,
}

pub struct Learner<'a, 'm> {
    witness: &'a Witness<'m>,
    tier: Tier,
    clock: &'a Clock,
    /// The cheapest first.
    facts: Vec<Fact>,
}

impl<'a, 'm> Learner<'a, 'm> {
    pub fn new(
        features: &[Rc<Feature>],
        witness: &'a Witness<'m>,
        tier: Tier,
        clock: &'a Clock,
    ) -> Self {
        let mut it = Self { witness, tier, clock, facts: vec![] };
        let mut batch = Batch::new(&witness.system, std::slice::from_ref(&witness.before), false);
        for feature in features.iter().filter(|feature| feature.tier <= tier.number) {
            it.observe(&mut batch, feature, &mut vec![]);
        }
        it.facts.sort_by_key(|fact| fact.cost);
        it
    }

    /// Adds the facts of a feature, for each way to give it the rest of its instances.
    fn observe(&mut self, batch: &mut Batch, feature: &Rc<Feature>, slots: &mut Vec<usize>) {
        let system = &self.witness.system;
        if let Some(var) = feature.vars.get(slots.len()) {
            let first = slots.last().filter(|_| feature.symmetric).map_or(0, |last| last + 1);
            for slot in first..batch.count(var.class) {
                slots.push(slot);
                self.observe(batch, feature, slots);
                slots.pop();
            }
            return;
        }
        let (mut places, mut args, mut objects) = (Args::default(), Args::default(), 0);
        for (index, (var, &slot)) in feature.vars.iter().zip(slots.iter()).enumerate() {
            let instance = system.instances_of(var.class)[slot].index();
            if instance >= Objects::BITS as usize {
                return;
            }
            (places[index], args[index]) = (slot as u8, instance as u8);
            objects |= 1 << instance;
        }
        let Some(case) = batch.cases(feature, places).iter().position(|&it| it != 0) else {
            return;
        };
        let literal = Literal { feature: feature.clone(), args, cases: 1 << case };
        let (cost, matters) = (self.cost(&literal), self.matters(&literal));
        let mut add = |cases: Cases, cost| {
            let literal = Literal { cases, ..literal.clone() };
            self.facts.push(Fact { literal, objects, cost, matters });
        };
        match &feature.shape {
            Shape::Order(.., intervals) if case > 0 && case + 1 < intervals.len() => {
                add((2 << case) - 1, cost);
                add(feature.shape.all() >> case << case, cost);
                add(1 << case, cost + if intervals.len() == 3 { 1 } else { 5 });
            }
            _ => add(1 << case, cost),
        }
    }

    /// What is typical of a real invariant is cheap.
    fn cost(&self, literal: &Literal) -> u32 {
        let (model, feature) = (self.witness.system.model, &literal.feature);
        let reads = |kind| feature.reads.iter().any(|(field, _)| model.fields[*field].kind == kind);
        let base = match (feature.role, literal.is_affirmed()) {
            (Role::Reference(_), true) => 1,
            (Role::Member(_), true) => 3,
            (Role::Same, _) => 5,
            (Role::Phase, _) | (Role::Shared, true) => 6,
            (Role::Reference(_) | Role::Member(_) | Role::Shared, false) => 14,
            (Role::Field(_), _) if feature.reads.is_empty() => 14,
            (Role::Field(_), _) if reads(FieldKind::Executed) => 8,
            (Role::Field(_), _) => 10,
            (Role::Comparison, _) => 12,
            (Role::Predicate(_), _) => 17,
            (Role::Condition, _) if feature.reads.is_empty() => 15,
            (Role::Condition, _) => 24,
        };
        base + 2 * u32::from(reads(FieldKind::Input)) + 4 * feature.tier as u32
    }

    /// Whether the failing step depends on the state that a literal reads.
    fn matters(&self, literal: &Literal) -> bool {
        let (witness, reads) = (self.witness, &literal.feature.reads);
        let is_read = |&(field, var): &(FieldId, Option<usize>)| match var {
            _ if witness.system.model.fields[field].kind == FieldKind::Executed => true,
            Some(var) => {
                witness.reads.contains(&(InstanceId::new(literal.args[var].into()), field))
            }
            None => witness.reads.iter().any(|read| read.1 == field),
        };
        match literal.feature.role {
            Role::Predicate(_) | Role::Condition => reads.is_empty() || reads.iter().any(is_read),
            _ => reads.iter().all(is_read),
        }
    }

    /// A cube about the fields that the failing step depends on. It rules out that way to fail,
    /// whatever the rest of the state is.
    pub fn pertinent(&self, samples: &mut [Batch]) -> Option<Cube> {
        let instances = self.witness.involved.iter().map(|it| it.index());
        let involved: Objects = instances.filter(|&it| it < 64).fold(0, |all, it| all | 1 << it);
        // An instance that links two of those is needed to say how they belong together.
        let joins = |object: &usize| {
            let neighbours = self.links().filter(|link| link.objects >> object & 1 == 1);
            let neighbours = neighbours.fold(0, |all, link| all | link.objects);
            (neighbours & involved).count_ones() >= 2
        };
        let objects = (0..self.count()).filter(joins).fold(involved, |all, it| all | 1 << it);
        self.best(samples, objects, true, self.tier.most_cost)
    }

    /// A cube about any fields, if it is much simpler than the one known.
    pub fn general(&self, samples: &mut [Batch], known: Option<&Cube>) -> Option<Cube> {
        let bound = known.map_or(self.tier.most_cost, |it| it.cost.saturating_sub(RELEVANCE));
        let everyone = (0..self.count()).fold(0, |all, it| all | 1 << it);
        (bound > CHEAPEST).then(|| self.best(samples, everyone, false, bound))?
    }

    fn count(&self) -> usize {
        self.witness.system.instances().len().min(Objects::BITS as usize)
    }

    fn links(&self) -> impl Iterator<Item = &Fact> {
        let facts = self.facts.iter().take_while(|fact| fact.cost < OBJECT_COST);
        facts.filter(|fact| {
            matches!(fact.literal.feature.role, Role::Member(_) | Role::Reference(_))
        })
    }

    /// The groups of instances that a cube may be about, the smallest first. Beyond three, each
    /// further instance must be linked to the others.
    fn groups(&self, among: Objects) -> Vec<Objects> {
        let (mut groups, mut last) = (vec![0], BTreeSet::from([0]));
        for size in 1..=self.tier.most_objects {
            let mut larger = BTreeSet::new();
            for &group in &last {
                let linked = self.links().filter(|link| link.objects & group != 0);
                let near =
                    if size <= 3 { among } else { linked.fold(0, |all, it| all | it.objects) };
                larger.extend(members((near & among & !group).into()).map(|it| group | 1 << it));
            }
            let mut ranked: Vec<Objects> = larger.into_iter().collect();
            let is_involved = |it: &usize| self.witness.involved.contains(&InstanceId::new(*it));
            ranked.sort_by_cached_key(|&group| {
                let links = self.links().filter(|link| link.objects & !group == 0).count();
                std::cmp::Reverse(
                    members(group.into()).filter(is_involved).count() + links.min(size),
                )
            });
            ranked.truncate(self.tier.most_groups);
            groups.extend(&ranked);
            last = ranked.into_iter().collect();
        }
        groups
    }

    fn best(
        &self,
        samples: &mut [Batch],
        among: Objects,
        pertinent: bool,
        mut bound: u32,
    ) -> Option<Cube> {
        let mut best = None;
        for group in self.groups(among) {
            let overhead = OBJECT_COST * group.count_ones();
            if overhead >= bound || self.clock.check().is_err() {
                break;
            }
            let objects: Vec<usize> = members(group.into()).collect();
            let class = |&it: &usize| self.witness.system.class_of(InstanceId::new(it));
            let classes: Vec<ClassId> = objects.iter().map(class).collect();
            let usable = |fact: &&Fact| fact.objects & !group == 0 && (fact.matters || !pertinent);
            let variable = |arg: u8| (group & ((1 << arg) - 1)).count_ones() as u8;
            let (options, costs): (Vec<Literal>, Vec<u32>) = (self.facts.iter().filter(usable))
                .take(Picks::BITS as usize)
                .map(|fact| (fact.literal.renamed(variable), fact.cost))
                .unzip();
            let missed = |picks| difference(samples, &classes, &options, picks);
            let found = cheapest(&costs, bound - overhead, &mut { self.tier.fuel }, missed);
            if let Some((picks, cost)) = found {
                bound = cost + overhead;
                let literals = members(picks).map(|it| options[it].clone()).collect();
                best = Some(Cube { classes, literals, cost: bound });
            }
        }
        best
    }
}

/// Looks for sampled instances that satisfy the picked options, and gives the options that they do
/// not satisfy: as few as it can, since a cube must have one of them.
fn difference(
    samples: &mut [Batch],
    classes: &[ClassId],
    options: &[Literal],
    picks: Picks,
) -> Option<Picks> {
    let pattern = Pattern::new(classes, members(picks).map(|it| &options[it]));
    let (mut closest, mut compared): (Option<Picks>, usize) = (None, 0);
    let mut compare = |batch: &mut Batch, slots: &[u8], mut lanes| {
        let mut differing: Picks = 0;
        for (index, option) in options.iter().enumerate() {
            match lanes & batch.holding(option, slots) {
                0 => differing |= 1 << index,
                fewer => lanes = fewer,
            }
        }
        if closest.is_none_or(|it| differing.count_ones() < it.count_ones()) {
            closest = Some(differing);
        }
        compared += 1;
        if compared < MATCHES_COMPARED { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let found = samples.iter_mut().position(|batch| {
        let mut any = false;
        let _ = batch.matches(&pattern, &mut |batch, slots, lanes| {
            any = true;
            compare(batch, slots, lanes)
        });
        any
    })?;
    // A batch that has refuted one cube is likely to refute the next.
    samples[..=found].rotate_right(1);
    closest
}

/// Lets each literal take in as many more cases as the samples allow.
pub fn widen(cube: &mut Cube, samples: &mut [Batch]) {
    for index in 0..cube.literals.len() {
        let Literal { feature, cases, .. } = cube.literals[index].clone();
        let mut admit = |case: usize| {
            let had = std::mem::replace(&mut cube.literals[index].cases, 1 << case);
            let pattern = Pattern::of(cube);
            let unseen = had | 1 << case != feature.shape.all()
                && !samples.iter_mut().any(|batch| batch.shows(&pattern));
            cube.literals[index].cases = had | Cases::from(unseen) << case;
            unseen
        };
        let width = feature.shape.width();
        // A number keeps to one stretch, since a gap in the samples is mostly chance.
        if matches!(feature.shape, Shape::Order(..)) && width > 3 {
            (0..cases.trailing_zeros() as usize).rev().all(&mut admit);
            (cases.ilog2() as usize + 1..width).all(&mut admit);
        } else {
            for case in (0..width).filter(|case| cases >> case & 1 == 0) {
                admit(case);
            }
        }
    }
}
