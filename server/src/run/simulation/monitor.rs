//! Checks the claims after each step without evaluating all of them again. A claim about every
//! instance of a class falls into one part for each, and a part is due when what it read changes.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::core::{Expr, ExprKind};
use crate::model::{ClaimForm, ClaimId, FieldId, InstanceId, Quantifier};
use crate::run::{Blame, Change, Env, State, System, Value};

/// A part that reads more than this watches those fields in every instance, to save memory.
const MAX_READS: usize = 256;

pub struct Monitor<'a> {
    system: &'a System<'a>,
    watchers: FxHashMap<(Option<InstanceId>, FieldId), FxHashSet<Part>>,
}

/// A claim, with the instance for its first variable if it has been split.
type Part = (ClaimId, Option<InstanceId>);

impl<'a> Monitor<'a> {
    pub fn new(system: &'a System<'a>) -> Self {
        Self { system, watchers: FxHashMap::default() }
    }

    /// The claims that are false, where anything may have changed.
    pub fn afresh(&mut self, state: &State) -> Vec<(ClaimId, Blame)> {
        let system = self.system;
        self.watchers.clear();
        let mut parts = vec![];
        let claims = system.model.claims.indices();
        for claim in claims.filter(|&it| system.model.claim_form(it) != ClaimForm::Reachable) {
            match system.required(state, claim).map(|formula| range(system, formula)) {
                Some(Some(instances)) => parts.extend(instances.iter().map(|&i| (claim, Some(i)))),
                Some(None) => parts.push((claim, None)),
                None => {}
            }
        }
        self.check(state, parts)
    }

    /// The claims that are false after one instance's step.
    pub fn after(&mut self, state: &State, changes: &[Change]) -> Vec<(ClaimId, Blame)> {
        let keys = changes.iter().flat_map(|c| [(Some(c.instance), c.field), (None, c.field)]);
        let mut parts: Vec<_> =
            keys.filter_map(|key| self.watchers.remove(&key)).flatten().collect();
        parts.sort_unstable();
        parts.dedup();
        self.check(state, parts)
    }

    fn check(&mut self, state: &State, parts: Vec<Part>) -> Vec<(ClaimId, Blame)> {
        let system = self.system;
        let mut violated: Vec<(ClaimId, Blame)> = vec![];
        for part @ (claim, _) in parts {
            let Some(formula) = system.required(state, claim) else { continue };
            if violated.last().is_none_or(|(last, _)| *last != claim)
                && !self.holds(state, formula, part)
            {
                violated.extend(system.blame(state, formula, &Env::default()).map(|b| (claim, b)));
            }
        }
        violated
    }

    fn holds(&mut self, state: &State, formula: &Expr, part: Part) -> bool {
        let system = self.system;
        let mut env = Env { reads: Some(vec![]), ..Env::default() };
        let holds = if let ExprKind::Quantified { var, body, .. } = &formula.kind
            && let Some(instance) = part.1
        {
            env.vars.push((*var, Value::Object(instance)));
            system.truth(state, body, &mut env)
        } else {
            system.truth(state, formula, &mut env)
        };
        let reads = env.reads.unwrap_or_default();
        let is_exact = reads.len() <= MAX_READS;
        let keys: FxHashSet<_> = (reads.into_iter())
            .filter(|&(_, field)| system.model.fields[field].kind.is_mutable())
            .map(|(instance, field)| (is_exact.then_some(instance), field))
            .collect();
        for key in keys {
            self.watchers.entry(key).or_default().insert(part);
        }
        holds
    }
}

/// The instances that `forall x in All_C : …` ranges over.
fn range<'a>(system: &'a System, formula: &Expr) -> Option<&'a [InstanceId]> {
    let ExprKind::Quantified { quantifier: Quantifier::Forall, set, .. } = &formula.kind else {
        return None;
    };
    let ExprKind::AllOf(class) = set.as_ref()?.kind else { return None };
    Some(system.instances_of(class))
}
