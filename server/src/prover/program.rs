//! Which prover a program is, and in which version.

use std::fmt;
use std::path::PathBuf;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Tool {
    Z3,
    Dafny,
}

impl Tool {
    /// The environment variable that names the program.
    pub fn variable(self) -> &'static str {
        match self {
            Tool::Z3 => "SRA_Z3",
            Tool::Dafny => "SRA_DAFNY",
        }
    }

    pub fn command(self) -> &'static str {
        match self {
            Tool::Z3 => "z3",
            Tool::Dafny => "dafny",
        }
    }
}

impl fmt::Display for Tool {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Tool::Z3 => "Z3",
            Tool::Dafny => "Dafny",
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Version {
    pub major: u32,
    pub minor: u32,
    pub patch: u32,
}

impl Version {
    pub const fn new(major: u32, minor: u32, patch: u32) -> Self {
        Self { major, minor, patch }
    }

    /// Reads the start of `4.11.0+fcb2042` or `2.3.0.10506`.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let digits = text.split(|c: char| !c.is_ascii_digit() && c != '.').next()?;
        let mut parts = digits.split('.').map(str::parse);
        Some(Self::new(parts.next()?.ok()?, parts.next()?.ok()?, parts.next()?.ok()?))
    }

    /// Finds the version in what a prover prints for `--version`.
    pub(super) fn announced(tool: Tool, output: &str) -> Option<Self> {
        output.lines().map(str::trim).find_map(|line| match tool {
            Tool::Z3 => Self::parse(line.strip_prefix("Z3 version ")?),
            Tool::Dafny => Self::parse(line.strip_prefix("Dafny ").unwrap_or(line)),
        })
    }

    pub(super) fn is_supported(self, tool: Tool) -> bool {
        match tool {
            Tool::Z3 => self >= Self::new(4, 8, 0),
            Tool::Dafny => self >= Self::new(4, 6, 0) || (self.major, self.minor) == (2, 3),
        }
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}.{}.{}", self.major, self.minor, self.patch)
    }
}

/// A prover that has been seen to start.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Program {
    /// Absolute.
    pub path: PathBuf,
    pub version: Version,
}
