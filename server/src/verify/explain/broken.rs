//! A check that fails, and its replay by the interpreter on a concrete state.

use std::collections::{BTreeSet, VecDeque};

use super::Counterexample;
use super::parts::formula;
use super::plan::{Chosen, begin};
use super::present::{self, Place};
use crate::logic::{Check, Hypothesis, Obligation, Source, Subject};
use crate::model::{ClaimId, Expr, FieldKind, InstanceId, Model, TransitionId};
use crate::run::{Action, Blame, Choice, Env, Exec, Int, State, System, Value};

#[derive(Clone, Debug)]
pub struct Broken {
    pub claim: ClaimId,
    pub check: Check,
    /// The case of the step that the diagnostic names: a transition, or with `None` the stutter.
    pub only: Option<Option<TransitionId>>,
    pub assumed: BTreeSet<Subject>,
}

impl Broken {
    pub fn new(claim: ClaimId, obligation: &Obligation) -> Self {
        let subject = |it: &Hypothesis| match it.source {
            Source::Subject(subject) => Some(subject),
            _ => None,
        };
        let assumed = obligation.hypotheses.iter().filter_map(subject).collect();
        Self { claim, check: obligation.check, only: obligation.only, assumed }
    }

    pub fn case(&self) -> Option<Option<TransitionId>> {
        match self.check {
            Check::Assert(transition) => Some(Some(transition)),
            _ => self.only,
        }
    }

    /// What holds before the step, and whether it is about the instance that takes it.
    pub fn hypotheses<'m>(&self, model: &'m Model) -> Vec<(&'m Expr, bool)> {
        let (phase, class) = (self.check.phase(model), self.check.class(model));
        let hypothesis = |&subject: &Subject| match subject {
            Subject::AtEnd(_) if phase != model.scheduler.last => None,
            Subject::Invariant(id) | Subject::Always(id) | Subject::AtEnd(id) => {
                Some((formula(&model.claims[id])?, false))
            }
            Subject::Local(id) if subject.local_to(model) == Some((class?, phase)) => {
                Some((&model.scheduler.locals[id].condition, true))
            }
            _ => None,
        };
        let guard = match self.check {
            Check::Init => return vec![],
            Check::PhaseChange(edge) => Some((&model.scheduler.edges[edge].guard, false)),
            _ => None,
        };
        self.assumed.iter().filter_map(hypothesis).chain(guard).collect()
    }
}

/// All that is needed to take the step of a check.
#[derive(Clone)]
pub struct Witness<'m> {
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

impl Witness<'_> {
    /// One of the values of the state, or after those of the havocs.
    pub fn chosen(&mut self, index: usize) -> &mut Chosen {
        match index.checked_sub(self.state.len()) {
            None => &mut self.state[index],
            Some(index) => &mut self.havocs[index],
        }
    }

    /// `None` unless the system is legal, the hypotheses hold, and the step breaks the claim.
    pub fn replay(&self, broken: &Broken) -> Option<Replay> {
        let system = &self.system;
        let mut before = begin(system, None, &self.state).0;
        if broken.check != Check::Init {
            before.phase = broken.check.phase(system.model);
            for Chosen { instance, field, value } in self.state.iter().cloned() {
                system.set(&mut before, instance, field, value);
            }
        }
        self.is_admissible(broken, &before).then(|| self.step(broken, before))?
    }

    fn is_admissible(&self, broken: &Broken, state: &State) -> bool {
        let (system, model) = (&self.system, self.system.model);
        let values = |kind| system.fields_of_kind(kind).map(|(id, f)| system.get(state, id, f));
        let all_executed = |wanted| values(FieldKind::Executed).all(|it| it.as_bool() == wanted);
        let rounds_are_right = match (self.actor, broken.check) {
            (Some(actor), _) => {
                let class = system.class_of(actor);
                let executed = system.get(state, actor, model.classes[class].executed).as_bool();
                !(executed && broken.assumed.contains(&Subject::NotExecuted(class, state.phase)))
            }
            (None, Check::PhaseChange(_)) => all_executed(false) || all_executed(true),
            (None, _) => all_executed(false),
        };
        rounds_are_right
            && values(FieldKind::Timer).all(|remaining| *remaining.as_int() >= Int::ZERO)
            && system.is_legal()
            && broken.hypotheses(model).into_iter().all(|(formula, local)| {
                let this = self.actor.filter(|_| local);
                system.test(state, formula, &mut Env { this, ..Env::default() })
            })
    }

    fn step(&self, broken: &Broken, before: State) -> Option<Replay> {
        let (system, model) = (&self.system, self.system.model);
        let mut havocs: VecDeque<&Chosen> = self.havocs.iter().collect();
        let choose = |open: Choice| {
            let fits = |it: &&Chosen| (it.instance, it.field) == (open.instance, open.field);
            let chosen = havocs.iter().position(fits).and_then(|index| havocs.remove(index));
            chosen.map_or(Value::blank(model.fields[open.field].ty), |it| it.value.clone())
        };
        let mut after = before.clone();
        let mut env = Env { reads: Some(vec![]), ..Env::default() };
        let action = match (broken.check, self.actor) {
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
                if broken.case().is_some_and(|case| case != exec.transition) {
                    return None;
                }
                Some(Action::Exec(exec))
            }
            (_, None) => None,
        };
        let blame = present::blame(system, broken.claim, action.as_ref(), &after)?;
        Some(Replay { before, action, after, blame, reads: env.reads.unwrap_or_default() })
    }

    pub fn describe(&self, broken: &Broken) -> Option<Counterexample> {
        let (system, model) = (&self.system, self.system.model);
        let replay = self.replay(broken)?;
        let Replay { before, action, after, blame, .. } = &replay;
        let matter = self.fields_that_matter(broken, &replay);
        let variables = system.variables().filter(|place| matter.contains(place)).collect();
        let step = |action| present::step(system, action, before, after, Some(blame));
        Some(Counterexample {
            claim: model.claims[broken.claim].decl.name.clone(),
            instances: present::instances(system, |place| matter.contains(&place)),
            phase: model.phase_name(before.phase).to_owned(),
            before: present::facts(system, before, variables),
            step: action.as_ref().and_then(step),
            violation: present::violation(system, broken.claim, self.actor, after, blame)?,
        })
    }

    /// What the false part of the claim reads, what decided the choice of transition, and what
    /// the effect read to any consequence for the claim.
    fn fields_that_matter(&self, broken: &Broken, replay: &Replay) -> BTreeSet<Place> {
        let (system, model) = (&self.system, self.system.model);
        let Replay { before, blame, .. } = replay;
        let mut env = Env { this: self.actor, reads: Some(vec![]), ..Env::default() };
        let mut matter: BTreeSet<Place> =
            blame.reads.iter().chain(&blame.context).copied().collect();
        if let Some(Action::Exec(Exec { instance, transition, .. })) = replay.action {
            let class = system.class_of(instance);
            let location = model.classes[class].location;
            matter.insert((instance, location));
            for id in model.transitions_in(class, before.phase) {
                let candidate = &model.transitions[id];
                if candidate.from == system.get(before, instance, location).as_enum() {
                    match system.why_false(before, &candidate.guard, &env) {
                        Some(why) => matter.extend(why.reads.into_iter().chain(why.context)),
                        None => _ = system.test(before, &candidate.guard, &mut env),
                    }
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
                    self.step(broken, other).is_none_or(|it| it.blame.values != blame.values)
                })
        };
        let undecided: BTreeSet<_> =
            replay.reads.iter().filter(|it| !matter.contains(it)).collect();
        let deciding: Vec<_> = undecided.into_iter().copied().filter(decides).collect();
        matter.extend(deciding);
        matter
    }
}
