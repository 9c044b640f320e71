//! Contracts in SRA notation, generated when first asked for.

use std::sync::{Arc, OnceLock};

use super::subject::Subject;
use crate::emit::notation;
use crate::logic::Theory;
use crate::model::{ClassId, Model, Phase};
use crate::syntax::Diagnostic;

/// For one version of one model.
#[derive(Default)]
pub struct ContractCache(OnceLock<Result<Theory, Box<Diagnostic>>>);

impl ContractCache {
    /// Those of a class or a transition, or else of every class.
    pub fn of(&self, model: &Arc<Model>, subject: Subject) -> String {
        self.print(model, |theory| match subject {
            Subject::Class(id) => notation::class_contracts(theory, id),
            Subject::Transition(id) => notation::transition_contract(theory, id),
            _ => {
                let classes =
                    model.classes.indices().map(|id| notation::class_contracts(theory, id));
                classes.collect::<Vec<_>>().join("\n")
            }
        })
    }

    pub fn of_phase(&self, model: &Arc<Model>, class: ClassId, phase: Phase) -> String {
        self.print(model, |theory| notation::exec_contract(theory, class, phase))
    }

    fn print(&self, model: &Arc<Model>, print: impl FnOnce(&Theory) -> String) -> String {
        match self.0.get_or_init(|| Theory::new(model.clone())) {
            Ok(theory) => print(theory),
            Err(error) => format!("// {}\n", error.message),
        }
    }
}
