//! The claims that the written invariants leave open. A search for lemmas and a search for runs work on
//! them side by side, and each verdict is published as it comes.

use std::collections::BTreeSet;
use std::sync::Arc;

use tokio::sync::watch;

use crate::explain;
use crate::lemmas::News;
use crate::lemmas::argument::Proved;
use crate::lemmas::budget::Effort;
use crate::logic::{Subject, Term, Theory};
use crate::model::{ClaimForm, ClaimId};
use crate::prove::confirmation::REPORT_IT;
use crate::prove::houdini::{Conclusion, Induction};
use crate::prove::verdict::Unproved;
use crate::report::{ClaimReport, Report, Status};
use crate::solver::Context;
use crate::syntax::Diagnostic;

/// A report, and the claims that it leaves unproved.
pub(super) type Judgement = (Report, Vec<Unproved>);

/// What the two searches have found so far.
struct Findings {
    /// The first judgement, with the counterexamples and runs since.
    explained: Report,
    /// The judgement with the newest lemmas.
    latest: Judgement,
    proofs: Option<Proved>,
    /// How far the search for lemmas has got.
    done: Effort,
}

pub(super) struct Board<'a> {
    pub cx: &'a Arc<Context>,
    pub effort: Effort,
    pub judge: &'a (dyn Fn(&Theory, &Conclusion) -> Judgement + Sync),
    pub publish: &'a (dyn Fn(&Report) + Sync),
}

impl Board<'_> {
    /// Leaves in `conclusion` the proofs that count, and gives the context that they belong to.
    pub async fn settle(&self, conclusion: &mut Conclusion) -> (Arc<Context>, Judgement) {
        let (report, unproved) = (self.judge)(&self.cx.theory, conclusion);
        let latest = (report.clone(), unproved.clone());
        let done = if unproved.is_empty() { self.effort } else { Effort::None };
        let findings =
            &watch::Sender::new(Findings { explained: report, latest, proofs: None, done });
        self.show(&findings.borrow(), &unproved);
        let is_decided = |it: &Findings| {
            it.latest.1.iter().all(|open| it.explained.claims[open.claim].run.is_some())
        };
        let until = async |is_over: &(dyn Fn(&Findings) -> bool + Sync)| {
            drop(findings.subscribe().wait_for(is_over).await);
        };
        let first = &*conclusion;
        let lemmas = async {
            let open = unproved.iter().map(|it| it.claim).collect();
            let search = crate::lemmas::find(self.cx, &first.strict, open, self.effort, |news| {
                findings.send_modify(|it| match news {
                    News::Proved(proofs) => {
                        let (optimistic, strict) =
                            (first.optimistic.clone(), proofs.strict.clone());
                        it.latest =
                            (self.judge)(&proofs.cx.theory, &Conclusion { optimistic, strict });
                        it.proofs = Some(proofs);
                    }
                    News::Done(effort) => it.done = effort,
                });
                self.show(&findings.borrow(), &unproved);
            });
            if done < self.effort {
                tokio::select! { biased; () = until(&is_decided) => {}, () = search => {} }
            }
            findings.send_modify(|it| it.done = self.effort);
        };
        let runs = async {
            // Which claims are sought decides the runs that are found, so that must not be up to timing.
            until(&|it| it.done >= self.effort.min(Effort::Derived)).await;
            let open: BTreeSet<ClaimId> =
                findings.borrow().latest.1.iter().map(|it| it.claim).collect();
            let sought = unproved.iter().filter(|it| open.contains(&it.claim)).cloned().collect();
            let mut report = findings.borrow().explained.clone();
            let note = |report: &Report| {
                findings.send_modify(|it| it.explained = report.clone());
                self.show(&findings.borrow(), &unproved);
            };
            let is_overtaken = |it: &Findings| is_decided(it) && it.latest.1.len() < open.len();
            let search = seek_runs(self.cx, sought, &mut report, note);
            tokio::select! { biased; () = until(&is_overtaken) => {}, () = search => {} }
        };
        tokio::join!(lemmas, runs);
        let (mut report, open, proofs) = {
            let it = findings.borrow();
            (self.merged(&it, &unproved), it.latest.1.clone(), it.proofs.clone())
        };
        let cx = proofs.map_or_else(
            || self.cx.clone(),
            |it| {
                conclusion.strict = it.strict;
                it.cx
            },
        );
        if self.effort >= Effort::Usual && self.cx.request.explain {
            let known = self.known_at_ends(&cx.theory, &conclusion.strict);
            explain::whole_cycles(self.cx, &open, &known, &mut report).await;
        }
        (self.publish)(&report);
        (cx, (report, open))
    }

    /// While lemmas or runs are sought, a claim without a run is not decided.
    fn show(&self, findings: &Findings, first: &[Unproved]) {
        let mut report = self.merged(findings, first);
        for it in findings.latest.1.iter().rev().filter(|_| self.effort > Effort::None) {
            if report.claims[it.claim].run.is_none() {
                report.claims[it.claim] = ClaimReport { pending: true, ..ClaimReport::default() };
                report.diagnostics.remove(it.diagnostic);
            }
        }
        (self.publish)(&report);
    }

    /// The claims and the found lemmas that are proved, as far as they read only what the model has.
    fn known_at_ends(&self, theory: &Theory, strict: &Induction) -> Term {
        let is_bookkeeping =
            |it: &Subject| it.lemma().is_some_and(|it| !theory.lemmas()[it].is_found);
        let subjects = strict.assumed.iter().filter(|it| it.is_invariant() && !is_bookkeeping(it));
        let facts = subjects.map(|it| &theory.facts[it]);
        let fields = self.cx.model().fields.len();
        let own = facts.filter(|it| it.reads.fields.last().is_none_or(|it| it.index() < fields));
        Term::and(own.map(|it| it.formula.clone()))
    }

    /// The latest judgement, with what is known of the claims that it leaves open.
    fn merged(&self, findings: &Findings, first: &[Unproved]) -> Report {
        let mut report = findings.latest.0.clone();
        for it in first.iter().filter(|it| findings.explained.claims[it.claim].run.is_some()) {
            if report.claims[it.claim].status == Status::Proved {
                let decl = &self.cx.model().claims[it.claim].decl;
                let message =
                    format!("internal error: a run contradicts the proof about `{}`", decl.name);
                report.claims[it.claim] = findings.explained.claims[it.claim].clone();
                report.diagnostics.push(
                    Diagnostic::error("internal-error", decl.name_span, message).help(REPORT_IT),
                );
            }
        }
        for open in &findings.latest.1 {
            let Some(was) = first.iter().find(|it| it.claim == open.claim) else { continue };
            report.claims[open.claim] = findings.explained.claims[open.claim].clone();
            report.diagnostics[open.diagnostic] =
                findings.explained.diagnostics[was.diagnostic].clone();
            if self.effort >= Effort::Usual {
                explain::reword(self.cx, open, &mut report);
            }
        }
        report
    }
}

async fn seek_runs(cx: &Context, open: Vec<Unproved>, report: &mut Report, note: impl Fn(&Report)) {
    // The run is the proof of a `reachable` claim, so it is sought even where nothing is explained.
    let is_sought = |it: &Unproved| cx.model().claim_form(it.claim) == ClaimForm::Reachable;
    let (sought, unproved): (Vec<_>, Vec<_>) = open.into_iter().partition(is_sought);
    if !sought.is_empty() {
        explain::reach(cx, &sought, report, &note).await;
    }
    if cx.request.explain && !unproved.is_empty() {
        explain::explain(cx, &unproved, report, &note).await;
    }
}
