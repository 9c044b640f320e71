//! One query to Z3, or its answer from the cache.

use std::time::Instant;

use super::cache::Key;
use super::{Context, Cost, Reply, Topic};
use crate::emit::smt::{self, Script};
use crate::prover::{Answer, Check, Fault, GaveUp, Mode, Problem, Session};

pub(crate) const OUT_OF_TIME: &str = "Z3 ran out of time";
pub(crate) const OUT_OF_BUDGET: &str = "Z3 spent its budget";

/// Z3 gave up by the clock. Another try may end otherwise, so this is never cached.
#[derive(Clone, Copy)]
pub(crate) struct OutOfTime;

impl From<OutOfTime> for Reply {
    fn from(_: OutOfTime) -> Self {
        Self::Unknown(OUT_OF_TIME.into())
    }
}

impl Context {
    /// Asks about a script without quantifiers, and records it: `proved` if it is satisfiable. The
    /// context is a new one, so that the values are the same every time.
    pub async fn search(&self, topic: Topic, script: &Script, budget: u64) -> Reply {
        let mut cost = Cost::default();
        let reply = self.solve(Mode::Ground, budget, script, &mut cost).await;
        let reply = reply.unwrap_or_else(Reply::from);
        self.record_search(topic, &reply, cost);
        reply
    }

    /// A fault gives [`Reply::Unknown`], and a notice in the report.
    pub(crate) async fn solve(
        &self,
        mode: Mode,
        budget: u64,
        script: &Script,
        cost: &mut Cost,
    ) -> Result<Reply, OutOfTime> {
        let Script { commands, tracks, observed } = script;
        let check = Check { mode, commands, assuming: &[], wants_core: *tracks, observed, budget };
        let key = self.key(None, check);
        if let Some(reply) = self.recall(&key, cost) {
            return Ok(reply);
        }
        cost.asked = true;
        let reply = match self.session().await {
            Ok(mut session) => self.ask(&mut session, &key, check, cost).await,
            Err(fault) => Err(fault),
        };
        reply.unwrap_or_else(|fault| Ok(Reply::Unknown(fault.to_string())))
    }

    /// `earlier` is the key of the check whose context this one continues.
    pub(super) fn key(&self, earlier: Option<&Key>, check: Check) -> Key {
        let options =
            format!("z3 {} {:?} {} {earlier:?}", self.z3.version, check.mode, check.budget);
        Key::new(&[&options, check.commands, &check.assuming.join(" "), &check.observed.join(" ")])
    }

    pub(super) fn recall(&self, key: &Key, cost: &mut Cost) -> Option<Reply> {
        let (reply, resource_count): (Reply, u64) = self.cache().get(key)?;
        cost.resource_count += resource_count;
        Some(reply)
    }

    pub(super) async fn session(&self) -> Result<Session, Fault> {
        self.z3_is_trusted()?;
        let session = self.pool().z3(&self.z3).await.inspect_err(|fault| self.note_fault(fault))?;
        // It may have lost our trust while this query waited for its turn.
        self.z3_is_trusted().map(|()| session)
    }

    /// Asks Z3, and keeps the answer under `key`. A core has positions among the assumptions if
    /// there are any, and else among the tracked formulas.
    pub(super) async fn ask(
        &self,
        session: &mut Session,
        key: &Key,
        check: Check<'_>,
        cost: &mut Cost,
    ) -> Result<Result<Reply, OutOfTime>, Fault> {
        let (started, timeout) = (Instant::now(), self.request.timeout);
        let position = |name: &str| {
            check.assuming.iter().position(|it| it == name).or_else(|| smt::tracked_index(name))
        };
        let result = session.check(check, timeout, position).await;
        cost.asked = true;
        cost.millis += started.elapsed().as_secs_f64() * 1e3;
        let (answer, resource_count) = match result {
            Err(fault) if fault.problem == Problem::BudgetSpent => {
                let why = if started.elapsed() < timeout { GaveUp::Budget } else { GaveUp::Time };
                (Answer::Unknown(why), check.budget)
            }
            result => result.inspect_err(|fault| self.note_fault(fault))?,
        };
        cost.resource_count += resource_count;
        let reply = match answer {
            Answer::Sat(values) => Reply::Sat(values),
            Answer::Unsat(core) => Reply::Unsat(core),
            Answer::Unknown(GaveUp::Time) => return Ok(Err(OutOfTime)),
            Answer::Unknown(GaveUp::Budget) => Reply::Unknown(OUT_OF_BUDGET.into()),
            Answer::Unknown(GaveUp::Incomplete) => Reply::Unknown("Z3 gave up".into()),
        };
        Ok(Ok(self.cache().put(key, (reply, resource_count)).0))
    }
}
