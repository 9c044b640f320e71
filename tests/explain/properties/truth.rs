//! What really happens in the small systems of a model, by exhaustive search.

use std::collections::{BTreeMap, BTreeSet};

use sra::model::view::{self, ClaimForm};
use sra::model::{ClaimId, ClaimKind, Domain, Expr, ExprKind, Model, from_text};
use sra::run::{Env, State, System, Value};

use crate::generator::{Exploration, explore, legal_systems};

/// How many states of each system are searched.
const STATES: usize = 300;

#[derive(Default)]
pub struct Truth {
    /// The claims that a state or a step violates.
    pub violated: BTreeSet<ClaimId>,
    /// Those with `leadsto` or `terminates` that a loop or a stuck scheduler violates.
    pub never_met: BTreeSet<ClaimId>,
    /// The `reachable` claims that a state bears out.
    pub reached: BTreeSet<ClaimId>,
    /// The names of the transitions that fire.
    pub fired: BTreeSet<String>,
    /// Whether a system with an instance reaches the final phase.
    pub ends: bool,
}

fn claims_of(model: &Model, forms: &[ClaimForm]) -> Vec<ClaimId> {
    model.claims.indices().filter(|&it| forms.contains(&view::claim_form(model, it))).collect()
}

pub fn truth(model: &Model, text: &str, seed: u64) -> Truth {
    let mut truth = Truth::default();
    let reachable = claims_of(model, &[ClaimForm::Reachable]);
    for system in &legal_systems(model, seed, 3) {
        let found = explore(system, STATES);
        truth.violated.extend(found.violated);
        for machine in &found.machines {
            let state = &machine.state;
            let next =
                machine.waiting.iter().filter_map(|&it| system.enabled_transition(state, it));
            truth.fired.extend(next.map(|id| model.transitions[id].decl.name.clone()));
            truth.ends |= state.phase == model.scheduler.last && !system.instances().is_empty();
            let is_met =
                |&&claim: &&_| system.due(state, claim).is_some_and(|it| !system.holds(state, it));
            truth.reached.extend(reachable.iter().filter(is_met));
        }
    }
    truth.never_met = never_met(model, text, seed);
    truth
}

fn never_met(whole: &Model, text: &str, seed: u64) -> BTreeSet<ClaimId> {
    use ClaimForm::*;
    let (mut found, ids) = (BTreeSet::new(), claims_of(whole, &[Eventually, Terminates]));
    if ids.is_empty() {
        return found;
    }
    // A duration that only another claim counts would keep the states of a loop apart.
    let mut text = text.to_owned();
    for &claim in claims_of(whole, &[Invariant, Property, Deadline, Reachable]).iter().rev() {
        text.replace_range(whole.claims[claim].decl.span.range(), "");
    }
    let model = &from_text(&text);
    for system in &legal_systems(model, seed, 3) {
        let graph = &explore(system, STATES);
        for (claim, &id) in claims_of(model, &[Eventually, Terminates]).into_iter().zip(&ids) {
            let is_false = match (view::claim_form(model, claim), &model.claims[claim].kind) {
                (Eventually, ClaimKind::Property(formula)) => {
                    waits_for_ever(system, graph, formula)
                }
                _ => has_endless_cycle(system, graph),
            };
            found.extend(is_false.then_some(id));
        }
    }
    found
}

/// The greatest part of `nodes` in which each has a successor: those with an endless path.
fn endless(
    mut nodes: BTreeSet<usize>,
    successors: impl Fn(usize) -> Vec<usize>,
) -> BTreeSet<usize> {
    loop {
        let goes_on = |node: &usize| successors(*node).iter().any(|next| nodes.contains(next));
        let kept: BTreeSet<_> = nodes.iter().copied().filter(goes_on).collect();
        if kept.len() == nodes.len() {
            return kept;
        }
        nodes = kept;
    }
}

fn is_end(system: &System, graph: &Exploration, node: usize) -> bool {
    graph.machines[node].state.phase == system.model.scheduler.last
}

fn has_endless_cycle(system: &System, graph: &Exploration) -> bool {
    let inside = (0..graph.machines.len()).filter(|&it| !is_end(system, graph, it)).collect();
    graph.machines.iter().any(|it| it.moves(system).is_empty())
        || !endless(inside, |it| graph.successors[it].clone()).is_empty()
}

/// Whether a trigger is followed by endlessly many cycles that end without the response.
fn waits_for_ever(system: &System, graph: &Exploration, formula: &Expr) -> bool {
    let ends: Vec<_> = (0..graph.machines.len()).filter(|&it| is_end(system, graph, it)).collect();
    let next_ends = |end: usize| {
        let (mut seen, mut pending) = (BTreeSet::new(), graph.successors[end].clone());
        while let Some(node) = pending.pop() {
            if seen.insert(node) && !is_end(system, graph, node) {
                pending.extend(&graph.successors[node]);
            }
        }
        (end, seen.into_iter().filter(|&it| is_end(system, graph, it)).collect::<Vec<_>>())
    };
    let next: BTreeMap<_, _> = ends.iter().copied().map(next_ends).collect();
    let mut waiting = BTreeMap::new();
    ends.iter().any(|end| {
        triggered(system, &graph.machines[*end].state, formula, Env::default()).into_iter().any(
            |(mut env, response)| {
                let waiting = waiting.entry(env.vars.clone()).or_insert_with(|| {
                    let is_awaited =
                        |it: &usize| !system.test(&graph.machines[*it].state, response, &mut env);
                    endless(ends.iter().copied().filter(is_awaited).collect(), |it| {
                        next[&it].clone()
                    })
                });
                waiting.contains(end)
            },
        )
    })
}

/// The instances for which the trigger of a `leadsto` holds, each choice with the response.
fn triggered<'f>(
    system: &System,
    state: &State,
    formula: &'f Expr,
    mut env: Env,
) -> Vec<(Env, &'f Expr)> {
    if let Some((_, [trigger, response, ..])) = view::built_in(formula) {
        let holds = system.test(state, trigger, &mut env);
        return holds.then_some((env, response)).into_iter().collect();
    }
    let ExprKind::Quantified { vars, domain: Domain::Set(set), body, .. } = &formula.kind else {
        panic!("no `leadsto`")
    };
    let members = system.eval(state, set, &mut env).as_set().to_vec();
    let mut choices = vec![env];
    for &var in vars {
        let with = |env: &Env, member| Env {
            vars: [&env.vars[..], &[(var, Value::Object(member))]].concat(),
            ..Env::default()
        };
        choices = choices.iter().flat_map(|env| members.iter().map(|&it| with(env, it))).collect();
    }
    choices.into_iter().flat_map(|env| triggered(system, state, body, env)).collect()
}

/// Or a wrong proof of one of these kinds would pass unseen.
#[test]
fn loops_and_stuck_schedulers_are_found() {
    for (name, expected) in
        [("deadlines", &["recovers"][..]), ("stuck", &["terminates"]), ("priority", &[])]
    {
        let text = crate::support::read(crate::support::repo(&format!(
            "tests/models/extensions/{name}.sra"
        )));
        let model = from_text(&text);
        let found = never_met(&model, &text, 0);
        assert!(
            found.iter().map(|&it| &model.claims[it].decl.name).eq(expected),
            "{name}: {found:?}"
        );
    }
}
