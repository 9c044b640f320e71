//! First guesses for a search over steps. A place is a class, a location, a phase, and whether the
//! instance has had its turn there. Each guess says at which places a condition of the class was never
//! seen to hold, which is most of what a proof must know of `phase` and `executed`.

use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::iproduct;

use super::batch::Batch;
use super::cost;
use super::feature::{Args, Cases, Cube, Feature, Literal, Role, Shape};
use super::hitting::members;
use crate::model::{ClassId, Model};

/// For each location, the phases in which something was seen: before the turn, and after it.
type Seen = Vec<[Cases; 2]>;

struct Places<'a> {
    class: ClassId,
    phase: &'a Rc<Feature>,
    executed: &'a Rc<Feature>,
    /// `None` if the class has only one.
    location: Option<&'a Rc<Feature>>,
}

pub fn guesses(model: &Model, features: &[Rc<Feature>], samples: &mut [Batch]) -> Vec<Cube> {
    let with_role = |role| features.iter().find(|it| it.role == role);
    let mut cubes = vec![];
    for (class, declared) in model.classes.iter_enumerated() {
        let (Some(phase), Some(executed)) = (with_role(Role::Phase), with_role(Role::Field(declared.executed))) else {
            continue;
        };
        let places = Places { class, phase, executed, location: with_role(Role::Field(declared.location)) };
        let visited = places.seen(None, samples);
        let everywhere = vec![[phase.shape.all(); 2]; visited.len()];
        cubes.extend(places.cubes(model, None, &visited, &everywhere));
        let conditions = features.iter().filter(|it| {
            let is_own = matches!(&it.vars[..], [only] if only.class == class);
            is_own && it.is_local && it.id != executed.id && matches!(it.shape, Shape::Flag(_))
        });
        for (feature, cases) in iproduct!(conditions, [1, 2]) {
            let condition = Literal { feature: feature.clone(), args: Args::default(), cases };
            let seen = places.seen(Some(&condition), samples);
            cubes.extend(places.cubes(model, Some(&condition), &seen, &visited));
        }
    }
    cubes
}

impl Places<'_> {
    fn seen(&self, condition: Option<&Literal>, samples: &mut [Batch]) -> Seen {
        let mut seen = vec![[0; 2]; self.location.map_or(1, |it| it.shape.width())];
        for batch in samples {
            let phases = batch.cases(self.phase, Args::default()).to_vec();
            for slot in (0..batch.count(self.class)).map(|it| it as u8) {
                let holds = condition.map_or(!0, |it| batch.holding(it, &[slot]));
                let turns = batch.cases(self.executed, [slot, 0, 0, 0]).to_vec();
                let locations = self.location.map_or(vec![!0], |it| batch.cases(it, [slot, 0, 0, 0]).to_vec());
                for ((location, there), (turn, then)) in iproduct!(locations.iter().enumerate(), turns.iter().enumerate()) {
                    for (phase, during) in phases.iter().enumerate() {
                        seen[location][turn] |= Cases::from(holds & there & then & during != 0) << phase;
                    }
                }
            }
        }
        seen
    }

    /// The places at which a condition was not seen, for the locations at which that is news.
    fn cubes(&self, model: &Model, condition: Option<&Literal>, seen: &Seen, visited: &Seen) -> Vec<Cube> {
        let last: Cases = 1 << model.scheduler.last.index();
        let mut groups: BTreeMap<(Cases, Cases), Cases> = BTreeMap::new();
        for (location, (seen, visited)) in seen.iter().zip(visited).enumerate() {
            let [before, after] = seen.map(|it| self.phase.shape.all() & !it);
            // Nothing has run in the final phase.
            let parts = if before & !last == after & !last { vec![(3, before)] } else { vec![(1, before), (2, after & !last)] };
            for (turns, phases) in parts {
                if members(turns.into()).any(|turn| phases & visited[turn] != 0) {
                    *groups.entry((turns, phases)).or_default() |= 1 << location;
                }
            }
        }
        let cube = |((turns, phases), locations): ((Cases, Cases), Cases)| {
            let parts = [(Some(self.phase), phases), (Some(self.executed), turns), (self.location, locations)];
            let literals = parts.into_iter().filter_map(|(feature, cases)| {
                let feature = feature.filter(|it| cases != it.shape.all())?.clone();
                Some(Literal { feature, args: Args::default(), cases })
            });
            let literals: Vec<Literal> = literals.chain(condition.cloned()).collect();
            let cost = cost::OBJECT + literals.iter().map(|it| cost::of_literal(model, it)).sum::<u32>();
            (!literals.is_empty()).then(|| Cube { classes: vec![self.class], literals, cost })
        };
        groups.into_iter().filter_map(cube).collect()
    }
}
