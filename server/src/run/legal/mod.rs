//! Checks a configuration against the constraints, by evaluation. An installation may have ten
//! thousand instances and a constraint on every pair, so a quantifier first sieves out the members
//! that cannot matter. The interpreter has the last word on those that are left.

mod bits;
mod column;
mod report;
mod search;
mod sieve;
mod tree;

use super::System;
use crate::model::{Configuration, ConstraintId, Model};
use crate::syntax::Diagnostic;
use search::Search;
use tree::Node;

/// One `illegal-configuration` error for each constraint that the configuration breaks.
pub fn check_configuration(model: &Model, configuration: &Configuration) -> Vec<Diagnostic> {
    let system = System::of(model, configuration);
    let search = Search::new(&system);
    (model.constraints.iter())
        .filter_map(|constraint| {
            let formula = tree::unfold(model, &constraint.formula);
            report::breach(&search, configuration, constraint, &Node::new(&formula))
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
        let state = self.blank_state();
        let constraints = &self.model.constraints;
        constraints.indices().filter(move |&id| !self.holds(&state, &constraints[id].formula))
    }

    pub fn is_legal(&self) -> bool {
        self.broken_constraints().next().is_none()
    }
}
