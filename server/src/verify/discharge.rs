//! Settling one obligation with Z3: its slice first, then all of it, then case by case.

use futures::future::join_all;

use super::dafny::{self, Work};
use super::solver::Effort;
use super::{Context, Cost, Prover, Reply, Status, Topic};
use crate::logic::{Obligation, Source, Step, Subject};
use crate::model::Model;
use crate::prover::Program;

/// A proved obligation, with only the hypotheses that the proof needs.
#[derive(Clone, Debug)]
pub struct Proof {
    pub obligation: Obligation,
    pub by: Prover,
}

impl Proof {
    /// The subjects that it rests on.
    pub fn premises(&self) -> impl Iterator<Item = Subject> {
        self.obligation.hypotheses.iter().filter_map(|it| {
            if let Source::Subject(subject) = it.source { Some(subject) } else { None }
        })
    }
}

/// An obligation that is not proved. It has all its hypotheses and, if it is a step, one case.
#[derive(Clone, Debug)]
pub struct Failure {
    pub obligation: Obligation,
    /// Why there is no answer. Without this, Z3 has refuted it.
    pub undecided: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Outcome {
    pub proofs: Vec<Proof>,
    pub failures: Vec<Failure>,
}

impl Outcome {
    pub fn merge(&mut self, other: Outcome) {
        self.proofs.extend(other.proofs);
        self.failures.extend(other.failures);
    }
}

impl Topic {
    pub fn of(model: &Model, obligation: &Obligation) -> Self {
        let class = obligation
            .check
            .class(model)
            .or(obligation.subject.local_to(model).map(|(class, _)| class));
        Self {
            id: obligation.id(model),
            kind: obligation.check.kind(model),
            class,
            claim: obligation.subject.claim(),
        }
    }
}

/// The obligation cut down to its unsat core, or why it is undecided, or `Err(None)` if it is false.
type Attempt = Result<Obligation, Option<String>>;

#[derive(Clone, Copy)]
pub(super) struct Discharger<'a> {
    pub cx: &'a Context,
    /// Gets the obligations that Z3 cannot decide.
    pub second_opinion: Option<&'a Program>,
    /// Whether one failure is all that is wanted.
    pub stop_early: bool,
}

impl Discharger<'_> {
    pub async fn all(self, obligations: Vec<Obligation>) -> Outcome {
        let mut outcome = Outcome::default();
        if self.stop_early {
            // One after the other, so that which queries are asked never depends on timing.
            for obligation in obligations {
                outcome.merge(self.one(obligation).await);
                if !outcome.failures.is_empty() {
                    break;
                }
            }
        } else {
            join_all(obligations.into_iter().map(|it| self.one(it)))
                .await
                .into_iter()
                .for_each(|it| outcome.merge(it));
        }
        outcome
    }

    async fn one(self, obligation: Obligation) -> Outcome {
        let (cx, model) = (self.cx, self.cx.model());
        let mut cost = Cost::default();
        let result = self.settle(&obligation, &mut cost).await;
        let status = match &result {
            Ok(_) => Status::Proved,
            Err(None) => Status::Failed,
            Err(Some(_)) => Status::Unknown,
        };
        cx.record(Topic::of(model, &obligation), Prover::Z3, status, cost);
        let undecided = match result {
            Ok(obligation) => {
                return Outcome {
                    proofs: vec![Proof { obligation, by: Prover::Z3 }],
                    failures: Vec::new(),
                };
            }
            Err(undecided) => undecided,
        };
        let mut cases = obligation.split();
        if cases.len() > 1 && cx.z3_is_trusted().is_ok() {
            // This finds the transitions at fault, and may decide what was too hard in one piece.
            let mut outcome = Box::pin(self.all(cases)).await;
            if undecided.is_none() && outcome.failures.is_empty() {
                let undecided =
                    Some("Z3 refutes the step, yet proves each of its cases".to_owned());
                outcome.failures.push(Failure { obligation, undecided });
            }
            return outcome;
        }
        let obligation = if matches!(obligation.step, Step::Exec(_)) {
            cases.swap_remove(0)
        } else {
            obligation
        };
        if let (Some(_), Some(program)) = (&undecided, self.second_opinion) {
            let answer =
                dafny::confirm(cx, program, std::slice::from_ref(&obligation), Work::Lemmas).await;
            if answer.is_ok_and(|it| it.lemmas == [dafny::Verdict::Proved]) {
                return Outcome {
                    proofs: vec![Proof { obligation, by: Prover::Dafny }],
                    failures: Vec::new(),
                };
            }
        }
        Outcome { proofs: Vec::new(), failures: vec![Failure { obligation, undecided }] }
    }

    /// Cheap attempts come first. A false obligation would otherwise use up the whole budget whenever
    /// Z3 cannot build a model of its quantifiers.
    async fn settle(self, obligation: &Obligation, cost: &mut Cost) -> Attempt {
        let (cx, model) = (self.cx, self.cx.model());
        let mut slice = cx.request.slicing.then(|| obligation.sliced(model));
        if let Some(sliced) = &slice {
            match self.ask(Effort::Quick, sliced, cost).await {
                Ok(proved) => return Ok(proved),
                Err(None) => slice = None,
                Err(Some(_)) => {}
            }
        }
        let result = self.ask(Effort::Quick, obligation, cost).await;
        if !matches!(result, Err(Some(_))) {
            return result;
        }
        if cx.has_small_model(&obligation.refutation(model), cost).await {
            return Err(None);
        }
        if let Some(sliced) = &slice
            && let Ok(proved) = self.ask(Effort::Thorough, sliced, cost).await
        {
            return Ok(proved);
        }
        self.ask(Effort::Thorough, obligation, cost).await
    }

    async fn ask(self, effort: Effort, obligation: &Obligation, cost: &mut Cost) -> Attempt {
        let cx = self.cx;
        let query = obligation.query(cx.model(), cx.grounding());
        let query =
            query.map_err(|_| Some("it is too large once its sets are written out".to_owned()))?;
        match cx.decide_with(effort, &query, cost).await {
            Reply::Unsat(core) => Ok(obligation.keeping(&core, &cx.theory)),
            Reply::Sat(_) => Err(None),
            Reply::Unknown(reason) => Err(Some(reason)),
        }
    }
}
