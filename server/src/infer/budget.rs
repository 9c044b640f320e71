//! How far the search goes, and why it stops.

use std::time::{Duration, Instant};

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
    /// How many failing steps are looked at for one goal.
    pub most_ctis: usize,
}

pub const TIERS: [Tier; 3] = [
    Tier {
        number: 0,
        most_objects: 4,
        most_cost: 80,
        most_groups: 40,
        fuel: 2_000,
        most_ctis: 400,
    },
    Tier {
        number: 1,
        most_objects: 5,
        most_cost: 104,
        most_groups: 60,
        fuel: 5_000,
        most_ctis: 1_500,
    },
    Tier {
        number: 2,
        most_objects: 6,
        most_cost: 136,
        most_groups: 100,
        fuel: 20_000,
        most_ctis: 20_000,
    },
];

/// How long each of the last stages may take once the time for the search is up: pruning, proving,
/// looking for a run, and finding out what was proved on the way.
pub const GRACE: Duration = Duration::from_secs(10);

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

    /// A clock that starts now, and is cancelled with this one.
    pub fn restarted(&self, allowed: Duration) -> Self {
        Self::new(allowed, self.cancelled.clone())
    }

    /// Never ends once the search is cancelled. The runtime may be gone by then, and with it the timers.
    pub async fn halt_if_cancelled(&self) {
        if self.cancelled.is_cancelled() {
            std::future::pending::<()>().await;
        }
    }

    /// The time that is left, or the grace if that is longer.
    pub fn with_grace(&self) -> Duration {
        self.check().unwrap_or_default().max(GRACE)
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
