//! Runs that can go on for ever: whole cycles in which a `leadsto` keeps waiting, and moves of the
//! scheduler within one cycle.

use rustc_hash::FxHashMap;

use crate::bounded::plan::{Moment, unchanged_start};
use crate::bounded::relevance::Relevance;
use crate::bounded::wait::Wait;
use crate::model::Phase;
use crate::run::{Action, Env, System, Value};

/// Cycles are counted from 1, at the first that was observed.
pub struct Lasso {
    /// The instances that wait.
    pub scope: Env,
    /// The cycle in which they began to.
    pub since: usize,
    /// The first cycle of the loop, which is not before that.
    pub from: usize,
}

/// Looks for a cycle that ends as an earlier one began, with the same instances waiting at the end of
/// both and of all between. Those cycles can repeat with the same inputs, and `q` stays false.
pub struct Loops {
    relevance: Relevance,
    /// With the cycle in which each began to wait, if it is waiting.
    scopes: Vec<(Env, Option<usize>)>,
    cycle: usize,
    /// The last cycle that began in each state.
    starts: FxHashMap<Vec<Value>, usize>,
}

impl Loops {
    pub fn new(system: &System, wait: &Wait) -> Self {
        Self {
            relevance: Relevance::new(system, [&wait.unmet]),
            scopes: wait.scopes(system).into_iter().map(|it| (it, None)).collect(),
            cycle: 0,
            starts: FxHashMap::default(),
        }
    }

    pub fn observe(&mut self, system: &System, wait: &Wait, moment: &Moment) -> Option<Lasso> {
        let state = moment.state;
        if *moment.action == Action::NewCycle {
            self.cycle += 1;
            self.starts.insert(self.relevance.key(system, state), self.cycle);
        }
        if state.phase != system.model.scheduler.last {
            return None;
        }
        for (env, since) in &mut self.scopes {
            *since = system.truth(state, &wait.awaited, env).then(|| since.unwrap_or(self.cycle));
        }
        let waiting = self.scopes.iter().filter_map(|(env, since)| Some((env, (*since)?)));
        let Some((scope, since)) = waiting.min_by_key(|it| it.1) else {
            self.starts.clear();
            return None;
        };
        let next = unchanged_start(system, Some(state.clone()));
        let from = *self.starts.get(&self.relevance.key(system, &next))?;
        (since <= from).then(|| Lasso { scope: scope.clone(), since, from })
    }
}

/// Looks for a state between two rounds that has come up before in the same cycle.
pub struct Circles {
    relevance: Relevance,
    /// With the number of moves that led to each.
    seen: FxHashMap<(Phase, Vec<Value>), usize>,
}

impl Circles {
    pub fn new(system: &System) -> Self {
        Self { relevance: Relevance::new(system, []), seen: FxHashMap::default() }
    }

    pub fn observe(&mut self, system: &System, moment: &Moment) -> Option<usize> {
        if *moment.action == Action::NewCycle {
            self.seen.clear();
        }
        let key = (moment.state.phase, self.relevance.key(system, moment.state));
        self.seen.insert(key, moment.so_far.moves.len())
    }
}
