//! `sra infer`. The declarations go to standard output, and what is said about them to standard error.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::rewrite::rewrite;
use super::{Exit, Failure, Outcome, Project, terminal};
use crate::verify::infer::{Inference, Obstacle, Options, Verdict, infer};
use crate::verify::{Engine, EngineConfig};

#[derive(clap::Args)]
pub struct Args {
    /// The model whose properties and asserts are to be proved
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// Add the properties and invariants that are found to FILE, after its last invariant or property
    #[arg(long)]
    write: bool,
    /// How long to search [default: 120]
    #[arg(long, value_name = "SECONDS", value_parser = super::seconds)]
    timeout: Option<Duration>,
}

pub async fn run(args: Args) -> Outcome {
    let started = Instant::now();
    let (project, _) = Project::load(&args.file)?;
    let mut options = Options::default();
    options.timeout = args.timeout.unwrap_or(options.timeout);
    let (engine, spinner) = (Engine::new(EngineConfig::default()), spinner());
    let progress = move |stage: _| spinner.set_message(format!("{stage}"));
    let inference = infer(&engine, &project.analysis, options, progress).await;
    let inference = inference.map_err(|obstacle| match obstacle {
        Obstacle::Model(errors) => Failure { exit: Exit::Unproved, ..project.refuse(&errors) },
        Obstacle::Prover(it) => Failure { help: it.help, ..Failure::new(Exit::Prover, it.message) },
    })?;
    for goal in &inference.goals {
        if let Verdict::Violated(run, diagnostic) = &goal.verdict {
            diagnostic.iter().for_each(|it| terminal::eprintln(project.render(it)));
            terminal::eprintln(run.text());
        }
    }
    // Printed before they are written, so that they are not lost if that fails.
    let printed = inference.invariants.iter().try_for_each(|it| terminal::println(&it.text));
    if let (true, Some(insertion)) = (args.write, &inference.insertion) {
        let root = &project.analysis.files.raw[0];
        rewrite(root, &insertion.applied_to(root.text()))?;
    }
    printed?;
    let style = if inference.proves_all() { terminal::GOOD } else { terminal::BAD };
    let (path, seconds) = (args.file.display(), started.elapsed().as_secs_f64());
    let gap = if inference.invariants.is_empty() { "" } else { "\n" };
    let summary = inference.summary();
    terminal::eprintln(format!("{gap}{style}{path}{style:#}: {summary} ({seconds:.2} s)"));
    advice(&args, &inference).iter().for_each(terminal::eprintln);
    Ok(if inference.proves_all() { Exit::Success } else { Exit::Unproved })
}

/// Shows only on a terminal, and leaves nothing behind.
fn spinner() -> ProgressBar {
    let style = ProgressStyle::with_template("{prefix:>10.cyan.bold} {spinner} {elapsed} {msg}");
    let spinner =
        ProgressBar::new_spinner().with_style(style.expect("the template is well formed"));
    if !spinner.is_hidden() {
        spinner.enable_steady_tick(Duration::from_millis(120));
    }
    spinner.with_prefix("Inferring").with_finish(ProgressFinish::AndClear)
}

fn advice(args: &Args, inference: &Inference) -> Vec<String> {
    let any = |wanted: fn(&Verdict) -> bool| inference.goals.iter().any(|it| wanted(&it.verdict));
    let them = if inference.invariants.len() == 1 { "it" } else { "them" };
    let mut lines = vec![];
    if inference.insertion.is_some() {
        lines.push(match args.write {
            true => format!("Added {them} to the file."),
            false => format!("To add {them} to the file, run this again with `--write`."),
        });
    }
    if inference.insertion.is_none() && !inference.goals.is_empty() && inference.proves_all() {
        lines.push("There is nothing to write: `sra check` derives all that it needs.".to_owned());
    }
    if any(|it| matches!(it, Verdict::OutOfTime)) {
        lines.push("To search for longer, raise `--timeout`.".to_owned());
    }
    if any(|it| matches!(it, Verdict::OutOfTime | Verdict::NotFound)) {
        let hint = "The search uses the model's properties, invariants and predicates, so one more \
                    `property` that states the key idea can help. `sra check` shows where the \
                    proof breaks.";
        lines.push(hint.to_owned());
    }
    lines
}
