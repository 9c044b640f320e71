//! `sra fmt`.

use std::path::{Path, PathBuf};

use super::project::read_named;
use super::rewrite::rewrite;
use super::{Exit, Failure, Outcome, render, terminal};
use crate::syntax::format;

#[derive(clap::Args)]
pub struct Args {
    /// The files to format in place. Their imports are left alone
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Change nothing; name the files that are not formatted, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
}

pub async fn run(args: Args) -> Outcome {
    let mut exit = Exit::Success;
    for path in &args.files {
        exit = exit.max(match format_file(path, args.check) {
            Err(failure) if failure.exit == Exit::OutputClosed => return Err(failure),
            outcome => outcome.unwrap_or_else(terminal::report_failure),
        });
    }
    Ok(exit)
}

fn format_file(path: &Path, check: bool) -> Outcome {
    let file = read_named(path)?;
    let formatted = format(&file).map_err(|errors| {
        for error in &errors {
            terminal::eprintln(render::diagnostic(error, |_| &file));
        }
        Failure::invalid(format!("`{}` cannot be formatted until that is mended", file.name()))
    })?;
    if formatted == file.text() {
        return Ok(Exit::Success);
    }
    if check {
        let same = file.text().bytes().zip(formatted.bytes()).take_while(|(a, b)| a == b).count();
        let (line, _) = file.line_col(same as u32);
        terminal::println(format!("{}:{line}: not formatted", file.name()))?;
    } else {
        rewrite(&file, &formatted)?;
        terminal::println(format!("formatted {}", file.name()))?;
    }
    Ok(if check { Exit::Unproved } else { Exit::Success })
}
