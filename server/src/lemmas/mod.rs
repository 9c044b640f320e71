//! Finding the lemmas that prove a model's claims.
//!
//! Simulation gives states that no lemma may exclude. Z3 gives steps that break a proof in a small
//! configuration, and each is answered with the simplest clause that excludes its state and no
//! simulated one. A step is a whole cycle where the order within rounds does not matter, and else the
//! turn of one instance.

pub(crate) mod argument;
mod batch;
pub(crate) mod budget;
mod checker;
mod clause;
mod cost;
pub(crate) mod course;
mod cti;
mod cycles;
pub(crate) mod feature;
mod guesses;
mod hitting;
mod learn;
mod lemma;
mod memory;
mod naming;
mod places;
mod prune;
mod rankings;
mod samples;
pub(crate) mod search;
mod separate;
mod simulation;
mod statement;
mod steps;
mod units;
mod vocabulary;
pub(crate) mod wording;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::mpsc;

use crate::model::ClaimId;
use crate::prove::houdini::Induction;
use crate::solver::Context;
use argument::Proved;
use budget::{Clock, Effort, Stop, in_background};
use course::{Course, with_more_rankings};
use memory::Memory;

/// Looks for lemmas that prove some open claims. `on_news` is told whenever more is proved, and when
/// the search is through with an effort. Dropping the future ends the search.
pub(crate) async fn find(
    cx: &Arc<Context>,
    strict: &Induction,
    open: BTreeSet<ClaimId>,
    effort: Effort,
    on_news: impl Fn(News),
) {
    let (sender, mut receiver) = mpsc::unbounded_channel();
    let (cx, strict) = (cx.clone(), strict.clone());
    let search = in_background(Duration::MAX, async move |clock: Clock| {
        let cx = with_more_rankings(&cx, &open).await;
        let course = Course::new(&cx, strict, open, clock, &|_| {});
        // A fault of Z3 is in the context's log.
        drop(follow(&cx, course, effort, |news| drop(sender.send(news))).await);
    });
    let listen = async {
        while let Some(news) = receiver.recv().await {
            on_news(news);
            // Whoever waits for an effort must see its result, and no later one.
            tokio::task::yield_now().await;
        }
    };
    tokio::join!(search, listen);
}

pub(crate) enum News {
    Proved(Proved),
    Done(Effort),
}

/// What held last time, then what follows without a search, and then the search.
async fn follow(
    cx: &Context,
    mut course: Course<'_>,
    effort: Effort,
    tell: impl Fn(News),
) -> Result<(), Stop> {
    let memory = (effort > Effort::Derived).then(|| Memory::open(cx));
    let mut spare = vec![];
    for (memory, kept) in memory.iter().flat_map(|it| it.earlier.iter().map(move |kept| (it, kept)))
    {
        let argument = memory.recall(kept);
        if argument.claims().any(|it| course.open.contains(&it))
            && course.prove(argument.clone()).await?
        {
            tell(News::Proved(course.proofs.proved()));
        }
        spare.extend(argument.claims().any(|it| course.open.contains(&it)).then(|| kept.clone()));
    }
    let on_proof = |course: &Course| {
        memory.iter().for_each(|it| it.save(&course.arguments, &spare));
        tell(News::Proved(course.proofs.proved()));
    };
    for effort in [Effort::Derived, effort] {
        course.run(effort, on_proof).await?;
        tell(News::Done(effort));
    }
    Ok(())
}
