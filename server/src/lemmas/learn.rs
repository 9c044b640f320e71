//! From a state that breaks a proof to the simplest cube that has that state and no sampled one.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::batch::Batch;
use super::budget::{Clock, Tier};
use super::cost::{self, Ties};
use super::cti::Cti;
use super::feature::{Args, Cases, Cube, Feature, Literal, Role, Shape};
use super::hitting::{Picks, members};
use super::separate::Menu;
use crate::model::{ClassId, FieldId, FieldKind, InstanceId};

/// By how much a cube about other fields must be cheaper to win over one about those that matter.
const RELEVANCE: u32 = 30;

/// No cube is cheaper than one with a single condition on a single instance.
const CHEAPEST: u32 = 15;

/// A set of the instances in a counterexample to induction.
type Objects = u64;

/// A literal that is true in that counterexample. Its variables are the instances there.
struct Fact {
    literal: Literal,
    objects: Objects,
    cost: u32,
    matters: bool,
}

pub struct Learner<'a, 'm> {
    cti: &'a Cti<'m>,
    tier: Tier,
    clock: &'a Clock,
    /// The cheapest first.
    facts: Vec<Fact>,
}

impl<'a, 'm> Learner<'a, 'm> {
    pub fn new(features: &[Rc<Feature>], cti: &'a Cti<'m>, tier: Tier, clock: &'a Clock) -> Self {
        let mut it = Self { cti, tier, clock, facts: vec![] };
        let mut batch = Batch::new(&cti.system, std::slice::from_ref(&cti.before), false);
        for feature in features.iter().filter(|feature| feature.tier <= tier.number) {
            it.observe(&mut batch, feature, &mut vec![]);
        }
        it.facts.sort_by_key(|fact| fact.cost);
        it
    }

    /// Adds the facts of a feature, for each way to give it the rest of its instances.
    fn observe(&mut self, batch: &mut Batch, feature: &Rc<Feature>, slots: &mut Vec<usize>) {
        let system = &self.cti.system;
        if let Some(var) = feature.vars.get(slots.len()) {
            let first = slots.last().filter(|_| feature.symmetric).map_or(0, |last| last + 1);
            for slot in first..batch.count(var.class) {
                slots.push(slot);
                self.observe(batch, feature, slots);
                slots.pop();
            }
            return;
        }
        let (mut places, mut args, mut objects): (Args, Args, Objects) = Default::default();
        for (index, (var, &slot)) in feature.vars.iter().zip(slots.iter()).enumerate() {
            let instance = system.instances_of(var.class)[slot].index();
            if instance >= Objects::BITS as usize {
                return;
            }
            (places[index], args[index]) = (slot as u8, instance as u8);
            objects |= 1 << instance;
        }
        // A condition of the model, with one instance for two of its variables, is hard to read.
        if feature.role == Role::Condition && (objects.count_ones() as usize) < slots.len() {
            return;
        }
        let Some(case) = batch.cases(feature, places).iter().position(|&it| it != 0) else {
            return;
        };
        let literal = Literal { feature: feature.clone(), args, cases: 1 << case };
        let (cost, matters) = (cost::of_literal(system.model, &literal), self.matters(&literal));
        let mut add = |cases: Cases, cost| {
            let literal = Literal { cases, ..literal.clone() };
            self.facts.push(Fact { literal, objects, cost, matters });
        };
        match &feature.shape {
            Shape::Order(.., intervals) if case > 0 && case + 1 < intervals.len() => {
                add((2 << case) - 1, cost);
                add(feature.shape.all() >> case << case, cost);
                add(1 << case, cost + if intervals.len() == 3 { 1 } else { 12 });
            }
            _ => add(1 << case, cost),
        }
    }

    /// Whether the failing step depends on the state that a literal reads.
    fn matters(&self, literal: &Literal) -> bool {
        let (cti, reads) = (self.cti, &literal.feature.reads);
        let is_read = |&(field, var): &(FieldId, Option<usize>)| match var {
            _ if cti.system.model.fields[field].kind == FieldKind::Executed => true,
            Some(var) => cti.reads.contains(&(InstanceId::new(literal.args[var].into()), field)),
            None => cti.reads.iter().any(|read| read.1 == field),
        };
        match literal.feature.role {
            Role::Predicate(_) | Role::Condition => reads.is_empty() || reads.iter().any(is_read),
            _ => reads.iter().all(is_read),
        }
    }

    /// A cube about the fields that the failing step depends on. It rules out that way to fail,
    /// whatever the rest of the state is.
    pub fn pertinent(&self, samples: &mut [Batch]) -> Option<Cube> {
        let instances = self.cti.involved.iter().map(|it| it.index());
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
        let found = (bound > CHEAPEST).then(|| self.best(samples, everyone, false, bound))?;
        found.filter(|it| known.is_none() || it.cost < bound)
    }

    fn count(&self) -> usize {
        self.cti.system.instances().len().min(Objects::BITS as usize)
    }

    fn links(&self) -> impl Iterator<Item = &Fact> {
        let facts = self.facts.iter().take_while(|fact| fact.cost <= cost::DEAREST_LINK);
        let facts = facts.filter(|fact| fact.literal.is_affirmed());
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
            let is_involved = |it: &usize| self.cti.involved.contains(&InstanceId::new(*it));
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
        bound: u32,
    ) -> Option<Cube> {
        let mut best: Option<Cube> = None;
        let whole = Ties::new(self.count(), self.facts.iter().map(|fact| &fact.literal));
        for group in self.groups(among) {
            let cheapest = best.as_ref().map_or(u32::MAX, |it| it.cost);
            if cost::OBJECT * group.count_ones() >= bound.min(cheapest)
                || self.clock.check().is_err()
            {
                break;
            }
            let objects: Vec<usize> = members(group.into()).collect();
            let class = |&it: &usize| self.cti.system.class_of(InstanceId::new(it));
            let classes: Vec<ClassId> = objects.iter().map(class).collect();
            let usable = |fact: &&Fact| fact.objects & !group == 0 && (fact.matters || !pertinent);
            let variable = |arg: u8| (group & ((1 << arg) - 1)).count_ones() as u8;
            let (options, costs): (Vec<Literal>, Vec<u32>) = (self.facts.iter().filter(usable))
                .take(Picks::BITS as usize)
                .map(|fact| (fact.literal.renamed(variable), fact.cost))
                .unzip();
            // Links that run through an instance outside the group. To ignore them ranks a cube
            // lower, but does not put it out of reach.
            let systems: BTreeSet<usize> = objects.iter().map(|&it| whole.component[it]).collect();
            let pieces = objects.len() - Ties::new(objects.len(), options.iter()).links.len();
            let penalty = cost::LOOSE * pieces.saturating_sub(systems.len()) as u32;
            let (menu, bound) =
                (Menu { classes, options, costs }, bound.min(cheapest.saturating_sub(penalty)));
            if let Some(cube) = menu.cheapest(samples, bound, self.tier.fuel) {
                best = Some(Cube { cost: cube.cost + penalty, ..cube });
            }
        }
        best
    }
}
