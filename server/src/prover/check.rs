//! Whether some assertions are satisfiable: the commands that ask Z3, and the reading of its replies.

use std::time::{Duration, Instant};

use super::{Fault, Session, Sexp, Tool};

/// Z3 leaks a little with each `pop`, and gets slower.
const RESET_AFTER_QUERIES: u32 = 400;

/// How much longer than its own time limit Z3 may take before it counts as hanging.
const GRACE: Duration = Duration::from_secs(3);

/// The context in which a check runs. With `matching`, quantifiers are instantiated by patterns as
/// well as from candidate models. That is quicker as a rule, but can loop where references do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Quick to start, but the work, the model and the core depend on the queries before it.
    Warm { matching: bool },
    /// A new context, in which the answer repeats.
    Fresh { matching: bool },
    /// A new context for formulas without quantifiers.
    Ground,
    /// The context of the check before, with its assertions.
    Continued,
}

#[derive(Clone, Copy)]
pub(crate) struct Check<'a> {
    pub mode: Mode,
    /// Declarations and assertions.
    pub commands: &'a str,
    /// Boolean constants that are true in this check alone.
    pub assuming: &'a [String],
    pub wants_core: bool,
    /// The terms whose values are wanted.
    pub observed: &'a [String],
    /// Z3's resource count.
    pub budget: u64,
}

pub(crate) enum Answer {
    /// With the value of each observed term.
    Sat(Vec<String>),
    /// With the positions of the core's members.
    Unsat(Vec<usize>),
    Unknown(GaveUp),
}

#[derive(Clone, Copy)]
pub(crate) enum GaveUp {
    Time,
    Budget,
    Incomplete,
}

/// How many warm queries a process has answered since it was reset.
struct Used(u32);

impl Session {
    /// Returns the resource count too. `position` reads a name in an unsat core.
    pub(crate) async fn check(
        &mut self,
        check: Check<'_>,
        timeout: Duration,
        position: impl Fn(&str) -> Option<usize>,
    ) -> Result<(Answer, u64), Fault> {
        let patience = timeout.saturating_add(GRACE);
        let start = self.enter(check.mode, patience).await?;
        // Both limits are 32-bit numbers, in which 0 means none.
        let budget = check.budget.clamp(1, u32::MAX.into());
        let millis = timeout.as_millis().clamp(1, u32::MAX.into());
        let question = match check.assuming {
            [] => "(check-sat)".to_owned(),
            names => format!("(check-sat-assuming ({}))", names.join(" ")),
        };
        let commands = format!(
            "{start}\n{}(set-option :rlimit {budget})(set-option :timeout {millis})\
             (get-info :rlimit){question}(get-info :rlimit)(set-option :rlimit 0)",
            check.commands
        );
        let started = Instant::now();
        let replies = self.ask(&commands, patience).await?;
        let [before, verdict, after] = &replies[..] else { return Err(unreadable(&replies)) };
        let count = |reply: &Sexp| reply.list()?.get(1)?.atom()?.parse::<u64>().ok();
        let (Some(before), Some(after)) = (count(before), count(after)) else {
            return Err(unreadable(&replies));
        };
        let answer = match verdict.atom() {
            Some("unsat") if check.wants_core => {
                let read = |name: &Sexp| position(name.atom()?);
                Answer::Unsat(self.list("(get-unsat-core)", patience, read).await?)
            }
            Some("unsat") => Answer::Unsat(Vec::new()),
            Some("sat") if check.observed.is_empty() => Answer::Sat(Vec::new()),
            Some("sat") => {
                let command = format!("(get-value ({}))", check.observed.join(" "));
                let read = |pair: &Sexp| Some(pair.list()?.get(1)?.to_string());
                let values = self.list(&command, patience, read).await?;
                if values.len() != check.observed.len() {
                    return Err(unreadable(&[]));
                }
                Answer::Sat(values)
            }
            Some("unknown") if started.elapsed() >= timeout => Answer::Unknown(GaveUp::Time),
            Some("unknown") if after.wrapping_sub(before) >= budget => {
                Answer::Unknown(GaveUp::Budget)
            }
            Some("unknown") => Answer::Unknown(GaveUp::Incomplete),
            _ => return Err(unreadable(&replies)),
        };
        Ok((answer, after.saturating_sub(before)))
    }

    /// Tests a new process, and gives the commands that lead into a context.
    async fn enter(&mut self, mode: Mode, patience: Duration) -> Result<String, Fault> {
        const CORES: &str = "(set-option :produce-unsat-cores true)";
        let used = self.recall::<Used>();
        if used.is_none() {
            // Something that says `unsat` to everything would prove everything.
            let replies = self.ask(&format!("{CORES}(push)(check-sat)"), patience).await?;
            if !matches!(&replies[..], [reply] if reply.atom() == Some("sat")) {
                return Err(unreadable(&replies));
            }
        }
        let used = used.map_or(0, |used| used.0);
        let matching = |on: bool| format!("(set-option :smt.ematching {on})");
        // Options outlast a reset. Relevancy only keeps quantifiers in check, and 2 is its default.
        let reset =
            |relevancy: u8| format!("(reset){CORES}(set-option :smt.relevancy {relevancy})");
        // Without a `push`, Z3 preprocesses more. With nothing to pop, the next query must reset.
        let (commands, used) = match mode {
            Mode::Warm { matching: on } if used < RESET_AFTER_QUERIES => {
                (format!("(pop){}(push)", matching(on)), used + 1)
            }
            Mode::Warm { matching: on } => (format!("{}{}(push)", reset(2), matching(on)), 1),
            Mode::Fresh { matching: on } => (reset(2) + &matching(on), RESET_AFTER_QUERIES),
            Mode::Ground => (reset(0), RESET_AFTER_QUERIES),
            Mode::Continued => (String::new(), RESET_AFTER_QUERIES),
        };
        self.remember(Used(used));
        Ok(commands)
    }

    /// Asks for a list, and reads each item.
    async fn list<T>(
        &mut self,
        command: &str,
        patience: Duration,
        read: impl Fn(&Sexp) -> Option<T>,
    ) -> Result<Vec<T>, Fault> {
        let replies = self.ask(command, patience).await?;
        let items = if let [reply] = &replies[..] { reply.list() } else { None };
        items.and_then(|items| items.iter().map(read).collect()).ok_or_else(|| unreadable(&replies))
    }
}

fn unreadable(replies: &[Sexp]) -> Fault {
    Tool::Z3.unreadable(&replies.iter().map(Sexp::to_string).collect::<Vec<_>>().join(" "))
}
