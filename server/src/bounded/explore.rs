//! Seeded simulation that keeps each state in which it saw something new, and goes on from those.
//! So a fault that takes many particular cycles costs their sum, not their product.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::leap::Leaps;
use super::local_search::LocalSearch;
use super::novelty::{Feature, Novelty};
use super::plan::{Chosen, Cycle, End, Moment, Plan, begin_from, play, unchanged_start, values};
use super::relevance::Relevance;
use crate::model::{FieldId, FieldKind, InstanceId, Type};
use crate::run::{Dice, Int, Machine, State, System, Value};

/// No run is followed beyond this many cycles, besides those that it spends waiting.
const MOST_CYCLES: usize = 2000;

/// Nor beyond this many in all: a run is shown whole.
const LONGEST_RUN: usize = 250_000;

/// The most cycles of one wait that are played and not leapt over.
const MOST_PLAYED: usize = 10_000;

/// So many walks at first begin in an initial state, and all but every fourth have fixed inputs.
const FIRST_WALKS: usize = 16;

/// A wait of fewer cycles is one that a walk gets through by chance.
const LONG_WAIT: usize = 16;

/// An explorer gives up after this many walks in a row, and as many again as came before them,
/// have shown nothing new.
const PATIENCE: usize = 150;

/// A final state of the corpus, from which later walks start.
struct Entry {
    parent: Option<usize>,
    /// From the parent to here.
    cycles: Vec<Cycle>,
    state: State,
    /// What was first seen here.
    news: Vec<Feature>,
    depth: usize,
    /// How many of those cycles were spent waiting.
    waited: usize,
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
    /// How many entries have had their turn to start a wait.
    waits: usize,
    /// The [`outline`]s of the states that a long wait has passed through.
    waited_in: FxHashSet<Vec<Value>>,
    /// The moves of walks, and of waits.
    pub steps: usize,
    pub waiting_steps: usize,
    pub deepest: usize,
}

impl<'m> Explorer<'m> {
    /// The `claimed` fields get the most attention.
    pub fn new(system: System<'m>, claimed: &BTreeSet<FieldId>, dice: &Dice) -> Self {
        let novelty = Novelty::new(&system, claimed, dice.with_params(&system).reach());
        Self {
            system,
            roots: vec![],
            corpus: vec![],
            novelty,
            walks: 0,
            last_news: 0,
            waits: 0,
            waited_in: FxHashSet::default(),
            steps: 0,
            waiting_steps: 0,
            deepest: 0,
        }
    }

    pub fn is_spent(&self) -> bool {
        self.walks > 2 * self.last_news + PATIENCE
    }

    /// The final states reached so far that had something new in them.
    pub fn final_states(&self) -> impl Iterator<Item = &State> {
        self.corpus.iter().map(|entry| &entry.state)
    }

    /// The states in which a long wait is about to end, each with the run to it.
    pub fn ends_of_waits(&self) -> impl Iterator<Item = (Plan<'m>, &State)> {
        let ends =
            self.corpus.iter().enumerate().filter(|(_, it)| it.news.is_empty() && it.waited > 0);
        ends.map(|(index, it)| (self.plan(Some(index), &[], None), &it.state))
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
        let waited = parent.map_or(0, |index| self.corpus[index].waited);
        let (mut cycles, wanted) = (vec![], Cycle::default());
        let (driven, calm) = (self.driven(dice), *dice.pick(&[1, 2, 4, 16, 256]));
        let fixed = self.fixed(dice);
        let mut left = if fixed.is_empty() { 1 + dice.below(6) } else { 1 };
        while left > 0 && depth < MOST_CYCLES + waited {
            let start = match &state {
                None if !self.roots.is_empty() => Some((dice.pick(&self.roots).clone(), vec![])),
                _ => {
                    let (start, is_first) =
                        (unchanged_start(&self.system, state.clone()), state.is_none());
                    let inputs =
                        self.inputs(start.clone(), is_first, (&driven, &fixed), calm, dice);
                    begin_from(&self.system, start, is_first, &inputs)
                }
            };
            let Some(start) = start else {
                self.steps += 1;
                break;
            };
            let mut steps = 0;
            let end = play(&self.system, start, &wanted, Some(dice), |moment| {
                steps += 1;
                observe(&self.system, &moment, &|| self.plan(parent, &cycles, Some(moment.so_far)))
            });
            self.steps += steps;
            (depth, left) = (depth + 1, left - 1);
            self.deepest = self.deepest.max(depth);
            let End::Whole(last, cycle) = end else { break };
            cycles.push(cycle);
            let news = self.novelty.note(&self.system, state.as_ref(), &last);
            if !news.is_empty() || self.corpus.is_empty() {
                let (cycles, state) = (std::mem::take(&mut cycles), last.clone());
                self.corpus.push(Entry { parent, cycles, state, news, depth, waited, visits: 0 });
                (parent, self.last_news, left) =
                    (Some(self.corpus.len() - 1), self.walks, left.max(2));
            }
            state = Some(last);
        }
    }

    /// Whether the model or the system has a number that takes a long wait to count to.
    pub fn has_long_waits(&self) -> bool {
        self.novelty.horizon > Int::from(LONG_WAIT as i64)
    }

    /// Whether some state of the corpus has yet to start a wait.
    pub fn can_wait(&self) -> bool {
        self.waits < self.corpus.len()
    }

    /// Holds the inputs from the next state of the corpus on, for as long as timers run, counters grow
    /// or anything else that is relevant changes. All waits together take about `most_steps`.
    pub fn wait(
        &mut self,
        relevance: &Relevance,
        most_steps: usize,
        dice: &mut Dice,
        mut observe: impl FnMut(&System<'m>, &Moment, &dyn Fn() -> Plan<'m>) -> ControlFlow<()>,
    ) {
        let Some(entry) = self.corpus.get(self.waits) else { return };
        let (mut parent, mut state, mut depth) = (self.waits, entry.state.clone(), entry.depth);
        let walked = entry.depth - entry.waited;
        self.waits += 1;
        let mut outlines = vec![outline(&relevance.key(&self.system, &state), &Int::ONE)];
        if self.waited_in.contains(&outlines[0]) {
            return;
        }
        let (mut cycles, mut wanted) = (Vec::<Cycle>::new(), Cycle::default());
        let (mut seen, mut is_long) = (FxHashSet::default(), false);
        let (mut leaps, mut began) =
            (Leaps::new(dice.with_params(&self.system).constants()), depth);
        while depth < LONGEST_RUN && seen.len() < MOST_PLAYED && self.waiting_steps < most_steps {
            let start = unchanged_start(&self.system, Some(state.clone()));
            let start = begin_from(&self.system, start.clone(), false, &[]).or_else(|| {
                let inputs = self.inputs(start.clone(), false, (&[], &BTreeMap::new()), 1, dice);
                begin_from(&self.system, start, false, &inputs)
            });
            let Some(start) = start else { break };
            let mut steps = 0;
            let end = play(&self.system, start, &wanted, Some(dice), |moment| {
                steps += 1;
                observe(&self.system, &moment, &|| {
                    self.plan(Some(parent), &cycles, Some(moment.so_far))
                })
            });
            self.waiting_steps += steps;
            let End::Whole(last, cycle) = end else { break };
            let key = relevance.key(&self.system, &last);
            let now = outline(&key, &Int::ONE);
            if outlines.last() != Some(&now) {
                // Other inputs may matter just as the wait ends, so later walks start from here too.
                if depth - began >= LONG_WAIT {
                    began = depth;
                    let (cycles, state, news) =
                        (std::mem::take(&mut cycles), state.clone(), vec![]);
                    let (earlier, waited) = (Some(parent), depth - walked);
                    parent = self.corpus.len();
                    self.corpus.push(Entry {
                        parent: earlier,
                        cycles,
                        state,
                        news,
                        depth,
                        waited,
                        visits: 0,
                    });
                    self.last_news = self.walks;
                }
                outlines.push(now);
            }
            wanted.moves.clone_from(&cycle.moves);
            cycles.push(cycle);
            (state, depth, is_long) = (last, depth + 1, is_long || depth + 1 - began >= LONG_WAIT);
            if !seen.insert(outline(&key, &self.novelty.horizon)) {
                break;
            }
            if let Some((later, count)) =
                leaps.after(&self.system, &state, LONGEST_RUN - depth, false)
            {
                cycles.push(Cycle { idle: count - 1, ..Cycle::default() });
                (state, depth, is_long) = (later, depth + count, true);
            }
            self.waiting_steps += steps * std::mem::take(&mut leaps.probes);
        }
        self.deepest = self.deepest.max(depth);
        if is_long {
            self.waited_in.extend(outlines);
        }
    }

    /// A walk that only adds to the corpus.
    pub fn wander(&mut self, dice: &mut Dice) {
        self.walk(dice, |_, _, _| ControlFlow::Continue(()));
    }

    /// The start now and then, else the most promising of a few entries.
    fn departure(&mut self, dice: &mut Dice) -> Option<usize> {
        if self.corpus.is_empty() || self.walks <= FIRST_WALKS || dice.one_in(10) {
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

    /// Some walks give some Boolean inputs one value in all instances, throughout. Chance alone would
    /// hardly ever let every lamp stay sound, or every sensor agree.
    fn fixed(&self, dice: &mut Dice) -> BTreeMap<FieldId, bool> {
        let is_early = self.walks <= FIRST_WALKS;
        if is_early == (self.walks % 4 == 1) {
            return BTreeMap::new();
        }
        let fields = self.system.model.declared_fields();
        let flags = fields.filter(|(_, it)| (it.kind, it.ty) == (FieldKind::Input, Type::Bool));
        let mut held = BTreeMap::new();
        for (id, _) in flags {
            if is_early || !dice.one_in(4) {
                held.insert(id, dice.one_in(2));
            }
        }
        held
    }

    /// Each input of a `driven` instance is drawn anew once in `calm` cycles. Then some are set to enable a transition,
    /// since chance alone seldom meets a guard over many inputs.
    fn inputs(
        &self,
        mut state: State,
        is_first: bool,
        (driven, fixed): (&[InstanceId], &BTreeMap<FieldId, bool>),
        calm: usize,
        dice: &mut Dice,
    ) -> Vec<Chosen> {
        let (system, model) = (&self.system, self.system.model);
        let open = |field: FieldId| system.is_open(field, is_first);
        let open_fields: Vec<_> = system.variables().filter(|&(_, field)| open(field)).collect();
        for &(instance, field) in &open_fields {
            if let Some(&value) = fixed.get(&field) {
                system.set(&mut state, instance, field, Value::Bool(value));
            } else if is_first || (driven.contains(&instance) && dice.one_in(calm)) {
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
                search.run(&mut state, dice, 16, |_, field, _| {
                    open(field) && !fixed.contains_key(&field)
                });
            }
        }
        // If this fails, so does the start of the cycle.
        let _ = system.repair(&mut state, is_first, dice, |_, _| true);
        values(system, &state)
    }

    fn plan(&self, mut parent: Option<usize>, since: &[Cycle], last: Option<&Cycle>) -> Plan<'m> {
        let mut cycles: Vec<_> = last.into_iter().chain(since.iter().rev()).cloned().collect();
        while let Some(index) = parent {
            cycles.extend(self.corpus[index].cycles.iter().rev().cloned());
            parent = self.corpus[index].parent;
        }
        cycles.reverse();
        Plan { system: self.system.clone(), cycles }
    }
}

/// Some values, with all numbers beyond a magnitude alike.
fn outline(values: &[Value], most: &Int) -> Vec<Value> {
    let least = -most;
    let clamped = |value: &Value| match value {
        Value::Int(number) => Value::Int(number.clamp(&least, most).clone()),
        other => other.clone(),
    };
    values.iter().map(clamped).collect()
}
