//! States that a run reaches, and from which no inputs meet the assumptions. The run ends there, and
//! nothing is checked of what would follow. Simulation proposes them, and Z3 rules out all inputs.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::survey::Survey;
use crate::bounded::encoding::Encoding;
use crate::bounded::explore::Explorer;
use crate::bounded::plan::{Moment, Plan, unchanged_start};
use crate::bounded::relevance::Relevance;
use crate::bounded::reshape::{renumbered, simplify};
use crate::bounded::sampler::{Sampler, bounds_around};
use crate::bounded::solve::Found;
use crate::explain::narrate::{Finale, narrate};
use crate::explain::present::unused_name;
use crate::explain::shrink::shrink;
use crate::explain::violation;
use crate::logic::Source;
use crate::model::{ConstraintId, FieldKind, Type};
use crate::report::outcome::Outcome;
use crate::report::trace::Violation;
use crate::run::{Dice, Env, Int, State, System, Value};
use crate::solver::{Context, Topic};
use crate::syntax::Diagnostic;
use crate::syntax::phrase::listed;

/// How many random systems and how many [`extremes`] are simulated, and for how many moves each.
const RANDOM_SYSTEMS: usize = 3;
const EXTREME_SYSTEMS: usize = 6;
const STEPS: usize = 1500;

/// The same for moves with the inputs held, in the first system only.
const WAITING_STEPS: usize = 8000;

/// Z3 is asked about at most so many states, with this part of its budget.
const QUESTIONS: usize = 6;
const SHARE: u64 = 20;

pub async fn examine(survey: &Survey<'_>) -> Option<Diagnostic> {
    let (cx, model) = (survey.cx, survey.cx.model());
    model.assumptions().next()?;
    let (mut dice, mut systems) = (Dice::for_search(model), survey.systems.clone());
    let bounds = bounds_around(model, &systems).iter().map(|slots| slots + 1).collect();
    let mut sampler = Sampler::new(cx, &bounds);
    for _ in 0..RANDOM_SYSTEMS {
        systems.extend(sampler.random(&mut dice).await);
    }
    systems.extend(survey.systems.iter().flat_map(|it| extremes(cx, it)).take(EXTREME_SYSTEMS));
    let (probe, mut questions) = (Probe(dice.clone()), 0..QUESTIONS);
    for (rank, system) in systems.into_iter().enumerate() {
        if probe.is_refused(&system, None) {
            questions.next()?;
            if let Some(warning) = at_the_start(cx, &probe, &system).await {
                return Some(warning);
            }
        }
        let relevance = Relevance::new(&system, []);
        let mut explorer = Explorer::new(system, &BTreeSet::new(), &dice);
        let waits = rank == 0 && explorer.has_long_waits();
        while explorer.steps < STEPS && !explorer.is_spent() {
            let mut found = None;
            let observe = |system: &System, moment: &Moment, plan: &dyn Fn() -> _| {
                found = probe.is_dead_end(system, moment).then(plan);
                if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            if waits && explorer.waiting_steps < WAITING_STEPS && explorer.can_wait() {
                explorer.wait(&relevance, WAITING_STEPS, &mut dice, observe);
            } else {
                explorer.walk(&mut dice, observe);
            }
            if let Some(plan) = found {
                questions.next()?;
                if let Some(warning) = after_a_run(cx, &probe, plan).await {
                    return Some(warning);
                }
            }
            tokio::task::yield_now().await;
        }
    }
    None
}

/// The legal copies of a system in which a number that an assumption reads from a param is as small or
/// as large as it may be.
fn extremes<'m>(cx: &Context, system: &System<'m>) -> Vec<System<'m>> {
    const FAR: i64 = 1_000_000;
    let model = system.model;
    let assumptions =
        cx.theory.initial().iter().filter(|it| matches!(it.source, Source::Constraint(_)));
    let read: BTreeSet<_> = assumptions.flat_map(|it| it.reads.fields.iter().copied()).collect();
    let mut copies = vec![];
    for (id, field) in model.declared_fields().filter(|it| read.contains(&it.0)) {
        if (field.kind, field.ty) != (FieldKind::Param, Type::Int) {
            continue;
        }
        let ends = model.range(id).map(|it| [&it.low, &it.high].map(Int::from));
        for end in ends.unwrap_or([-FAR, FAR].map(Int::from)) {
            let mut copy = system.clone();
            for &instance in system.instances_of(field.class).iter() {
                copy.configure(instance, id, Value::Int(end.clone()));
            }
            copies.extend(copy.is_legal().then_some(copy));
        }
    }
    copies
}

/// Tries inputs at random, and the same ones every time.
struct Probe<'m>(Dice<'m>);

impl Probe<'_> {
    /// Whether it finds none with which a cycle can start: the first, or the one after a state.
    fn is_refused(&self, system: &System, previous: Option<&State>) -> bool {
        let mut state = unchanged_start(system, previous.cloned());
        !system.admits(&state, previous.is_none()) && {
            let dice = &mut self.0.with_params(system);
            system.repair(&mut state, previous.is_none(), dice, |_, _| true).is_err()
        }
    }

    fn is_dead_end(&self, system: &System, moment: &Moment) -> bool {
        moment.state.phase == system.model.scheduler.last
            && self.is_refused(system, Some(moment.state))
    }

    /// The plan up to its first dead end, and that state.
    fn follow<'m>(&self, plan: Plan<'m>) -> Option<(Plan<'m>, State)> {
        let (cycles, state) =
            plan.play(|moment| match self.is_dead_end(&plan.system, &moment) {
                true => ControlFlow::Break(moment.state.clone()),
                false => ControlFlow::Continue(()),
            })?;
        Some((Plan { system: plan.system, cycles }, state))
    }
}

/// Assumptions that no inputs can meet together, of which none can be spared. `None` unless Z3 shows it.
async fn conflict(
    cx: &Context,
    system: &System<'_>,
    previous: Option<&State>,
) -> Option<Vec<ConstraintId>> {
    let is_refuted = async |assumed: &[ConstraintId]| {
        let mut encoding = Encoding::of_system(&cx.theory, system, previous);
        let start = if previous.is_some() { cx.theory.new_inputs() } else { cx.theory.initial() };
        for it in start.iter().chain(cx.theory.structure.values()) {
            if !matches!(it.source, Source::Constraint(id) if !assumed.contains(&id)) {
                encoding.require(&it.formula);
            }
        }
        let topic = Topic::new("hollow", &format!("dead-end/{}-assumptions", assumed.len()), None);
        let found = encoding.solve(cx, topic, cx.request.budget / SHARE, |_| Some(()));
        matches!(found.await, Found::No)
    };
    let mut culprits: Vec<_> = cx.model().assumptions().map(|it| it.0).collect();
    if !is_refuted(&culprits).await {
        return None;
    }
    for spare in culprits.clone() {
        let rest: Vec<_> = culprits.iter().copied().filter(|&it| it != spare).collect();
        if !rest.is_empty() && is_refuted(&rest).await {
            culprits = rest;
        }
    }
    Some(culprits)
}

async fn at_the_start(cx: &Context, probe: &Probe<'_>, system: &System<'_>) -> Option<Diagnostic> {
    let mut plain = renumbered(system)?.0;
    simplify(&mut plain, |it| probe.is_refused(it, None));
    let (system, culprits) = match conflict(cx, &plain, None).await {
        Some(culprits) => (&plain, culprits),
        None => (system, conflict(cx, system, None).await?),
    };
    let block = system.to_block(&unused_name(cx.model(), "neverStarts"));
    let warning = warning(cx, &culprits, "in the first cycle of some legal configuration")
        .note(format!("this one has no run, so nothing is checked of it:\n{block}"));
    Some(warning.help("weaken the assumption, or rule such configurations out with a constraint"))
}

async fn after_a_run(cx: &Context, probe: &Probe<'_>, plan: Plan<'_>) -> Option<Diagnostic> {
    let (plan, state) = probe.follow(plan)?;
    let culprits = conflict(cx, &plan.system, Some(&state)).await?;
    let (short, end) =
        probe.follow(shrink(&|it| Some(probe.follow(it)?.0), plan.clone()).await?)?;
    let (plan, culprits) = match conflict(cx, &short.system, Some(&end)).await {
        Some(culprits) => (short, culprits),
        None => (plan, culprits),
    };
    let name = &cx.model().premise(culprits[0]).1.decl.name;
    let run = narrate(&plan, None, name, |moment, _| {
        let state = probe.is_dead_end(&plan.system, moment).then_some(moment.state)?;
        let violation = unmet(&plan.system, &culprits, state)?;
        Some(Finale { violation, outcome: Outcome::DeadEnd, blame: None })
    })?;
    let warning = warning(cx, &culprits, "in a state that a real run reaches")
        .note("the run ends there, so nothing is checked of what would follow")
        .note(run.text());
    Some(warning.help(
        "an assumption should only limit the inputs, and leave some for every state: weaken it, or \
         make what it says of the state a claim",
    ))
}

/// The part of the culprits that is false if the inputs stay as they are.
fn unmet(system: &System, culprits: &[ConstraintId], previous: &State) -> Option<Violation> {
    let state = unchanged_start(system, Some(previous.clone()));
    culprits.iter().find_map(|id| {
        let blame = system.blame(&state, &system.core.assumptions[id], &Env::default())?;
        violation::of_formula(system, &system.model.premise(*id).1.formula, None, &state, &blame)
    })
}

fn warning(cx: &Context, culprits: &[ConstraintId], when: &str) -> Diagnostic {
    let decls: Vec<_> = culprits.iter().map(|&it| &cx.model().premise(it).1.decl).collect();
    let names = listed(decls.iter().map(|it| it.name.as_str()), "and");
    let noun = if decls.len() == 1 { "assumption" } else { "assumptions" };
    let message = format!("no inputs can meet {noun} {names} {when}");
    let warning = Diagnostic::warning("assumption-dead-end", decls[0].name_span, message);
    decls[1..]
        .iter()
        .fold(warning, |warning, it| warning.label(it.name_span, "it conflicts with this"))
}
