//! What a finished process printed.

use std::fmt;
use std::process::Command;

use serde_json::Value;

pub struct Output {
    /// `None` if a signal ended it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

pub trait Run {
    /// Runs a command to its end. A panic in it fails the test.
    fn run(&mut self) -> Output;
}

impl Run for Command {
    fn run(&mut self) -> Output {
        let output = self.output().unwrap_or_else(|error| panic!("cannot run {self:?}: {error}"));
        let output = Output {
            code: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        };
        assert!(!output.stderr.contains("panicked at"), "{self:?} panicked\n{output}");
        output
    }
}

impl Output {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "\n{self}");
        self
    }

    /// Asserts that `text` is on standard output or standard error.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.contains(text), "expected {text:?} in\n{self}");
        self
    }

    #[track_caller]
    pub fn never_says(self, text: &str) -> Self {
        assert!(!self.contains(text), "did not expect {text:?} in\n{self}");
        self
    }

    pub fn contains(&self, text: &str) -> bool {
        self.stdout.contains(text) || self.stderr.contains(text)
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error} in\n{self}"))
    }

    /// One of the arrays of `sra check --format json`.
    #[track_caller]
    pub fn array(&self, key: &str) -> Vec<Value> {
        self.json()[key].as_array().unwrap_or_else(|| panic!("no `{key}` in\n{self}")).clone()
    }

    /// A claim in the output of `sra check --format json`.
    #[track_caller]
    pub fn claim(&self, name: &str) -> Value {
        let found = self.array("claims").into_iter().find(|claim| claim["name"] == name);
        found.unwrap_or_else(|| panic!("no claim `{name}` in\n{self}"))
    }

    /// The diagnostics with one code in the output of `sra check --format json`.
    #[track_caller]
    pub fn diagnostics(&self, code: &str) -> Vec<Value> {
        self.array("diagnostics").into_iter().filter(|each| each["code"] == code).collect()
    }
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "exit {:?}\n-- stdout\n{}\n-- stderr\n{}", self.code, self.stdout, self.stderr)
    }
}
