//! Jumping over cycles in which no input changes and only timers and counters move. A leap is a guess:
//! a run that has one is replayed cycle by cycle before it is shown.

use std::ops::ControlFlow;
use std::sync::Arc;

use itertools::Itertools;

use super::plan::{Cycle, End, begin, play};
use crate::run::{State, System, Value};

/// Fewer cycles are as quickly played.
const SHORTEST: usize = 24;

/// A drift is looked for after this many cycles, and after twice as many, up to the most. So a pattern
/// of up to half the most may repeat, as where a lamp blinks.
const FIRST_LOOK: usize = 8;
const MOST_ENDS: usize = 256;

/// By how much each of the [`State::contents`] changes.
type Drift = Vec<i64>;

/// Follows one wait.
pub struct Leaps {
    /// The numbers near which a guard or a claim is likely to change.
    constants: Arc<[i64]>,
    /// Of the cycles since the last leap.
    ends: Vec<State>,
    /// The cycles that were played to test leaps.
    pub probes: usize,
}

impl Leaps {
    pub fn new(constants: Arc<[i64]>) -> Self {
        Self { constants, ends: vec![], probes: 0 }
    }

    /// Takes the end of one more cycle. May give a later end, and how many plain cycles lead to it: at
    /// most `room`, and that many only if it may `idle` where no number is about to matter.
    pub fn after(
        &mut self,
        system: &System,
        end: &State,
        room: usize,
        may_idle: bool,
    ) -> Option<(State, usize)> {
        self.ends.push(end.clone());
        let count = self.ends.len();
        if count < FIRST_LOOK || !count.is_power_of_two() {
            return None;
        }
        let leap = (1..count / 2).find_map(|period| {
            let [first, second] = [2, 1].map(|back| &self.ends[count - 1 - back * period]);
            let step = drift(second, end).filter(|it| drift(first, second).as_ref() == Some(it))?;
            let clear = self.clearance(end, &step).or(may_idle.then_some(usize::MAX))?;
            self.furthest(system, end, (&step, period), clear.min(room / period))
        });
        if leap.is_some() || count == MOST_ENDS {
            self.ends.clear();
        }
        leap
    }

    /// How often a drift can repeat before a number comes near a constant, or near one that stands still.
    fn clearance(&self, end: &State, drift: &Drift) -> Option<usize> {
        let numbers = || end.contents().zip(drift).filter_map(|(it, &by)| Some((number(it)?, by)));
        let still = numbers().filter(|it| it.1 == 0).map(|it| it.0);
        let marks = still.chain(self.constants.iter().copied()).collect_vec();
        let times = numbers().filter(|it| it.1 != 0).cartesian_product(&marks).filter_map(
            |((value, by), mark)| {
                let gap = mark.checked_sub(value).filter(|it| it.signum() != -by.signum())?;
                usize::try_from(gap.checked_div(by)?).ok()
            },
        );
        times.min().map(|it| it.saturating_sub(2))
    }

    /// Up to `most` periods on, as far as plain cycles still have the same drift.
    fn furthest(
        &mut self,
        system: &System,
        end: &State,
        (step, period): (&Drift, usize),
        most: usize,
    ) -> Option<(State, usize)> {
        let mut leads_to = |times: usize| {
            self.probes += period;
            let from = moved(end, step, times - 1);
            let played = (0..period).fold(from, |state, _| plain_cycle(system, state?));
            played.is_some() && played == moved(end, step, times)
        };
        if most * period < SHORTEST || !leads_to(1) {
            return None;
        }
        let (mut good, mut bad) = if leads_to(most) { (most, most) } else { (1, most) };
        while good + 1 < bad {
            let middle = good.midpoint(bad);
            *(if leads_to(middle) { &mut good } else { &mut bad }) = middle;
        }
        (good * period >= SHORTEST).then_some((moved(end, step, good)?, good * period))
    }
}

fn number(value: &Value) -> Option<i64> {
    if let Value::Int(number) = value { number.to_i64() } else { None }
}

/// `None` if anything but a number differs.
fn drift(from: &State, to: &State) -> Option<Drift> {
    let by = |(a, b)| if a == b { Some(0) } else { number(b)?.checked_sub(number(a)?) };
    from.contents().zip(to.contents()).map(by).collect()
}

fn moved(state: &State, drift: &Drift, times: usize) -> Option<State> {
    let mut state = state.clone();
    for (value, by) in state.contents_mut().zip(drift).filter(|it| *it.1 != 0) {
        let way = by.checked_mul(times.try_into().ok()?)?;
        *value = Value::from(number(value)?.checked_add(way)?);
    }
    Some(state)
}

fn plain_cycle(system: &System, previous: State) -> Option<State> {
    let start = begin(system, Some(previous), &[])?;
    match play(system, start, &Cycle::default(), None, |_| ControlFlow::<()>::Continue(())) {
        End::Whole(end, _) => Some(end),
        End::Stopped(()) | End::Abandoned => None,
    }
}
