//! Seeded simulation that keeps each state in which it saw something new, and goes on from those.
//! So a fault that takes many particular cycles costs their sum, not their product.

use std::ops::ControlFlow;

use super::dice::Dice;
use super::novelty::{Feature, Novelty};
use super::nudge::Nudge;
use super::plan::{Chosen, Cycle, End, Plan, begin, play};
use super::target::Target;
use crate::model::{FieldId, FieldKind, InstanceId};
use crate::run::{State, System};

/// No run is followed beyond this many cycles.
const MOST_CYCLES: usize = 2000;

/// An explorer gives up after this many walks in a row, and as many again as came before them,
/// have shown nothing new.
const PATIENCE: usize = 60;

/// A final state worth coming back to.
struct Landmark {
    parent: Option<usize>,
    /// From the parent to here.
    cycles: Vec<Cycle>,
    state: State,
    /// What was first seen here.
    news: Vec<Feature>,
    depth: usize,
    visits: usize,
}

pub struct Explorer<'m> {
    pub system: System<'m>,
    landmarks: Vec<Landmark>,
    novelty: Novelty,
    walks: usize,
    last_news: usize,
    pub steps: usize,
    pub deepest: usize,
}

impl<'m> Explorer<'m> {
    pub fn new(system: System<'m>, targets: &[Target], dice: &Dice) -> Self {
        Self {
            novelty: Novelty::new(&system, targets, dice),
            system,
            landmarks: vec![],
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
        let (cast, calm) = (self.cast(dice), *dice.pick(&[1, 2, 4, 16, 256]));
        let mut left = 1 + dice.below(6);
        while left > 0 && depth < MOST_CYCLES {
            let start = self.inputs(state.as_ref(), &cast, calm, dice);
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
            let news = self.novelty.note(&self.system, before.as_ref(), &last);
            if !news.is_empty() || self.landmarks.is_empty() {
                let cycles = std::mem::take(&mut cycles);
                self.landmarks.push(Landmark {
                    parent,
                    cycles,
                    state: last.clone(),
                    news,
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

    /// The start now and then, else the most promising of a few landmarks.
    fn departure(&mut self, dice: &mut Dice) -> Option<usize> {
        if self.landmarks.is_empty() || dice.one_in(10) {
            return None;
        }
        let count = self.landmarks.len();
        let among = [count.min(4), count.min(16), count, count, count, count];
        let candidates = among.map(|newest| count - 1 - dice.below(newest));
        let index = candidates.into_iter().min_by_key(|&index| {
            let landmark = &self.landmarks[index];
            (landmark.visits + 2) * (self.novelty.commonness(&landmark.news) + 2)
        })?;
        self.landmarks[index].visits += 1;
        Some(index)
    }

    /// A walk changes the inputs of one instance, of some or of all. Leaving the others alone keeps
    /// them from undoing what has been reached.
    fn cast(&self, dice: &mut Dice) -> Vec<InstanceId> {
        let mut cast: Vec<_> =
            self.system.fields_of_kind(FieldKind::Input).map(|it| it.0).collect();
        cast.dedup();
        match dice.below(3) {
            0 if !cast.is_empty() => cast = vec![*dice.pick(&cast)],
            1 => cast.retain(|_| dice.one_in(2)),
            _ => {}
        }
        cast
    }

    /// Each input of the cast is thrown anew once in `calm` cycles. Then some are set to enable a transition,
    /// since chance alone seldom meets a guard over many inputs.
    fn inputs(
        &self,
        previous: Option<&State>,
        cast: &[InstanceId],
        calm: usize,
        dice: &mut Dice,
    ) -> Vec<Chosen> {
        let (system, model) = (&self.system, self.system.model);
        let open = |field: FieldId| match previous {
            Some(_) => model.fields[field].kind == FieldKind::Input,
            None => model.fields[field].init.is_none(),
        };
        let (mut state, _) = begin(system, previous.cloned(), &[]);
        let open_fields: Vec<_> = system.variables().filter(|&(_, field)| open(field)).collect();
        for &(instance, field) in &open_fields {
            if previous.is_none() || (cast.contains(&instance) && dice.one_in(calm)) {
                system.set(&mut state, instance, field, dice.value(model.fields[field].ty));
            }
        }
        for &instance in cast {
            let class = &model.classes[system.class_of(instance)];
            let at = system.get(&state, instance, class.location).as_enum();
            let exits = class.transitions.iter().filter(|&&id| model.transitions[id].from == at);
            let exits: Vec<_> = exits.copied().collect();
            if !exits.is_empty() && dice.one_in(2) {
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
