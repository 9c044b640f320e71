//! A scheduler that cannot reach its final phase, which is where properties are checked.
//! The empty system is left out: in it, "all have run" and "none has run" are both true.
//!
//! `cycle-never-ends` is said only with a proof. A search that merely finds no end has its own code.

use std::collections::BTreeSet;

use super::possible::Possible;
use super::question::{Answer, Question};
use super::survey::Survey;
use crate::bounded::explore::Explorer;
use crate::bounded::solve::Found;
use crate::bounded::{bmc, sampler};
use crate::explain::target::has_instance;
use crate::logic::{Term, Var};
use crate::model::{EdgeId, FieldId, FieldKind, Phase, TransitionId};
use crate::run::simulation::{Ending, Inputs, Options, Simulation};
use crate::run::{Dice, System, check_configuration};
use crate::syntax::Diagnostic;
use crate::syntax::phrase::listed;

/// How many cycles each system gets to reach the final phase, before Z3 is asked.
const WALKS: usize = 30;

/// How many runs each configuration then gets, and how many steps one of them may take.
const SEEDS: u64 = 8;
const STEPS: usize = 50_000;

/// How many passes through the phases Z3 tries where it cannot prove the final one out of reach.
const SWEEPS: usize = 3;

/// Pairs of a phase and an event that each round of the phase leaves raised in every instance.
type Raised = BTreeSet<(Phase, FieldId)>;

pub enum Cycle {
    /// Or at least may end.
    Ends,
    /// With no warning where another one has given the reason.
    NeverEnds(Option<Box<Diagnostic>>),
}

/// `unexplained` says that no `assume` is known to discard the runs.
pub async fn examine(
    survey: &Survey<'_>,
    dead: &BTreeSet<TransitionId>,
    explorers: &mut [Explorer<'_>],
    dice: &mut Dice<'_>,
    unexplained: bool,
) -> Cycle {
    let model = survey.cx.model();
    // The static checks have reported a final phase that no chain of transitions leads to.
    if !bmc::phase_order(model).contains(&model.scheduler.last) {
        return Cycle::NeverEnds(None);
    }
    for _ in 0..WALKS {
        for explorer in explorers.iter_mut() {
            explorer.wander(dice);
            if explorer.final_states().next().is_some() {
                return Cycle::Ends;
            }
        }
        tokio::task::yield_now().await;
    }
    if survey.inhabited.is_empty() {
        return Cycle::Ends;
    }
    let last = model.phase_name(model.scheduler.last);
    let warn = |code, message| Diagnostic::warning(code, model.scheduler.span, message);
    let hollow =
        "properties are checked only in the final phase, so they hold with nothing checked";
    let with_exits = |warning: Diagnostic, shut: &[EdgeId]| {
        shut.iter().fold(warning.note(hollow), |warning, &id| {
            let guard = model.scheduler.edges[id].guard.span;
            warning.label(guard, "this is never true when the scheduler gets here")
        })
    };
    if let Some(shut) = shut_exits(survey, dead, &Raised::new()).await {
        let phases = shut.iter().map(|&id| model.phase_name(model.scheduler.edges[id].from));
        let phases = listed(phases.collect::<BTreeSet<_>>(), "or");
        let message = format!(
            "the scheduler can never reach its final phase `{last}`: it does not get past {phases}"
        );
        let warning = with_exits(warn("cycle-never-ends", message), &shut).help(
            "`executed` is false on entering a phase and true after a round, which is a transition \
             from that phase to itself; timers tick only in the final phase",
        );
        return Cycle::NeverEnds(Some(Box::new(warning)));
    }
    if explorers.is_empty()
        || ends_in_simulation(survey).await
        || may_end_in_small_systems(survey).await
    {
        return Cycle::Ends;
    }
    let tried =
        format!("the scheduler does not reach its final phase `{last}` in any run that was tried");
    let raised = always_raised(survey, dead).await;
    if !raised.is_empty()
        && let Some(shut) = shut_exits(survey, dead, &raised).await
    {
        let warning = warn("cycle-never-ends", format!("{tried}, and cannot in any other"));
        let warning = raised.iter().fold(with_exits(warning, &shut), |warning, &(phase, event)| {
            warning.note(format!(
                "each round of `{}` leaves `{}` raised in every `{}`",
                model.phase_name(phase),
                model.field_name(event),
                model.class_name(model.fields[event].class),
            ))
        });
        let help = "an event is reset only by a transition whose guard names it";
        return Cycle::NeverEnds(Some(Box::new(warning.help(help))));
    }
    let warning = warn("cycle-end-not-found", tried)
        .note(format!(
            "it may in a longer run or in another configuration; {hollow} if it never does"
        ))
        .help(
            "`sra simulate` shows where it gets stuck; a `configuration` block in which a cycle \
             ends settles this",
        );
    Cycle::NeverEnds(unexplained.then(|| Box::new(warning)))
}

/// Whether a first cycle ends in one of the sampled systems or in any legal `configuration` block.
async fn ends_in_simulation(survey: &Survey<'_>) -> bool {
    let (model, inputs) = (survey.cx.model(), Inputs::default());
    let legal = model.configurations.iter().filter(|it| check_configuration(model, it).is_empty());
    let systems = survey.systems.iter().cloned().chain(legal.map(|it| System::of(model, it)));
    let systems: Vec<_> = systems.filter(|it| !it.instances().is_empty()).collect();
    for system in &systems {
        // Never fewer than `sra simulate` allows.
        let max_rounds = Options::default().max_rounds.max(STEPS / system.instances().len());
        for seed in 0..SEEDS {
            tokio::task::yield_now().await;
            let options = Options { seed, max_rounds, check_claims: false };
            match Simulation::new(system, &inputs, options).next().and_then(|it| it.ending) {
                None => return true,
                Some(Ending::TooLong(_)) => break,
                Some(_) => {}
            }
        }
    }
    false
}

/// Of the events that the scheduler reads. Only an instance's own step resets one, so it is enough
/// that each of those steps raises it.
async fn always_raised(survey: &Survey<'_>, dead: &BTreeSet<TransitionId>) -> Raised {
    let (theory, model) = (&survey.cx.theory, survey.cx.model());
    let known = survey.known(&Possible::new(theory, |id| !dead.contains(&id)));
    let read = model.scheduler.edges.iter_enumerated().flat_map(|(id, edge)| {
        theory.guards[id].reads.fields.iter().map(|&field| (edge.from, field))
    });
    let mut raised: Raised =
        read.filter(|&(_, field)| model.fields[field].kind == FieldKind::Event).collect();
    for (phase, event) in raised.clone() {
        let class = model.fields[event].class;
        for case in &theory.contracts[class].exec[phase] {
            let name = format!("{}/{}", model.field_name(event), case.name(model));
            let mut question = Question::about(class, "raised", &name);
            question.known = Some((&known, phase));
            question.given.push(case.selected());
            let after = case.updates.get(&event).map(|it| it.at(&Var::this(class).term()));
            question.given.extend(after.map(|raised| !raised));
            if matches!(question.ask(survey.cx).await, Answer::Perhaps) {
                raised.remove(&(phase, event));
                break;
            }
        }
    }
    raised
}

/// Follows the scheduler through pairs of a phase and whether a round has run in it. If the final
/// phase is out of reach, gives the transitions into new phases that could not fire.
async fn shut_exits(
    survey: &Survey<'_>,
    dead: &BTreeSet<TransitionId>,
    raised: &Raised,
) -> Option<Vec<EdgeId>> {
    let (theory, model) = (&survey.cx.theory, survey.cx.model());
    let mut reached = BTreeSet::from([(model.scheduler.initial, false)]);
    loop {
        let ran = |id: TransitionId| {
            reached.contains(&(model.transitions[id].phase, true)) && !dead.contains(&id)
        };
        let known = survey.known(&Possible::new(theory, ran));
        let mut next = reached.clone();
        for (id, edge) in model.scheduler.edges.iter_enumerated() {
            let target = (edge.to, edge.from == edge.to);
            for executed in [false, true] {
                if !reached.contains(&(edge.from, executed)) || next.contains(&target) {
                    continue;
                }
                let name =
                    format!("{}/{}", edge.decl.name, if executed { "after" } else { "before" });
                let mut question = Question::new("scheduler", &name, None);
                question.known = Some((&known, edge.from));
                question.given = vec![
                    has_instance(model),
                    Term::all_executed(model, executed),
                    theory.guards[id].formula.clone(),
                ];
                let events = raised.iter().filter(|it| executed && it.0 == edge.from);
                question.given.extend(events.map(|&(_, event)| {
                    Term::for_each(model.fields[event].class, |x| Term::field(event, x))
                }));
                if matches!(question.ask(survey.cx).await, Answer::Perhaps) {
                    next.insert(target);
                }
            }
        }
        let entered = |phase: Phase| next.contains(&(phase, false));
        if entered(model.scheduler.last) {
            return None;
        }
        if next == reached {
            let edges = model.scheduler.edges.iter_enumerated();
            let shut = edges.filter(|(_, edge)| entered(edge.from) && !entered(edge.to));
            return Some(shut.map(|(id, _)| id).collect());
        }
        reached = next;
    }
}

async fn may_end_in_small_systems(survey: &Survey<'_>) -> bool {
    let model = survey.cx.model();
    let formula = Term::and([has_instance(model), Term::phase_is(model, model.scheduler.last)]);
    let ends = &bmc::Goal::state(formula);
    // The second bounds have room for the sizes that the model speaks of.
    let [_, roomy, _] = sampler::ladder(model);
    let near = sampler::bounds_around(model, &survey.systems);
    !matches!(bmc::find(survey.cx, "final-phase", &near, SWEEPS, ends).await, Found::No)
        || matches!(bmc::find(survey.cx, "final-phase", &roomy, 1, ends).await, Found::Yes(_))
}
