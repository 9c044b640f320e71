//! A cycle that cannot start, since its inputs break an assumption, and how to say so.

use super::cycle::{add_facts, verdict};
use crate::model::ConstraintId;
use crate::run::{Blame, State, System};
use crate::syntax::Diagnostic;

pub(crate) struct Refused {
    /// From 1.
    pub number: usize,
    /// With the inputs that were tried last.
    pub state: State,
    pub assumption: ConstraintId,
    pub blame: Box<Blame>,
    /// The line of the table, if the false part reads an input from it.
    pub line: Option<usize>,
    /// Whether it reads a value that is left to chance.
    pub is_open: bool,
}

impl Refused {
    /// `table` is the name of the file of inputs.
    pub fn diagnostic(&self, system: &System, table: &str) -> Diagnostic {
        let (decl, number) = (&system.model.premise(self.assumption).1.decl, self.number);
        let (code, message, help) = match self.line {
            Some(line) => (
                "broken-assumption",
                format!(
                    "{table}:{line}: these inputs break assumption `{}` in cycle {number}",
                    decl.name
                ),
                "change the row; if the plant can do this, weaken the assumption, since no proof covers such a run",
            ),
            None => (
                "no-inputs",
                format!(
                    "no inputs were found that meet assumption `{}` in cycle {number}",
                    decl.name
                ),
                match self.is_open {
                    true => {
                        "if there are such inputs, give them with `--inputs`; if not, weaken the assumption"
                    }
                    false => {
                        "no input can mend this part; an assumption should restrict only the inputs"
                    }
                },
            ),
        };
        let mut error = Diagnostic::error(code, decl.name_span, message)
            .label(self.blame.span, verdict(system, &self.blame))
            .help(help);
        add_facts(&mut error, system, &self.blame, Some(&self.state));
        match self.is_open {
            true => error.note("other random values did no better"),
            false => error,
        }
    }
}
