//! Proofs that hold for want of anything happening.

/// `proved` are the subjects that may be assumed.
pub(super) async fn warnings(
    _cx: &std::sync::Arc<super::Context>,
    _proved: &std::collections::BTreeSet<crate::logic::Subject>,
) -> Vec<crate::syntax::Diagnostic> {
    Vec::new()
}
