//! Contracts in SRA notation.

use std::sync::{Arc, OnceLock};

use itertools::Itertools;

use super::subject::Subject;
use crate::emit::notation;
use crate::logic::Theory;
use crate::model::{ClassId, Model, Phase, Transition, TransitionId};
use crate::syntax::Diagnostic;

/// A T(p) with more transitions than this is too long for a hover, which then shows one of them.
const MOST_CASES: usize = 12;

/// A model's contracts, generated once, when hover or verification first needs them.
pub struct Contracts {
    pub model: Arc<Model>,
    theory: OnceLock<Result<Arc<Theory>, Box<Diagnostic>>>,
}

impl Contracts {
    pub fn new(model: Arc<Model>) -> Self {
        Self { model, theory: OnceLock::new() }
    }

    pub fn theory(&self) -> Result<&Arc<Theory>, &Diagnostic> {
        let theory = self.theory.get_or_init(|| Theory::new(self.model.clone()).map(Arc::new));
        theory.as_ref().map_err(|error| &**error)
    }

    /// In full: those of a class or a transition, or else of every class.
    pub fn of(&self, subject: Subject) -> String {
        self.print(|theory| match subject {
            Subject::Class(id) => notation::class_contracts(theory, id),
            Subject::Transition(id) => notation::transition_contract(theory, id),
            _ => self
                .model
                .classes
                .indices()
                .map(|id| notation::class_contracts(theory, id))
                .join("\n"),
        })
    }

    /// Those of a class, with each long T(p) cut short.
    pub fn of_class(&self, class: ClassId) -> String {
        let model = &self.model;
        if model.phases().all(|phase| self.cases(class, phase) <= MOST_CASES) {
            return self.of(Subject::Class(class));
        }
        self.print(|theory| {
            let firsts =
                model.phases().filter_map(|phase| model.transitions_in(class, phase).next());
            let mut parts = vec![notation::init_contract(theory, class)];
            parts.extend(firsts.map(|first| self.of_phase(first)));
            parts.push(notation::tick_contract(theory, class));
            parts.join("\n")
        })
    }

    /// The T(p) that a transition is part of. Of a long one, only the case of that transition.
    pub fn of_phase(&self, id: TransitionId) -> String {
        let Transition { class, phase, .. } = self.model.transitions[id];
        self.print(|theory| match self.cases(class, phase) {
..=MOST_CASES => notation::exec_contract(theory, class, phase),
cases => format!(
"{}{}|| … // {} more transitions and the stutter: use the code action \"Show contract\"\n",
                notation::exec_heading(&self.model, class, phase),
                notation::transition_contract(theory, id),
                cases - 1
            ),
        })
    }

    fn cases(&self, class: ClassId, phase: Phase) -> usize {
        self.model.transitions_in(class, phase).count()
    }

    fn print(&self, print: impl FnOnce(&Theory) -> String) -> String {
        self.theory().map_or_else(|error| format!("// {}\n", error.message), |theory| print(theory))
    }
}
