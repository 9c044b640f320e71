//! Finding the lemmas that prove a model's claims.
//!
//! Simulation gives states that no lemma may exclude. Z3 gives steps that break a proof in a small
//! configuration, and each is answered with the simplest clause that excludes its state and no
//! simulated one. A step is a whole cycle where the order within rounds does not matter, and else the
//! turn of one instance.

mod batch;
pub(crate) mod budget;
mod checker;
mod clause;
mod cost;
pub(crate) mod course;
mod cti;
mod cycles;
mod feature;
mod hitting;
mod learn;
mod lemma;
mod naming;
mod prune;
mod samples;
pub(crate) mod search;
mod separate;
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
use budget::{Clock, Effort, in_background};
use course::{Course, Proofs};

/// Looks for lemmas that prove some open claims. `on_news` is told whenever more is proved, and when
/// the search is through with an effort. Dropping the future ends the search.
pub(crate) async fn find(
    cx: &Arc<Context>,
    strict: &Induction,
    open: BTreeSet<ClaimId>,
    effort: Effort,
    on_news: impl Fn(Option<Proofs>, Effort),
) {
    let (sender, mut receiver) = mpsc::unbounded_channel();
    let (cx, strict) = (cx.clone(), strict.clone());
    let search = in_background(Duration::MAX, async move |clock: Clock| {
        let mut course = Course::new(&cx, strict, open, clock, &|_| {});
        for (done, next) in [(Effort::None, Effort::Derived), (Effort::Derived, effort)] {
            // A fault of Z3 is in the context's log.
            if course.run(next, |it| drop(sender.send((Some(it.clone()), done)))).await.is_err() {
                break;
            }
            drop(sender.send((None, next)));
        }
    });
    let listen = async {
        while let Some((proofs, done)) = receiver.recv().await {
            on_news(proofs, done);
            // Whoever waits for this effort must see its result, and no later one.
            tokio::task::yield_now().await;
        }
    };
    tokio::join!(search, listen);
}
