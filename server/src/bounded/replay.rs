//! Playing a whole plan: quickly, with leaps over its long waits, or cycle by cycle.

use std::ops::ControlFlow;

use super::leap::Leaps;
use super::plan::{Cycle, End, Moment, Plan, begin, play};
use crate::run::{Dice, State};

/// A quick play gives up a wait of which it has had to play so many cycles.
const MOST_PLAYED: usize = 2_000;

impl Plan<'_> {
    /// Plays until the observer stops it, and gives exactly what happened until then. The observer may
    /// miss idle cycles.
    pub fn play<T>(
        &self,
        observe: impl FnMut(Moment) -> ControlFlow<T>,
    ) -> Option<(Vec<Cycle>, T)> {
        let waits = self.cycles.iter().any(|it| it.idle > 0);
        let dice = waits.then(|| Dice::for_search(self.system.model).with_params(&self.system));
        self.follow(None, dice.as_ref(), observe)
    }

    /// The same with every cycle, from the start or from the end of some `previous` cycle.
    pub fn replay<T>(
        &self,
        previous: Option<State>,
        observe: impl FnMut(Moment) -> ControlFlow<T>,
    ) -> Option<(Vec<Cycle>, T)> {
        self.follow(previous, None, observe)
    }

    /// It leaps if it has dice, which know the constants.
    fn follow<T>(
        &self,
        mut state: Option<State>,
        dice: Option<&Dice>,
        mut observe: impl FnMut(Moment) -> ControlFlow<T>,
    ) -> Option<(Vec<Cycle>, T)> {
        let (system, plain, mut played) = (&self.system, Cycle::default(), vec![]);
        for wanted in &self.cycles {
            let (mut idle, mut leaps) = (0, dice.map(|it| Leaps::new(it.constants())));
            for count in 0.. {
                let cycle = if idle < wanted.idle { &plain } else { wanted };
                let start = begin(system, state, &cycle.start)?;
                let end = play(system, start, cycle, None, |moment| {
                    let so_far = moment.so_far;
                    observe(moment).map_break(|result| (so_far.clone(), result))
                });
                match end {
                    End::Whole(..) if leaps.is_some() && count > MOST_PLAYED => return None,
                    End::Whole(last, _) if idle < wanted.idle => {
                        let room = wanted.idle - idle - 1;
                        let leap =
                            leaps.as_mut().and_then(|it| it.after(system, &last, room, true));
                        let (last, skipped) = leap.unwrap_or((last, 0));
                        (state, idle) = (Some(last), idle + 1 + skipped);
                    }
                    End::Whole(last, cycle) => {
                        state = Some(last);
                        played.push(Cycle { idle, ..cycle });
                        break;
                    }
                    End::Stopped((cycle, result)) => {
                        played.push(Cycle { idle, ..cycle });
                        return Some((played, result));
                    }
                    End::Abandoned => return None,
                }
            }
        }
        None
    }
}
