//! The contracts of a class: I for `init`, T(p) for `exec` and K for `tick`.

use std::collections::BTreeMap;
use std::sync::Arc;

use index_vec::IndexVec;

use super::effect::execute;
use super::{ArithOp, CompareOp, Kind, Rewriter, Symbol, Term, Var, lower};
use crate::model::{ClaimId, ClassId, FieldId, FieldKind, Model, Phase, TransitionId};
use crate::syntax::{Diagnostic, Span};

/// The value of one field after a step, for every object, in terms of the state before it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Update {
    /// The class that has the field.
    pub class: ClassId,
    /// The value at `this`, where that is not just what `others` gives for it.
    pub own: Option<Term>,
    /// The value at any other object, [`Var::each`].
    pub others: Term,
}

impl Update {
    pub(super) fn unchanged(model: &Model, field: FieldId) -> Self {
        let class = model.fields[field].class;
        Self { class, own: None, others: Term::field(field, Var::each(class).term()) }
    }

    /// Whether it leaves the field alone in every object but `this`.
    pub fn is_own_only(&self, field: FieldId) -> bool {
        self.others == Term::field(field, Var::each(self.class).term())
    }

    /// The value at an object, which may turn out to be `this`.
    pub fn at(&self, object: &Term) -> Term {
        let elsewhere = || self.others.substitute(&Var::each(self.class), object);
        match &self.own {
            None => elsewhere(),
            Some(own) => Term::ite(
                Term::equal(object.clone(), Var::this(self.class).term()),
                own.clone(),
                elsewhere(),
            ),
        }
    }
}

/// An `assume`: the step exists only if `condition` holds whenever `path` does.
#[derive(Clone, Debug)]
pub struct Assumption {
    pub span: Span,
    pub path: Term,
    pub condition: Term,
}

impl Assumption {
    pub fn formula(&self) -> Term {
        Term::implies(self.path.clone(), self.condition.clone())
    }
}

#[derive(Clone, Debug)]
pub struct Assertion {
    pub claim: ClaimId,
    pub path: Term,
    pub condition: Term,
    /// How many of the case's assumptions come before it.
    pub assumed: usize,
}

/// The state part of the way through an effect. Dafny needs such stepping stones through a long one.
#[derive(Clone, Debug)]
pub struct Checkpoint {
    pub updates: BTreeMap<FieldId, Update>,
    /// How many of the case's assumptions come before it.
    pub assumed: usize,
}

/// One disjunct of T(p): a transition, or the stutter. All its terms read the state before the step.
#[derive(Clone, Debug)]
pub struct Case {
    /// `None` for the stutter.
    pub transition: Option<TransitionId>,
    /// The source location and the guard.
    pub guard: Term,
    /// For each transition that takes priority, that it is not enabled.
    pub yields: Vec<(TransitionId, Term)>,
    /// The symbol of each `:= *` and the path to it, in the order of the statements once methods are inlined.
    pub havocs: Vec<(Arc<Symbol>, Term)>,
    pub assumptions: Vec<Assumption>,
    pub assertions: Vec<Assertion>,
    /// One for each `if` and each call once methods are inlined, in the order in which they end.
    pub checkpoints: Vec<Checkpoint>,
    /// With the location, the consumed events and `executed`. Any other field keeps its value.
    pub updates: BTreeMap<FieldId, Update>,
}

impl Case {
    /// Always enabled, and changes nothing.
    pub(super) fn empty() -> Self {
        Self {
            transition: None,
            guard: Term::bool(true),
            yields: Vec::new(),
            havocs: Vec::new(),
            assumptions: Vec::new(),
            assertions: Vec::new(),
            checkpoints: Vec::new(),
            updates: BTreeMap::new(),
        }
    }

    /// When this is the case that the instance takes.
    pub fn selected(&self) -> Term {
        Term::and(
            std::iter::once(self.guard.clone())
                .chain(self.yields.iter().map(|(_, term)| term.clone())),
        )
    }

    /// When it is taken and survives its assumptions.
    pub fn condition(&self) -> Term {
        Term::and(
            std::iter::once(self.selected())
                .chain(self.assumptions.iter().map(Assumption::formula)),
        )
    }

    /// The value that a term has after this case, in terms of the state before it.
    pub fn after(&self, term: &Term) -> Term {
        after(&self.updates, term)
    }

    pub fn name<'m>(&self, model: &'m Model) -> &'m str {
        self.transition.map_or("stutter", |id| &model.transitions[id].decl.name)
    }
}

pub(super) fn after(updates: &BTreeMap<FieldId, Update>, term: &Term) -> Term {
    Rewriter::new(|node: &Term| match node.kind() {
        Kind::Field(field, object) => updates.get(field).map(|update| update.at(object)),
        _ => None,
    })
    .apply(term)
}

#[derive(Clone, Debug)]
pub struct Contracts {
    /// I: the start value of each field that has one, in terms of `this`.
    pub init: Vec<(FieldId, Term)>,
    /// T(p): the transitions of each phase in order of priority, then the stutter.
    pub exec: IndexVec<Phase, Vec<Arc<Case>>>,
    /// K: the next value of each timer, in terms of `this`.
    pub tick: Vec<(FieldId, Term)>,
}

impl Contracts {
    pub fn generate(model: &Model, class: ClassId) -> Result<Self, Box<Diagnostic>> {
        let this = Var::this(class).term();
        let (mut init, mut tick) = (Vec::new(), Vec::new());
        for &id in &model.classes[class].fields {
            let field = &model.fields[id];
            if let Some(value) = &field.init {
                init.push((
                    id,
                    lower(model, Some(class), value).map_err(|error| error.at(value.span))?,
                ));
            }
            if field.kind == FieldKind::Timer {
                let remaining = Term::field(id, this.clone());
                let active = Term::compare(CompareOp::Gt, remaining.clone(), Term::int(0));
                tick.push((
                    id,
                    Term::ite(
                        active,
                        Term::arith(ArithOp::Sub, remaining, Term::int(1)),
                        Term::int(0),
                    ),
                ));
            }
        }
        let exec =
            model.phases().map(|phase| cases(model, class, phase)).collect::<Result<_, _>>()?;
        Ok(Self { init, exec, tick })
    }
}

fn cases(model: &Model, class: ClassId, phase: Phase) -> Result<Vec<Arc<Case>>, Box<Diagnostic>> {
    let (location, executed) = (model.classes[class].location, model.classes[class].executed);
    let place = |value| Term::new(Kind::Enum(model.location_enum(class), value));
    let own =
        |field, value| (field, Update { own: Some(value), ..Update::unchanged(model, field) });
    let mut cases = Vec::new();
    let mut rivals: BTreeMap<_, Vec<(TransitionId, Term)>> = BTreeMap::new();
    let mut none_enabled = Vec::new();
    for id in model.transitions_in(class, phase) {
        let transition = &model.transitions[id];
        let too_large = |error: super::TooLarge| error.at(transition.decl.name_span);
        let guard = lower(model, Some(class), &transition.guard).map_err(too_large)?;
        let mut case = execute(model, class, &transition.effect).map_err(too_large)?;
        let at_source =
            Term::equal(Term::field(location, Var::this(class).term()), place(transition.from));
        let earlier = rivals.entry(transition.from).or_default();
        case.transition = Some(id);
        case.guard = Term::and([at_source, guard.clone()]);
        case.yields = earlier.clone();
        earlier.push((id, !guard));
        none_enabled.push((id, !case.guard.clone()));
        // A step ends with these, whatever the effect did to the events.
        for &event in &transition.consumes {
            case.updates.entry(event).or_insert_with(|| Update::unchanged(model, event)).own =
                Some(Term::bool(false));
        }
        if transition.to != transition.from {
            case.updates.extend([own(location, place(transition.to))]);
        }
        case.updates.extend([own(executed, Term::bool(true))]);
        cases.push(Arc::new(case));
    }
    cases.push(Arc::new(Case {
        yields: none_enabled,
        updates: [own(executed, Term::bool(true))].into(),
        ..Case::empty()
    }));
    Ok(cases)
}
