//! Houdini: the largest set of subjects that is inductive. Assume them all, drop what fails, and
//! prove again whatever rested on it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use futures::future::join_all;
use tokio::task::JoinSet;

use super::discharge::{Discharger, Failure, Outcome, Proof};
use crate::core::reachable;
use crate::logic::{Check, Subject};
use crate::model::ClaimId;
use crate::prover::Program;
use crate::report::{Event, Stage};
use crate::solver::cache::Key;
use crate::solver::{Context, joined};

/// The state of the search. At a fixed point each standing subject is proved from `assumed`.
#[derive(Clone, Default)]
pub(crate) struct Induction {
    /// The standing subjects that can be hypotheses.
    pub assumed: BTreeSet<Subject>,
    standing: BTreeSet<Subject>,
    /// The checks that a subject has yet to pass.
    open: BTreeMap<Subject, Vec<Check>>,
    outcomes: BTreeMap<Subject, BTreeMap<Check, Arc<Outcome>>>,
    done: usize,
}

/// The two fixed points that tell the statuses apart.
pub(crate) struct Conclusion {
    /// With every declared invariant and local condition assumed, proved or not.
    pub optimistic: Induction,
    /// Resting only on what is proved.
    pub strict: Induction,
}

pub(crate) struct Houdini<'a> {
    pub cx: &'a Arc<Context>,
    pub second_opinion: Option<&'a Program>,
    /// Told as soon as something that the model declares has failed.
    pub on_failure: &'a (dyn Fn(&Induction) + Sync),
}

impl Houdini<'_> {
    pub async fn conclude(&self) -> Conclusion {
        let mut optimistic = self.optimistic(false).await;
        self.find_all_breaking_steps(&mut optimistic).await;
        let mut strict = optimistic.clone();
        let failed: Vec<Subject> = strict
            .standing
            .iter()
            .copied()
            .filter(|&it| strict.failures(it).next().is_some())
            .collect();
        strict.drop_subjects(self.cx, &failed);
        self.settle(&mut strict, true, false, |_, _| true).await;
        Conclusion { optimistic, strict }
    }

    /// Trying a property as an invariant stops at the first step that breaks it, which may be a
    /// harmless one. Where the property has failed, the user needs to see them all.
    async fn find_all_breaking_steps(&self, induction: &mut Induction) {
        for claim in self.cx.model().claims.indices() {
            if induction.failures(Subject::Property(claim)).next().is_none()
                || !induction.only_steps_break(claim)
            {
                continue;
            }
            let subject = Subject::Always(claim);
            let assumed = induction.assumed.iter().copied().chain([subject]).collect();
            let mut steps = self.cx.theory.checks(subject);
            steps.retain(|check| matches!(check, Check::Exec(..)));
            let discharger = Discharger { cx: self.cx, second_opinion: None, stop_early: false };
            let found = examine(discharger, subject, steps, &assumed, false).await.into_iter();
            let refuted =
                found.filter(|(_, it)| it.failures.iter().any(|it| it.undecided.is_none()));
            induction
                .outcomes
                .entry(subject)
                .or_default()
                .extend(refuted.map(|(check, it)| (check, Arc::new(it))));
        }
    }

    /// With `sharded`, the steps that belong to other shards are taken on trust.
    pub async fn optimistic(&self, sharded: bool) -> Induction {
        let mut induction = Induction::default();
        self.cx.theory.subjects().into_iter().for_each(|subject| induction.add(self.cx, subject));
        // Most of what is only tried fails at once, and should be gone before proofs come to rest on it.
        let is_quick = |subject: Subject, check| {
            subject.is_optional() && !matches!(check, Check::Exec(..) | Check::Stable(..))
        };
        self.settle(&mut induction, false, sharded, is_quick).await;
        self.settle(&mut induction, false, sharded, |_, check| check != Check::Implies).await;
        self.settle(&mut induction, false, sharded, |_, _| true).await;
        induction
    }

    /// From a strict fixed point to the one that has what it can of some more subjects.
    pub async fn extend(
        &self,
        mut induction: Induction,
        subjects: impl IntoIterator<Item = Subject>,
    ) -> Induction {
        for subject in subjects {
            if !induction.standing.contains(&subject) {
                induction.outcomes.remove(&subject);
                induction.add(self.cx, subject);
            }
        }
        self.settle(&mut induction, true, false, |_, check| check != Check::Implies).await;
        self.settle(&mut induction, true, false, |_, _| true).await;
        induction
    }

    /// Runs the `wanted` checks until none is open. Only a `strict` search drops what the model declares.
    async fn settle(
        &self,
        induction: &mut Induction,
        strict: bool,
        sharded: bool,
        wanted: impl Fn(Subject, Check) -> bool,
    ) {
        loop {
            let mut work = Vec::new();
            for (&subject, open) in &mut induction.open {
                let checks: Vec<Check> =
                    open.extract_if(.., |check| wanted(subject, *check)).collect();
                if !checks.is_empty() {
                    work.push((subject, checks));
                }
            }
            if work.is_empty() {
                return;
            }
            self.cx.prioritize(&mut work);
            let failed = self.round(induction, work, strict, sharded).await;
            let dropped: Vec<Subject> =
                failed.into_iter().filter(|it| strict || it.is_optional()).collect();
            induction.drop_subjects(self.cx, &dropped);
        }
    }

    /// Checks every subject against the same hypotheses, and returns those that fail.
    async fn round(
        &self,
        induction: &mut Induction,
        work: Vec<(Subject, Vec<Check>)>,
        strict: bool,
        sharded: bool,
    ) -> BTreeSet<Subject> {
        let assumed = Arc::new(induction.assumed.clone());
        let total = induction.done
            + work
                .iter()
                .map(|it| it.1.len())
                .chain(induction.open.values().map(Vec::len))
                .sum::<usize>();
        let (mut work, mut tasks, mut failed) = (work.into_iter(), JoinSet::new(), BTreeSet::new());
        loop {
            // A few more than there are provers: one query is written while another is solved.
            for (subject, checks) in work.by_ref().take(3 * self.cx.pool().jobs() - tasks.len()) {
                let (cx, assumed, dafny) =
                    (self.cx.clone(), assumed.clone(), self.second_opinion.cloned());
                tasks.spawn(async move {
                    let discharger = Discharger {
                        cx: &cx,
                        second_opinion: dafny.as_ref(),
                        stop_early: strict || subject.is_optional(),
                    };
                    (
                        subject,
                        checks.len(),
                        examine(discharger, subject, checks, &assumed, sharded).await,
                    )
                });
            }
            let Some(result) = tasks.join_next().await else { return failed };
            let (subject, count, outcomes) = joined(result).await;
            let fails = outcomes.iter().any(|(_, outcome)| !outcome.failures.is_empty());
            induction
                .outcomes
                .entry(subject)
                .or_default()
                .extend(outcomes.into_iter().map(|(check, it)| (check, Arc::new(it))));
            induction.done += count;
            self.cx.emit(Event::Progress { stage: Stage::Proving, done: induction.done, total });
            if fails {
                failed.insert(subject);
                if !strict && !subject.is_optional() {
                    (self.on_failure)(induction);
                }
            }
        }
    }
}

async fn examine(
    discharger: Discharger<'_>,
    subject: Subject,
    checks: Vec<Check>,
    assumed: &BTreeSet<Subject>,
    sharded: bool,
) -> Vec<(Check, Outcome)> {
    let (cx, request) = (discharger.cx, &discharger.cx.request);
    let one = async |check| {
        let mut obligations =
            cx.theory.obligations(subject, check, assumed, request.strategy, request.slicing);
        if let (Some(shard), true, Check::Exec(..) | Check::Stable(..) | Check::Assert(_)) =
            (request.shard, sharded, check)
        {
            obligations.retain(|it| shard.owns(&Key::new(&[&it.id(cx.model())])));
        }
        (check, discharger.all(obligations).await)
    };
    if !discharger.stop_early {
        return join_all(checks.into_iter().map(one)).await;
    }
    let mut outcomes: Vec<(Check, Outcome)> = Vec::new();
    for check in checks {
        outcomes.push(one(check).await);
        if outcomes.last().is_some_and(|(_, outcome)| !outcome.failures.is_empty()) {
            break;
        }
    }
    outcomes
}

impl Induction {
    fn add(&mut self, cx: &Context, subject: Subject) {
        let mut checks = cx.theory.checks(subject);
        checks.retain(|&check| !(cx.request.slicing && cx.theory.is_untouched(subject, check)));
        self.open.insert(subject, checks);
        self.standing.insert(subject);
        if cx.theory.facts.contains_key(&subject) {
            self.assumed.insert(subject);
        }
    }

    fn drop_subjects(&mut self, cx: &Context, dropped: &[Subject]) {
        for subject in dropped {
            self.standing.remove(subject);
            self.assumed.remove(subject);
            self.open.remove(subject);
            if let Subject::Always(claim) = subject
                && !self.standing.contains(&Subject::AtEnd(*claim))
                && !dropped.contains(&Subject::AtEnd(*claim))
            {
                self.outcomes.remove(&Subject::AtEnd(*claim));
                self.add(cx, Subject::AtEnd(*claim));
            }
        }
        for (subject, outcomes) in
            self.outcomes.iter_mut().filter(|(subject, _)| self.standing.contains(subject))
        {
            let stale = |it: &Outcome| {
                it.proofs
                    .iter()
                    .flat_map(Proof::premises)
                    .any(|premise| !self.assumed.contains(&premise))
            };
            let open = self.open.entry(*subject).or_default();
            outcomes.retain(|check, outcome| {
                let keep = !stale(outcome);
                open.extend((!keep).then_some(*check));
                keep
            });
            open.sort_unstable();
        }
    }

    fn outcomes(&self, subject: Subject) -> impl Iterator<Item = &Arc<Outcome>> {
        self.outcomes.get(&subject).into_iter().flat_map(BTreeMap::values)
    }

    pub fn proofs(&self, subject: Subject) -> impl Iterator<Item = &Proof> {
        self.outcomes(subject).flat_map(|outcome| &outcome.proofs)
    }

    pub fn failures(&self, subject: Subject) -> impl Iterator<Item = &Failure> {
        self.outcomes(subject).flat_map(|outcome| &outcome.failures)
    }

    /// Whether a property, tried as an invariant, got as far as the steps of instances and is refuted
    /// there. It may then have been meant to hold throughout.
    pub fn only_steps_break(&self, property: ClaimId) -> bool {
        let mut refuted =
            self.failures(Subject::Always(property)).filter(|it| it.undecided.is_none());
        refuted.next().is_some_and(|it| matches!(it.obligation.check, Check::Exec(..)))
    }

    /// Whether it has passed every check under what is assumed.
    pub fn proves(&self, subject: Subject) -> bool {
        self.standing.contains(&subject)
            && self.open.get(&subject).is_some_and(Vec::is_empty)
            && self.failures(subject).next().is_none()
    }

    /// Some subjects and all that their proofs rest on.
    pub fn support(&self, subjects: impl IntoIterator<Item = Subject>) -> BTreeSet<Subject> {
        reachable(subjects, |&it| self.proofs(it).flat_map(Proof::premises))
    }
}
