//! Checks a configuration against the constraints, by evaluation. An installation may have ten
//! thousand instances and a constraint on every pair, so a quantifier first filters out the members
//! that cannot matter. The interpreter has the last word on those that are left.

mod column;
mod evaluator;
mod filter;
mod report;
mod tree;

use super::{Env, System};
use crate::model::{Configuration, ConstraintId, FieldId, FieldKind, InstanceId, Model};
use crate::syntax::Diagnostic;
use evaluator::Evaluator;
use tree::Node;

/// One `illegal-configuration` error for each param outside its range, and for each constraint that
/// the configuration breaks.
pub fn check_configuration(model: &Model, configuration: &Configuration) -> Vec<Diagnostic> {
    let system = System::of(model, configuration);
    let evaluator = Evaluator::new(&system);
    let constraints = model.constraints.iter().zip(&system.core.constraints);
    let breaches = constraints.filter_map(|(constraint, formula)| {
        let formula = tree::unfold(system.core, formula);
        report::breach(&evaluator, configuration, constraint, &Node::new(&formula))
    });
    let outside = system.params_out_of_range();
    outside
        .map(|(it, field)| report::outside(&system, configuration, it, field))
        .chain(breaches)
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
        self.params_out_of_range().next().is_none() && self.broken_constraints().next().is_none()
    }

    fn params_out_of_range(&self) -> impl Iterator<Item = (InstanceId, FieldId)> {
        let ranged = self.model.additions.ranges.keys().copied();
        let params = ranged.filter(|&it| self.model.fields[it].kind == FieldKind::Param);
        let instances = |field: FieldId| self.instances_of(self.model.fields[field].class).iter();
        let settings = params.flat_map(move |field| instances(field).map(move |&it| (it, field)));
        settings.filter(|&(it, field)| !self.fits(field, self.setting(it, field)))
    }
}
