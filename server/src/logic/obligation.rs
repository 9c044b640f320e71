//! Obligations: under some hypotheses, a step leads to a state in which a goal holds.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Case, Form, Reads, Rewriter, Term, Update, Var};
use crate::model::{
    ClaimForm, ClaimId, ClassId, ConstraintId, EdgeId, FieldId, LocalId, Model, Phase, TransitionId,
};

/// How the step of an instance is put to a prover.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// One obligation for all transitions of a class in a phase.
    #[default]
    Exec,
    /// One for each transition.
    Transition,
}

/// Something to prove. All but `Property` and `Assert` then serve as hypotheses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Subject {
    Invariant(ClaimId),
    /// A property, tried as an invariant.
    Always(ClaimId),
    /// `phase == Final ==> P`, tried as an invariant.
    AtEnd(ClaimId),
    Local(LocalId),
    /// The default local condition, `!executed`.
    NotExecuted(ClassId, Phase),
    /// That Inv implies a property in the final phase.
    Property(ClaimId),
    Assert(ClaimId),
}

/// An invariant that the model does not declare. It is only tried.
#[derive(Clone, Debug)]
pub(crate) struct Lemma {
    /// For the user: the formula if a search found it, and else what kind of bookkeeping it is.
    pub about: String,
    pub formula: Term,
    pub is_found: bool,
}

/// [`Subject`] is released and cannot grow, so a lemma is an invariant with an id from here on.
const FIRST_LEMMA: usize = 1 << 31;

impl Subject {
    pub(crate) fn of_lemma(index: usize) -> Self {
        Self::Invariant(ClaimId::new(FIRST_LEMMA + index))
    }

    /// Its position among the lemmas of its theory.
    pub(crate) fn lemma(self) -> Option<usize> {
        let Self::Invariant(id) = self else { return None };
        id.index().checked_sub(FIRST_LEMMA)
    }

    pub fn claim(self) -> Option<ClaimId> {
        match self {
            _ if self.lemma().is_some() => None,
            Self::Invariant(id)
            | Self::Always(id)
            | Self::AtEnd(id)
            | Self::Property(id)
            | Self::Assert(id) => Some(id),
            Self::Local(_) | Self::NotExecuted(..) => None,
        }
    }

    /// Whether it is only tried, so that its failure is no fault of the model.
    pub fn is_optional(self) -> bool {
        matches!(self, Self::Always(_) | Self::AtEnd(_) | Self::NotExecuted(..))
            || self.lemma().is_some()
    }

    /// Whether it is a formula about the whole state, and so a candidate for Inv.
    pub fn is_invariant(self) -> bool {
        matches!(self, Self::Invariant(_) | Self::Always(_) | Self::AtEnd(_))
    }

    /// Its checks show that the scheduler goes on and that rounds end, whatever they are called.
    pub(crate) fn is_termination(self, model: &Model) -> bool {
        self.claim().is_some_and(|it| model.claim_form(it) == ClaimForm::Terminates)
    }

    /// The class and phase of a local condition.
    pub fn local_to(self, model: &Model) -> Option<(ClassId, Phase)> {
        match self {
            Self::Local(id) => {
                Some((model.scheduler.locals[id].class, model.scheduler.locals[id].phase))
            }
            Self::NotExecuted(class, phase) => Some((class, phase)),
            _ => None,
        }
    }

    /// Different for each subject of a model.
    pub fn name(self, model: &Model) -> String {
        if let Some(index) = self.lemma() {
            return format!("lemma.{}", index + 1);
        }
        let claim = |id: ClaimId| &model.claims[id].decl.name;
        let local = |(class, phase)| {
            format!("local.{}.{}", model.class_name(class), model.phase_name(phase))
        };
        match self {
            Self::Invariant(id) | Self::Property(id) | Self::Assert(id) => claim(id).clone(),
            Self::Always(id) => format!("{}.always", claim(id)),
            Self::AtEnd(id) => format!("{}.atEnd", claim(id)),
            Self::NotExecuted(class, phase) => local((class, phase)),
            Self::Local(id) => {
                let locals = &model.scheduler.locals;
                let place = (locals[id].class, locals[id].phase);
                let number = locals
                    .iter()
                    .take(id.index() + 1)
                    .filter(|it| (it.class, it.phase) == place)
                    .count();
                format!("{}.{number}", local(place))
            }
        }
    }
}

/// The entailment checks of the paper, in the order in which they are tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Check {
    Init,
    NewCycle,
    /// The scheduler moves to another phase, ticking the timers if that is the final one.
    PhaseChange(EdgeId),
    /// A local condition holds when this self-loop starts a round.
    Establish(EdgeId),
    /// One instance takes a step.
    Exec(ClassId, Phase),
    /// A local condition of a waiting instance survives the step of another, of this class.
    Stable(ClassId, Phase),
    Implies,
    Assert(TransitionId),
}

impl Check {
    pub fn kind(self, model: &Model) -> &'static str {
        match self {
            Self::Init => "initialization",
            Self::NewCycle => "new-cycle",
            Self::PhaseChange(edge) if model.scheduler.edges[edge].to == model.scheduler.last => {
                "final"
            }
            Self::PhaseChange(_) => "phase-change",
            Self::Establish(_) => "establishment",
            Self::Exec(..) => "self-loop",
            Self::Stable(..) => "stability",
            Self::Implies => "implies",
            Self::Assert(_) => "assert",
        }
    }

    /// The class whose instance takes a step.
    pub fn class(self, model: &Model) -> Option<ClassId> {
        match self {
            Self::Exec(class, _) | Self::Stable(class, _) => Some(class),
            Self::Assert(transition) => Some(model.transitions[transition].class),
            _ => None,
        }
    }

    /// The phase before the step.
    pub fn phase(self, model: &Model) -> Phase {
        match self {
            Self::Init => model.scheduler.initial,
            Self::NewCycle | Self::Implies => model.scheduler.last,
            Self::PhaseChange(edge) | Self::Establish(edge) => model.scheduler.edges[edge].from,
            Self::Exec(_, phase) | Self::Stable(_, phase) => phase,
            Self::Assert(transition) => model.transitions[transition].phase,
        }
    }

    pub fn name(self, model: &Model) -> String {
        let kind = self.kind(model);
        match self {
            Self::Init | Self::NewCycle | Self::Implies => kind.to_owned(),
            Self::PhaseChange(edge) | Self::Establish(edge) => {
                format!("{kind}/{}", model.scheduler.edges[edge].decl.name)
            }
            Self::Exec(class, phase) | Self::Stable(class, phase) => {
                format!("{kind}/{}/{}", model.class_name(class), model.phase_name(phase))
            }
            Self::Assert(transition) => {
                format!("{kind}/{}", model.transitions[transition].decl.name)
            }
        }
    }
}

/// Why a hypothesis may be assumed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Source {
    /// It is being proved as well.
    Subject(Subject),
    /// A constraint, or, with an id after theirs, an assumption about the cycle that starts.
    Constraint(ConstraintId),
    /// What holds by the type of a field: that a set holds only instances, for example.
    Structure(FieldId),
    /// The contract I of every instance of a class, or the start value of one of its memories.
    Initial(ClassId),
    /// Between rounds the `executed` flags are all true or all false; all false in the final phase.
    WholeRounds,
    /// The guard of a scheduler transition.
    Guard(EdgeId),
    /// The obligation's objects are instances, and different ones.
    Objects,
}

#[derive(Clone, Debug)]
pub struct Hypothesis {
    pub source: Source,
    pub formula: Term,
    pub reads: Arc<Reads>,
}

impl Hypothesis {
    pub fn new(source: Source, formula: Term) -> Self {
        Self { source, reads: Arc::new(formula.reads()), formula }
    }
}

#[derive(Clone, Debug)]
pub enum Step {
    /// The goal is about the same state as the hypotheses.
    None,
    /// `this` takes one of these cases. The phase stays. Cases that cannot affect the goal may be
    /// left out; the goal is then among the hypotheses.
    Exec(Vec<Arc<Case>>),
    /// The scheduler moves to a phase and sets these fields of every instance.
    Global { to: Phase, updates: Arc<BTreeMap<FieldId, Update>> },
}

#[derive(Clone, Debug)]
pub struct Obligation {
    pub subject: Subject,
    pub check: Check,
    /// Set when the obligation covers only one case of T(p): a transition, or with `None` the stutter.
    pub only: Option<Option<TransitionId>>,
    /// The free variables: `this`, and `other` in a stability check.
    pub objects: Vec<Var>,
    /// The value of `phase` before the step.
    pub phase: Phase,
    /// About the state before the step.
    pub hypotheses: Vec<Hypothesis>,
    pub step: Step,
    /// About the state after the step.
    pub goal: Term,
}

impl Obligation {
    /// Such as `movingOnceActed/self-loop/Controller/Act`.
    pub fn id(&self, model: &Model) -> String {
        let check = if self.subject.is_termination(model) {
            let class = self.check.class(model).map(|it| format!("{}/", model.class_name(it)));
            format!("termination/{}{}", class.unwrap_or_default(), model.phase_name(self.phase))
        } else {
            self.check.name(model)
        };
        let id = format!("{}/{check}", self.subject.name(model));
        match self.only {
            None => id,
            Some(None) => format!("{id}/(stutter)"),
            Some(Some(transition)) => format!("{id}/{}", model.transitions[transition].decl.name),
        }
    }

    /// The `kind` in JSON.
    pub(crate) fn kind(&self, model: &Model) -> &'static str {
        if self.subject.is_termination(model) { "termination" } else { self.check.kind(model) }
    }

    /// One obligation for each case of the step. Together they say the same as this one.
    pub fn split(&self) -> Vec<Obligation> {
        let Step::Exec(cases) = &self.step else { return vec![self.clone()] };
        let single = |case: &Arc<Case>| Self {
            only: Some(case.transition),
            step: Step::Exec(vec![case.clone()]),
            ..self.clone()
        };
        cases.iter().map(single).collect()
    }

    /// The goal with the phase after the step written in.
    pub fn goal_in_phase(&self, model: &Model) -> Term {
        self.goal
            .in_phase(model, if let Step::Global { to, .. } = self.step { to } else { self.phase })
    }
}

impl Term {
    pub(crate) fn phase_is(model: &Model, phase: Phase) -> Term {
        Term::equal(
            Term::new(Form::Phase),
            Term::new(Form::Enum(model.scheduler.phase_enum, phase)),
        )
    }

    /// That every instance has this value of `executed`.
    pub(crate) fn all_executed(model: &Model, value: bool) -> Term {
        Term::and(model.classes.iter_enumerated().map(|(id, class)| {
            Term::for_each(id, |it| Term::equal(Term::field(class.executed, it), Term::bool(value)))
        }))
    }

    /// The term with a known value for `phase`.
    pub fn in_phase(&self, model: &Model, phase: Phase) -> Term {
        let value = Term::new(Form::Enum(model.scheduler.phase_enum, phase));
        Rewriter::new(|node: &Term| matches!(node.form(), Form::Phase).then(|| value.clone()))
            .apply(self)
    }
}
