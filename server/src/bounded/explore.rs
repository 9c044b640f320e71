//! Seeded simulation that keeps each state in which it saw something new, and goes on from those.
//! So a fault that takes many particular cycles costs their sum, not their product.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::local_search::LocalSearch;
use super::novelty::{Feature, Novelty};
use super::plan::{Chosen, Cycle, End, Moment, Plan, begin, play, unchanged_start, values};
use crate::model::{FieldId, FieldKind, InstanceId};
use crate::run::{Dice, Machine, State, System};

/// No run is followed beyond this many cycles.
const MOST_CYCLES: usize = 2000;

/// An explorer gives up after this many walks in a row, and as many again as came before them,
/// have shown nothing new.
const PATIENCE: usize = 60;

/// A final state of the corpus, from which later walks start.
struct Entry {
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
    /// Where runs start, if not in the initial states.
    pub roots: Vec<Machine>,
    corpus: Vec<Entry>,
    novelty: Novelty,
    walks: usize,
    last_news: usize,
    pub steps: usize,
    pub deepest: usize,
}

impl<'m> Explorer<'m> {
    /// The `claimed` fields get the most attention.
    pub fn new(system: System<'m>, claimed: &BTreeSet<FieldId>, dice: &Dice) -> Self {
        let novelty = Novelty::new(&system, claimed, dice.with_params(&system).reach());
        let (roots, corpus) = (vec![], vec![]);
        Self { system, roots, corpus, novelty, walks: 0, last_news: 0, steps: 0, deepest: 0 }
    }

    pub fn is_spent(&self) -> bool {
        self.walks > 2 * self.last_news + PATIENCE
    }

    /// The final states reached so far that had something new in them.
    pub fn final_states(&self) -> impl Iterator<Item = &State> {
        self.corpus.iter().map(|entry| &entry.state)
    }

    /// A few cycles from some state of the corpus, and more for as long as they show something new.
    /// `observe` sees each moment, can ask for the run up to it, and can end the walk.
    pub fn walk(
        &mut self,
        dice: &mut Dice,
        mut observe: impl FnMut(&System<'m>, &Moment, &dyn Fn() -> Plan<'m>) -> ControlFlow<()>,
    ) {
        self.walks += 1;
        let dice = &mut dice.fork().with_params(&self.system);
        let mut parent = self.departure(dice);
        let mut state = parent.map(|index| self.corpus[index].state.clone());
        let mut depth = parent.map_or(0, |index| self.corpus[index].depth);
        let (mut cycles, wanted) = (vec![], Cycle::default());
        let (driven, calm) = (self.driven(dice), *dice.pick(&[1, 2, 4, 16, 256]));
        let mut left = 1 + dice.below(6);
        while left > 0 && depth < MOST_CYCLES {
            let start = match &state {
                None if !self.roots.is_empty() => Some((dice.pick(&self.roots).clone(), vec![])),
                _ => {
                    let inputs = self.inputs(state.as_ref(), &driven, calm, dice);
                    begin(&self.system, state.clone(), &inputs)
                }
            };
            let Some(start) = start else {
                self.steps += 1;
                break;
            };
            let mut steps = 0;
            let end = play(&self.system, start, &wanted, Some(dice), |moment| {
                steps += 1;
                observe(&self.system, &moment, &|| self.plan(parent, &cycles, moment.so_far))
            });
            self.steps += steps;
            (depth, left) = (depth + 1, left - 1);
            self.deepest = self.deepest.max(depth);
            let End::Whole(last, cycle) = end else { break };
            cycles.push(cycle);
            let news = self.novelty.note(&self.system, state.as_ref(), &last);
            if !news.is_empty() || self.corpus.is_empty() {
                let (cycles, state) = (std::mem::take(&mut cycles), last.clone());
                self.corpus.push(Entry { parent, cycles, state, news, depth, visits: 0 });
                (parent, self.last_news, left) =
                    (Some(self.corpus.len() - 1), self.walks, left.max(2));
            }
            state = Some(last);
        }
    }

    /// A walk that only adds to the corpus.
    pub fn wander(&mut self, dice: &mut Dice) {
        self.walk(dice, |_, _, _| ControlFlow::Continue(()));
    }

    /// The start now and then, else the most promising of a few entries.
    fn departure(&mut self, dice: &mut Dice) -> Option<usize> {
        if self.corpus.is_empty() || dice.one_in(10) {
            return None;
        }
        let count = self.corpus.len();
        let among = [count.min(4), count.min(16), count, count, count, count];
        let candidates = among.map(|newest| count - 1 - dice.below(newest));
        let index = candidates.into_iter().min_by_key(|&index| {
            let entry = &self.corpus[index];
            (entry.visits + 2) * (self.novelty.commonness(&entry.news) + 2)
        })?;
        self.corpus[index].visits += 1;
        Some(index)
    }

    /// A walk changes the inputs of one instance, of some or of all. Leaving the others alone keeps
    /// them from undoing what has been reached.
    fn driven(&self, dice: &mut Dice) -> Vec<InstanceId> {
        let mut driven: Vec<_> =
            self.system.fields_of_kind(FieldKind::Input).map(|it| it.0).collect();
        driven.dedup();
        match dice.below(3) {
            0 if !driven.is_empty() => driven = vec![*dice.pick(&driven)],
            1 => driven.retain(|_| dice.one_in(2)),
            _ => {}
        }
        driven
    }

    /// Each input of a `driven` instance is drawn anew once in `calm` cycles. Then some are set to enable a transition,
    /// since chance alone seldom meets a guard over many inputs.
    fn inputs(
        &self,
        previous: Option<&State>,
        driven: &[InstanceId],
        calm: usize,
        dice: &mut Dice,
    ) -> Vec<Chosen> {
        let (system, model) = (&self.system, self.system.model);
        let open = |field: FieldId| system.is_open(field, previous.is_none());
        let mut state = unchanged_start(system, previous.cloned());
        let open_fields: Vec<_> = system.variables().filter(|&(_, field)| open(field)).collect();
        for &(instance, field) in &open_fields {
            if previous.is_none() || (driven.contains(&instance) && dice.one_in(calm)) {
                system.set(&mut state, instance, field, dice.value_for(field));
            }
        }
        for &instance in driven {
            let class = &model.classes[system.class_of(instance)];
            let at = system.get(&state, instance, class.location).as_enum();
            let exits = class
                .transitions
                .iter()
                .filter(|&&id| model.core().transitions[id].from.contains(&at));
            let exits: Vec<_> = exits.copied().collect();
            if !exits.is_empty() && dice.one_in(2) {
                let search = LocalSearch::to_take(system, instance, at, *dice.pick(&exits));
                search.run(&mut state, dice, 16, |_, field, _| open(field));
            }
        }
        // If this fails, so does the start of the cycle.
        let _ = system.repair(&mut state, previous.is_none(), dice, |_, _| true);
        values(system, &state)
    }

    fn plan(&self, mut parent: Option<usize>, since: &[Cycle], last: &Cycle) -> Plan<'m> {
        let mut cycles: Vec<_> = [last].into_iter().chain(since.iter().rev()).cloned().collect();
        while let Some(index) = parent {
            cycles.extend(self.corpus[index].cycles.iter().rev().cloned());
            parent = self.corpus[index].parent;
        }
        cycles.reverse();
        Plan { system: self.system.clone(), cycles }
    }
}
