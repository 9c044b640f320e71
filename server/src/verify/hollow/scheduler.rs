//! A scheduler that cannot reach its final phase, which is where properties are checked.
//! The empty system is left out: in it, "all have run" and "none has run" are both true.

use std::collections::BTreeSet;

use super::{Answer, Possible, Question, Survey};
use crate::logic::Term;
use crate::model::{EdgeId, Model, Phase, TransitionId};
use crate::syntax::Diagnostic;
use crate::verify::explain::dice::Dice;
use crate::verify::explain::explore::Explorer;
use crate::verify::explain::finite::{Encoding, Execution};
use crate::verify::explain::solver::Found;
use crate::verify::explain::{samples, unroll};
use crate::verify::wording::listed;

/// How many cycles each system gets to reach the final phase, before Z3 is asked.
const WALKS: usize = 30;

/// How many passes through the phases Z3 tries where it cannot prove the final one out of reach.
const SWEEPS: usize = 3;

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
    if !unroll::phase_order(model).contains(&model.scheduler.last) {
        return Cycle::NeverEnds(None);
    }
    for _ in 0..WALKS {
        for explorer in explorers.iter_mut() {
            explorer.walk(&mut vec![], dice);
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
    let warn = |message| Diagnostic::warning("cycle-never-ends", model.scheduler.span, message);
    let hollow =
        "properties are checked only in the final phase, so they hold with nothing checked";
    if let Some(shut) = shut_exits(survey, dead).await {
        let edges = || shut.iter().map(|&id| &model.scheduler.edges[id]);
        let phases: BTreeSet<_> = edges().map(|edge| model.phase_name(edge.from)).collect();
        let phases = listed(phases.into_iter(), "or");
        let warning = warn(format!(
            "the scheduler can never reach its final phase `{last}`: it does not get past {phases}"
        ));
        let warning = edges().fold(warning, |warning, edge| {
            warning.label(edge.guard.span, "this is never true when the scheduler gets here")
        });
        return Cycle::NeverEnds(Some(Box::new(warning.note(hollow).help(
            "`executed` is false on entering a phase and true after a round, which is a transition \
             from that phase to itself; timers tick only in the final phase",
        ))));
    }
    if explorers.is_empty() || may_end_in_small_systems(survey).await {
        return Cycle::Ends;
    }
    let warning = warn(format!(
        "the scheduler does not reach its final phase `{last}` in any run that was tried"
    ))
    .note(format!(
        "both simulation and Z3 searched small configurations; {hollow} if it never does"
    ))
    .help("`sra simulate` shows where it gets stuck, or which phase never ends");
    Cycle::NeverEnds(unexplained.then(|| Box::new(warning)))
}

/// Follows the scheduler through pairs of a phase and whether a round has run in it. If the final
/// phase is out of reach, gives the transitions into new phases that could not fire.
async fn shut_exits(survey: &Survey<'_>, dead: &BTreeSet<TransitionId>) -> Option<Vec<EdgeId>> {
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
                question.given =
                    vec![between_rounds(model, executed), theory.guards[id].formula.clone()];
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

/// That there is an instance, and that all have this value of `executed`.
fn between_rounds(model: &Model, executed: bool) -> Term {
    let classes = || model.classes.iter_enumerated();
    let some = Term::or(classes().map(|(id, _)| !Term::for_each(id, |_| Term::bool(false))));
    let flags = classes().map(|(id, class)| {
        Term::for_each(id, |x| Term::equal(Term::field(class.executed, x), Term::bool(executed)))
    });
    Term::and(flags.chain([some]))
}

async fn may_end_in_small_systems(survey: &Survey<'_>) -> bool {
    let model = survey.cx.model();
    let bounds = samples::bounds_around(model, &survey.systems);
    let ends = |encoding: &mut Encoding, execution: &Execution| {
        let some = encoding.circuit.or(encoding.present.iter().map(|slots| slots[0]));
        encoding.circuit.and([some, execution.alive, encoding.phase[model.scheduler.last.index()]])
    };
    !matches!(unroll::find(survey.cx, "final-phase", &bounds, SWEEPS, ends).await, Found::No)
}
