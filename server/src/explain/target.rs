//! A claim that a search tries to violate.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use crate::bounded::bmc::Goal;
use crate::bounded::plan::{Moment, Plan};
use crate::logic::{Subject, Term, Theory};
use crate::model::{ClaimId, FieldId};
use crate::run::{Action, Env, System};

#[derive(Clone, Debug)]
pub struct Target {
    pub claim: ClaimId,
    /// The fields that an invariant or a property reads.
    pub reads: BTreeSet<FieldId>,
    /// That it holds, or is not due. `None` for an assert.
    formula: Option<Term>,
}

impl Target {
    pub fn new(theory: &Theory, claim: ClaimId) -> Self {
        let subjects = [Subject::Invariant(claim), Subject::AtEnd(claim)];
        let formula = subjects.iter().find_map(|it| Some(theory.facts.get(it)?.formula.clone()));
        Self { claim, reads: formula.iter().flat_map(|it| it.reads().fields).collect(), formula }
    }

    /// That one of some claims is violated.
    pub fn any(targets: &[Self]) -> Goal {
        let formula = Term::or(targets.iter().filter_map(|it| Some(!it.formula.clone()?)));
        Goal { formula, asserts: targets.iter().map(|it| it.claim).collect() }
    }

    /// Whether the claim is violated now, given that it was not a moment ago.
    pub fn is_hit(&self, system: &System, moment: &Moment) -> bool {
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

    /// The plan as it really plays, up to the first violation. `None` if it has none.
    pub fn confirm<'m>(&self, plan: Plan<'m>) -> Option<Plan<'m>> {
        let (cycles, ()) = plan.play(|moment| {
            if self.is_hit(&plan.system, &moment) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })?;
        Some(Plan { system: plan.system, cycles })
    }
}
