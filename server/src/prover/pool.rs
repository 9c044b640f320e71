//! Shares the cores between provers, and keeps Z3 processes warm.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::sync::{OwnedSemaphorePermit, Semaphore, watch};

use super::dafny::{Dafny, Limits, Results};
use super::z3::Solver;
use super::{Fault, Program};

/// Each prover's work starts in the order in which it was asked for, `jobs` at a time.
///
/// Dafny starts only on a core that nobody uses and no Z3 query waits for. Z3 never waits for
/// Dafny, whose batches take seconds: a query that arrives during one runs beside it.
///
/// Do not wait for the pool while holding a [`Session`](super::Session): with one job, the wait never ends.
#[derive(Clone)]
pub struct Pool(Arc<Shared>);

struct Shared {
    jobs: usize,
    z3_queue: Arc<Semaphore>,
    /// Held by the batch that is next to start.
    dafny_queue: Semaphore,
    /// How many cores are in use or asked for by Z3.
    demand: watch::Sender<usize>,
    warm: Mutex<Vec<Solver>>,
}

/// A claim on a core, given up when dropped.
pub(super) struct Turn {
    demand: watch::Sender<usize>,
    permit: Option<OwnedSemaphorePermit>,
}

impl Drop for Turn {
    fn drop(&mut self) {
        self.demand.send_modify(|demand| *demand -= 1);
    }
}

impl Pool {
    /// The default is one job for each core.
    pub fn new(jobs: Option<usize>) -> Self {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let jobs = jobs.unwrap_or_else(cores).clamp(1, Semaphore::MAX_PERMITS);
        Self(Arc::new(Shared {
            jobs,
            z3_queue: Arc::new(Semaphore::new(jobs)),
            dafny_queue: Semaphore::new(1),
            demand: watch::Sender::new(0),
            warm: Mutex::default(),
        }))
    }

    pub fn jobs(&self) -> usize {
        self.0.jobs
    }

    pub(super) async fn z3_turn(&self) -> Turn {
        let mut turn = self.claim();
        turn.permit = self.0.z3_queue.clone().acquire_owned().await.ok();
        turn
    }

    /// The Z3 that was used last, if it still runs.
    pub(super) fn take_warm(&self, program: &Program) -> Option<Solver> {
        let mut warm = self.warm();
        warm.retain_mut(|solver| solver.program == *program && solver.is_running());
        warm.pop()
    }

    pub(super) fn keep_warm(&self, solver: Solver) {
        let mut warm = self.warm();
        if warm.len() < self.0.jobs {
            warm.push(solver);
        }
    }

    fn warm(&self) -> MutexGuard<'_, Vec<Solver>> {
        self.0.warm.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for a free core, and verifies a text that has `count` methods and lemmas on it.
    pub async fn dafny(
        &self,
        dafny: &Dafny,
        text: &str,
        count: usize,
        limits: Limits,
    ) -> Result<Results, Fault> {
        let _turn = self.free_core().await;
        dafny.verify(text, count, limits).await
    }

    async fn free_core(&self) -> Turn {
        let _next = self.0.dafny_queue.acquire().await;
        // The channel cannot close, since we hold a sender.
        let _ = self.0.demand.subscribe().wait_for(|&demand| demand < self.0.jobs).await;
        self.claim()
    }

    fn claim(&self) -> Turn {
        self.0.demand.send_modify(|demand| *demand += 1);
        Turn { demand: self.0.demand.clone(), permit: None }
    }
}
