//! The attempts that settle one question, cheapest first. No single way of running Z3 suits every
//! model, and the wrong one uses up any budget. The last attempts always run in a fresh context, so
//! that giving up repeats from run to run.

use std::sync::OnceLock;

use super::solver::{Effort, OUT_OF_TIME};
use super::{Context, Cost, Reply, Topic};
use crate::emit::smt::{self, Script};
use crate::logic::{Expansion, Obligation, Query, Step, Term, TooLarge};

#[derive(Clone, Copy)]
enum Try {
    /// Only `unsat` counts.
    Slice(Pace),
    Whole(Pace),
    /// A glance at the whole, unless its slice has already been too much for one.
    Unsliced,
    /// With at most this many instances of each class, written out. Only `sat` counts.
    Small(u32),
}

#[derive(Clone, Copy)]
enum Pace {
    /// Enough for a query that is plain sailing.
    Glance,
    Quick,
    /// Half the budget without patterns, and half with them.
    Thorough {
        matching: bool,
    },
}

use Pace::{Glance, Quick, Thorough};
use Try::{Slice, Small, Unsliced, Whole};

const EXPECTING_PROOF: [Try; 10] = [
    Slice(Glance),
    Unsliced,
    Small(2),
    Slice(Quick),
    Whole(Quick),
    Small(4),
    Slice(Thorough { matching: false }),
    Slice(Thorough { matching: true }),
    Whole(Thorough { matching: false }),
    Whole(Thorough { matching: true }),
];

/// A step with several cases is better split than given the whole budget.
const BEFORE_SPLITTING: usize = 5;

const EXPECTING_MODEL: [Try; 7] = [
    Whole(Glance),
    Small(2),
    Small(4),
    Whole(Quick),
    Small(7),
    Whole(Thorough { matching: false }),
    Whole(Thorough { matching: true }),
];

impl Pace {
    fn effort(self, script: &Script, budget: u64) -> Effort {
        // Merely reading a query costs about one unit for each byte.
        let warm = |share: u64| (budget / share + 2 * script.commands.len() as u64).min(budget / 4);
        match self {
            Glance => Effort { budget: warm(1000), fresh: false, matching: true },
            Quick => Effort { budget: warm(40), fresh: false, matching: false },
            Thorough { matching } => Effort { budget: budget / 2, fresh: true, matching },
        }
    }
}

/// A query as text, and whether a model of it is a real, finite configuration.
struct Written {
    script: Script,
    exact: bool,
}

type Writer<'a> = &'a (dyn Fn() -> Result<Query, TooLarge> + Sync);

struct Question<'a> {
    slice: Option<Writer<'a>>,
    whole: Writer<'a>,
    formula: &'a (dyn Fn() -> Term + Sync),
}

/// The obligation cut down to its unsat core, or why it is undecided, or `Err(None)` if it is false.
pub(super) type Attempt = Result<Obligation, Option<String>>;

impl Context {
    pub(super) async fn prove(&self, obligation: &Obligation) -> (Attempt, Cost) {
        let (model, grounding) = (self.model(), self.grounding());
        let sliced = self.request.slicing.then(|| obligation.sliced(model));
        let mut cost = Cost::default();
        if let Some(narrow) = sliced.as_ref().and_then(|it| it.narrowed(model))
            && let Ok(query) = narrow.query(model, grounding)
        {
            let script = smt::script(model, &query);
            let reply;
            (reply, cost) =
                self.solve_with(Glance.effort(&script, self.request.budget), &script).await;
            if let Reply::Unsat(core) = reply {
                return (Ok(narrow.keeping(&core, &self.theory)), cost);
            }
        }
        let slice = sliced.as_ref().map(|it| move || it.query(model, grounding));
        let question = Question {
            slice: slice.as_ref().map(|it| it as Writer),
            whole: &|| obligation.query(model, grounding),
            formula: &|| obligation.refutation(model),
        };
        let splits = matches!(&obligation.step, Step::Exec(cases) if cases.len() > 1);
        let tries = if splits { &EXPECTING_PROOF[..BEFORE_SPLITTING] } else { &EXPECTING_PROOF };
        let (reply, last, more) = self.work_through(tries, question, self.request.budget).await;
        cost += more;
        let attempt = match (reply, last, &sliced) {
            (Reply::Unsat(core), Some(Slice(_)), Some(sliced)) => {
                Ok(sliced.keeping(&core, &self.theory))
            }
            (Reply::Unsat(core), ..) => Ok(obligation.keeping(&core, &self.theory)),
            (Reply::Sat(_), ..) => Err(None),
            (Reply::Unknown(reason), ..) => Err(Some(reason)),
        };
        (attempt, cost)
    }

    /// Whether some real, finite configuration and state satisfy all these formulas. If none does,
    /// the reply says which of the `tracked` ones have a part in that.
    pub async fn satisfy(&self, tracked: &[Term], asserted: &[Term], budget: u64) -> (Reply, Cost) {
        let question = Question {
            slice: None,
            whole: &|| Query::expand(self.model(), None, tracked.to_vec(), asserted.to_vec()),
            formula: &|| Term::and(tracked.iter().chain(asserted).cloned()),
        };
        let (reply, _, cost) = self.work_through(&EXPECTING_MODEL, question, budget).await;
        (reply, cost)
    }

    /// Asks about a script without quantifiers, and records it: `proved` if it is satisfiable.
    pub async fn search(&self, topic: Topic, script: &Script, budget: u64) -> Reply {
        let (mut reply, mut cost) = self.solve_with(Quick.effort(script, budget), script).await;
        if matches!(&reply, Reply::Unknown(reason) if reason != OUT_OF_TIME) {
            let (again, more) =
                self.solve_with(Effort { budget, fresh: true, matching: true }, script).await;
            reply = again;
            cost += more;
        }
        self.record_search(topic, &reply, cost);
        reply
    }

    fn write(&self, query: &Query) -> Written {
        Written { script: smt::script(self.model(), query), exact: query.counted_sets().is_empty() }
    }

    /// Returns the attempt that settled the question, if one did.
    async fn work_through(
        &self,
        tries: &[Try],
        mut question: Question<'_>,
        budget: u64,
    ) -> (Reply, Option<Try>, Cost) {
        let (slice, whole) = (OnceLock::new(), OnceLock::new());
        let mut reason = "it is too large once its sets are written out".to_owned();
        let (mut cost, mut miscounts, mut is_late) = (Cost::default(), false, false);
        let mut ask = async |written: &Written, effort| {
            // The timeout is for the question, and not for each attempt.
            if is_late {
                return Reply::Unknown(OUT_OF_TIME.into());
            }
            let (reply, spent) = self.solve_with(effort, &written.script).await;
            cost += spent;
            is_late = matches!(&reply, Reply::Unknown(reason) if reason == OUT_OF_TIME);
            reply
        };
        let written = |writer: Writer| writer().ok().map(|query| self.write(&query));
        for &attempt in tries {
            let settled = match attempt {
                Unsliced if question.slice.is_some() => None,
                Slice(pace) => {
                    let Some(it) = question
                        .slice
                        .and_then(|writer| slice.get_or_init(|| written(writer)).as_ref())
                    else {
                        continue;
                    };
                    let reply = ask(it, pace.effort(&it.script, budget)).await;
                    question.slice.take_if(|_| matches!(reply, Reply::Sat(_)));
                    matches!(reply, Reply::Unsat(_)).then_some(reply)
                }
                Whole(_) if miscounts => None,
                Whole(_) | Unsliced => {
                    let pace = if let Whole(pace) = attempt { pace } else { Glance };
                    let Some(it) = whole.get_or_init(|| written(question.whole)) else { continue };
                    let reply = ask(it, pace.effort(&it.script, budget)).await;
                    miscounts = matches!(reply, Reply::Sat(_));
                    match it.believable(reply) {
                        Reply::Unknown(why) => {
                            reason = why;
                            None
                        }
                        reply => Some(reply),
                    }
                }
                Small(size) => {
                    let scope = self.model().classes.iter().map(|_| size).collect();
                    let Ok(formula) =
                        Expansion::finite(self.model(), &scope).apply(&(question.formula)())
                    else {
                        continue;
                    };
                    let it = self.write(&Query { asserted: vec![formula], ..Query::default() });
                    let reply = ask(&it, Quick.effort(&it.script, budget)).await;
                    matches!(reply, Reply::Sat(_)).then_some(reply)
                }
            };
            if let Some(reply) = settled {
                return (reply, Some(attempt), cost);
            }
        }
        (Reply::Unknown(reason), None, cost)
    }
}

impl Written {
    fn believable(&self, reply: Reply) -> Reply {
        match reply {
            Reply::Sat(_) if !self.exact => {
                Reply::Unknown("Z3 can count a set exactly only against a small constant".into())
            }
            reply => reply,
        }
    }
}
