//! A class's guard is a conjunction of its own events and event-free expressions.

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use super::{Breach, Place, Read, Rules};
use crate::model::calls::CallOrder;
use crate::model::{Expr, ExprKind, FieldId, FieldKind, PredicateId, VarId};

/// Whose event a conjunct is. A predicate's parameter may turn out to be `this`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Owner {
    This,
    Parameter(VarId),
}

/// A formula read as a guard.
#[derive(Default)]
struct Conjunction {
    /// The events that are conjuncts, each with the breach it is if its owner is not `this`.
    events: Vec<(Owner, FieldId, Breach)>,
    breaches: Vec<Breach>,
}

impl Rules<'_> {
    /// The events that each transition consumes.
    pub(super) fn guards(&mut self, order: &CallOrder) -> Vec<Vec<FieldId>> {
        let model = self.model;
        let mut bodies = model.predicates.iter().map(|_| Conjunction::default()).collect();
        for &id in &order.predicates {
            let body = self.conjunction(&model.predicates[id].body, &bodies);
            bodies[id] = body;
        }
        let guards = model.transitions.iter().map(|transition| {
            let guard = self.conjunction(&transition.guard, &bodies);
            for breach in guard.breaches {
                self.report(breach, Place::EventFree);
            }
            guard.events.into_iter().map(|(_, event, _)| event).collect()
        });
        guards.collect()
    }

    fn conjunction(&self, expr: &Expr, bodies: &IndexVec<PredicateId, Conjunction>) -> Conjunction {
        let mut whole = Conjunction::default();
        self.conjunct(expr, bodies, &mut whole);
        let mut seen = FxHashSet::default();
        whole.events.retain(|&(owner, event, _)| seen.insert((owner, event)));
        whole
    }

    fn conjunct(
        &self,
        expr: &Expr,
        bodies: &IndexVec<PredicateId, Conjunction>,
        whole: &mut Conjunction,
    ) {
        if let ExprKind::And(operands) = &expr.kind {
            operands.iter().for_each(|e| self.conjunct(e, bodies, whole))
        } else if let ExprKind::Field(object, event) = &expr.kind
            && self.model.fields[*event].kind == FieldKind::Event
        {
            let breach = Breach { read: Read::Field(*event), span: expr.span, through: None };
            whole.add(Some(object), *event, breach);
        } else if let ExprKind::Call { predicate, receiver, args } = &expr.kind
            && expr.built_in().is_none()
        {
            expr.for_each_child(|arg| whole.breaches.extend(self.find(arg, Place::EventFree)));
            let body = &bodies[*predicate];
            let params = &self.model.predicates[*predicate].params;
            whole.breaches.extend(body.breaches.first().map(|b| b.through(*predicate, expr.span)));
            for &(owner, event, breach) in &body.events {
                let object = match owner {
                    Owner::This => receiver.as_deref(),
                    Owner::Parameter(var) => params.binary_search(&var).ok().map(|i| &args[i]),
                };
                whole.add(object, event, breach.through(*predicate, expr.span));
            }
        } else {
            whole.breaches.extend(self.find(expr, Place::EventFree));
        }
    }
}

impl Conjunction {
    fn add(&mut self, object: Option<&Expr>, event: FieldId, breach: Breach) {
        // No quantifier is entered on the way to a conjunct, so a variable is a parameter.
        let kind = object.map(|object| &object.kind);
        if let Some(ExprKind::This) = kind {
            self.events.push((Owner::This, event, breach));
        } else if let Some(&ExprKind::Var(var)) = kind {
            self.events.push((Owner::Parameter(var), event, breach));
        } else {
            self.breaches.push(breach);
        }
    }
}
