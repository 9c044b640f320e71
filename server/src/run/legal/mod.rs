//! Checks a configuration against the constraints, by evaluation. An installation may have ten
//! thousand instances and a constraint on every pair, so a quantifier first filters out the members
//! that cannot matter. The interpreter has the last word on those that are left.

mod column;
mod evaluator;
mod filter;
mod report;
mod tree;

use super::{Env, System};
use crate::model::{Configuration, ConstraintId, Model};
use crate::syntax::Diagnostic;
use evaluator::Evaluator;
use tree::Node;

/// One `illegal-configuration` error for each constraint that the configuration breaks.
pub fn check_configuration(model: &Model, configuration: &Configuration) -> Vec<Diagnostic> {
    let system = System::of(model, configuration);
    let evaluator = Evaluator::new(&system);
    (model.constraints.iter().zip(&system.core.constraints))
        .filter_map(|(constraint, formula)| {
            let formula = tree::unfold(system.core, formula);
            report::breach(&evaluator, configuration, constraint, &Node::new(&formula))
        })
        .collect()
}

/// [`check_configuration`] for every `configuration` block.
pub fn check_configurations(model: &Model) -> Vec<Diagnostic> {
    model.configurations.iter().flat_map(|each| check_configuration(model, each)).collect()
}

impl System<'_> {
    /// The constraints that do not hold, by plain evaluation: for small systems.
    pub fn broken_constraints(&self) -> impl Iterator<Item = ConstraintId> {
        let (state, mut env) = (self.blank_state(), Env::default());
        let constraints = &self.core.constraints;
        constraints.indices().filter(move |&id| !self.truth(&state, &constraints[id], &mut env))
    }

    pub fn is_legal(&self) -> bool {
        self.broken_constraints().next().is_none()
    }
}
