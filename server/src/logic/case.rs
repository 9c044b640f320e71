//! One case of T(p): when an instance takes a transition, and what each field holds afterwards.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::chain;

use super::{Form, Rewriter, Symbol, Term, Var};
use crate::model::{ClaimId, ClassId, FieldId, Model, TransitionId};
use crate::syntax::Span;

/// The value of one field after a step, for every object, in terms of the state before it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Update {
    /// The class that has the field.
    pub class: ClassId,
    /// The value at `this`, where that is not just what `others` gives for it.
    pub own: Option<Term>,
    /// The value at any other object, [`Var::each`]. For a hidden field, at the [`Var::argument`]s.
    pub others: Term,
}

impl Update {
    pub(crate) fn unchanged(model: &Model, field: FieldId) -> Self {
        let class = model.fields[field].class;
        Self { class, own: None, others: Term::field(field, Var::each(class).term()) }
    }

    /// Every value that it gives.
    pub(crate) fn terms(&self) -> impl Iterator<Item = &Term> {
        self.own.iter().chain([&self.others])
    }

    /// Whether it leaves the field alone in every object but `this`.
    pub fn is_own_only(&self, field: FieldId) -> bool {
        self.others == Term::field(field, Var::each(self.class).term())
    }

    /// The value of a hidden field at some instances.
    fn at_entry(&self, instances: &[Term]) -> Term {
        let free = Term::free_vars([&self.others]);
        let given = instances.iter().enumerate().filter_map(|(position, instance)| {
            let var = free.iter().find(|it| **it == Var::argument(position, it.class))?;
            Some((var.clone(), instance.clone()))
        });
        let (vars, values): (Vec<Var>, Vec<Term>) = given.unzip();
        self.others.substitute_all(&vars, &values)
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
        Term::and(chain([self.guard.clone()], self.yields.iter().map(|(_, term)| term.clone())))
    }

    /// When it is taken and survives its assumptions.
    pub fn condition(&self) -> Term {
        Term::and(chain([self.selected()], self.assumptions.iter().map(Assumption::formula)))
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
    Rewriter::new(|node: &Term| {
        if let Form::Entry(field, instances) = node.form() {
            return updates.get(field).map(|update| update.at_entry(instances));
        }
        let Form::Field(field, object) = node.form() else { return None };
        updates.get(field).map(|update| update.at(object))
    })
    .apply(term)
}
