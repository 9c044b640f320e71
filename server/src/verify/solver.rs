//! One query to Z3, or its answer from the cache.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::Context;
use super::cache::Key;
use crate::emit::smt::{self, Script};
use crate::prover::{Fault, Problem, Session, Sexp, Tool};

/// One way of running Z3.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Effort {
    pub budget: u64,
    /// In a new context, where what Z3 has learnt from other queries cannot sway the work it takes.
    pub fresh: bool,
    /// Instantiate quantifiers by patterns as well as from candidate models. That is quicker as a
    /// rule, but can go round in circles where references do.
    pub matching: bool,
}

/// Z3 leaks a little with each `pop`, and gets slower.
const RESET_AFTER_QUERIES: u32 = 400;

/// How much longer than its own time limit Z3 may take before it counts as hanging.
const GRACE: Duration = Duration::from_secs(3);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Reply {
    /// With the value of each observed term, as SMT-LIB text.
    Sat(Vec<String>),
    /// With the positions of the tracked formulas that it needed.
    Unsat(Vec<usize>),
    /// With the reason, in words for the user.
    Unknown(String),
}

/// What a question, or several that together settle one thing, took.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    /// Whether a prover had to be asked.
    pub asked: bool,
    pub millis: f64,
    pub resource_count: u64,
}

impl std::ops::AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        self.asked |= other.asked;
        self.millis += other.millis;
        self.resource_count += other.resource_count;
    }
}

/// How many queries a process has answered since it was reset.
struct Used(u32);

/// Z3 gave up by the clock, so another try may end otherwise.
pub(super) const OUT_OF_TIME: &str = "Z3 ran out of time";
pub(super) const OUT_OF_BUDGET: &str = "Z3 spent its budget";

impl Context {
    /// A fault gives [`Reply::Unknown`], and a notice in the report.
    pub(super) async fn solve_with(&self, effort: Effort, script: &Script) -> (Reply, Cost) {
        let options = format!("z3 {} {effort:?}", self.z3.version);
        let key = Key::new(&[&options, &script.commands, &script.observed.join(" ")]);
        if let Some((reply, resource_count)) = self.cache().get(&key) {
            return (reply, Cost { resource_count, ..Cost::default() });
        }
        let mut cost = Cost { asked: true, ..Cost::default() };
        let reply = match self.attempt(script, effort, &mut cost).await {
            Ok(Reply::Unknown(reason)) if reason == OUT_OF_TIME => Reply::Unknown(reason),
            Ok(reply) => self.cache().put(&key, (reply, cost.resource_count)).0,
            Err(fault) => Reply::Unknown(fault.to_string()),
        };
        (reply, cost)
    }

    async fn attempt(
        &self,
        script: &Script,
        effort: Effort,
        cost: &mut Cost,
    ) -> Result<Reply, Fault> {
        self.z3_is_trusted()?;
        let mut session =
            self.pool().z3(&self.z3).await.inspect_err(|fault| self.note_fault(fault))?;
        // It may have lost our trust while this query waited for its turn.
        self.z3_is_trusted()?;
        let started = Instant::now();
        let result = converse(&mut session, script, effort, self.request.timeout).await;
        cost.millis += started.elapsed().as_secs_f64() * 1e3;
        match result {
            Ok((reply, resource_count)) => {
                cost.resource_count += resource_count;
                Ok(reply)
            }
            Err(fault) if fault.problem == Problem::BudgetSpent => {
                cost.resource_count += effort.budget;
                Ok(Reply::Unknown(
                    if started.elapsed() < self.request.timeout {
                        OUT_OF_BUDGET
                    } else {
                        OUT_OF_TIME
                    }
                    .into(),
                ))
            }
            Err(fault) => {
                self.note_fault(&fault);
                Err(fault)
            }
        }
    }
}

async fn converse(
    session: &mut Session,
    script: &Script,
    effort: Effort,
    timeout: Duration,
) -> Result<(Reply, u64), Fault> {
    let Effort { budget, fresh, matching } = effort;
    let patience = timeout.saturating_add(GRACE);
    let used = session.recall::<Used>();
    if used.is_none() {
        // Something that says `unsat` to everything would prove everything.
        let replies = session
            .ask("(set-option :produce-unsat-cores true)(push)(check-sat)", patience)
            .await?;
        if !matches!(&replies[..], [reply] if reply.atom() == Some("sat")) {
            return Err(unreadable(&replies));
        }
    }
    let used = used.map_or(0, |used| used.0);
    let reset = fresh || used >= RESET_AFTER_QUERIES;
    let start = if reset { "(reset)(set-option :produce-unsat-cores true)" } else { "(pop)" };
    // Both limits are 32-bit numbers, in which 0 means none.
    let (budget, millis) =
        (budget.clamp(1, u32::MAX.into()), timeout.as_millis().clamp(1, u32::MAX.into()));
    // Without a `push`, a fresh Z3 uses its whole arsenal of preprocessing.
    let push = if fresh { "" } else { "(push)" };
    let commands = format!(
        "{start}(set-option :smt.ematching {matching}){push}\n{}(set-option :rlimit {budget})(set-option :timeout {millis})\
         (get-info :rlimit)(check-sat)(get-info :rlimit)(set-option :rlimit 0)",
        script.commands
    );
    let started = Instant::now();
    let replies = session.ask(&commands, patience).await?;
    let [before, verdict, after] = &replies[..] else { return Err(unreadable(&replies)) };
    let count = |reply: &Sexp| reply.list()?.get(1)?.atom()?.parse::<u64>().ok();
    let (Some(before), Some(after)) = (count(before), count(after)) else {
        return Err(unreadable(&replies));
    };
    let reply = match verdict.atom() {
        Some("unsat") if script.tracks => {
            let index = |name: &Sexp| smt::tracked_index(name.atom()?);
            Reply::Unsat(follow_up(session, "(get-unsat-core)", patience, index).await?)
        }
        Some("unsat") => Reply::Unsat(Vec::new()),
        Some("sat") if script.observed.is_empty() => Reply::Sat(Vec::new()),
        Some("sat") => {
            let value = |pair: &Sexp| Some(pair.list()?.get(1)?.to_string());
            let values = follow_up(
                session,
                &format!("(get-value ({}))", script.observed.join(" ")),
                patience,
                value,
            )
            .await?;
            if values.len() != script.observed.len() {
                return Err(unreadable(&[]));
            }
            Reply::Sat(values)
        }
        Some("unknown") if started.elapsed() >= timeout => Reply::Unknown(OUT_OF_TIME.into()),
        Some("unknown") if after.wrapping_sub(before) >= budget => {
            Reply::Unknown(OUT_OF_BUDGET.into())
        }
        Some("unknown") => Reply::Unknown("Z3 gave up".into()),
        _ => return Err(unreadable(&replies)),
    };
    // With nothing to pop, the next query must reset.
    session.remember(Used(if fresh {
        RESET_AFTER_QUERIES
    } else if reset {
        1
    } else {
        used + 1
    }));
    Ok((reply, after.saturating_sub(before)))
}

/// Asks for a list, and reads each item.
async fn follow_up<T>(
    session: &mut Session,
    command: &str,
    patience: Duration,
    read: impl Fn(&Sexp) -> Option<T>,
) -> Result<Vec<T>, Fault> {
    let replies = session.ask(command, patience).await?;
    let items = if let [reply] = &replies[..] { reply.list() } else { None };
    items.and_then(|items| items.iter().map(read).collect()).ok_or_else(|| unreadable(&replies))
}

fn unreadable(replies: &[Sexp]) -> Fault {
    let said = replies.iter().map(Sexp::to_string).collect::<Vec<_>>().join(" ");
    let excerpt = said.chars().filter(|c| !c.is_control()).take(200).collect();
    Fault { tool: Tool::Z3, problem: Problem::Unreadable(excerpt) }
}
