//! Putting a finite encoding to Z3, through the engine's cache.

use super::finite::{Encoding, FALSE, Node, Solution};
use crate::emit::smt;
use crate::model::ClaimId;
use crate::verify::{Context, Reply, Topic};

pub enum Found<T> {
    Yes(T),
    No,
    /// Z3 gave up, the encoding grew too large, or the interpreter rejected the solution.
    Unknown,
}

impl<T> Found<T> {
    pub fn and_then<U>(self, check: impl FnOnce(T) -> Option<U>) -> Found<U> {
        match self {
            Self::Yes(found) => check(found).map_or_else(
                || {
                    tracing::warn!("the interpreter rejects a solution from Z3");
                    Found::Unknown
                },
                Found::Yes,
            ),
            Self::No => Found::No,
            Self::Unknown => Found::Unknown,
        }
    }
}

pub fn topic(kind: &'static str, detail: &str, claim: Option<ClaimId>) -> Topic {
    Topic { id: format!("{kind}/{detail}"), kind, class: None, claim }
}

impl Encoding<'_> {
    pub async fn solve(
        &mut self,
        cx: &Context,
        goal: Node,
        topic: Topic,
        budget: u64,
    ) -> Found<Solution> {
        let Some(script) = self.script(goal) else { return Found::Unknown };
        if goal == FALSE {
            return Found::No;
        }
        let (commands, observed) = (script.text.clone(), script.unknowns());
        match cx.search(topic, &smt::Script { commands, tracks: false, observed }, budget).await {
            Reply::Sat(values) => {
                Found::Yes(values).and_then(|it| script.solution(&self.circuit, &it))
            }
            Reply::Unsat(_) => Found::No,
            Reply::Unknown(_) => Found::Unknown,
        }
    }
}
