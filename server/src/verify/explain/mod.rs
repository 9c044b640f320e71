//! Why a claim is not proved: counterexamples to induction and real runs.

mod markdown;
mod text;
mod view;

pub use view::*;

pub(super) async fn counterexamples(
    _cx: &std::sync::Arc<super::Context>,
    _unproved: &[super::Unproved],
    _report: &mut super::Report,
) {
}

pub(super) async fn runs(
    _cx: &std::sync::Arc<super::Context>,
    _unproved: &[super::Unproved],
    _report: &mut super::Report,
) {
}
