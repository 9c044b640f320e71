//! How a command ends.

use std::process::ExitCode;

pub type Outcome = Result<Exit, Failure>;

/// The exit status. Where several apply, the greatest is the one to report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Success = 0,
    /// A claim is not proved or is violated, or Γ is at fault.
    Unproved = 1,
    /// An error in the model or the call.
    Invalid = 2,
    /// A prover is missing or broken.
    Prover = 3,
    /// The shell's status for Ctrl-C.
    Interrupted = 130,
    /// The shell's status for a closed pipe.
    OutputClosed = 141,
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}

/// Why a command stopped early. It is printed on standard error.
#[derive(Debug)]
pub struct Failure {
    pub exit: Exit,
    /// `None` where all has been said already.
    pub message: Option<String>,
    pub help: Option<String>,
}

impl Failure {
    pub fn new(exit: Exit, message: impl Into<String>) -> Self {
        Self { exit, message: Some(message.into()), help: None }
    }

    /// An error in the model or the call.
    pub fn invalid(message: impl Into<String>) -> Self {
        Self::new(Exit::Invalid, message)
    }

    pub fn silent(exit: Exit) -> Self {
        Self { exit, message: None, help: None }
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }
}
