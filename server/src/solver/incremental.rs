//! Checks that build on each other in one Z3. It holds a core only while it answers, and an answer
//! is cached under all that was said before it.

use super::cache::Key;
use super::{Context, Cost, OutOfTime, Reply};
use crate::prover::{Check, Fault, Mode, Session};

/// For formulas without quantifiers.
pub(crate) struct Incremental<'a> {
    cx: &'a Context,
    budget: u64,
    /// Started by the first check that is not in the cache.
    session: Option<Session>,
    /// The checks that the cache has answered since, which Z3 must go through to be in the same state.
    skipped: Vec<(Key, Step)>,
    last: Option<Key>,
    /// After a time-out, Z3's state no longer follows from what was said.
    late: bool,
    pub cost: Cost,
}

struct Step {
    mode: Mode,
    commands: String,
    assuming: Vec<String>,
    observed: Vec<String>,
}

impl Step {
    fn check(&self, budget: u64) -> Check<'_> {
        let Self { mode, commands, assuming, observed } = self;
        Check {
            mode: *mode,
            commands,
            assuming,
            wants_core: !assuming.is_empty(),
            observed,
            budget,
        }
    }
}

impl<'a> Incremental<'a> {
    /// `budget` is for each check.
    pub fn new(cx: &'a Context, budget: u64) -> Self {
        let cost = Cost::default();
        Self { cx, budget, session: None, skipped: vec![], last: None, late: false, cost }
    }

    /// Adds `commands` for good, and checks them with some Boolean constants assumed. A core has
    /// positions in `assuming`.
    pub async fn check(
        &mut self,
        commands: String,
        assuming: Vec<String>,
        observed: Vec<String>,
    ) -> Result<Reply, Fault> {
        if self.late {
            return Ok(OutOfTime.into());
        }
        let mode = if self.last.is_none() { Mode::Ground } else { Mode::Continued };
        let step = Step { mode, commands, assuming, observed };
        let key = self.cx.key(self.last.as_ref(), step.check(self.budget));
        self.last = Some(key);
        self.skipped.push((key, step));
        if let Some(reply) = self.cx.recall(&key, &mut self.cost) {
            return Ok(reply);
        }
        let session = match &mut self.session {
            Some(session) => session,
            empty => empty.insert(self.cx.session().await?),
        };
        let mut reply = Reply::Unknown(String::new());
        for (key, step) in std::mem::take(&mut self.skipped) {
            let asked = self.cx.ask(session, &key, step.check(self.budget), &mut self.cost).await;
            session.pause();
            let Ok(answer) = asked? else {
                self.late = true;
                return Ok(OutOfTime.into());
            };
            reply = answer;
        }
        Ok(reply)
    }
}
