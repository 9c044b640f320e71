//! What a search for a run is after.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::repetition::{Circles, Lasso, Loops};
use crate::bounded::bmc::Goal;
use crate::bounded::plan::{Moment, Plan};
use crate::bounded::wait::Wait;
use crate::core::Expr;
use crate::logic::{Subject, Term, Theory};
use crate::model::{ClaimForm, ClaimId, FieldId, Limit, Model};
use crate::run::{Action, Env, System};

pub struct Target {
    pub claim: ClaimId,
    /// The fields that the claim reads.
    pub reads: BTreeSet<FieldId>,
    pub aim: Aim,
}

pub enum Aim {
    /// A false formula or assert. The term says that the formula holds, or is not due.
    Violation(Option<Term>),
    /// A loop in which a `leadsto` waits for ever.
    Loop(Box<Wait>),
    /// A cycle in which one of the rankings of a `leadsto` does not fall, which refutes nothing.
    Stall { ranking: usize, falls: Expr },
    /// A scheduler that sticks or circles, in a system with instances or in the one without.
    EndlessCycle { is_inhabited: bool },
}

pub enum Hit {
    Violation,
    Loop(Lasso),
    Stuck,
    /// The moves of this cycle after the first so many can repeat.
    Circle(usize),
}

/// What a target remembers of one run.
#[derive(Default)]
pub struct Watch {
    loops: Option<Loops>,
    circles: Option<Circles>,
}

impl Target {
    /// The run that refutes a claim, and then any that only help to explain it.
    pub fn all_for(theory: &Theory, claim: ClaimId) -> Vec<Self> {
        let model = &*theory.model;
        let subjects = [Subject::Invariant(claim), Subject::AtEnd(claim)];
        let fact = subjects.iter().find_map(|it| theory.facts.get(it));
        let reads = fact.map(|it| it.reads.fields.clone()).unwrap_or_default();
        let mut aims = vec![];
        if let Some(response) = model.hidden.responses.get(&claim)
            && let Limit::Rankings(rankings) = &response.limit
        {
            aims.push(Aim::Loop(Box::new(Wait::new(model, response))));
            let falls = rankings.iter().map(|it| model.lower(&it.formula));
            aims.extend(falls.enumerate().map(|(ranking, falls)| Aim::Stall { ranking, falls }));
        } else if model.claim_form(claim) == ClaimForm::Terminates {
            aims.push(Aim::EndlessCycle { is_inhabited: true });
        } else {
            aims.push(Aim::Violation(fact.map(|it| it.formula.clone())));
        }
        aims.into_iter().map(|aim| Self { claim, reads: reads.clone(), aim }).collect()
    }

    /// That one of the targets is hit that a single state decides. `None` if there are none.
    pub fn any(targets: &[Self]) -> Option<Goal> {
        let (mut formulas, mut asserts) = (vec![], vec![]);
        for target in targets {
            if let Aim::Violation(formula) = &target.aim {
                formulas.extend(formula.clone().map(|it| !it));
                asserts.push(target.claim);
            }
        }
        (!asserts.is_empty()).then(|| Goal { asserts, ..Goal::state(Term::or(formulas)) })
    }

    /// For any other target, a state from which it may be hit with no change of the inputs.
    pub fn approach(&self, theory: &Theory) -> Option<Goal> {
        let model = &*theory.model;
        let is_final = Term::phase_is(model, model.scheduler.last);
        match &self.aim {
            Aim::Violation(_) | Aim::Stall { .. } => None,
            Aim::Loop(wait) => Some(Goal::state(Term::and([is_final, wait.anywhere(model)?]))),
            Aim::EndlessCycle { .. } => {
                let closed = model.scheduler.edges.iter_enumerated().map(|(id, edge)| {
                    let guard = theory.guards[id].formula.clone();
                    !Term::and([Term::phase_is(model, edge.from), guard])
                });
                let stuck = Term::and(closed.chain([!is_final, has_instance(model)]));
                Some(Goal { is_between_rounds: true, ..Goal::state(stuck) })
            }
        }
    }

    /// The formula that has to be followed to see a hit, besides the behaviour.
    pub fn formula<'a>(&'a self, model: &'a Model) -> Option<&'a Expr> {
        match &self.aim {
            Aim::Violation(_) => model.core().claims[self.claim].as_ref(),
            Aim::Loop(wait) => Some(&wait.unmet),
            Aim::Stall { .. } | Aim::EndlessCycle { .. } => None,
        }
    }

    /// Whether it is hit now, given that it was not a moment ago. A `watch` must see every moment from
    /// the start of some cycle on.
    pub fn hit(&self, watch: &mut Watch, system: &System, moment: &Moment) -> Option<Hit> {
        match &self.aim {
            Aim::Violation(_) => self.is_violated(system, moment).then_some(Hit::Violation),
            Aim::Loop(wait) => {
                let loops = watch.loops.get_or_insert_with(|| Loops::new(system, wait));
                loops.observe(system, wait, moment).map(Hit::Loop)
            }
            Aim::Stall { falls, .. } => {
                let is_final = moment.state.phase == system.model.scheduler.last;
                let stalls = is_final && !system.truth(moment.state, falls, &mut Env::default());
                stalls.then_some(Hit::Violation)
            }
            Aim::EndlessCycle { is_inhabited } => {
                if system.instances().is_empty() == *is_inhabited
                    || !moment.is_between_rounds
                    || moment.action.halted()
                {
                    return None;
                }
                let is_final = moment.state.phase == system.model.scheduler.last;
                if !is_final && system.enabled_edges(moment.state).next().is_none() {
                    return Some(Hit::Stuck);
                }
                let circles = watch.circles.get_or_insert_with(|| Circles::new(system));
                circles.observe(system, moment).map(Hit::Circle)
            }
        }
    }

    fn is_violated(&self, system: &System, moment: &Moment) -> bool {
        match moment.action {
            Action::Round(_) => return false,
            Action::Exec(exec) if exec.failed.iter().any(|(claim, _)| *claim == self.claim) => {
                return true;
            }
            Action::Exec(exec) => {
                let touched = exec.writes.iter().any(|(_, field, _)| self.reads.contains(field));
                if exec.halt.is_some() || !touched {
                    return false;
                }
            }
            Action::PhaseChange(_) | Action::NewCycle => {}
        }
        system.violates(moment.state, self.claim, &mut Env::default())
    }

    /// The plan as it really plays, up to the first hit. `None` if it has none.
    pub fn confirm<'m>(&self, plan: Plan<'m>) -> Option<Plan<'m>> {
        let mut watch = Watch::default();
        let (cycles, _) = plan.play(|moment| {
            let hit = self.hit(&mut watch, &plan.system, &moment);
            hit.map_or(ControlFlow::Continue(()), ControlFlow::Break)
        })?;
        Some(Plan { system: plan.system, cycles })
    }
}

pub fn has_instance(model: &Model) -> Term {
    Term::or(model.classes.indices().map(|id| !Term::for_each(id, |_| Term::bool(false))))
}
