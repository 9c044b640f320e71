//! A simulation for people: what each cycle did, how the run ended, and what it never tried.

use index_vec::IndexVec;

use super::{Context, Progress, some_of};
use crate::cli::{Failure, terminal};
use crate::model::{FieldKind, TransitionId};
use crate::run::simulation::{Cycle, Ending};
use crate::run::{Action, Exec};
use crate::syntax::phrase;
use crate::verify::explain::{Fact, StepKind};

const WIDTH: usize = 100;

pub fn print(context: &Context, progress: &mut Progress) -> Result<(), Failure> {
    let (system, model) = (context.system, context.system.model);
    let mut taken: IndexVec<TransitionId, bool> = model.transitions.iter().map(|_| false).collect();
    let subject = format!("`{}` with seed {}", context.configuration, context.seed);
    for cycle in &mut *progress {
        if !context.quiet {
            terminal::println(lines(context, &cycle).join("\n") + "\n")?;
        }
        for step in &cycle.steps {
            if let Action::Exec(Exec { transition: Some(transition), .. }) = step.action {
                taken[transition] = true;
            }
        }
    }
    let count = progress.number;
    for diagnostic in &progress.diagnostics {
        terminal::println(context.project.render(diagnostic))?;
    }
    progress.remarks().iter().try_for_each(terminal::println)?;
    if !progress.diagnostics.is_empty() {
        return terminal::println(format!("{subject}: stopped in cycle {count}"));
    }
    let idle: Vec<_> = (model.transitions.iter().zip(taken))
        .filter(|(transition, taken)| !taken && !system.instances_of(transition.class).is_empty())
        .map(|(each, _)| format!("{}.{}", model.class_name(each.class), each.decl.name))
        .collect();
    if !idle.is_empty() {
        terminal::println(format!("never taken: {}", some_of(&idle)))?;
    }
    terminal::println(format!("{subject}: {}, no claim violated", phrase::count(count, "cycle")))
}

fn lines(context: &Context, cycle: &Cycle) -> Vec<String> {
    let model = context.system.model;
    let names = model.phases().map(|phase| model.phase_name(phase).chars().count());
    let margin = names.fold("inputs".len(), usize::max);
    let mut lines = vec![format!("cycle {}", cycle.number)];
    // A heading, a lead, and items that go on in further lines where they must.
    let mut row = |heading: &str, lead: String, items: Vec<String>| {
        let mut line = format!("  {heading:<margin$}  {lead}");
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                line.push(',');
                if line.chars().count() + item.chars().count() >= WIDTH {
                    let indent = if lead.is_empty() { margin + 3 } else { margin + 5 };
                    lines.push(std::mem::replace(&mut line, " ".repeat(indent)));
                }
                line.push(' ');
            }
            line += item;
        }
        lines.push(line);
    };
    let start = if cycle.number == 1 { context.facts(cycle, FieldKind::Var) } else { vec![] };
    for (heading, facts) in [("start", start), ("inputs", context.facts(cycle, FieldKind::Input))] {
        if !facts.is_empty() {
            row(heading, String::new(), facts.iter().map(Fact::to_string).collect());
        }
    }
    for mut step in cycle.steps.iter().filter_map(|step| context.step(step)) {
        if step.kind != StepKind::Transition && step.changes.is_empty() {
            continue;
        }
        let is_foreign = |instance: &String| step.instance.as_ref() != Some(instance);
        step.changes
            .sort_by_key(|change| (is_foreign(&change.instance), change.field != "location"));
        let changes = step.changes.iter().map(|change| match &step.instance {
            Some(own) if *own == change.instance => {
                format!("{} {} -> {}", change.field, change.from, change.to)
            }
            _ => format!("{}.{} {} -> {}", change.instance, change.field, change.from, change.to),
        });
        let colon = if step.changes.is_empty() { "" } else { ": " };
        let (phase, lead) = match step.kind {
            StepKind::PhaseChange => (model.phase_name(model.scheduler.last), "timers tick"),
            _ => (step.phase.as_str(), step.description.as_str()),
        };
        row(phase, format!("{lead}{colon}"), changes.collect());
    }
    if let Some(Ending::TooLong(_)) = cycle.ending {
        row("", "and so on".to_owned(), vec![]);
    }
    lines
}
