//! What each place in a model may read, also through the predicates that it calls.

mod guards;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::calls::CallOrder;
use super::{Domain, Expr, ExprKind, FieldId, FieldKind, Model, PredicateId};
use crate::syntax::{Diagnostic, Span};

/// Something that not every place may read.
#[derive(Clone, Copy)]
enum Read {
    Field(FieldId),
    Phase,
    All,
    AllOf(super::ClassId),
}

/// The places that have a rule. Invariants and properties may read anything.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Class,
    InitialValue,
    Constraint,
    SchedulerGuard,
    /// The parts of a class's guard that are not its own events.
    EventFree,
}

const PLACES: [Place; 5] =
    [Place::Class, Place::InitialValue, Place::Constraint, Place::SchedulerGuard, Place::EventFree];

/// A read that breaks the rule of a place.
#[derive(Clone, Copy)]
struct Breach {
    read: Read,
    /// In the text of the place: the read itself, or the call that leads to it.
    span: Span,
    /// The predicate that is called there, and where the read is.
    through: Option<(PredicateId, Span)>,
}

impl Breach {
    fn through(self, predicate: PredicateId, call: Span) -> Self {
        let site = self.through.map_or(self.span, |(_, site)| site);
        Self { read: self.read, span: call, through: Some((predicate, site)) }
    }
}

struct Rules<'m> {
    model: &'m Model,
    /// For the body of each quantifier over `All`, where that word is.
    all: &'m FxHashMap<Span, Span>,
    /// For each predicate and place, the first read that would be wrong there.
    breaches: IndexVec<PredicateId, [Option<Breach>; PLACES.len()]>,
    errors: &'m mut Vec<Diagnostic>,
}

/// Also fills in which events each transition consumes.
pub(super) fn check(
    model: &mut Model,
    all: &FxHashMap<Span, Span>,
    order: &CallOrder,
    errors: &mut Vec<Diagnostic>,
) {
    let breaches = model.predicates.iter().map(|_| Default::default()).collect();
    let mut rules = Rules { model, all, breaches, errors };
    rules.predicates(order);
    rules.declarations();
    let consumed = rules.guards(order);
    for (transition, events) in model.transitions.iter_mut().zip(consumed) {
        transition.consumes = events;
    }
}

impl Rules<'_> {
    fn predicates(&mut self, order: &CallOrder) {
        for &id in &order.predicates {
            let predicate = &self.model.predicates[id];
            let mut first = PLACES.map(|place| self.find(&predicate.body, place).first().copied());
            if predicate.class.is_some()
                && let Some(breach) = first[Place::Class as usize]
            {
                // It is wrong wherever it is used, so it is reported here and not at its calls.
                self.require(&predicate.body, Place::Class);
                first = first.map(|other| other.filter(|other| other.span != breach.span));
            }
            self.breaches[id] = first;
        }
    }

    fn declarations(&mut self) {
        let model = self.model;
        for init in model.fields.iter().filter_map(|field| field.init.as_ref()) {
            self.require(init, Place::InitialValue);
        }
        for transition in &model.transitions {
            self.require(&transition.guard, Place::Class);
        }
        model.for_each_stmt(|stmt| stmt.for_each_expr(|expr| self.require(expr, Place::Class)));
        for local in &model.scheduler.locals {
            self.require(&local.condition, Place::Class);
        }
        for edge in &model.scheduler.edges {
            self.require(&edge.guard, Place::SchedulerGuard);
        }
        for constraint in &model.constraints {
            self.require(&constraint.formula, Place::Constraint);
        }
    }

    fn require(&mut self, expr: &Expr, place: Place) {
        for breach in self.find(expr, place) {
            self.report(breach, place);
        }
    }

    fn find(&self, expr: &Expr, place: Place) -> Vec<Breach> {
        let mut found = vec![];
        expr.walk(&mut |expr| {
            use ExprKind::*;
            let (read, span) = match &expr.kind {
                Field(_, field) | TimerActive(_, field) | TimerRemaining(_, field) => {
                    (Read::Field(*field), expr.span)
                }
                Phase => (Read::Phase, expr.span),
                AllOf(class) => (Read::AllOf(*class), expr.span),
                Quantified { domain: Domain::All, body, .. } => (Read::All, self.all[&body.span]),
                Call { predicate, .. } => {
                    let breach = self.breaches[*predicate][place as usize];
                    return found.extend(breach.map(|b| b.through(*predicate, expr.span)));
                }
                Bool(_) | Int(_) | Enum(..) | This | Var(_) | Executed(_) | SetLiteral(_) => return,
                Size(_) | Not(_) | Negate(_) | And(_) | Or(_) | Binary(..) | If(..) => return,
                Quantified { domain: Domain::Set(_), .. } => return,
            };
            if !self.allows(place, read) {
                found.push(Breach { read, span, through: None });
            }
        });
        found
    }

    fn allows(&self, place: Place, read: Read) -> bool {
        use FieldKind::*;
        match (place, read) {
            (Place::Class, read) => matches!(read, Read::Field(_)),
            (Place::InitialValue | Place::Constraint, Read::Field(field)) => {
                !self.model.fields[field].kind.is_mutable()
            }
            (Place::InitialValue, _) => false,
            (Place::Constraint, read) => matches!(read, Read::AllOf(_)),
            (Place::SchedulerGuard, Read::Field(field)) => {
                matches!(self.model.fields[field].kind, Event | Timer | Executed | Param | Set)
            }
            (Place::EventFree, Read::Field(field)) => self.model.fields[field].kind != Event,
            (Place::SchedulerGuard | Place::EventFree, _) => true,
        }
    }

    fn report(&mut self, breach: Breach, place: Place) {
        let what = match breach.read {
            Read::Field(field) => self.model.fields[field].describe(),
            Read::Phase => "`phase`".into(),
            Read::All => "`All`".into(),
            Read::AllOf(class) => format!("`All_{}`", self.model.class_name(class)),
        };
        let (code, message, help) = match place {
            Place::Class => (
                "global-in-class",
                format!("a class cannot mention {what}"),
                match breach.read {
                    Read::Phase => "a transition runs only in the phase that it names last",
                    _ => {
                        "an instance sees others only through its own sets and params; give the \
                          class a `set`, and say in a `constraint` what it holds"
                    }
                },
            ),
            Place::InitialValue => (
                "state-in-initial-value",
                format!("an initial value cannot read {what}"),
                "it may read only constants, params and the class's sets",
            ),
            Place::Constraint => (
                "state-in-constraint",
                format!("a constraint cannot read {what}"),
                "a constraint is about the configuration: sets, params and `All_C`; for what \
                 changes, write an `invariant`",
            ),
            Place::SchedulerGuard => (
                "state-in-scheduler-guard",
                format!("a guard of the scheduler cannot read {what}"),
                "of what changes, the scheduler sees only events, timers and `executed`; have the \
                 class raise an event",
            ),
            Place::EventFree => (
                "event-in-guard",
                format!("a guard cannot test {what} in this way"),
                "a transition consumes the events in its guard, so each must be the instance's \
                 own and be joined to the rest by `&&` alone; for `a || b` write two transitions, \
                 and for `!a` put a transition on `a` first",
            ),
        };
        let mut error = Diagnostic::error(code, breach.span, message).help(help);
        if let Some((predicate, site)) = breach.through {
            let name = &self.model.predicates[predicate].decl.name;
            error.message += &format!(", as `{name}` does");
            error = error.label(site, format!("{what} is read here"));
        }
        self.errors.push(error);
    }
}
