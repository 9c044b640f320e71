//! A claim that a search tries to violate.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::finite::{Encoding, Execution, Node};
use super::induction::violated;
use super::parts::formula;
use super::plan::{Moment, Plan};
use crate::logic::lower;
use crate::model::{ClaimId, ClaimKind, FieldId, Model};
use crate::run::{Action, System};

#[derive(Clone, Debug)]
pub struct Target {
    pub claim: ClaimId,
    /// The fields that an invariant or a property reads.
    pub reads: BTreeSet<FieldId>,
}

impl Target {
    pub fn new(model: &Model, claim: ClaimId) -> Self {
        let reads = match formula(&model.claims[claim]).map(|it| lower(model, None, it)) {
            Some(Ok(term)) => term.reads().fields,
            Some(Err(_)) => model.fields.indices().collect(),
            None => BTreeSet::new(),
        };
        Self { claim, reads }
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
        system.due(moment.state, self.claim).is_some_and(|due| !system.holds(moment.state, due))
    }

    /// That the claim is violated at the end of an unrolling, or an assert was on the way.
    pub fn encode(&self, encoding: &mut Encoding, execution: &Execution) -> Node {
        let (model, broken) = (encoding.model, violated(encoding, execution, self.claim));
        match model.claims[self.claim].kind {
            ClaimKind::Property(_) => {
                encoding.circuit.and([broken, encoding.phase[model.scheduler.last.index()]])
            }
            _ => broken,
        }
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
