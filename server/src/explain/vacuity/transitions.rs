//! Transitions that can never fire, because their guard is contradictory or shadowed. Invariants
//! are not taken into account: a transition that handles a state proved impossible is good design.

use std::collections::BTreeSet;

use futures::future::join_all;
use itertools::iproduct;

use super::question::{Answer, Question};
use super::survey::Survey;
use crate::bounded::local_search::LocalSearch;
use crate::logic::{Case, Term};
use crate::model::{Model, TransitionId};
use crate::run::Dice;
use crate::run::{State, System, Value};
use crate::syntax::Diagnostic;
use crate::syntax::phrase::listed;

/// How many instances are tried, and how many of their fields changed, for one transition.
const INSTANCES: usize = 3;
const CHANGES: usize = 24;

/// What evaluation has shown of a transition.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    None,
    GuardHolds,
    Fires,
}

pub async fn examine(
    survey: &Survey<'_>,
    dice: &mut Dice<'_>,
) -> (BTreeSet<TransitionId>, Vec<Diagnostic>) {
    let (theory, model) = (&survey.cx.theory, survey.cx.model());
    let mut states: Vec<_> = survey.systems.iter().map(plain_state).collect();
    let mut doubtful = vec![];
    for &class in &survey.inhabited {
        for case in theory.contracts[class].exec.iter().flatten() {
            let Some(id) = case.transition else { continue };
            let places = survey.systems.iter().zip(&mut states);
            let evidence = places.map(|(system, state)| evidence(system, state, id, dice)).max();
            if evidence != Some(Evidence::Fires) {
                doubtful.push(settle(survey, id, case, evidence == Some(Evidence::GuardHolds)));
            }
        }
        tokio::task::yield_now().await;
    }
    let dead = join_all(doubtful).await.into_iter().flatten();
    dead.map(|(id, cause)| (id, warning(model, id, cause))).unzip()
}

/// As blank as the ranges allow.
fn plain_state(system: &System) -> State {
    let mut state = system.blank_state();
    system
        .variables()
        .for_each(|(it, field)| _ = system.set(&mut state, it, field, system.plain(field)));
    state
}

fn evidence(system: &System, state: &mut State, id: TransitionId, dice: &mut Dice) -> Evidence {
    let (model, transition) = (system.model, &system.model.core().transitions[id]);
    let location = model.classes[transition.class].location;
    let mut best = Evidence::None;
    let instances = system.instances_of(transition.class).iter().take(INSTANCES);
    for (&this, &from) in iproduct!(instances, &transition.from) {
        let source = Value::Enum(model.location_enum(transition.class), from);
        system.set(state, this, location, source);
        let free = |instance, field, _: &Value| (instance, field) != (this, location);
        let search = LocalSearch::to_take(system, this, from, id);
        let guard = LocalSearch { goals: search.goals[..1].to_vec(), ..search };
        if guard.run(state, dice, CHANGES, free) {
            best = Evidence::GuardHolds;
            if search.run(state, dice, CHANGES, free) {
                return Evidence::Fires;
            }
        }
    }
    best
}

struct Cause {
    /// Those that take priority and are in the way. Without any, the guard is contradictory.
    rivals: Vec<TransitionId>,
    constraints: bool,
}

async fn settle(
    survey: &Survey<'_>,
    id: TransitionId,
    case: &Case,
    guard_can_hold: bool,
) -> Option<(TransitionId, Cause)> {
    let (cx, model) = (survey.cx, survey.cx.model());
    let transition = &model.transitions[id];
    let name = format!("{}/{}", model.class_name(transition.class), transition.decl.name);
    let ask = async |what, yields: &[(TransitionId, Term)]| {
        let clashes =
            |term: &Term| Term::and([case.guard.clone(), term.clone()]).as_bool() == Some(false);
        if let Some((rival, _)) = yields.iter().find(|(_, term)| clashes(term)) {
            return Some(Cause { rivals: vec![*rival], constraints: false });
        }
        if clashes(&Term::bool(true)) {
            return Some(Cause { rivals: vec![], constraints: false });
        }
        let mut question = Question::about(transition.class, what, &name);
        question.given.push(case.guard.clone());
        question.suspects.extend(yields.iter().map(|(_, term)| term.clone()));
        let Answer::Never { suspects, constraints } = question.ask(cx).await else { return None };
        Some(Cause { rivals: suspects.into_iter().map(|at| yields[at].0).collect(), constraints })
    };
    if !guard_can_hold && let Some(cause) = ask("guard", &[]).await {
        return Some((id, cause));
    }
    if case.yields.is_empty() {
        return None;
    }
    Some((id, ask("priority", &case.yields).await?))
}

fn warning(model: &Model, id: TransitionId, Cause { rivals, constraints }: Cause) -> Diagnostic {
    let transition = &model.transitions[id];
    let legal = if constraints { " in a legal configuration" } else { "" };
    let warn = |why: String| {
        let message = format!("transition `{}` can never fire: {why}", transition.decl.name);
        Diagnostic::warning("never-fires", transition.decl.name_span, message)
    };
    if rivals.is_empty() {
        return warn(format!("its guard is never true{legal}"))
            .label(transition.guard.span, "this is never true")
            .help("correct the guard, or remove the transition");
    }
    let names = listed(rivals.iter().map(|&it| model.transitions[it].decl.name.as_str()), "or");
    let shadowed = warn(format!("it is shadowed by {names}"))
        .note(format!(
            "whenever its guard is true{legal}, a transition written before it is enabled too"
        ))
        .help(
            "the first enabled transition is taken: move this one up, or narrow the earlier guard",
        );
    rivals.iter().fold(shadowed, |warning, &rival| {
        warning.label(model.transitions[rival].decl.name_span, "this takes priority")
    })
}
