//! Counterexamples and runs as Markdown. All that comes from the model is set as code, so that it
//! stays text.

use std::fmt::Display;

use super::text::list;
use super::{Counterexample, Run, Violation};

/// Names and formulas never hold a backtick or a line break.
fn code(text: impl Display) -> String {
    format!("`{text}`")
}

fn codes<T: Display>(items: &[T]) -> String {
    list(items.iter().map(code))
}

impl Violation {
    fn markdown(&self) -> String {
        let mut text = format!("**False now:** {}", code(&self.formula));
        if !self.values.is_empty() {
            text += &format!(", because {}", codes(&self.values));
        }
        if !self.given.is_empty() {
            text += &format!(", although {}", codes(&self.given));
        }
        text
    }
}

impl Counterexample {
    /// For a hover: it has no heading.
    pub fn markdown(&self) -> String {
        format!("```text\n{}\n```", self.text())
    }
}

impl Run {
    /// A whole document, with a table for each cycle.
    pub fn markdown(&self) -> String {
        let mut parts = vec![
            format!("# A run that violates {}", code(&self.claim)),
            format!("```sra\n{}\n```", self.configuration.trim_end()),
        ];
        if !self.initial.is_empty() {
            parts.push(format!("Start values: {}", codes(&self.initial)));
        }
        for (index, cycle) in self.cycles.iter().enumerate() {
            parts.push(format!("## Cycle {}", cycle.number));
            let inputs = self.new_inputs(index);
            if !inputs.is_empty() {
                let title = if index == 0 { "Inputs" } else { "Inputs that change" };
                parts.push(format!("{title}: {}", codes(&inputs)));
            }
            if !cycle.steps.is_empty() {
                let mut table = "| phase | step | changes |\n|---|---|---|".to_owned();
                for step in &cycle.steps {
                    let (phase, what) = (code(&step.phase), code(&step.description));
                    table += &format!("\n| {phase} | {what} | {} |", codes(&step.changes));
                }
                parts.push(table);
            }
        }
        parts.push(self.violation.markdown());
        parts.join("\n\n") + "\n"
    }
}
