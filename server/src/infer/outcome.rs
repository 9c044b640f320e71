//! What inference is asked for, what it tells on the way, and what it gives back.

use std::sync::Arc;
use std::time::Duration;

pub use crate::lemmas::search::Progress;
pub use crate::lemmas::wording::Invariant;
use crate::model::ClaimId;
use crate::report::Notice;
use crate::report::trace::Run;
use crate::solver::Request;
use crate::syntax::{Diagnostic, phrase};

#[derive(Clone, Debug)]
pub struct Options {
    /// The one property or assert to prove. By default, all that are unproved.
    pub only: Option<ClaimId>,
    /// How long it may take, with the proof of what it finds.
    pub timeout: Duration,
    /// How the model is verified before and after the search. That is always by Z3 alone.
    pub request: Request,
}

impl Default for Options {
    fn default() -> Self {
        Self { only: None, timeout: Duration::from_secs(120), request: Request::default() }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Inference {
    /// Properties and invariants. The engine has proved each in the text that `insertion` makes.
    pub invariants: Vec<Invariant>,
    /// `None` if there is nothing to add.
    pub insertion: Option<Insertion>,
    /// What was asked for, in the order written.
    pub goals: Vec<Goal>,
}

/// The edit that adds the declarations to the root file.
#[derive(Clone, Debug)]
pub struct Insertion {
    /// In bytes of the file's text.
    pub offset: u32,
    /// With the file's own line ends.
    pub text: String,
}

/// A property or an assert.
#[derive(Clone, Debug)]
pub struct Goal {
    /// In the model as it was given.
    pub claim: ClaimId,
    pub name: String,
    pub verdict: Verdict,
}

#[derive(Clone, Debug)]
pub enum Verdict {
    /// It needs no new declaration: whatever lemmas it needs follow from the model without a search.
    AlreadyProved,
    /// It is proved once the declarations are added.
    Proved,
    /// It is false. The diagnostic is the one that `sra check` gives.
    Violated(Arc<Run>, Option<Diagnostic>),
    /// The time ran out.
    OutOfTime,
    /// The search ended without a proof and without a run.
    NotFound,
}

impl Verdict {
    pub fn is_proved(&self) -> bool {
        matches!(self, Self::AlreadyProved | Self::Proved)
    }
}

/// Why there was no search.
#[derive(Clone, Debug)]
pub enum Obstacle {
    /// The model has errors, is a fragment, is too large, or has no legal configuration.
    Model(Vec<Diagnostic>),
    Prover(Notice),
}

impl Inference {
    pub fn proves_all(&self) -> bool {
        self.goals.iter().all(|goal| goal.verdict.is_proved())
    }

    /// Such as "2 properties and 1 invariant".
    fn found(&self) -> String {
        let properties = self.invariants.iter().filter(|it| it.is_property()).count();
        let invariants = self.invariants.len() - properties;
        let noun = if properties == 1 { "property" } else { "properties" };
        match (properties, invariants) {
            (0, _) => phrase::count(invariants, "invariant"),
            (_, 0) => format!("{properties} {noun}"),
            _ => format!("{properties} {noun} and {}", phrase::count(invariants, "invariant")),
        }
    }

    /// One or two sentences for a person.
    pub fn summary(&self) -> String {
        let names = |wanted: fn(&Verdict) -> bool| {
            let goals = self.goals.iter().filter(|goal| wanted(&goal.verdict));
            let names: Vec<_> = goals.map(|goal| format!("`{}`", goal.name)).collect();
            (!names.is_empty()).then(|| phrase::conjoined(&names, "and"))
        };
        let count = self.invariants.len();
        let (found, prove) = (self.found(), if count == 1 { "proves" } else { "prove" });
        let mut sentences = vec![];
        let proved = names(|it| matches!(it, Verdict::Proved));
        sentences.extend(proved.as_ref().map(|it| format!("Found {found} that {prove} {it}.")));
        sentences.extend(
            names(|it| matches!(it, Verdict::Violated(..)))
                .map(|it| format!("A run violates {it}, so no invariant can help.")),
        );
        sentences.extend(
            names(|it| matches!(it, Verdict::OutOfTime))
                .map(|it| format!("The time ran out before there was a proof of {it}.")),
        );
        sentences.extend(
            names(|it| matches!(it, Verdict::NotFound))
                .map(|it| format!("Found neither a proof of {it} nor a violating run.")),
        );
        if proved.is_none() && count > 0 {
            sentences.push(format!("Proved {found} on the way."));
        }
        match (&self.goals[..], &sentences[..]) {
            ([], _) => "There is no property to prove.".to_owned(),
            ([only], []) => format!("`{}` is proved already.", only.name),
            (_, []) => "Every property is proved already.".to_owned(),
            _ => sentences.join(" "),
        }
    }
}

impl Insertion {
    /// The text of the root file, with the declarations in it.
    pub fn applied_to(&self, text: &str) -> String {
        let (before, after) = text.split_at(self.offset as usize);
        [before, &self.text, after].concat()
    }
}
