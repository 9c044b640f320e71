//! What outlasts one verification: where the provers are, their warm processes, and the cache.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashSet;

use super::cache::Cache;
use crate::prover::{self, Fault, Pool, Program};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct EngineConfig {
    /// Overrides `SRA_Z3` and the search.
    pub z3: Option<PathBuf>,
    /// Overrides `SRA_DAFNY` and the search.
    pub dafny: Option<PathBuf>,
    /// How many prover processes may work at once. The default is one for each core.
    pub jobs: Option<usize>,
    /// Keep no answers on disk, and read none.
    pub no_cache: bool,
}

pub(crate) struct Provers {
    config: EngineConfig,
    pub pool: Pool,
    pub cache: Cache,
    memory: Mutex<Memory>,
}

#[derive(Default)]
struct Memory {
    z3: Option<Program>,
    dafny: Option<Program>,
    /// The names of the claims that the last verification did not prove.
    unproved: FxHashSet<String>,
}

impl Provers {
    pub fn new(config: EngineConfig) -> Self {
        let folder = if config.no_cache { None } else { prover::cache_dir() };
        let (pool, cache) = (Pool::new(config.jobs), Cache::new(folder.as_deref()));
        Self { config, pool, cache, memory: Mutex::default() }
    }

    pub async fn z3(&self) -> Result<Program, Fault> {
        let known = self.memory().z3.clone();
        let z3 = match known {
            Some(z3) => z3,
            None => prover::find_z3(self.config.z3.as_deref()).await?,
        };
        Ok(self.memory().z3.insert(z3).clone())
    }

    pub async fn dafny(&self) -> Result<Program, Fault> {
        let known = self.memory().dafny.clone();
        let dafny = match known {
            Some(dafny) => dafny,
            None => prover::find_dafny(self.config.dafny.as_deref()).await?,
        };
        Ok(self.memory().dafny.insert(dafny).clone())
    }

    pub fn forget_programs(&self) {
        let mut memory = self.memory();
        (memory.z3, memory.dafny) = (None, None);
    }

    pub fn note_unproved(&self, claims: FxHashSet<String>) {
        self.memory().unproved = claims;
    }

    pub fn failed_last_time(&self, claim: &str) -> bool {
        self.memory().unproved.contains(claim)
    }

    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
