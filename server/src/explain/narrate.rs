//! From a plan to the run that is shown, by replaying it.

use std::ops::ControlFlow;

use itertools::Itertools;

use super::present::{actor, facts, instances, step, unused_name};
use super::repetition::Lasso;
use super::target::{Aim, Hit, Target, Watch};
use super::violation;
use crate::bounded::plan::{Moment, Plan};
use crate::emit::past::past;
use crate::model::{ClaimForm, FieldKind, Limit};
use crate::report::outcome::Outcome;
use crate::report::trace::{Cycle, Run, Violation};
use crate::run::{Action, Blame, Env, Move, State, System};

/// How a run ends.
pub(super) struct Finale {
    pub violation: Violation,
    pub outcome: Outcome,
    /// Of the last step, if that is at fault.
    pub blame: Option<Blame>,
}

/// Replays a plan, and describes it if it hits the target.
pub(super) fn run(target: &Target, plan: &Plan) -> Option<Run> {
    let (system, mut watch) = (&plan.system, Watch::default());
    narrate(plan, None, &system.model.claims[target.claim].decl.name, |moment, cycle| {
        finale(target, system, moment, cycle, target.hit(&mut watch, system, moment)?)
    })
}

/// Replays a plan until it `ends`, which is told the number of the cycle. It may go on from the end of a
/// `previous` cycle.
pub(super) fn narrate(
    plan: &Plan,
    previous: Option<State>,
    claim: &str,
    mut ends: impl FnMut(&Moment, usize) -> Option<Finale>,
) -> Option<Run> {
    let (system, model) = (&plan.system, plan.system.model);
    let (mut cycles, mut initial) = (Vec::<Cycle>::new(), vec![]);
    let mut before = system.blank_state();
    let (_, Finale { violation, outcome, .. }) = plan.replay(previous, |moment| {
        if *moment.action == Action::NewCycle {
            let open = system.variables().filter(|(_, field)| model.fields[*field].init.is_none());
            let (inputs, others): (Vec<_>, _) =
                open.partition(|(_, field)| model.fields[*field].kind == FieldKind::Input);
            if cycles.is_empty() {
                initial = facts(system, moment.state, others);
            }
            let inputs = facts(system, moment.state, inputs);
            cycles.push(Cycle { number: cycles.len() + 1, inputs, steps: vec![] });
        }
        let finale = ends(&moment, cycles.len());
        if let Some(cycle) = cycles.last_mut().filter(|_| *moment.action != Action::NewCycle) {
            let changes = system.changes(&before, moment.state);
            let blame = finale.as_ref().and_then(|it| it.blame.as_ref());
            cycle.steps.extend(step(system, before.phase, moment.action, &changes, blame));
        }
        before.clone_from(moment.state);
        finale.map_or(ControlFlow::Continue(()), ControlFlow::Break)
    })?;
    let verb = if outcome == Outcome::Reached { "reaches" } else { "violates" };
    let run = Run {
        claim: claim.to_owned(),
        configuration: system.to_block(&unused_name(model, &format!("{verb}_{claim}"))),
        instances: instances(system, |_| true),
        initial,
        cycles,
        violation,
    };
    Some(run.with_outcome(&outcome))
}

fn finale(
    target: &Target,
    system: &System,
    moment: &Moment,
    cycle: usize,
    hit: Hit,
) -> Option<Finale> {
    let (model, claim, state) = (system.model, target.claim, moment.state);
    let phase = model.phase_name(state.phase).to_owned();
    let (violation, outcome) = match (hit, &target.aim) {
        (Hit::Violation, Aim::Stall { ranking, falls }) => {
            let Limit::Rankings(all) = &model.hidden.responses[&claim].limit else { return None };
            let blame = system.blame(state, falls, &Env::default())?;
            (violation::stalled(system, claim, &all[*ranking], state, &blame)?, Outcome::Violation)
        }
        (Hit::Violation, _) => {
            let blame = violation::blame(system, claim, Some(moment.action), state)?;
            let violation =
                violation::of_claim(system, claim, actor(moment.action), state, &blame)?;
            let outcome = match model.claim_form(claim) {
                ClaimForm::Reachable => Outcome::Reached,
                ClaimForm::Deadline => {
                    let scope = Env { vars: blame.bindings.clone(), ..Env::default() };
                    let (_, trigger) = violation::unmet(system, claim, state, scope)?;
                    let since = cycle - past(system, state, None, &blame).waited?;
                    Outcome::Deadline { trigger, since }
                }
                _ => Outcome::Violation,
            };
            return Some(Finale { violation, outcome, blame: Some(blame) });
        }
        (Hit::Loop(Lasso { scope, since, from }), _) => {
            let (violation, trigger) = violation::unmet(system, claim, state, scope)?;
            (violation, Outcome::Loop { trigger, since, from })
        }
        (Hit::Stuck, _) => {
            let (exits, violation) = violation::closed_exits(system, state);
            (violation, Outcome::Stuck { phase, exits })
        }
        (Hit::Circle(start), _) => {
            let (exits, violation) = violation::closed_exits(system, state);
            let edge = |next: &Move| match next {
                Move::Edge(id) => Some(&model.scheduler.edges[*id]),
                Move::Exec(_) | Move::NewCycle => None,
            };
            let (lead, circle) = moment.so_far.moves.split_at(start);
            // The start of a round is not among the steps that are shown.
            let after = lead.iter().filter(|it| edge(it).is_none_or(|it| it.from != it.to)).count();
            let transitions = circle.iter().filter_map(edge).map(|it| it.decl.name.clone());
            let transitions = transitions.unique().collect();
            (violation, Outcome::Circle { phase, exits, transitions, after })
        }
    };
    Some(Finale { violation, outcome, blame: None })
}
