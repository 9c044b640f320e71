//! Writing to standard output and error. Colour is dropped where it is not wanted, and a closed
//! pipe ends the command quietly, where `println!` would panic.

use std::fmt::Display;
use std::io::{BufWriter, ErrorKind, Write};

use annotate_snippets::renderer::{AnsiColor, Style};
use annotate_snippets::{Group, Level, Renderer};

use super::{Exit, Failure};

pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const BAD: Style = AnsiColor::BrightRed.on_default().bold();

/// Writes `text` and a line break to standard output.
pub fn println(text: impl Display) -> Result<(), Failure> {
    let mut out = anstream::stdout().lock();
    out.write_all(format!("{text}\n").as_bytes()).and_then(|()| out.flush()).map_err(write_failure)
}

/// Writes `value` as it is serialized, without holding its text.
pub fn print_json(value: &impl serde::Serialize) -> Result<(), Failure> {
    // Not through `anstream`, which would take bytes out of strings.
    let mut out = BufWriter::new(std::io::stdout().lock());
    let written = serde_json::to_writer_pretty(&mut out, value).map_err(std::io::Error::from);
    written.and_then(|()| writeln!(out)).and_then(|()| out.flush()).map_err(write_failure)
}

/// What an error in writing to standard output means for the command.
pub fn write_failure(error: std::io::Error) -> Failure {
    match error.kind() {
        ErrorKind::BrokenPipe => Failure::silent(Exit::OutputClosed),
        _ => Failure::invalid(format!("cannot write the output: {error}")),
    }
}

/// Writes `text` and a line break to standard error.
pub fn eprintln(text: impl Display) {
    // There is nowhere left to report a failure to.
    let _ = anstream::stderr().lock().write_all(format!("{text}\n").as_bytes());
}

/// A message that is about no place in a model, in the style of a diagnostic.
pub fn message(level: Level<'_>, code: Option<&str>, text: &str, help: Option<&str>) -> String {
    let title = level.primary_title(text);
    let title = match code {
        Some(code) => title.id(code),
        None => title,
    };
    let group = Group::with_title(title).elements(help.map(|help| Level::HELP.message(help)));
    Renderer::styled().render(&[group])
}

pub fn report_failure(failure: Failure) -> Exit {
    if let Some(text) = &failure.message {
        eprintln(message(Level::ERROR, None, text, failure.help.as_deref()));
    }
    failure.exit
}
