//! SysML v2.

pub fn export(_model: &crate::model::Model) -> Vec<super::Artifact> {
    vec![]
}
