//! Proofs that hold for want of anything happening. Evaluation looks for a witness first; only
//! what has none is put to Z3, and "never" is said only where Z3 proves it for every configuration.

mod assumes;
mod possible;
mod premises;
mod question;
mod scheduler;
mod transitions;

use std::collections::BTreeSet;

use super::Context;
use super::explain::dice::Dice;
use super::explain::explore::Explorer;
use super::explain::samples;
use crate::logic::{Hypothesis, Subject};
use crate::model::ClassId;
use crate::run::System;
use crate::syntax::Diagnostic;
use possible::Possible;
use question::{Answer, Question};

/// A `configuration` block with more instances is too slow a place to look for witnesses.
const LARGEST_CONFIGURATION: usize = 40;

/// What the checks have in common.
struct Survey<'m> {
    cx: &'m Context,
    proved: &'m BTreeSet<Subject>,
    /// Small legal systems to evaluate in.
    systems: Vec<System<'m>>,
    /// The classes that may have an instance. All is hollow about the others, and Γ is blamed for it.
    inhabited: BTreeSet<ClassId>,
}

/// `proved` are the subjects that may be assumed.
pub(super) async fn warnings(cx: &Context, proved: &BTreeSet<Subject>) -> Vec<Diagnostic> {
    let survey = Survey::new(cx, proved).await;
    let mut dice = Dice::new(cx.model());
    let (dead, mut warnings) = transitions::examine(&survey, &mut dice).await;
    let possible = Possible::new(&cx.theory, |id| !dead.contains(&id));
    let known = survey.known(&possible);
    let assumes = assumes::examine(&survey, &dead, &known).await;

    let mut explorers: Vec<_> =
        survey.systems.iter().map(|it| Explorer::new(it.clone(), &[], &dice)).collect();
    let stuck = scheduler::examine(&survey, &dead, &mut explorers, &mut dice, assumes.is_empty());
    match stuck.await {
        scheduler::Cycle::Ends => {
            warnings
                .extend(premises::examine(&survey, &possible, &known, explorers, &mut dice).await);
        }
        scheduler::Cycle::NeverEnds(warning) => warnings.extend(warning.map(|it| *it)),
    }
    warnings.extend(assumes);
    warnings
}

impl<'m> Survey<'m> {
    async fn new(cx: &'m Context, proved: &'m BTreeSet<Subject>) -> Self {
        let model = cx.model();
        let has = |system: &System, class| !system.instances_of(class).is_empty();
        let own =
            model.configurations.iter().filter(|it| it.instances.len() <= LARGEST_CONFIGURATION);
        let complete =
            |it: &System| model.classes.indices().all(|class| has(it, class)) && it.is_legal();
        let systems = match own.map(|it| System::of(model, it)).find(complete) {
            Some(system) => vec![system],
            None => samples::legal(cx).await,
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
    fn known(&self, possible: &Possible) -> Vec<Hypothesis> {
        let invariants = self.proved.iter().filter(|subject| subject.is_invariant());
        let invariants = invariants.map(|subject| self.cx.theory.facts[subject].clone());
        invariants.chain(possible.hypotheses(self.cx.model())).collect()
    }
}
