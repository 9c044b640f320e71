//! The course of one inference. The search only proposes: a goal counts as proved once the engine
//! has proved it in the text that the user gets.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::draft::Draft;
use super::outcome::{Goal, Inference, Invariant, Obstacle, Options, Progress, Verdict};
use crate::engine::Engine;
use crate::lemmas::budget::{Clock, Effort, Grain, Stop};
use crate::lemmas::course::{Course, with_more_rankings};
use crate::lemmas::wording;
use crate::logic::Theory;
use crate::model::{ClaimForm, ClaimId, Model};
use crate::prove::houdini::{Houdini, Induction};
use crate::prove::{legality, verdict};
use crate::report::{Notice, Report, Status};
use crate::solver::{ProverChoice, Request};

/// The shares of the time by which the search must end, and the salvage of what it leaves.
const SEARCH: f64 = 0.8;
const SALVAGE: f64 = 0.9;

pub struct Driver<'a> {
    pub engine: &'a Arc<Engine>,
    pub theory: &'a Arc<Theory>,
    pub draft: &'a Draft,
    pub options: &'a Options,
    pub progress: &'a dyn Fn(Progress),
}

/// What the engine has confirmed.
#[derive(Default)]
struct Findings {
    invariants: Vec<Invariant>,
    verdicts: BTreeMap<ClaimId, Verdict>,
    /// Whether the engine has looked for violating runs, and how many the search had met by then.
    explained: Option<usize>,
}

impl Driver<'_> {
    pub async fn run(&self, clock: Clock) -> Result<Inference, Obstacle> {
        let model = &self.theory.model;
        (self.progress)(Progress::Checking);
        let report = self.verify(model.clone(), Effort::None, false, &clock).await?;
        let report = report.unwrap_or_else(|| verdict::undecided(model.claims.len(), false));
        let illegal = report.diagnostics.iter().filter(|it| it.code == legality::ILLEGAL);
        if illegal.clone().next().is_some() {
            return Err(Obstacle::Model(illegal.cloned().collect()));
        }
        // No invariant shows that something can happen.
        let is_goal = |&claim: &ClaimId| {
            !matches!(model.claim_form(claim), ClaimForm::Invariant | ClaimForm::Reachable)
                && self.options.only.is_none_or(|only| only == claim)
        };
        let wanted: Vec<ClaimId> = model.claims.indices().filter(is_goal).collect();
        let (known, goals): (Vec<_>, Vec<_>) =
            wanted.iter().partition(|&&it| report.claims[it].status == Status::Proved);
        let verdicts = known.into_iter().map(|it| (it, Verdict::AlreadyProved)).collect();
        let mut findings = Findings { verdicts, ..Findings::default() };
        let is_late = !goals.is_empty() && self.search(&goals, clock, &mut findings).await?;
        let otherwise = if is_late { Verdict::OutOfTime } else { Verdict::NotFound };
        let goal = |claim: ClaimId| Goal {
            claim,
            name: model.claims[claim].decl.name.clone(),
            verdict: findings.verdicts.get(&claim).unwrap_or(&otherwise).clone(),
        };
        let (goals, invariants) = (wanted.into_iter().map(goal).collect(), findings.invariants);
        Ok(Inference { insertion: self.draft.insertion(&invariants), invariants, goals })
    }

    /// Gives whether the time ran out.
    async fn search(
        &self,
        goals: &[ClaimId],
        clock: Clock,
        findings: &mut Findings,
    ) -> Result<bool, Obstacle> {
        let cx = self.engine.context(self.theory.clone(), self.request(false), |_| {}).await;
        let cx = cx.map_err(|fault| Obstacle::Prover(Notice::from(&fault)))?;
        let houdini = Houdini { cx: &cx, second_opinion: None, on_failure: &|_| {} };
        let strict = clock.within(houdini.extend(Induction::default(), self.theory.subjects()));
        let Ok(strict) = strict.await else { return Ok(true) };
        let open = goals.iter().copied().collect();
        let Ok(cx) = clock.within(with_more_rankings(&cx, &open)).await else { return Ok(true) };
        let mut course = Course::new(&cx, strict, open, clock.share(SEARCH), self.progress);
        course.is_thrifty = true;
        let mut is_late = false;
        for effort in [Effort::Derived, Effort::Usual, Effort::Long] {
            is_late = has_run_out(course.run(effort, |_| {}).await)?;
            let proved = goals.iter().filter(|&&it| course.proofs.proves(it));
            if effort == Effort::Derived {
                findings.verdicts.extend(proved.map(|&it| (it, Verdict::AlreadyProved)));
            } else {
                if { proved }.any(|it| !findings.verdicts.contains_key(it)) {
                    self.confirm(&course, Some(goals), goals, &clock, findings).await?;
                }
                self.explain(&mut course, goals, &clock, findings).await?;
            }
            if is_late {
                break;
            }
        }
        if goals.iter().any(|it| !findings.verdicts.contains_key(it)) {
            has_run_out(course.salvage(clock.share(SALVAGE)).await)?;
            self.confirm(&course, None, goals, &clock, findings).await?;
        }
        Ok(is_late || clock.check().is_err())
    }

    /// Puts to the engine as text the lemmas that some claims use, or all. They replace the findings if they prove no less.
    async fn confirm(
        &self,
        course: &Course<'_>,
        used_by: Option<&[ClaimId]>,
        goals: &[ClaimId],
        clock: &Clock,
        findings: &mut Findings,
    ) -> Result<(), Obstacle> {
        (self.progress)(Progress::Proving);
        let (model, names) = (&*self.theory.model, &mut BTreeSet::new());
        let worded =
            |grain| wording::invariants(model, grain, &course.cubes(grain, used_by), names);
        let mut invariants: Vec<_> =
            [Grain::Cycle, Grain::Step].into_iter().flat_map(worded).collect();
        loop {
            let extended = self.draft.model_with(self.draft.insertion(&invariants).as_ref());
            let Some(extended) = extended else { return Ok(()) };
            let verified = self.verify(extended.clone(), Effort::Derived, false, clock);
            let Some(report) = verified.await? else { return Ok(()) };
            let is_proved = |name: &str| {
                named(&extended, name).is_some_and(|it| report.claims[it].status == Status::Proved)
            };
            let count = invariants.len();
            invariants.retain(|it| is_proved(&it.name));
            if invariants.len() < count {
                continue;
            }
            let (proved, unproved): (Vec<ClaimId>, Vec<ClaimId>) =
                goals.iter().partition(|&&it| is_proved(&model.claims[it].decl.name));
            if !unproved.iter().any(|it| findings.verdicts.get(it).is_some_and(Verdict::is_proved))
            {
                proved
                    .into_iter()
                    .for_each(|it| _ = findings.verdicts.entry(it).or_insert(Verdict::Proved));
                findings.invariants = invariants;
            }
            return Ok(());
        }
    }

    /// Has the engine look for runs that violate the open goals: once in any case, and again when
    /// the search has met a violation. The systems in which it did are handed over as configurations.
    async fn explain(
        &self,
        course: &mut Course<'_>,
        goals: &[ClaimId],
        clock: &Clock,
        findings: &mut Findings,
    ) -> Result<(), Obstacle> {
        let model = &*self.theory.model;
        let open: Vec<_> = goals.iter().filter(|it| !findings.verdicts.contains_key(it)).collect();
        let violations = Some(course.violations().count());
        if open.is_empty() || std::mem::replace(&mut findings.explained, violations) == violations {
            return Ok(());
        }
        (self.progress)(Progress::Refuting);
        let is_free = |name: &String| model.configurations.iter().all(|it| it.decl.name != *name);
        let names = (1..).map(|number| format!("violating{number}")).filter(is_free);
        let hints = course.violations().zip(names).map(|(it, name)| it.to_block(&name));
        let hints = self.draft.appendix(&hints.collect::<Vec<_>>().join("\n"));
        let hinted =
            self.draft.model_with(Some(&hints)).unwrap_or_else(|| self.theory.model.clone());
        let verified = self.verify(hinted.clone(), Effort::None, true, clock);
        let Some(report) = verified.await? else { return Ok(()) };
        for &claim in open {
            let decl = &model.claims[claim].decl;
            if let Some(run) =
                named(&hinted, &decl.name).and_then(|it| report.claims[it].run.clone())
            {
                let place = decl.span.range();
                let diagnostic = report.diagnostics.iter().find(|it| {
                    it.is_error()
                        && it.span.file == decl.span.file
                        && place.contains(&(it.span.start as usize))
                });
                findings.verdicts.insert(claim, Verdict::Violated(run, diagnostic.cloned()));
                course.open.remove(&claim);
            }
        }
        Ok(())
    }

    fn request(&self, explain: bool) -> Request {
        let request = self.options.request.clone();
        Request {
            provers: ProverChoice::Z3,
            explain,
            hollow: false,
            shard: None,
            focus: None,
            ..request
        }
    }

    /// `None` if the time runs out.
    async fn verify(
        &self,
        model: Arc<Model>,
        effort: Effort,
        explain: bool,
        clock: &Clock,
    ) -> Result<Option<Report>, Obstacle> {
        clock.halt_if_cancelled().await;
        let verified = self.engine.verify_with(model, self.request(explain), effort, |_| {});
        let Ok(report) = clock.within(verified).await else { return Ok(None) };
        match report.notices.iter().find(|notice| notice.fatal) {
            Some(notice) => Err(Obstacle::Prover(notice.clone())),
            None => Ok(Some(report)),
        }
    }
}

fn named(model: &Model, name: &str) -> Option<ClaimId> {
    model.claims.position(|claim| claim.decl.name == name)
}

/// Whether the time did.
fn has_run_out(result: Result<(), Stop>) -> Result<bool, Obstacle> {
    match result {
        Ok(()) => Ok(false),
        Err(Stop::OutOfTime) => Ok(true),
        Err(Stop::Fault(fault)) => Err(Obstacle::Prover(Notice::from(&fault))),
    }
}
