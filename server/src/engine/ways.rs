//! Some claims can be put to the provers in several ways: a `leadsto` with each timer and counter as
//! its ranking, for example. The way is chosen first, so that one theory serves the whole verification.

use std::sync::Arc;

use crate::logic::Theory;
use crate::model::ClaimId;
use crate::prove::houdini::Houdini;
use crate::solver::{Context, Provers, Request};

/// Each claim in the first way that passes with all that the model declares assumed, or else in its
/// first way.
pub(super) async fn choose(
    provers: &Arc<Provers>,
    theory: Arc<Theory>,
    request: &Request,
) -> Arc<Theory> {
    let claims = theory.model.claims.indices();
    let mut open: Vec<ClaimId> = claims.filter(|&it| theory.ways(it) > 1).collect();
    if open.is_empty() {
        return theory;
    }
    let Ok(z3) = provers.z3().await else { return theory };
    let mut chosen = Theory::clone(&theory);
    for way in 0.. {
        open.retain(|&claim| way < theory.ways(claim));
        if open.is_empty() {
            break;
        }
        let mut tried = chosen.clone();
        open.iter().for_each(|&claim| tried.choose(claim, way));
        let cx =
            Context::new(provers.clone(), Arc::new(tried), request.clone(), z3.clone(), |_| {});
        let search = Houdini { cx: &cx, second_opinion: None, on_failure: &|_| {} };
        let induction = search.optimistic(false).await;
        if cx.z3_is_trusted().is_err() {
            break;
        }
        for claim in open.extract_if(.., |it| induction.proves(theory.subject_of(*it))) {
            chosen.choose(claim, way);
        }
    }
    Arc::new(chosen)
}
