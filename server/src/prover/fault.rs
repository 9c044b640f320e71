//! The ways in which a prover fails to answer, worded for the person who has to mend it.

use std::env::temp_dir;
use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use super::{Tool, Version};

impl Tool {
    pub(super) fn fault(self, problem: Problem) -> Fault {
        Fault { tool: self, problem }
    }

    pub(super) fn unreadable(self, output: &str) -> Fault {
        self.fault(Problem::Unreadable(excerpt(output)))
    }
}

/// A prover gave no answer. A fault never says anything about the model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub tool: Tool,
    pub problem: Problem,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Problem {
    /// Nobody named a program, and the search found none.
    Missing,
    /// The path is the program's, or that of the temporary folder if its input cannot be written.
    CannotStart {
        path: PathBuf,
        reason: String,
    },
    Unsupported(Version),
    /// It ended before it had answered.
    Crashed {
        status: String,
        last_words: String,
    },
    TimedOut(Duration),
    /// Z3 ran out of its resource count or time in the middle of a command. It is not broken.
    BudgetSpent,
    /// It refused the text that we generated.
    Rejected(String),
    /// An excerpt of what it said instead of an answer.
    Unreadable(String),
}

impl Fault {
    pub fn help(&self) -> String {
        let (tool, variable) = (self.tool, self.tool.variable());
        match &self.problem {
            Problem::Missing => {
                format!("run `sra setup` to install it, or set {variable} to its path")
            }
            Problem::CannotStart { path, .. } if *path == temp_dir() => {
                let variable = if cfg!(windows) { "TMP" } else { "TMPDIR" };
                format!("set {variable} to a folder that exists and that you can write to")
            }
            Problem::CannotStart { .. } => format!(
                "correct the path in {variable} or in the editor's settings, or remove it and run `sra setup`"
            ),
            Problem::Unsupported(_) => "run `sra setup` to install a supported version".into(),
            Problem::TimedOut(_) => {
                format!("allow more time with `--timeout`, or check {tool} with `sra doctor`")
            }
            Problem::BudgetSpent => "raise the budget, or split the claim into smaller ones".into(),
            Problem::Rejected(_) => format!(
                "check {tool} with `sra doctor`; if it passes, this is a bug in sra, so please report it with the model"
            ),
            Problem::Crashed { .. } | Problem::Unreadable(_) => {
                format!("check {tool} with `sra doctor`, or set {variable} to one that works")
            }
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let tool = self.tool;
        match &self.problem {
            Problem::Missing => write!(f, "{tool} is not installed"),
            Problem::CannotStart { path, reason } if *path == temp_dir() => {
                let path = path.display();
                write!(f, "cannot write {tool}'s input to the temporary folder `{path}`: {reason}")
            }
            Problem::CannotStart { path, reason } => {
                write!(f, "cannot run {tool} at `{}`: {reason}", path.display())
            }
            Problem::Unsupported(version) => {
                let needed = match tool {
                    Tool::Z3 => "4.8 or later",
                    Tool::Dafny => "4.6 or later, or 2.3",
                };
                write!(f, "{tool} {version} is not supported: sra needs {needed}")
            }
            Problem::Crashed { status, last_words } if last_words.is_empty() => {
                write!(f, "{tool} crashed ({status})")
            }
            Problem::Crashed { status, last_words } => {
                write!(f, "{tool} crashed ({status}): {last_words}")
            }
            Problem::TimedOut(limit) => {
                write!(f, "{tool} gave no answer in {:.1} s and was stopped", limit.as_secs_f64())
            }
            Problem::BudgetSpent => write!(f, "{tool} spent its budget"),
            Problem::Rejected(why) => write!(f, "{tool} refused the generated text: {why}"),
            Problem::Unreadable(said) if said.is_empty() => {
                write!(f, "{tool} ended without an answer")
            }
            Problem::Unreadable(said) => write!(f, "{tool}'s answer is unreadable: `{said}`"),
        }
    }
}

impl std::error::Error for Fault {}

/// The start of a program's output, as one line that is safe to show in a terminal.
pub(super) fn excerpt(output: &str) -> String {
    const LENGTH: usize = 240;
    let mut shown = output
        .split_whitespace()
        .flat_map(|word| std::iter::once(' ').chain(word.chars()))
        .skip(1)
        .map(|c| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c });
    let mut line: String = shown.by_ref().take(LENGTH).collect();
    if shown.next().is_some() {
        line.push('…');
    }
    line
}
