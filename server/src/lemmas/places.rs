//! The first guesses of a search. A place is a class and a location, and where a step is a turn, also a
//! phase and whether the instance has had its turn there. Each guess says where a condition of the class
//! was never seen, or within which bounds a number stayed. Most of what a proof must know of `phase`,
//! `executed` and timers is of that kind.

use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::iproduct;

use super::batch::{Batch, Lanes};
use super::cost;
use super::feature::{Args, Cases, Cube, Feature, Literal, Role, Shape};
use super::hitting::members;
use crate::model::{self, ClassId, Model};

/// For each location, the phases in which something was seen: before the turn, and after it.
type Seen = Vec<[Cases; 2]>;

/// Some cases of a condition, if there is one; some values of `executed`; and some phases.
type Guess = (Option<(usize, Cases)>, Cases, Cases);

/// Each of the three is `None` where it tells nothing.
struct Class {
    id: ClassId,
    phase: Option<Rc<Feature>>,
    executed: Option<Rc<Feature>>,
    location: Option<Rc<Feature>>,
    visited: Seen,
    /// With what was seen of each case.
    conditions: Vec<(Rc<Feature>, Vec<Seen>)>,
}

#[derive(Default)]
pub struct Places(Vec<Class>);

impl Places {
    pub fn new(model: &Model, features: &[Rc<Feature>]) -> Self {
        let with_role = |role| features.iter().find(|it| it.role == role).cloned();
        let class = |(id, declared): (ClassId, &model::Class)| {
            let location = with_role(Role::Field(declared.location));
            let visited = vec![[0; 2]; location.as_ref().map_or(1, |it| it.shape.width())];
            let is_own = |it: &&Rc<Feature>| {
                it.is_local && !it.vars.is_empty() && it.vars.iter().all(|it| it.class == id)
            };
            let unseen = |it: &Rc<Feature>| (it.clone(), vec![visited.clone(); it.shape.width()]);
            let conditions = features.iter().filter(is_own).map(unseen).collect();
            let (phase, executed) =
                (with_role(Role::Phase), with_role(Role::Field(declared.executed)));
            Class { id, phase, executed, location, visited, conditions }
        };
        Self(model.classes.iter_enumerated().map(class).collect())
    }

    /// Takes note of some states. Gives whether they show anything new.
    pub fn see(&mut self, batch: &mut Batch) -> bool {
        self.0.iter_mut().fold(false, |is_new, class| class.see(batch) | is_new)
    }

    /// Makes no more guesses about a feature.
    pub fn give_up(&mut self, feature: &Feature) {
        self.0.iter_mut().for_each(|it| it.conditions.retain(|it| it.0.id != feature.id));
    }

    pub fn guesses(&self, model: &Model) -> Vec<Cube> {
        self.0.iter().flat_map(|it| it.guesses(model)).collect()
    }
}

impl Class {
    fn see(&mut self, batch: &mut Batch) -> bool {
        let mut is_new = false;
        for slot in (0..batch.count(self.id)).map(|it| it as u8) {
            let mut cases = |feature: Option<&Rc<Feature>>| match feature {
                Some(it) => {
                    let mut args = Args::default();
                    args[..it.vars.len()].fill(slot);
                    batch
                        .cases(it, args)
                        .iter()
                        .copied()
                        .enumerate()
                        .filter(|it| it.1 != 0)
                        .collect()
                }
                None => vec![(0, Lanes::MAX)],
            };
            let [locations, turns, phases] =
                [&self.location, &self.executed, &self.phase].map(|it| cases(it.as_ref()));
            let places = iproduct!(&locations, &turns, &phases);
            let places = places.map(|(a, b, c)| (a.0, b.0, c.0, a.1 & b.1 & c.1));
            let places: Vec<_> = places.filter(|it| it.3 != 0).collect();
            let mut note = |seen: &mut Seen, lanes: Lanes| {
                for &(location, turn, phase, _) in places.iter().filter(|it| it.3 & lanes != 0) {
                    is_new |= seen[location][turn] >> phase & 1 == 0;
                    seen[location][turn] |= 1 << phase;
                }
            };
            note(&mut self.visited, Lanes::MAX);
            for (feature, seen) in &mut self.conditions {
                cases(Some(feature))
                    .into_iter()
                    .for_each(|(case, lanes)| note(&mut seen[case], lanes));
            }
        }
        is_new
    }

    fn phases(&self) -> Cases {
        self.phase.as_ref().map_or(1, |it| it.shape.all())
    }

    fn guesses(&self, model: &Model) -> Vec<Cube> {
        // With the locations at which each is made.
        let mut groups: BTreeMap<Guess, Cases> = BTreeMap::new();
        for (location, visited) in self.visited.iter().enumerate() {
            let mut guess = |condition: Option<(usize, Cases)>, seen: [Cases; 2]| {
                for (turns, phases) in self.unseen(model, seen) {
                    let is_news = members(turns.into()).any(|turn| phases & visited[turn] != 0);
                    if is_news || (condition.is_none() && phases != 0) {
                        *groups.entry((condition, turns, phases)).or_default() |= 1 << location;
                    }
                }
            };
            guess(None, *visited);
            for (index, (feature, seen)) in self.conditions.iter().enumerate() {
                let is_seen = |case: &usize| seen[*case][location] != [0; 2];
                if !matches!(feature.shape, Shape::Order(..)) {
                    (0..seen.len())
                        .for_each(|case| guess(Some((index, 1 << case)), seen[case][location]));
                } else if let (Some(low), Some(high)) =
                    ((0..seen.len()).find(is_seen), (0..seen.len()).rfind(is_seen))
                {
                    let tails: [Cases; 2] =
                        [(1 << low) - 1, feature.shape.all() >> high >> 1 << high << 1];
                    tails
                        .into_iter()
                        .filter(|&it| it != 0)
                        .for_each(|it| guess(Some((index, it)), [0; 2]));
                }
            }
        }
        let cube = |((condition, turns, phases), locations): (Guess, Cases)| {
            let condition = condition.map(|(index, cases)| (&self.conditions[index].0, cases));
            let place =
                [(&self.phase, phases), (&self.executed, turns), (&self.location, locations)];
            let place = place.into_iter().filter_map(|(it, cases)| Some((it.as_ref()?, cases)));
            let parts = place.filter(|(it, cases)| *cases != it.shape.all()).chain(condition);
            let literal = |(it, cases): (&Rc<Feature>, Cases)| Literal {
                feature: it.clone(),
                args: Args::default(),
                cases,
            };
            let literals: Vec<Literal> = parts.map(literal).collect();
            let cost =
                cost::OBJECT + literals.iter().map(|it| cost::of_literal(model, it)).sum::<u32>();
            (!literals.is_empty()).then(|| Cube { classes: vec![self.id], literals, cost })
        };
        groups.into_iter().filter_map(cube).collect()
    }

    /// The values of `executed`, each with the phases in which something was not seen.
    fn unseen(&self, model: &Model, seen: [Cases; 2]) -> Vec<(Cases, Cases)> {
        let [before, after] = seen.map(|it| self.phases() & !it);
        // Nothing has run in the final phase.
        let running = !(1 << model.scheduler.last.index());
        match self.executed.is_none() || before & running == after & running {
            true => vec![(3, before)],
            false => vec![(1, before), (2, after & running)],
        }
    }
}
