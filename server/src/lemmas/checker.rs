//! Whether a lemma is preserved in all configurations of a few instances. Such questions are
//! quick, and each failure is a real system that can be simulated.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::budget::{Clock, Stop};
use super::cti::Cti;
use super::lemma::{Content, LemmaId, Lemmas};
use super::steps::{Steps, between_rounds, round_starts};
use crate::bounded::algebra::Algebra;
use crate::bounded::circuit::{Node, TRUE};
use crate::bounded::encoding::Bounds;
use crate::bounded::solve::{Answer, Solver};
use crate::logic::{Check, Round, Subject, Term, Var};
use crate::model::{ClassId, Phase};
use crate::solver::Context;

/// Z3's resource count for one question.
const BUDGET: u64 = 5_000_000;

pub enum Outcome<'m> {
    /// With the lemmas that it needs.
    Preserved(Vec<LemmaId>),
    /// With the step that breaks it, if that was asked for.
    Broken(Option<Box<Cti<'m>>>),
    Unknown,
}

pub struct Checker<'m> {
    steps: Steps<'m>,
    solver: Solver<'m>,
    assumptions: FxHashMap<LemmaId, Node>,
    failures: FxHashMap<LemmaId, Node>,
}

impl<'m> Checker<'m> {
    pub fn new(cx: &'m Context, rounds: Option<&[Round]>, bounds: &Bounds) -> Self {
        let (assumptions, failures) = Default::default();
        Self {
            steps: match rounds {
                Some(rounds) => Steps::of_cycles(&cx.theory, rounds, bounds),
                None => Steps::new(&cx.theory, bounds),
            },
            solver: Solver::new(cx, BUDGET),
            assumptions,
            failures,
        }
    }

    /// How many lemmas Z3 has been told of. It goes on working out those that are turned off.
    pub fn load(&self) -> usize {
        self.assumptions.len()
    }

    pub async fn check(
        &mut self,
        lemmas: &Lemmas,
        id: LemmaId,
        assumed: &BTreeSet<LemmaId>,
        explain: bool,
        clock: &Clock,
    ) -> Result<Outcome<'m>, Stop> {
        let Self { steps, solver, assumptions, failures } = self;
        let content = |id: LemmaId| &lemmas.all[id].content;
        let failure = *failures.entry(id).or_insert_with(|| steps.failure(content(id)));
        let assume = |&id| *assumptions.entry(id).or_insert_with(|| steps.assumption(content(id)));
        let on: Vec<Node> = [failure].into_iter().chain(assumed.iter().map(assume)).collect();
        let answer = clock.within(solver.check(&steps.encoding, &on, explain)).await?;
        Ok(match answer.map_err(Stop::Fault)? {
            Answer::Unsat(core) => {
                let used = assumed.iter().filter(|it| core.contains(&assumptions[it]));
                Outcome::Preserved(used.copied().collect())
            }
            Answer::Sat(solution) => {
                Outcome::Broken(explain.then(|| Box::new(Cti::new(steps, solution, failure))))
            }
            Answer::Unknown => Outcome::Unknown,
        })
    }
}

impl Steps<'_> {
    fn assumption(&mut self, content: &Content) -> Node {
        let running = self.encoding.circuit.not(self.starts);
        let (when, holds) = match content {
            Content::Cube(cube) => (running, self.encoding.holds(&cube.exclusion())),
            Content::Written(formula) | Content::Range(_, formula) => match &self.cycle {
                Some(cycle) => (running, cycle.held_before(&mut self.encoding, formula)),
                None => (running, self.encoding.holds(formula)),
            },
            Content::Local(class, phase, condition) => {
                (self.acts(|c, p| (c, p) == (*class, *phase)), self.encoding.holds(condition))
            }
            Content::Checked(_) | Content::Ranking(_) => return TRUE,
        };
        self.encoding.circuit.implies(when, holds)
    }

    fn failure(&mut self, content: &Content) -> Node {
        let mut ways = vec![];
        match content {
            Content::Cube(cube) => {
                ways.push(self.encoding.evaluator_after().holds(&!cube.exclusion()));
                if self.cycle.is_some() {
                    let holds = self.encoding.holds(&cube.exclusion());
                    ways.push(self.encoding.circuit.unless(self.starts, holds));
                }
            }
            Content::Written(formula) | Content::Ranking(formula) => {
                ways.push(self.breaks(formula))
            }
            Content::Local(class, phase, condition) => {
                return self.local_failure(*class, *phase, condition);
            }
            Content::Checked(subject) => ways.push(self.checked_failure(*subject)),
            Content::Range(subject, formula) => {
                ways.push(self.breaks(formula));
                ways.push(self.checked_failure(*subject));
            }
        }
        self.encoding.circuit.or(ways)
    }

    fn breaks(&mut self, formula: &Term) -> Node {
        match &self.cycle {
            Some(cycle) => cycle.breaks(&mut self.encoding, formula),
            None => self.encoding.evaluator_after().holds(&!formula.clone()),
        }
    }

    /// That one of the checks fails that are about the state before a move.
    fn checked_failure(&mut self, subject: Subject) -> Node {
        let (theory, model, mut ways) = (self.encoding.theory, self.encoding.model(), vec![]);
        for check in theory.checks(subject) {
            if !matches!(check, Check::Assert(_)) && !subject.is_termination(model) {
                continue;
            }
            if let Some(cycle) = &self.cycle {
                ways.push(cycle.fails(&mut self.encoding, subject, check));
                continue;
            }
            let (class, phase) = (check.class(model), check.phase(model));
            let is_due = if class.is_some() {
                self.acts(|c, p| (Some(c), p) == (class, phase))
            } else {
                let is_between = self.encoding.holds(&between_rounds(model, phase));
                self.encoding.circuit.and([self.rests, is_between])
            };
            let holds = self.encoding.holds(&theory.goal(subject, check));
            ways.push(self.encoding.circuit.unless(is_due, holds));
        }
        self.encoding.circuit.or(ways)
    }

    /// That a local condition is false when a round starts, or that the step of another instance
    /// makes it false.
    fn local_failure(&mut self, class: ClassId, phase: Phase, condition: &Term) -> Node {
        let starts = self.encoding.holds(&round_starts(self.encoding.theory, phase));
        let mut ways = vec![];
        for (slot, &present) in self.encoding.before.present[class].clone().iter().enumerate() {
            let [before, after] = [false, true].map(|after| {
                let mut evaluator =
                    if after { self.encoding.evaluator_after() } else { self.encoding.evaluator() };
                evaluator.with(&Var::this(class), slot, |it| it.holds(condition))
            });
            let another = self.acts(|c, p| p == phase && (c != class || slot > 0));
            let [not_before, not_after] = [before, after].map(|it| self.encoding.circuit.not(it));
            ways.push(self.encoding.circuit.and([present, self.rests, starts, not_before]));
            ways.push(self.encoding.circuit.and([present, another, before, not_after]));
        }
        self.encoding.circuit.or(ways)
    }
}
