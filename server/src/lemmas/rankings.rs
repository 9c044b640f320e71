//! More rankings for a `leadsto`, read off the waits of simulated runs. One is a wait in stages: the
//! location moves on, and in between some timer or counter falls. The other is a deadline.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;
use std::sync::Arc;

use itertools::Itertools;

use crate::bounded::explore::Explorer;
use crate::bounded::plan::Moment;
use crate::bounded::relevance::Relevance;
use crate::bounded::wait::Wait;
use crate::core::{self, reachable};
use crate::logic::Theory;
use crate::model::{ClaimId, Expr, Limit, Model, Response, ValueId};
use crate::run::{Action, Dice, Env, Int, System, Value};

/// Simulated moves for each system: in walks, and as many again with the inputs held.
const STEPS: usize = 6_000;

/// The values of some expressions at the end of one cycle of a wait, and at the end of the next.
type Pair = (Vec<Value>, Vec<Value>);

/// The theory with more ways for some claims. `None` if there are none.
pub fn more(theory: &Theory, claims: &BTreeSet<ClaimId>, systems: &[System]) -> Option<Theory> {
    let model = &*theory.model;
    let mut tuples = vec![];
    for (&claim, response) in model.hidden.responses.iter().filter(|it| claims.contains(it.0)) {
        if matches!(&response.limit, Limit::Rankings(all) if !all[0].is_written) {
            tuples
                .extend(guesses(model, claim, response, systems).into_iter().map(|it| (claim, it)));
        }
    }
    theory.with_model(Arc::new((!tuples.is_empty()).then(|| model.with_rankings(tuples))?))
}

fn guesses(
    model: &Model,
    claim: ClaimId,
    response: &Response,
    systems: &[System],
) -> Vec<Vec<Expr>> {
    let Some([p, ..]) = model.leadsto(claim) else { return vec![] };
    let locations = response.objects(model).into_iter().filter_map(|it| model.location_of(&it));
    let parts = locations.chain(response.measures(model)).collect_vec();
    let observed = parts.iter().chain([p]).map(|it| model.lower(it)).collect_vec();
    let wait = Wait::new(model, response);
    let pairs: BTreeSet<Pair> = systems.iter().flat_map(|it| waits(it, &wait, &observed)).collect();
    let persists = pairs.iter().all(|(_, after)| after[parts.len()].as_bool());
    let deadline =
        longest_deadline(model).map(|it| vec![response.time_left(it, persists.then_some(p))]);
    deadline
        .into_iter()
        .chain(in_stages(model, &parts, pairs).filter(|it| !it.is_empty()))
        .collect()
}

/// The greatest number in the claims that count cycles.
fn longest_deadline(model: &Model) -> Option<i64> {
    let mut longest = None;
    for formula in model.core().claims.iter().flatten() {
        let (mut counts, mut greatest) = (false, None);
        formula.walk(&mut |it| {
            if let core::ExprKind::Entry(memory, _) = it.kind {
                counts |= model.as_duration(memory).is_some();
            } else if let core::ExprKind::Int(number) = &it.kind {
                greatest = greatest.max(Int::from(number).to_i64());
            }
        });
        longest = longest.max(greatest.filter(|_| counts));
    }
    longest
}

fn waits(system: &System, wait: &Wait, observed: &[core::Expr]) -> BTreeSet<Pair> {
    let (mut dice, mut scopes) = (Dice::for_search(system.model), wait.scopes(system));
    let mut explorer = Explorer::new(system.clone(), &BTreeSet::new(), &dice);
    let (relevance, mut pairs) = (Relevance::new(system, [&wait.unmet]), BTreeSet::new());
    let mut start = None;
    // No step changes what a cycle remembers, so its first state tells what the last one ended with.
    let mut observe = |system: &System, moment: &Moment| {
        if *moment.action == Action::NewCycle {
            start = Some(moment.state.clone());
        }
        let (Some(start), true) = (&start, moment.state.phase == system.model.scheduler.last)
        else {
            return ControlFlow::Continue(());
        };
        for env in &mut scopes {
            if wait.goes_on(system, moment.state, env) {
                let at = |state, env: &mut Env| {
                    observed.iter().map(|it| system.value(state, it, env)).collect()
                };
                pairs.insert((at(start, env), at(moment.state, env)));
            }
        }
        ControlFlow::Continue(())
    };
    while explorer.steps < STEPS && !explorer.is_spent() {
        explorer.walk(&mut dice, |system, moment, _| observe(system, moment));
        while explorer.can_wait() && explorer.waiting_steps < STEPS {
            explorer
                .wait(&relevance, STEPS, &mut dice, |system, moment, _| observe(system, moment));
        }
    }
    pairs
}

/// A tuple that falls in every pair. Each part rises in none of the pairs that the earlier ones leave.
fn in_stages(model: &Model, parts: &[Expr], mut pairs: BTreeSet<Pair>) -> Option<Vec<Expr>> {
    let mut tuple = vec![];
    while !pairs.is_empty() {
        let ranked = parts.iter().enumerate().filter_map(|(at, part)| {
            let steps = pairs.iter().map(|(before, after)| (&before[at], &after[at]));
            let (expr, falls): (_, Vec<bool>) = if let Value::Int(_) = pairs.first()?.0[at] {
                let steps = steps.map(|(a, b)| (a.as_int(), b.as_int()));
                steps.clone().all(|(a, b)| b <= a).then_some(())?;
                let falls = |(a, b): (&Int, &Int)| (a == b || *a >= Int::ZERO).then_some(b < a);
                (part.clone(), steps.map(falls).collect::<Option<_>>()?)
            } else {
                let steps = steps.map(|(a, b)| (a.as_enum(), b.as_enum()));
                let grades = grades(&steps.clone().collect());
                (model.graded(part, &grades), steps.map(|(a, b)| grades[&b] < grades[&a]).collect())
            };
            falls.contains(&true).then_some((expr, falls))
        });
        let (part, falls) = { ranked }.next()?;
        let mut falls = falls.into_iter();
        pairs.retain(|_| falls.next() == Some(false));
        tuple.push(part);
    }
    Some(tuple)
}

/// For each location, how many others it can lead to that do not lead back.
fn grades(moves: &BTreeSet<(ValueId, ValueId)>) -> BTreeMap<ValueId, usize> {
    let next =
        |from: &ValueId| moves.iter().filter(|it| it.0 == *from).map(|it| it.1).collect_vec();
    let all: BTreeSet<ValueId> = moves.iter().flat_map(|it| [it.0, it.1]).collect();
    let later: BTreeMap<_, _> = all.into_iter().map(|it| (it, reachable([it], next))).collect();
    let grade = |(from, all): (&ValueId, &BTreeSet<ValueId>)| {
        (*from, all.iter().filter(|it| !later[it].contains(from)).count())
    };
    later.iter().map(grade).collect()
}
