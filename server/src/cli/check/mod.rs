//! `sra check`: static checks, then proofs, for each model named.

mod checked;
mod human;
mod json;
mod options;
mod progress;
mod stats;
mod summary;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use annotate_snippets::Level;

use super::{Exit, Format, Outcome, Project, terminal};
use crate::verify::{Engine, Notice, Report};
use checked::{Checked, check};
pub use options::Args;

pub async fn run(args: Args) -> Outcome {
    let engine = Engine::new(args.engine());
    let args = Arc::new(args);
    let human = Arc::new(Mutex::new(human::Printer::new(args.clone())));
    let mut json = json::Document::default();
    let mut told: Vec<Notice> = vec![];
    let mut exit = Exit::Success;
    for path in &args.files {
        let (printer, format) = (human.clone(), args.format);
        let news = move |project: &Project, report: &Report| match format {
            Format::Human => lock(&printer).news(project, report),
            Format::Json => vec![],
        };
        let checked = match check(&engine, path, &args, news).await {
            Ok(checked) => checked,
            Err(failure) => {
                json.add_unreadable(path, &failure);
                exit = exit.max(terminal::report_failure(failure));
                continue;
            }
        };
        exit = exit.max(checked.exit);
        for notice in checked.report.iter().flat_map(|report| &report.notices) {
            if !told.contains(notice) {
                tell(notice);
                json.add_notice(path, notice);
                told.push(notice.clone());
            }
        }
        match args.format {
            Format::Human => lock(&human).print(&checked)?,
            Format::Json => json.add(&checked),
        }
        if let (true, Some(model), Some(report)) =
            (args.stats, &checked.project.analysis.model, &checked.report)
        {
            let tables = stats::tables(model, &report.obligations);
            match args.format {
                Format::Human => terminal::println(tables)?,
                Format::Json => terminal::eprintln(tables),
            }
        }
    }
    if args.format == Format::Json {
        terminal::print_json(&json)?;
    }
    Ok(exit)
}

fn lock(printer: &Mutex<human::Printer>) -> MutexGuard<'_, human::Printer> {
    printer.lock().unwrap_or_else(PoisonError::into_inner)
}

fn tell(notice: &Notice) {
    let level = if notice.fatal { Level::ERROR } else { Level::NOTE };
    let help = notice.help.as_deref();
    terminal::eprintln(terminal::message(level, Some(notice.code), &notice.message, help));
}
