//! The systems and facts that every check of vacuity starts from.

use std::collections::BTreeSet;

use super::possible::Possible;
use super::question::{Answer, Question};
use crate::bounded::sampler;
use crate::logic::{Hypothesis, Source, Subject};
use crate::model::{ClassId, ConstraintId, FieldId, FieldKind};
use crate::run::System;
use crate::solver::Context;

/// A `configuration` block with more instances is too slow a place to look for witnesses.
const LARGEST_CONFIGURATION: usize = 40;

pub struct Survey<'m> {
    pub cx: &'m Context,
    pub proved: &'m BTreeSet<Subject>,
    /// Small legal systems to evaluate in.
    pub systems: Vec<System<'m>>,
    /// The classes that may have an instance. All is hollow about the others, and Γ is blamed for it.
    pub inhabited: BTreeSet<ClassId>,
}

impl<'m> Survey<'m> {
    pub async fn new(cx: &'m Context, proved: &'m BTreeSet<Subject>) -> Self {
        let model = cx.model();
        let has = |system: &System, class| !system.instances_of(class).is_empty();
        let complete = |it: &System| model.classes.indices().all(|class| has(it, class));
        let systems = match sampler::written(model, LARGEST_CONFIGURATION).find(complete) {
            Some(system) => vec![system],
            None => sampler::examples(cx).await,
        };
        let mut inhabited = BTreeSet::new();
        for class in model.classes.indices() {
            let question = || Question::about(class, "instance", model.class_name(class));
            if systems.iter().any(|system| has(system, class))
                || matches!(question().ask_of_whole_gamma(cx).await, Answer::Perhaps)
            {
                inhabited.insert(class);
            }
        }
        Self { cx, proved, systems, inhabited }
    }

    /// What is known to hold in every reachable state.
    pub fn known(&self, possible: &Possible) -> Vec<Hypothesis> {
        let invariants = self.proved.iter().filter(|subject| subject.is_invariant());
        let invariants = invariants.map(|subject| self.cx.theory.facts[subject].clone());
        let lasting = self.lasting_assumptions().map(|it| it.1.clone());
        invariants.chain(lasting).chain(possible.hypotheses(self.cx.model())).collect()
    }

    /// Those that read nothing that changes within a cycle, and so hold throughout.
    pub fn lasting_assumptions(&self) -> impl Iterator<Item = (ConstraintId, &'m Hypothesis)> {
        let model = self.cx.model();
        let lasts = move |&it: &FieldId| {
            let kind = model.fields[it].kind;
            kind == FieldKind::Input || !kind.is_mutable() || model.is_hidden(it)
        };
        self.cx.theory.initial().iter().filter_map(move |it| match it.source {
            Source::Constraint(id) if it.reads.fields.iter().all(lasts) => Some((id, it)),
            _ => None,
        })
    }
}
