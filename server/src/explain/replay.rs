//! A check that fails, and its replay by the interpreter on a concrete state.

use std::collections::{BTreeSet, VecDeque};

use super::present::{self, Place};
use crate::bounded::plan::{Chosen, begin};
use crate::core::Expr;
use crate::logic::{Check, Obligation, Source, Subject};
use crate::model::{ClaimId, FieldKind, InstanceId, Model, TransitionId};
use crate::report::trace::Counterexample;
use crate::run::{Action, Blame, Choice, Env, Exec, Int, State, System, Value};

#[derive(Clone, Copy)]
pub struct FailedCheck<'a> {
    pub claim: ClaimId,
    pub obligation: &'a Obligation,
}

impl FailedCheck<'_> {
    /// The case of the step that the diagnostic names: a transition, or with `None` the stutter.
    fn case(self) -> Option<Option<TransitionId>> {
        match self.obligation.check {
            Check::Assert(transition) => Some(Some(transition)),
            _ => self.obligation.only,
        }
    }

    fn assumes(self, subject: Subject) -> bool {
        self.obligation.hypotheses.iter().any(|it| it.source == Source::Subject(subject))
    }

    /// What holds before the step, as the model has it.
    fn hypotheses(self, model: &Model) -> impl Iterator<Item = &Expr> {
        let is_final = self.obligation.phase == model.scheduler.last;
        self.obligation.hypotheses.iter().filter_map(move |it| match it.source {
            Source::Subject(Subject::AtEnd(_)) if !is_final => None,
            Source::Subject(Subject::Local(id)) => Some(&model.core().locals[id]),
            Source::Subject(subject) => model.core().claims[subject.claim()?].as_ref(),
            Source::Guard(edge) => Some(&model.core().edge_guards[edge]),
            _ => None,
        })
    }
}

/// A counterexample to induction: all that is needed to take the step of a check.
#[derive(Clone)]
pub struct Cti<'m> {
    pub system: System<'m>,
    pub state: Vec<Chosen>,
    pub actor: Option<InstanceId>,
    /// Also the inputs of a new cycle.
    pub havocs: Vec<Chosen>,
}

pub struct Replay {
    before: State,
    action: Option<Action>,
    after: State,
    blame: Blame,
    /// What the step read.
    reads: Vec<Place>,
}

impl Cti<'_> {
    /// One of the values of the state, or after those of the havocs.
    pub fn chosen(&mut self, index: usize) -> &mut Chosen {
        match index.checked_sub(self.state.len()) {
            None => &mut self.state[index],
            Some(index) => &mut self.havocs[index],
        }
    }

    /// `None` unless the system is legal, the hypotheses hold, and the step breaks the claim.
    pub fn replay(&self, failed: FailedCheck) -> Option<Replay> {
        let system = &self.system;
        let mut before = begin(system, None, &self.state)?.0.state;
        if failed.obligation.check != Check::Init {
            before.phase = failed.obligation.check.phase(system.model);
            for Chosen { instance, field, value } in self.state.iter().cloned() {
                system.set(&mut before, instance, field, value);
            }
        }
        self.is_admissible(failed, &before).then(|| self.step(failed, before))?
    }

    fn is_admissible(&self, failed: FailedCheck, state: &State) -> bool {
        let (system, model) = (&self.system, self.system.model);
        let values = |kind| system.fields_of_kind(kind).map(|(id, f)| system.get(state, id, f));
        let all_executed = |wanted| values(FieldKind::Executed).all(|it| it.as_bool() == wanted);
        let rounds_are_right = match (self.actor, failed.obligation.check) {
            (Some(actor), _) => {
                let class = system.class_of(actor);
                let executed = system.get(state, actor, model.classes[class].executed).as_bool();
                !(executed && failed.assumes(Subject::NotExecuted(class, state.phase)))
            }
            (None, Check::PhaseChange(_)) => all_executed(false) || all_executed(true),
            (None, _) => all_executed(false),
        };
        rounds_are_right
            && values(FieldKind::Timer).all(|remaining| *remaining.as_int() >= Int::ZERO)
            && system.is_legal()
            && failed.hypotheses(model).all(|formula| {
                system.truth(state, formula, &mut Env { this: self.actor, ..Env::default() })
            })
    }

    fn step(&self, failed: FailedCheck, before: State) -> Option<Replay> {
        let (system, model) = (&self.system, self.system.model);
        let mut havocs: VecDeque<&Chosen> = self.havocs.iter().collect();
        let choose = |open: Choice| {
            let fits = |it: &&Chosen| (it.instance, it.field) == (open.instance, open.field);
            let chosen = havocs.iter().position(fits).and_then(|index| havocs.remove(index));
            chosen.map_or(Value::blank(model.fields[open.field].ty), |it| it.value.clone())
        };
        let mut after = before.clone();
        let mut env = Env { reads: Some(vec![]), ..Env::default() };
        let action = match (failed.obligation.check, self.actor) {
            (Check::NewCycle, _) => {
                system.new_cycle(&mut after, choose);
                Some(Action::NewCycle)
            }
            (Check::PhaseChange(edge), _) => {
                system.change_phase(&mut after, model.scheduler.edges[edge].to);
                Some(Action::PhaseChange(edge))
            }
            (_, Some(actor)) => {
                let exec = system.exec_in(&mut after, actor, &mut env, choose);
                if failed.case().is_some_and(|case| case != exec.transition) {
                    return None;
                }
                Some(Action::Exec(exec))
            }
            (_, None) => None,
        };
        let blame = present::blame(system, failed.claim, action.as_ref(), &after)?;
        Some(Replay { before, action, after, blame, reads: env.reads.unwrap_or_default() })
    }

    pub fn describe(&self, failed: FailedCheck) -> Option<Counterexample> {
        let (system, model) = (&self.system, self.system.model);
        let replay = self.replay(failed)?;
        let Replay { before, action, after, blame, .. } = &replay;
        let matter = self.fields_that_matter(failed, &replay);
        let variables = system.variables().filter(|place| matter.contains(place));
        let changes = system.changes(before, after);
        let step = |action| present::step(system, before.phase, action, &changes, Some(blame));
        Some(Counterexample {
            claim: model.claims[failed.claim].decl.name.clone(),
            instances: present::instances(system, |place| matter.contains(&place)),
            phase: model.phase_name(before.phase).to_owned(),
            before: present::facts(system, before, variables),
            step: action.as_ref().and_then(step),
            violation: present::violation(system, failed.claim, self.actor, after, blame)?,
        })
    }

    /// What the false part of the claim reads, what decided the choice of transition, and what
    /// the effect read to any consequence for the claim.
    fn fields_that_matter(&self, failed: FailedCheck, replay: &Replay) -> BTreeSet<Place> {
        let (system, model) = (&self.system, self.system.model);
        let Replay { before, blame, .. } = replay;
        let mut env = Env { this: self.actor, reads: Some(vec![]), ..Env::default() };
        let mut matter: BTreeSet<Place> =
            blame.reads.iter().chain(&blame.context).copied().collect();
        if let Some(Action::Exec(Exec { instance, transition, .. })) = replay.action {
            let class = system.class_of(instance);
            let location = model.classes[class].location;
            matter.insert((instance, location));
            let at = system.get(before, instance, location).as_enum();
            for id in model.transitions_from(class, before.phase, at) {
                let guard = &model.core().transitions[id].guard;
                match system.blame(before, guard, &env) {
                    Some(why) => matter.extend(why.reads.into_iter().chain(why.context)),
                    None => _ = system.truth(before, guard, &mut env),
                }
                if Some(id) == transition {
                    break;
                }
            }
        }
        matter.extend(env.reads.unwrap_or_default());
        let ints = [-1000, -1, 0, 1, 1000].map(Int::from);
        let decides = |&(instance, field): &Place| {
            let values = Value::all(model, model.fields[field].ty, &ints);
            !model.fields[field].kind.is_mutable()
                || values.into_iter().any(|value| {
                    let mut other = before.clone();
                    system.set(&mut other, instance, field, value);
                    self.step(failed, other).is_none_or(|it| it.blame.values != blame.values)
                })
        };
        let undecided: BTreeSet<_> =
            replay.reads.iter().filter(|it| !matter.contains(it)).collect();
        let deciding: Vec<_> = undecided.into_iter().copied().filter(decides).collect();
        matter.extend(deciding);
        matter
    }
}
