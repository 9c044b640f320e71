//! A check that fails, and its replay by the interpreter on a concrete state.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::present::{self, Place};
use super::violation;
use crate::bounded::local_search::every_value;
use crate::bounded::plan::{Chosen, begin};
use crate::core::Expr;
use crate::emit::source;
use crate::logic::{Check, Obligation, Source, Subject, Theory};
use crate::model::{ClaimId, FieldId, FieldKind, InstanceId, TransitionId};
use crate::report::trace::{Counterexample, Fact};
use crate::run::{Action, Blame, Choice, Env, Exec, Int, State, System, Value};

/// At most so many entries of memories are tested for whether they matter.
const MOST_ENTRIES: usize = 64;

#[derive(Clone, Copy)]
pub struct FailedCheck<'a> {
    pub claim: ClaimId,
    pub obligation: &'a Obligation,
    /// For each `leadsto` without a deadline, the formula that stands for it.
    pub rankings: &'a Rankings,
    pub theory: &'a Theory,
}

pub type Rankings = BTreeMap<ClaimId, Expr>;

pub fn rankings(theory: &Theory) -> Rankings {
    let lowered = |&it| Some((it, theory.model.lower(&theory.ranking(it)?.formula)));
    theory.model.hidden.responses.keys().filter_map(lowered).collect()
}

impl<'a> FailedCheck<'a> {
    pub fn is_termination(self) -> bool {
        self.obligation.subject.is_termination(&self.theory.model)
    }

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
    fn hypotheses(self) -> impl Iterator<Item = &'a Expr> {
        let model = &*self.theory.model;
        let is_final = self.obligation.phase == model.scheduler.last;
        self.obligation.hypotheses.iter().filter_map(move |it| match it.source {
            Source::Subject(Subject::AtEnd(_)) if !is_final => None,
            Source::Subject(Subject::Local(id)) => Some(&model.core().locals[id]),
            Source::Subject(subject) => {
                let claim = subject.claim()?;
                model.core().claims[claim].as_ref().or(self.rankings.get(&claim))
            }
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
    /// Every entry of every memory.
    pub memories: BTreeMap<(FieldId, Vec<InstanceId>), Value>,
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
        self.step(failed, self.before(failed)?)
    }

    /// Whether it is a counterexample. One to `terminates` is only a state.
    pub fn is_valid(&self, failed: FailedCheck) -> bool {
        if !failed.is_termination() {
            return self.replay(failed).is_some();
        }
        let is_open = |state| violation::unending(&self.system, &state).is_some();
        !self.system.instances().is_empty() && self.before(failed).is_some_and(is_open)
    }

    /// The state before the step, if the system is legal and the hypotheses hold.
    fn before(&self, failed: FailedCheck) -> Option<State> {
        let system = &self.system;
        let mut before = system.blank_state();
        if failed.obligation.check == Check::Init {
            before = begin(system, None, &self.state)?.0.state;
        } else {
            before.phase = failed.obligation.phase;
            for Chosen { instance, field, value } in self.state.iter().cloned() {
                system.set(&mut before, instance, field, value);
            }
            for &memory in system.core.memories.keys() {
                let values = system.entries(memory).map(|at| self.memories.get(&(memory, at)));
                let values = values.map(|it| it.cloned()).collect::<Option<_>>()?;
                system.store(&mut before, memory, values);
            }
        }
        self.is_admissible(failed, &before).then_some(before)
    }

    /// Whether inputs are in their ranges, and each `duration` agrees with the memory of its argument.
    fn is_well_formed(&self, state: &State) -> bool {
        let system = &self.system;
        let fits = |(it, field)| system.fits(field, system.get(state, it, field));
        let agrees = |&memory: &FieldId| {
            let Some(held) = system.model.as_duration(memory) else { return true };
            system.entries(memory).all(|at| {
                let length = system.entry(state, memory, &at).as_int().clone();
                let was_true = held.map(|it| system.entry(state, it, &at).as_bool());
                length >= Int::ZERO && was_true.is_none_or(|it| it == length.is_positive())
            })
        };
        system.fields_of_kind(FieldKind::Input).all(fits) && system.core.memories.keys().all(agrees)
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
            (None, Check::PhaseChange(_) | Check::Establish(_)) => {
                all_executed(false) || all_executed(true)
            }
            (None, _) => all_executed(false),
        };
        rounds_are_right
            && values(FieldKind::Timer).all(|remaining| *remaining.as_int() >= Int::ZERO)
            && system.is_legal()
            && self.is_well_formed(state)
            && failed.hypotheses().all(|formula| {
                system.truth(state, formula, &mut Env { this: self.actor, ..Env::default() })
            })
    }

    fn step(&self, failed: FailedCheck, before: State) -> Option<Replay> {
        let (system, model) = (&self.system, self.system.model);
        let mut havocs: VecDeque<&Chosen> = self.havocs.iter().collect();
        let choose = |open: Choice| {
            let fits = |it: &&Chosen| (it.instance, it.field) == (open.instance, open.field);
            let chosen = havocs.iter().position(fits).and_then(|index| havocs.remove(index));
            chosen.map_or(system.plain(open.field), |it| it.value.clone())
        };
        let mut after = before.clone();
        let mut env = Env { reads: Some(vec![]), ..Env::default() };
        let action = match (failed.obligation.check, self.actor) {
            (Check::NewCycle, _) => {
                system.new_cycle(&mut after, choose);
                if !system.admits(&after, false) {
                    return None;
                }
                // The memories may have kept any of them.
                if !self.memories.is_empty() {
                    env.reads = Some(system.variables().collect());
                }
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
        let blame = match failed.rankings.get(&failed.claim) {
            Some(falls) => system.blame(&after, falls, &Env::default())?,
            None => violation::blame(system, failed.claim, action.as_ref(), &after)?,
        };
        Some(Replay { before, action, after, blame, reads: env.reads.unwrap_or_default() })
    }

    pub fn describe(&self, failed: FailedCheck) -> Option<Counterexample> {
        let (system, model) = (&self.system, self.system.model);
        let claim = model.claims[failed.claim].decl.name.clone();
        let phase = model.phase_name(failed.obligation.phase).to_owned();
        if failed.is_termination() {
            let violation = violation::unending(system, &self.before(failed)?)?;
            let (instances, before) =
                (present::instances(system, |_| true), violation.values.clone());
            return Some(Counterexample { claim, instances, phase, before, step: None, violation });
        }
        let replay = self.replay(failed)?;
        let Replay { before, action, after, blame, .. } = &replay;
        let matter = self.fields_that_matter(failed, &replay);
        let variables = system.variables().filter(|place| matter.contains(place));
        let mut facts = present::facts(system, before, variables);
        facts.extend(self.memories_that_matter(failed, &replay));
        let changes = system.changes(before, after);
        let step = |action| present::step(system, before.phase, action, &changes, Some(blame));
        Some(Counterexample {
            claim,
            instances: present::instances(system, |place| matter.contains(&place)),
            phase,
            before: facts,
            step: action.as_ref().and_then(step),
            violation: match failed.theory.ranking(failed.claim) {
                Some(it) => violation::stalled(system, failed.claim, it, after, blame)?,
                None => violation::of_claim(system, failed.claim, self.actor, after, blame)?,
            },
        })
    }

    /// Whether the step, from another state, fails otherwise or not at all.
    fn differs(&self, failed: FailedCheck, other: State, blame: &Blame) -> bool {
        self.step(failed, other).is_none_or(|it| it.blame.values != blame.values)
    }

    /// As the `prev(…)` that each holds. Those of a `leadsto` are not in the user's text.
    fn memories_that_matter(&self, failed: FailedCheck, replay: &Replay) -> Vec<Fact> {
        let (system, model) = (&self.system, self.system.model);
        let is_written = |memory: &&FieldId| {
            let span = model.hidden.memories[memory].expr.span;
            model.hidden.responses.values().all(|it| it.awaited.span != span)
        };
        let memories = system.core.memories.keys().filter(is_written);
        let entries = memories.flat_map(|&it| system.entries(it).map(move |at| (it, at)));
        let mut facts = vec![];
        for (memory, at) in entries.take(MOST_ENTRIES) {
            let matters = other_values(system, memory).into_iter().any(|value| {
                let other = system.with_entry(&replay.before, memory, &at, value);
                self.differs(failed, other, &replay.blame)
            });
            if matters {
                let names: Vec<_> = at.iter().map(|&it| system.name(it).to_owned()).collect();
                let value = present::entry(system, &replay.before, memory, &at);
                facts.push(Fact::of_expr(source::memory(model, memory, &names), value));
            }
        }
        facts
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
        let decides = |&(instance, field): &Place| {
            !model.fields[field].kind.is_mutable()
                || other_values(system, field).into_iter().any(|value| {
                    let mut other = before.clone();
                    system.set(&mut other, instance, field, value);
                    self.differs(failed, other, blame)
                })
        };
        let undecided: BTreeSet<_> =
            replay.reads.iter().filter(|it| !matter.contains(it)).collect();
        let deciding: Vec<_> = undecided.into_iter().copied().filter(decides).collect();
        matter.extend(deciding);
        matter
    }
}

/// The values that are tried for a field, to see whether it matters.
pub(super) fn other_values(system: &System, field: FieldId) -> Vec<Value> {
    let ints = [-1000, -1, 0, 1, 1000].map(Int::from);
    every_value(system, system.model.fields[field].ty, &ints)
}
