//! C99.

pub fn export(
    model: &crate::model::Model,
) -> Result<Vec<super::Artifact>, Vec<crate::syntax::Diagnostic>> {
    Err(crate::run::check_configurations(model))
}
