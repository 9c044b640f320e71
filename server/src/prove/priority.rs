//! The order of work: what the user has just edited, then what failed last time, then the rest.

use crate::logic::{Check, Subject};
use crate::solver::Context;
use crate::syntax::Span;

impl Context {
    pub(super) fn prioritize(&self, work: &mut [(Subject, Vec<Check>)]) {
        let model = self.model();
        let edited = |span: Span| {
            self.request.focus.is_some_and(|focus| span.touches(focus.file, focus.start))
        };
        let check_edited = |check: &Check| match check {
            Check::PhaseChange(edge) | Check::Establish(edge) => {
                edited(model.scheduler.edges[*edge].decl.span)
            }
            _ => check.class(model).is_some_and(|class| edited(model.classes[class].decl.span)),
        };
        work.sort_by_cached_key(|(subject, checks)| {
            let claim = subject.claim().map(|id| &model.claims[id].decl);
            let is_edited = claim.is_some_and(|it| edited(it.span));
            let failed = claim.is_some_and(|it| self.provers.failed_last_time(&it.name));
            // Long jobs before short ones, so that the provers finish together.
            let steps = checks.iter().filter_map(|it| {
                Some(self.theory.contracts[it.class(model)?].exec[it.phase(model)].len())
            });
            (
                !is_edited,
                !failed,
                !checks.iter().any(check_edited),
                std::cmp::Reverse(steps.sum::<usize>()),
            )
        });
    }
}
