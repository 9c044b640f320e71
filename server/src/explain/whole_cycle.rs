//! The counterexample for a property: a whole cycle, from an end at which all that is known holds to one
//! at which the property does not. Z3 proposes it, and the interpreter replays it.

use std::ops::ControlFlow;

use itertools::Itertools;

use super::narrate::{Finale, narrate};
use super::present::{self, Place};
use super::replay::other_values;
use super::violation;
use crate::bounded::bmc::{self, Goal};
use crate::bounded::circuit::Circuit;
use crate::bounded::encoding::{Bounds, Encoding};
use crate::bounded::plan::{Chosen, End, Moment, Plan, begin, play, values};
use crate::bounded::sampler::ladder;
use crate::bounded::solve::Found;
use crate::emit::source;
use crate::logic::{Subject, Term};
use crate::model::{ClaimId, FieldKind};
use crate::report::outcome::Outcome;
use crate::report::trace::{Counterexample, Fact};
use crate::run::{Blame, Env, Machine, State, Value};
use crate::solver::Context;

/// At most so many entries of memories are tested for whether they matter.
const MOST_ENTRIES: usize = 128;

pub struct WholeCycle<'m> {
    claim: ClaimId,
    /// The end of the cycle before.
    previous: State,
    plan: Plan<'m>,
}

/// One with as few instances as can be, from an end at which the property and `known` hold.
pub async fn smallest<'m>(cx: &'m Context, claim: ClaimId, known: &Term) -> Option<WholeCycle<'m>> {
    let [small, large, _] = ladder(cx.model());
    let mut best = match find(cx, claim, known, &small, None).await {
        Found::Yes(found) => found,
        Found::No => find(cx, claim, known, &large, None).await.yes()?,
        Found::Unknown => return None,
    };
    while let Some(most @ 1..) = best.plan.system.instances().len().checked_sub(1) {
        let count = |class| best.plan.system.instances_of(class).len().max(1);
        let bounds = cx.model().classes.indices().map(count).collect();
        let Found::Yes(smaller) = find(cx, claim, known, &bounds, Some(most)).await else { break };
        best = smaller;
    }
    Some(best.tidied())
}

async fn find<'m>(
    cx: &'m Context,
    claim: ClaimId,
    known: &Term,
    bounds: &Bounds,
    most: Option<usize>,
) -> Found<WholeCycle<'m>> {
    let (model, holds) = (cx.model(), &cx.theory.facts[&Subject::AtEnd(claim)].formula);
    let mut encoding = Encoding::new(&cx.theory, bounds, Circuit::limited());
    most.into_iter().for_each(|most| encoding.require_at_most(most));
    encoding.set_executed(false);
    encoding.advance();
    encoding
        .require(&Term::and([known.clone(), holds.clone()]).in_phase(model, model.scheduler.last));
    let purpose = format!("{}/whole-cycle", model.claims[claim].decl.name);
    let goal = Goal::state(!holds.clone());
    bmc::resume(cx, &purpose, encoding.legal(), 1, &goal).await.and_then(|(previous, plan)| {
        let found = WholeCycle { claim, previous, plan };
        found.blame(found.start()?).map(|_| found)
    })
}

impl WholeCycle<'_> {
    /// The state in which the cycle starts.
    fn start(&self) -> Option<State> {
        let inputs = &self.plan.cycles.first()?.start;
        Some(begin(&self.plan.system, Some(self.previous.clone()), inputs)?.0.state)
    }

    /// Why the property is false at the end of the cycle, from some start.
    fn blame(&self, start: State) -> Option<Blame> {
        let (system, start) = (&self.plan.system, (Machine::new(start), vec![]));
        let go_on = |_: Moment| ControlFlow::<()>::Continue(());
        let End::Whole(end, _) = play(system, start, &self.plan.cycles[0], None, go_on) else {
            return None;
        };
        violation::blame(system, self.claim, None, &end)
    }

    /// With plain values for the inputs that do not matter, and the instances in their order if that will do.
    fn tidied(mut self) -> Self {
        let (system, Some(start)) = (self.plan.system.clone(), self.start()) else { return self };
        let is_input = |it: &Chosen| system.model.fields[it.field].kind == FieldKind::Input;
        self.plan.cycles[0].start = values(&system, &start).into_iter().filter(is_input).collect();
        for index in 0..=self.plan.cycles[0].start.len() {
            let before = self.plan.cycles[0].clone();
            match self.plan.cycles[0].start.get_mut(index) {
                Some(input) => input.value = system.plain(input.field),
                None => self.plan.cycles[0].moves.clear(),
            }
            if self.start().and_then(|it| self.blame(it)).is_none() {
                self.plan.cycles[0] = before;
            }
        }
        self
    }

    pub fn describe(&self) -> Option<Counterexample> {
        let (system, model) = (&self.plan.system, self.plan.system.model);
        let claim = &model.claims[self.claim].decl.name;
        let mut run = narrate(&self.plan, Some(self.previous.clone()), claim, |moment, _| {
            let state = Some(moment.state).filter(|it| it.phase == model.scheduler.last)?;
            let blame = violation::blame(system, self.claim, None, state)?;
            let violation = violation::of_claim(system, self.claim, None, state, &blame)?;
            Some(Finale { violation, outcome: Outcome::Violation, blame: None })
        })?;
        let counterexample = Counterexample {
            claim: run.claim,
            instances: run.instances,
            phase: model.phase_name(model.scheduler.last).to_owned(),
            before: self.facts_that_matter()?,
            step: None,
            violation: run.violation,
        };
        Some(counterexample.with_cycle(&run.cycles.pop()?))
    }

    /// The locations, and whatever else of the earlier end makes a difference. What the cycle remembers
    /// of that end is given as the value of the operand there.
    fn facts_that_matter(&self) -> Option<Vec<Fact>> {
        let (system, model, start) = (&self.plan.system, self.plan.system.model, self.start()?);
        let blame = self.blame(start.clone())?;
        let differs = |other| self.blame(other).is_none_or(|it| it.values != blame.values);
        let matters = |&(instance, field): &Place| match model.fields[field].kind {
            FieldKind::Location => true,
            FieldKind::Input | FieldKind::Executed => false,
            _ => other_values(system, field).into_iter().any(|value| {
                let mut other = start.clone();
                system.set(&mut other, instance, field, value);
                differs(other)
            }),
        };
        let mut facts = present::facts(system, &start, system.variables().filter(matters));
        let memories = system.core.memories.keys();
        let entries = memories.flat_map(|&it| system.entries(it).map(move |at| (it, at)));
        for (memory, at) in entries.take(MOST_ENTRIES) {
            let with = |value: Value| system.with_entry(&start, memory, &at, value);
            if other_values(system, memory).into_iter().map(with).any(differs) {
                let names = at.iter().map(|&it| system.name(it).to_owned()).collect_vec();
                let value = present::entry(system, &start, memory, &at);
                facts.push(Fact::of_expr(source::remembered(model, memory, &names), value));
            }
        }
        Some(facts.into_iter().unique_by(Fact::subject).collect())
    }

    /// Whether a claim is false at the earlier end.
    pub fn is_ruled_out_by(&self, claim: ClaimId) -> bool {
        self.plan.system.violates(&self.previous, claim, &mut Env::default())
    }
}
