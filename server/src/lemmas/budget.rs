//! How far the search goes, and why it stops.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use tokio_util::sync::CancellationToken;

use crate::prover::Fault;

/// The search starts with short invariants, and goes on to longer ones only when those fail. All
/// limits are counts, so that the result does not depend on the speed of the machine.
#[derive(Clone, Copy, Debug)]
pub struct Tier {
    pub number: usize,
    /// Of one cube.
    pub most_objects: usize,
    pub most_cost: u32,
    /// How many groups of instances of one size are tried, and how many nodes searched for each.
    pub most_groups: usize,
    pub fuel: usize,
}

const TIERS: [Tier; 3] = [
    Tier { number: 0, most_objects: 4, most_cost: 80, most_groups: 40, fuel: 2_000 },
    Tier { number: 1, most_objects: 5, most_cost: 104, most_groups: 60, fuel: 5_000 },
    Tier { number: 2, most_objects: 6, most_cost: 136, most_groups: 100, fuel: 20_000 },
];

/// What one step of an induction is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Grain {
    Cycle,
    /// The turn of one instance, or a move of the scheduler.
    Step,
}

/// One stretch of a search.
#[derive(Clone, Copy, Debug)]
pub struct Leg {
    pub grain: Grain,
    pub tier: Tier,
    /// How many failing steps are looked at for one goal, and for all together.
    pub most_ctis: usize,
    pub most_in_all: usize,
}

/// How hard to look for lemmas.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effort {
    None,
    /// Only those that follow from the model without a search.
    Derived,
    #[default]
    Usual,
    Long,
}

impl Effort {
    /// Those that it has beyond a lesser one.
    pub(super) fn legs_beyond(self, done: Self) -> impl Iterator<Item = Leg> {
        use Grain::{Cycle, Step};
        let legs = [
            (Self::Derived, Cycle, 0, 0, 0),
            (Self::Usual, Cycle, 1, 36, 300),
            (Self::Usual, Step, 0, 400, 500),
            (Self::Usual, Step, 1, 16, 32),
            (Self::Long, Step, 0, 400, usize::MAX),
            (Self::Long, Cycle, 1, 1_500, usize::MAX),
            (Self::Long, Step, 1, 1_500, usize::MAX),
            (Self::Long, Step, 2, 20_000, usize::MAX),
        ];
        legs.into_iter().filter(move |it| done < it.0 && it.0 <= self).map(
            |(_, grain, tier, most_ctis, most_in_all)| Leg {
                grain,
                tier: TIERS[tier],
                most_ctis,
                most_in_all,
            },
        )
    }
}

/// Runs a search on a thread of its own: it computes for long stretches, which would hold up the tasks
/// of a server. Dropping the future cancels it. `None` if the runtime has ended.
pub(crate) async fn in_background<T: Send + 'static>(
    allowed: Duration,
    search: impl AsyncFnOnce(Clock) -> T + Send + 'static,
) -> Option<T> {
    let (runtime, cancelled) = (tokio::runtime::Handle::current(), CancellationToken::new());
    let _cancel_on_drop = cancelled.clone().drop_guard();
    let work = tokio::task::spawn_blocking(move || {
        let clock = Clock::new(allowed, cancelled.clone());
        runtime.block_on(cancelled.run_until_cancelled(search(clock)))
    });
    crate::solver::joined(work.await).await
}

#[derive(Clone, Debug)]
pub enum Stop {
    OutOfTime,
    Fault(Fault),
}

#[derive(Clone)]
pub struct Clock {
    started: Instant,
    allowed: Duration,
    cancelled: CancellationToken,
}

impl Clock {
    pub fn new(allowed: Duration, cancelled: CancellationToken) -> Self {
        Self { started: Instant::now(), allowed, cancelled }
    }

    /// A clock that started with this one, and runs out after a share of its time.
    pub fn share(&self, share: f64) -> Self {
        Self { allowed: self.allowed.mul_f64(share), ..self.clone() }
    }

    /// Never ends once the search is cancelled. The runtime may be gone by then, and with it the timers.
    pub async fn halt_if_cancelled(&self) {
        if self.cancelled.is_cancelled() {
            std::future::pending::<()>().await;
        }
    }

    /// Drops the work when the time is up.
    pub async fn within<T>(&self, work: impl Future<Output = T>) -> Result<T, Stop> {
        tokio::time::timeout(self.check()?, work).await.map_err(|_| Stop::OutOfTime)
    }

    /// The time that is left, if there is any.
    pub fn check(&self) -> Result<Duration, Stop> {
        let left = self.allowed.checked_sub(self.started.elapsed());
        left.filter(|_| !self.cancelled.is_cancelled()).ok_or(Stop::OutOfTime)
    }
}
