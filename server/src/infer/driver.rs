//! The course of one inference. The search only proposes: a goal counts as proved once the engine
//! has proved it in the text that the user gets.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use tokio::time::timeout;

use super::budget::{Clock, GRACE, Stop, TIERS};
use super::draft::Draft;
use super::lemma::{LemmaId, Lemmas, Standing};
use super::outcome::{Goal, Inference, Invariant, Obstacle, Options, Progress, Verdict};
use super::search::LemmaSearch;
use super::wording;
use crate::engine::Engine;
use crate::logic::Theory;
use crate::model::{ClaimId, Model};
use crate::prove::legality;
use crate::report::{Notice, Report, Status};
use crate::solver::{ProverChoice, Request};

/// How often the bounds are raised for lemmas that the engine does not prove.
const MOST_GROWTH: usize = 4;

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
    lemmas: BTreeSet<LemmaId>,
    invariants: Vec<Invariant>,
    verdicts: BTreeMap<ClaimId, Verdict>,
    /// Whether the engine has looked for violating runs, and how many the search had met by then.
    explained: Option<usize>,
}

enum Halt {
    Search(Stop),
    Engine(Obstacle),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Search(stop)
    }
}

impl From<Obstacle> for Halt {
    fn from(obstacle: Obstacle) -> Self {
        Self::Engine(obstacle)
    }
}

impl Driver<'_> {
    pub async fn run(&self, clock: Clock) -> Result<Inference, Obstacle> {
        let model = &self.theory.model;
        (self.progress)(Progress::Checking);
        let report = self.verify(model.clone(), false).await?;
        let illegal = report.diagnostics.iter().filter(|it| it.code == legality::ILLEGAL);
        if illegal.clone().next().is_some() {
            return Err(Obstacle::Model(illegal.cloned().collect()));
        }
        let lemmas = Lemmas::of(self.theory, &report);
        let mut wanted = lemmas.claims.clone();
        wanted.retain(|it| self.options.only.is_none_or(|only| only == it.0));
        let is_known = |goal: &(ClaimId, LemmaId)| lemmas.all[goal.1].standing == Standing::Known;
        let (known, goals): (Vec<_>, Vec<_>) = wanted.iter().copied().partition(is_known);
        let verdicts = known.iter().map(|it| (it.0, Verdict::AlreadyProved)).collect();
        let mut findings = Findings { verdicts, ..Findings::default() };

        let mut otherwise = Verdict::NotFound;
        if !goals.is_empty() {
            let cx = self.engine.context(self.theory.clone(), self.request(false), |_| {}).await;
            let cx = cx.map_err(|fault| Obstacle::Prover(Notice::from(&fault)))?;
            let clock = clock.restarted(self.options.timeout);
            let mut search = LemmaSearch::new(&cx, lemmas, clock, self.progress);
            if is_late(self.climb(&mut search, &goals, &mut findings).await)? {
                otherwise = Verdict::OutOfTime;
            }
            self.explain(&mut search, &goals, &mut findings).await?;
            if goals.iter().any(|it| !findings.verdicts.contains_key(&it.0)) {
                search.clock = search.clock.restarted(GRACE);
                is_late(self.salvage(&mut search, &goals, &mut findings).await)?;
            }
        }
        let goal = |&(claim, _): &(ClaimId, LemmaId)| Goal {
            claim,
            name: model.claims[claim].decl.name.clone(),
            verdict: findings.verdicts.get(&claim).unwrap_or(&otherwise).clone(),
        };
        let (goals, invariants) = (wanted.iter().map(goal).collect(), findings.invariants);
        Ok(Inference { insertion: self.draft.insertion(&invariants), invariants, goals })
    }

    /// Goes up the tiers until each goal is settled.
    async fn climb(
        &self,
        search: &mut LemmaSearch<'_>,
        goals: &[(ClaimId, LemmaId)],
        findings: &mut Findings,
    ) -> Result<(), Halt> {
        search.explore().await?;
        let roots: Vec<LemmaId> = goals.iter().map(|it| it.1).collect();
        for tier in TIERS {
            search.enter(tier);
            let mut rejected = None;
            for growth in 0..=MOST_GROWTH {
                tracing::debug!(tier.number, growth, "searching");
                search.set_growth(growth);
                let reached = search.pursue(&roots).await?;
                let are_decided = |findings: &Findings| {
                    let mut goals = goals.iter().filter(|it| reached.contains(&it.1));
                    goals.all(|it| findings.verdicts.contains_key(&it.0))
                };
                if are_decided(findings) {
                    break;
                }
                // What holds for two instances often fails for three, which is cheaper to see here.
                if growth == 0 {
                    continue;
                }
                let deadline = search.clock.clone();
                search.clock = deadline.restarted(deadline.with_grace());
                let lemmas = search.prune(&reached).await?;
                search.clock = deadline;
                if rejected.as_ref() != Some(&lemmas) {
                    self.confirm(search, &lemmas, goals, findings).await?;
                    if are_decided(findings) {
                        break;
                    }
                    rejected = Some(lemmas);
                }
            }
            self.explain(search, goals, findings).await?;
            let is_settled = |it: &(ClaimId, LemmaId)| {
                findings.verdicts.contains_key(&it.0)
                    || search.lemmas.all[it.1].standing == Standing::Dropped
            };
            if goals.iter().all(is_settled) {
                break;
            }
            search.clock.check()?;
        }
        Ok(())
    }

    async fn salvage(
        &self,
        search: &mut LemmaSearch<'_>,
        goals: &[(ClaimId, LemmaId)],
        findings: &mut Findings,
    ) -> Result<(), Halt> {
        let lemmas = search.salvage().await?.union(&findings.lemmas).copied().collect();
        Ok(self.confirm(search, &lemmas, goals, findings).await?)
    }

    /// Puts some lemmas to the engine as text. They replace the findings if they prove no less.
    async fn confirm(
        &self,
        search: &LemmaSearch<'_>,
        lemmas: &BTreeSet<LemmaId>,
        goals: &[(ClaimId, LemmaId)],
        findings: &mut Findings,
    ) -> Result<(), Obstacle> {
        (self.progress)(Progress::Proving);
        let model = &*self.theory.model;
        let mut invariants = wording::invariants(model, &search.lemmas.cubes(lemmas));
        loop {
            let extended = self.draft.model_with(self.draft.insertion(&invariants).as_ref());
            let Some(extended) = extended else { return Ok(()) };
            let verified = self.verify_in_time(extended.clone(), false, &search.clock);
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
                goals.iter().map(|it| it.0).partition(|&it| is_proved(&model.claims[it].decl.name));
            if !unproved.iter().any(|it| findings.verdicts.get(it).is_some_and(Verdict::is_proved))
            {
                findings.verdicts.extend(proved.into_iter().map(|it| (it, Verdict::Proved)));
                (findings.lemmas, findings.invariants) = (lemmas.clone(), invariants);
            }
            return Ok(());
        }
    }

    /// Has the engine look for runs that violate the open goals: once in any case, and again when
    /// the search has met a violation. The systems in which it did are handed over as configurations.
    async fn explain(
        &self,
        search: &mut LemmaSearch<'_>,
        goals: &[(ClaimId, LemmaId)],
        findings: &mut Findings,
    ) -> Result<(), Obstacle> {
        let model = &*self.theory.model;
        let open: Vec<_> =
            goals.iter().filter(|it| !findings.verdicts.contains_key(&it.0)).collect();
        if open.is_empty() || findings.explained == Some(search.violations.len()) {
            return Ok(());
        }
        findings.explained = Some(search.violations.len());
        (self.progress)(Progress::Refuting);
        let is_free = |name: &String| model.configurations.iter().all(|it| it.decl.name != *name);
        let names = (1..).map(|number| format!("violating{number}")).filter(is_free);
        let hints = search.violations.iter().zip(names).map(|(it, name)| it.1.to_block(&name));
        let hints = self.draft.appendix(&hints.collect::<Vec<_>>().join("\n"));
        let hinted =
            self.draft.model_with(Some(&hints)).unwrap_or_else(|| self.theory.model.clone());
        let verified = self.verify_in_time(hinted.clone(), true, &search.clock);
        let Some(report) = verified.await? else { return Ok(()) };
        for &(claim, lemma) in open {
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
                search.lemmas.withdraw(lemma, Standing::Dropped);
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

    /// `None` if it takes longer than the time that is left and the grace.
    async fn verify_in_time(
        &self,
        model: Arc<Model>,
        explain: bool,
        clock: &Clock,
    ) -> Result<Option<Report>, Obstacle> {
        clock.halt_if_cancelled().await;
        timeout(clock.with_grace(), self.verify(model, explain)).await.ok().transpose()
    }

    async fn verify(&self, model: Arc<Model>, explain: bool) -> Result<Report, Obstacle> {
        let report = self.engine.verify(model, self.request(explain), |_| {}).await;
        match report.notices.iter().find(|notice| notice.fatal) {
            Some(notice) => Err(Obstacle::Prover(notice.clone())),
            None => Ok(report),
        }
    }
}

fn named(model: &Model, name: &str) -> Option<ClaimId> {
    model.claims.position(|claim| claim.decl.name == name)
}

/// Whether the time ran out.
fn is_late(result: Result<(), Halt>) -> Result<bool, Obstacle> {
    match result {
        Ok(()) => Ok(false),
        Err(Halt::Search(Stop::OutOfTime)) => Ok(true),
        Err(Halt::Search(Stop::Fault(fault))) => Err(Obstacle::Prover(Notice::from(&fault))),
        Err(Halt::Engine(obstacle)) => Err(obstacle),
    }
}
