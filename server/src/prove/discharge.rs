//! Settling obligations: in one piece, then case by case, then with Dafny's help.

use futures::future::join_all;

use super::dafny::{self, Work};
use crate::logic::{Obligation, Source, Step, Subject};
use crate::model::Model;
use crate::prover::Program;
use crate::report::{Prover, Status};
use crate::solver::{Context, Topic};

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
            kind: obligation.kind(model),
            class,
            claim: obligation.subject.claim(),
        }
    }
}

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
        let (result, cost) = cx.prove(&obligation).await;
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
        // Nobody asks which transition breaks a lemma.
        if undecided.is_none() && obligation.subject.lemma().is_some() {
            return Outcome {
                proofs: Vec::new(),
                failures: vec![Failure { obligation, undecided }],
            };
        }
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
}
