//! A simulation under way: its cycles, and what they have shown so far.

use super::Context;
use crate::cli::Exit;
use crate::emit::past::past;
use crate::model::{ClaimForm, ClaimId, Model};
use crate::run::simulation::{Cycle, Ending, Refused, Simulation};
use crate::run::{Action, Env};
use crate::syntax::Diagnostic;

pub(super) struct Progress<'a> {
    context: &'a Context<'a>,
    /// `None` for a configuration that is not run.
    simulation: Option<Simulation<'a>>,
    left: usize,
    pub exit: Exit,
    /// The last cycle that started, or tried to.
    pub number: usize,
    /// Why the run stopped early.
    pub diagnostics: Vec<Diagnostic>,
    pub violated: Vec<ClaimId>,
    /// Each `reachable` claim, and the first cycle that ended with it true.
    pub reached: Vec<(ClaimId, Option<usize>)>,
}

impl<'a> Progress<'a> {
    pub fn new(context: &'a Context<'a>, simulation: Simulation<'a>, cycles: usize) -> Self {
        let (simulation, exit) = (Some(simulation), Exit::Success);
        Self { simulation, left: cycles, exit, ..Self::illegal(context, vec![]) }
    }

    pub fn illegal(context: &'a Context<'a>, breaches: Vec<Diagnostic>) -> Self {
        Self {
            context,
            simulation: None,
            left: 0,
            exit: Exit::Unproved,
            number: 0,
            diagnostics: breaches,
            violated: vec![],
            reached: claims(context.system.model, ClaimForm::Reachable)
                .map(|it| (it, None))
                .collect(),
        }
    }

    /// The claims that no run of finitely many cycles can violate.
    pub fn unchecked(&self) -> impl Iterator<Item = ClaimId> {
        claims(self.context.system.model, ClaimForm::Eventually)
    }

    /// A line for each claim of which "not violated" says too little.
    pub fn remarks(&self) -> Vec<String> {
        let name = |claim: ClaimId| &self.context.system.model.claims[claim].decl.name;
        let reached = self.reached.iter().map(|&(claim, cycle)| match cycle {
            Some(number) => format!("reachable `{}`: first reached in cycle {number}", name(claim)),
            None => format!("reachable `{}`: not reached in this run", name(claim)),
        });
        let unchecked = self.unchecked().map(|claim| {
            format!("property `{}`: not checked, since its `leadsto` has no deadline", name(claim))
        });
        reached.chain(unchecked).collect()
    }

    fn observe(&mut self, cycle: &Cycle) {
        let system = self.context.system;
        self.number = cycle.number;
        for (claim, first) in self.reached.iter_mut().filter(|it| it.1.is_none()) {
            *first =
                system.violates(&cycle.end, *claim, &mut Env::default()).then_some(cycle.number);
        }
        let Some(ending) = &cycle.ending else { return };
        (self.exit, self.diagnostics) = (Exit::Unproved, cycle.diagnostics(system));
        self.violated = cycle.violated(system.model);
        let Ending::Violated(claims) = ending else { return };
        let actor = cycle.steps.last().and_then(|step| match &step.action {
            Action::Exec(exec) => Some(exec.instance),
            Action::Round(_) | Action::PhaseChange(_) | Action::NewCycle => None,
        });
        for (diagnostic, (claim, blame)) in self.diagnostics.iter_mut().zip(claims) {
            if system.model.claim_form(*claim) == ClaimForm::Terminates {
                continue;
            }
            let past = past(system, &cycle.end, actor, blame);
            diagnostic.notes.extend(past.readings.iter().map(ToString::to_string));
            if let Some(waited) = past.waited {
                let began = cycle.number - waited;
                diagnostic
                    .notes
                    .push(format!("the deadline is missed: the wait began in cycle {began}"));
            }
        }
    }

    fn refuse(&mut self, refused: &Refused) {
        let system = self.context.system;
        let mut diagnostic = refused.diagnostic(system, self.context.table);
        let readings = past(system, &refused.state, None, &refused.blame).readings;
        let facts = diagnostic.notes.len() - usize::from(refused.is_open);
        diagnostic.notes.splice(facts..facts, readings.iter().map(ToString::to_string));
        self.exit = if refused.line.is_some() { Exit::Invalid } else { Exit::Unproved };
        (self.number, self.diagnostics) = (refused.number, vec![diagnostic]);
    }
}

impl Iterator for Progress<'_> {
    type Item = Cycle;

    fn next(&mut self) -> Option<Cycle> {
        self.left = self.left.checked_sub(1)?;
        let next = self.simulation.as_mut()?.advance()?;
        next.inspect(|cycle| self.observe(cycle)).inspect_err(|it| self.refuse(it)).ok()
    }
}

fn claims(model: &Model, form: ClaimForm) -> impl Iterator<Item = ClaimId> {
    model.claims.indices().filter(move |&it| model.claim_form(it) == form)
}
