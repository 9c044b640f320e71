//! Seeded simulation that keeps each state in which it saw something new, and goes on from those.
//! So a fault that takes many particular cycles costs their sum, not their product.

use std::hash::{Hash, Hasher};
use std::ops::ControlFlow;

use rustc_hash::{FxHashSet, FxHasher};

use super::dice::Dice;
use super::nudge::Nudge;
use super::plan::{Chosen, Cycle, End, Plan, begin, play};
use super::target::Target;
use crate::model::{FieldId, FieldKind, InstanceId, Type};
use crate::run::{Int, State, System, Value};

/// No run is followed beyond this many cycles.
const MOST_CYCLES: usize = 2000;

/// An explorer gives up after this many walks in a row, and as many again as came before them,
/// have shown nothing new.
const PATIENCE: usize = 40;

/// A final state worth coming back to.
struct Landmark {
    parent: Option<usize>,
    /// From the parent to here.
    cycles: Vec<Cycle>,
    state: State,
    depth: usize,
    visits: usize,
}

pub struct Explorer<'m> {
    pub system: System<'m>,
    landmarks: Vec<Landmark>,
    seen: FxHashSet<u64>,
    /// The fields that the claims read, and the locations. Their pairs of values count as new.
    watched: Vec<(InstanceId, FieldId)>,
    /// Numbers beyond this all look alike, or a counter would be new for ever.
    horizon: Int,
    walks: usize,
    last_news: usize,
    pub steps: usize,
    pub deepest: usize,
}

impl<'m> Explorer<'m> {
    pub fn new(system: System<'m>, targets: &[Target], dice: &Dice) -> Self {
        let watched =
            system.variables().filter(|(_, field)| match system.model.fields[*field].kind {
                FieldKind::Location => true,
                FieldKind::Input | FieldKind::Executed => false,
                _ => targets.iter().any(|target| target.reads.contains(field)),
            });
        let blank = system.blank_state();
        let params =
            system.fields().filter_map(|(id, field)| match system.get(&blank, id, field) {
                Value::Int(number) => Some(number + &Int::ONE),
                _ => None,
            });
        Self {
            watched: watched.collect(),
            horizon: params.fold(dice.reach(), Int::max),
            system,
            landmarks: vec![],
            seen: FxHashSet::default(),
            walks: 0,
            last_news: 0,
            steps: 0,
            deepest: 0,
        }
    }

    pub fn is_spent(&self) -> bool {
        self.walks > 2 * self.last_news + PATIENCE
    }

    /// The final states reached so far that had something new in them.
    pub fn final_states(&self) -> impl Iterator<Item = &State> {
        self.landmarks.iter().map(|landmark| &landmark.state)
    }

    /// A few cycles from some landmark. Targets that are hit leave the list, each with its run.
    pub fn walk(&mut self, targets: &mut Vec<Target>, dice: &mut Dice) -> Vec<(Target, Plan<'m>)> {
        self.walks += 1;
        let mut parent = self.departure(dice);
        let mut state = parent.map(|index| self.landmarks[index].state.clone());
        let mut depth = parent.map_or(0, |index| self.landmarks[index].depth);
        let (mut cycles, mut hits) = (vec![], vec![]);
        let calm = *dice.pick(&[1, 2, 4, 16, 256]);
        let mut left = 1 + dice.below(6);
        while left > 0 && depth < MOST_CYCLES {
            let start = self.inputs(state.as_ref(), calm, dice);
            let (wanted, before) = (Cycle { start, ..Cycle::default() }, state.clone());
            let (mut steps, history) = (0, (parent, cycles.as_slice()));
            let end = play(&self.system, state, &wanted, Some(dice), |moment| {
                steps += 1;
                for target in targets.extract_if(.., |it| it.is_hit(&self.system, &moment)) {
                    hits.push((target, self.plan(history, moment.so_far)));
                }
                ControlFlow::<()>::Continue(())
            });
            self.steps += steps;
            (depth, left) = (depth + 1, left - 1);
            self.deepest = self.deepest.max(depth);
            let End::Whole(last, cycle) = end else { break };
            cycles.push(cycle);
            if self.is_new(before.as_ref(), &last) {
                let cycles = std::mem::take(&mut cycles);
                self.landmarks.push(Landmark {
                    parent,
                    cycles,
                    state: last.clone(),
                    depth,
                    visits: 0,
                });
                parent = Some(self.landmarks.len() - 1);
                self.last_news = self.walks;
                left = if hits.is_empty() { left.max(2) } else { 0 };
            }
            state = Some(last);
        }
        hits
    }

    /// The start now and then, else the least visited of a few landmarks.
    fn departure(&mut self, dice: &mut Dice) -> Option<usize> {
        if self.landmarks.is_empty() || dice.one_in(8) {
            return None;
        }
        let count = self.landmarks.len();
        let recent = count - 1 - dice.below(count.min(8));
        let candidates = [recent, dice.below(count), dice.below(count)];
        let index = candidates.into_iter().min_by_key(|&index| self.landmarks[index].visits)?;
        self.landmarks[index].visits += 1;
        Some(index)
    }

    /// Each input is thrown anew once in `calm` cycles. Then some are set to enable a transition,
    /// since chance alone seldom meets a guard over many inputs.
    fn inputs(&self, previous: Option<&State>, calm: usize, dice: &mut Dice) -> Vec<Chosen> {
        let (system, model) = (&self.system, self.system.model);
        let open = |field: FieldId| match previous {
            Some(_) => model.fields[field].kind == FieldKind::Input,
            None => model.fields[field].init.is_none(),
        };
        let (mut state, _) = begin(system, previous.cloned(), &[]);
        let open_fields: Vec<_> = system.variables().filter(|&(_, field)| open(field)).collect();
        for &(instance, field) in &open_fields {
            if previous.is_none() || dice.one_in(calm) {
                system.set(&mut state, instance, field, dice.value(model.fields[field].ty));
            }
        }
        for &instance in system.instances().iter().filter(|_| !open_fields.is_empty()) {
            let class = &model.classes[system.class_of(instance)];
            let at = system.get(&state, instance, class.location).as_enum();
            let exits = class.transitions.iter().filter(|&&id| model.transitions[id].from == at);
            let exits: Vec<_> = exits.copied().collect();
            if !exits.is_empty() && dice.one_in(calm.clamp(2, 4)) {
                let nudge = Nudge::to_take(system, instance, *dice.pick(&exits));
                nudge.run(&mut state, dice, 16, |_, field, _| open(field));
            }
        }
        let chosen = |(instance, field)| Chosen {
            instance,
            field,
            value: system.get(&state, instance, field).clone(),
        };
        open_fields.into_iter().map(chosen).collect()
    }

    /// Notes each changed variable together with each other one of its instance, and with each
    /// that is watched if it is itself.
    fn is_new(&mut self, before: Option<&State>, after: &State) -> bool {
        let (system, model) = (&self.system, self.system.model);
        let key = |(instance, field): (InstanceId, FieldId)| {
            let mut hasher = FxHasher::default();
            (instance, field).hash(&mut hasher);
            match system.get(after, instance, field) {
                Value::Int(n) => n.clamp(&-&self.horizon, &self.horizon).hash(&mut hasher),
                value => value.hash(&mut hasher),
            }
            (hasher.finish(), model.fields[field].ty == Type::Int)
        };
        let lasts = |field: FieldId| {
            let kind = model.fields[field].kind;
            kind.is_mutable() && !matches!(kind, FieldKind::Input | FieldKind::Executed)
        };
        let watched: Vec<_> = self.watched.iter().copied().map(key).collect();
        let mut new = self.landmarks.is_empty();
        for (instance, field) in system.variables().filter(|&(_, field)| lasts(field)) {
            let value = system.get(after, instance, field);
            if before.is_some_and(|before| system.get(before, instance, field) == value) {
                continue;
            }
            let (own, counts) = key((instance, field));
            new |= self.seen.insert(own);
            let siblings = model.classes[system.class_of(instance)].fields.iter();
            let siblings = siblings.filter(|&&it| lasts(it)).map(|&it| key((instance, it)));
            let far = if watched.contains(&(own, counts)) { &watched[..] } else { &[] };
            // Pairs of numbers are too many to tell anything.
            for (other, _) in siblings.chain(far.iter().copied()).filter(|it| !(counts && it.1)) {
                new |= self.seen.insert(own.min(other).rotate_left(17) ^ own.max(other));
            }
        }
        new
    }

    fn plan(&self, (mut parent, since): (Option<usize>, &[Cycle]), last: &Cycle) -> Plan<'m> {
        let mut cycles: Vec<_> = [last].into_iter().chain(since.iter().rev()).cloned().collect();
        while let Some(index) = parent {
            cycles.extend(self.landmarks[index].cycles.iter().rev().cloned());
            parent = self.landmarks[index].parent;
        }
        cycles.reverse();
        Plan { system: self.system.clone(), cycles }
    }
}
