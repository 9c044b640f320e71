//! The attempts that settle one question, cheapest first. No single way of running Z3 suits every
//! model, and the wrong one uses up any budget. The last attempts always run in a fresh context, so
//! that giving up repeats from run to run.

use std::sync::{LazyLock, OnceLock};

use crate::bounded;
use crate::emit::smt::{self, Script};
use crate::logic::{Check, Hypothesis, Obligation, Query, Source, Step, Subject, Term};
use crate::prover::Mode;
use crate::solver::{Context, Cost, OutOfTime, Reply};

#[derive(Clone, Copy)]
enum Attempt {
    /// With the hypotheses of a hint. Only `unsat` counts.
    Hinted(Budget),
    /// The slice, where the hint was not enough for Z3. Only `unsat` counts.
    BeyondHint,
    /// A narrower slice, where the slice has many claims. Only `unsat` counts.
    Narrow,
    /// Only `unsat` counts.
    Slice(Budget),
    Whole(Budget),
    /// The whole on the least budget, unless its slice has already been too much for that.
    Unsliced,
    /// With at most this many instances of each class, written out. Only `sat` counts.
    Small(usize),
}

#[derive(Clone, Copy)]
enum Budget {
    /// A thousandth, in a warm Z3 with patterns.
    Least,
    /// A fortieth, in a warm Z3 without patterns.
    Low,
    /// The same with patterns.
    LowMatching,
    /// In a fresh Z3.
    Half { matching: bool },
}

use Attempt::{BeyondHint, Hinted, Narrow, Slice, Small, Unsliced, Whole};
use Budget::{Half, Least, Low, LowMatching};

const EXPECTING_PROOF: [Attempt; 14] = [
    Hinted(Least),
    Hinted(Low),
    Narrow,
    Slice(Least),
    BeyondHint,
    Unsliced,
    Small(2),
    Slice(Low),
    Whole(Low),
    Small(4),
    Slice(Half { matching: false }),
    Slice(Half { matching: true }),
    Whole(Half { matching: false }),
    Whole(Half { matching: true }),
];

/// For a property in a model without invariants, which seldom stands alone.
const EXPECTING_FAILURE: [Attempt; 11] = [
    Narrow,
    Slice(Least),
    Unsliced,
    Small(2),
    Small(4),
    Slice(Low),
    Whole(Low),
    Slice(Half { matching: false }),
    Slice(Half { matching: true }),
    Whole(Half { matching: false }),
    Whole(Half { matching: true }),
];

/// A step with several cases is better split than given the whole budget.
fn before_splitting(attempts: &[Attempt]) -> &[Attempt] {
    &attempts[..attempts.iter().position(|it| matches!(it, Whole(Low))).map_or(0, |it| it + 1)]
}

const EXPECTING_MODEL: [Attempt; 7] = [
    Whole(Least),
    Small(2),
    Small(4),
    Whole(Low),
    Small(7),
    Whole(Half { matching: false }),
    Whole(Half { matching: true }),
];

/// A query as text, and whether a model of it is a real, finite configuration.
struct Written {
    script: Script,
    exact: bool,
}

/// `None` if there is no such query, or it is too large.
type Writer<'a> = &'a (dyn Fn() -> Option<Query> + Sync);

struct Question<'a> {
    hinted: Option<Writer<'a>>,
    narrow: Option<Writer<'a>>,
    slice: Option<Writer<'a>>,
    whole: Writer<'a>,
    formula: &'a (dyn Fn() -> Term + Sync),
}

impl Context {
    /// The obligation cut down to its unsat core, or why it is undecided, or `Err(None)` if it is false.
    pub(super) async fn prove(
        &self,
        obligation: &Obligation,
    ) -> (Result<Obligation, Option<String>>, Cost) {
        let (model, grounding) = (self.model(), self.grounding());
        let slicing = self.request.slicing;
        let hinted = obligation.hinted(&self.theory);
        let sliced = LazyLock::new(|| obligation.sliced(model));
        let narrowed = LazyLock::new(|| sliced.narrowed(model));
        let query = |it: &Obligation| it.query(model, grounding).ok();
        let (narrow, slice) = (|| query(narrowed.as_ref()?), || query(&sliced));
        let hint = || query(hinted.as_ref()?);
        let question = Question {
            hinted: hinted.is_some().then_some(&hint),
            narrow: slicing.then_some(&narrow),
            slice: slicing.then_some(&slice),
            whole: &|| query(obligation),
            formula: &|| obligation.refutation(model),
        };
        let splits = matches!(&obligation.step, Step::Exec(cases) if cases.len() > 1);
        let is_invariant =
            |it: &Hypothesis| matches!(it.source, Source::Subject(Subject::Invariant(_)));
        let stands_alone =
            obligation.check != Check::Init && !obligation.hypotheses.iter().any(is_invariant);
        let tries = if stands_alone { &EXPECTING_FAILURE[..] } else { &EXPECTING_PROOF };
        let tries = if splits { before_splitting(tries) } else { tries };
        let mut cost = Cost::default();
        let outcome = self.work_through(tries, question, self.request.budget, &mut cost).await;
        let result = match outcome.unwrap_or_else(|late| (late.into(), None)) {
            (Reply::Unsat(core), last) => {
                let asked = match last {
                    Some(Hinted(_)) => hinted.as_ref(),
                    Some(Narrow) => narrowed.as_ref(),
                    Some(Slice(_) | BeyondHint) => Some(&*sliced),
                    Some(Whole(_) | Unsliced | Small(_)) | None => None,
                };
                Ok(asked.unwrap_or(obligation).keeping(&core, &self.theory))
            }
            (Reply::Sat(_), _) => Err(None),
            (Reply::Unknown(reason), _) => Err(Some(reason)),
        };
        (result, cost)
    }

    /// Whether some real, finite configuration and state satisfy all these formulas. If none does,
    /// the reply says which of the `tracked` ones have a part in that.
    pub async fn satisfy(&self, tracked: &[Term], asserted: &[Term], budget: u64) -> (Reply, Cost) {
        let question = Question {
            hinted: None,
            narrow: None,
            slice: None,
            whole: &|| Query::expand(self.model(), None, tracked.to_vec(), asserted.to_vec()).ok(),
            formula: &|| Term::and(tracked.iter().chain(asserted).cloned()),
        };
        let mut cost = Cost::default();
        let outcome = self.work_through(&EXPECTING_MODEL, question, budget, &mut cost).await;
        (outcome.map_or_else(Reply::from, |(reply, _)| reply), cost)
    }

    fn write(&self, query: &Query) -> Written {
        Written { script: smt::script(self.model(), query), exact: query.counted_sets().is_empty() }
    }

    /// Returns the attempt that settled the question, if one did. A time-out ends them all.
    async fn work_through(
        &self,
        attempts: &[Attempt],
        mut question: Question<'_>,
        budget: u64,
        cost: &mut Cost,
    ) -> Result<(Reply, Option<Attempt>), OutOfTime> {
        let (slice, whole) = (OnceLock::new(), OnceLock::new());
        let mut reason = "it is too large once its sets are written out".to_owned();
        let (mut miscounts, has_hint) = (false, question.hinted.is_some());
        let mut ask = async |script: &Script, share| {
            // Merely reading a query costs about one unit for each byte.
            let warm =
                |part: u64| (budget / part + 2 * script.commands.len() as u64).min(budget / 4);
            let (mode, budget) = match share {
                Least => (Mode::Warm { matching: true }, warm(1000)),
                Low => (Mode::Warm { matching: false }, warm(40)),
                LowMatching => (Mode::Warm { matching: true }, warm(40)),
                Half { matching } => (Mode::Fresh { matching }, budget / 2),
            };
            self.solve(mode, budget, script, cost).await
        };
        let written = |writer: Writer| writer().map(|query| self.write(&query));
        for &attempt in attempts {
            let settled = match attempt {
                Hinted(share) => {
                    let Some(it) = question.hinted.and_then(written) else { continue };
                    let reply = ask(&it.script, share).await?;
                    question.hinted.take_if(|_| matches!(reply, Reply::Sat(_)));
                    matches!(reply, Reply::Unsat(_)).then_some(reply)
                }
                Narrow => {
                    let Some(it) = question.narrow.and_then(written) else { continue };
                    Some(ask(&it.script, Least).await?).filter(|it| matches!(it, Reply::Unsat(_)))
                }
                Unsliced if question.slice.is_some() => None,
                BeyondHint if !has_hint => None,
                Slice(_) | BeyondHint => {
                    let share = if let Slice(share) = attempt { share } else { LowMatching };
                    let Some(writer) = question.slice else { continue };
                    let Some(it) = slice.get_or_init(|| written(writer)) else { continue };
                    let reply = ask(&it.script, share).await?;
                    question.slice.take_if(|_| matches!(reply, Reply::Sat(_)));
                    matches!(reply, Reply::Unsat(_)).then_some(reply)
                }
                Whole(_) if miscounts => None,
                Whole(_) | Unsliced => {
                    let share = if let Whole(share) = attempt { share } else { Least };
                    let Some(it) = whole.get_or_init(|| written(question.whole)) else { continue };
                    let reply = ask(&it.script, share).await?;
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
                    let script = bounded::script(&self.theory, size, &(question.formula)());
                    let Some(script) = script else { continue };
                    Some(ask(&script, Low).await?).filter(|it| matches!(it, Reply::Sat(_)))
                }
            };
            if let Some(reply) = settled {
                return Ok((reply, Some(attempt)));
            }
        }
        Ok((Reply::Unknown(reason), None))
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
