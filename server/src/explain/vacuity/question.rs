//! Whether something can be the case in any legal configuration, of any size.

use std::collections::BTreeSet;

use crate::logic::{Hypothesis, Term, Var, connected};
use crate::model::{ClaimId, ClassId, Phase};
use crate::solver::{Context, Reply, Topic};

/// Z3 gets this part of its budget: that something is impossible is mostly plain to see, and an
/// undecided question costs only a warning.
const SHARE: u64 = 20;

pub struct Question<'a> {
    topic: Topic,
    /// An answer says which of these it needed.
    pub suspects: Vec<Term>,
    pub given: Vec<Term>,
    /// What holds in the state asked about, and its phase.
    pub known: Option<(&'a [Hypothesis], Phase)>,
}

pub enum Answer {
    /// With the positions of the suspects, and whether the constraints, have a part in that.
    Never {
        suspects: Vec<usize>,
        constraints: bool,
    },
    Perhaps,
}

impl Question<'_> {
    pub fn new(what: &str, name: &str, claim: Option<ClaimId>) -> Self {
        let topic = Topic::new("hollow", &format!("{what}/{name}"), claim);
        Self { topic, suspects: vec![], given: vec![], known: None }
    }

    /// A question about `this`, an instance of a class.
    pub fn about(class: ClassId, what: &str, name: &str) -> Self {
        let mut question = Self::new(what, name, None);
        question.topic.class = Some(class);
        question.given.push(Term::member(Var::this(class).term(), Term::all_of(class)));
        question
    }

    pub async fn ask_of_whole_gamma(mut self, cx: &Context) -> Answer {
        self.given.extend(cx.theory.legality().map(|it| it.formula.clone()));
        self.ask(cx).await
    }

    /// Only the hypotheses that share fields with the question are sent. Leaving out others can
    /// cost a warning, but never cause one.
    pub async fn ask(self, cx: &Context) -> Answer {
        let model = cx.model();
        let (known, phase) = self.known.unwrap_or((&[], model.scheduler.initial));
        let asked = || self.suspects.iter().chain(&self.given);
        let mut fields: BTreeSet<_> = asked().flat_map(|term| term.reads().fields).collect();
        let mut related = |hypotheses: &[Hypothesis]| -> Vec<Term> {
            let sharing = connected(&mut fields, hypotheses, |it| &it.reads.fields, |_| true);
            let general = hypotheses.iter().filter(|it| it.reads.fields.is_empty());
            general.chain(sharing).map(|it| it.formula.in_phase(model, phase)).collect()
        };
        let facts = related(known);
        let constraints = Term::and(related(&cx.theory.constraints.raw));
        let structure = fields.iter().filter_map(|field| cx.theory.structure.get(field));
        let structure = structure.map(|it| it.formula.clone());

        let last = self.suspects.len();
        let in_phase = |term: &Term| term.in_phase(model, phase);
        let tracked: Vec<_> = self.suspects.iter().map(in_phase).chain([constraints]).collect();
        let asserted: Vec<_> =
            self.given.iter().map(in_phase).chain(facts).chain(structure).collect();
        let (reply, cost) = cx.satisfy(&tracked, &asserted, cx.request.budget / SHARE).await;
        cx.record_search(self.topic, &reply, cost);
        match reply {
            Reply::Unsat(mut suspects) => {
                let constraints = suspects.contains(&last);
                suspects.retain(|&index| index < last);
                suspects.sort_unstable();
                Answer::Never { suspects, constraints }
            }
            Reply::Sat(_) | Reply::Unknown(_) => Answer::Perhaps,
        }
    }
}
