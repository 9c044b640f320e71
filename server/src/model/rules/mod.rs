//! What each place in a model may read, also through the predicates that it calls.

mod guards;
mod holders;
mod past;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::calls::CallOrder;
use super::{BuiltIn, Domain, Expr, ExprKind, FieldId, FieldKind, Model, PredicateId};
use crate::syntax::{Diagnostic, Span};

/// Something that not every place may read.
#[derive(Clone, Copy)]
enum Read {
    Field(FieldId),
    Phase,
    All,
    AllOf(super::ClassId),
    /// `x.executed`, for an `x` of any class.
    Executed,
    Past(BuiltIn),
    /// A past operator about more than one instance.
    SharedPast(BuiltIn),
}

/// The places that have a rule. Claims and assumptions may read anything.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Class,
    InitialValue,
    Constraint,
    SchedulerGuard,
    /// The parts of a class's guard that are not its own events.
    EventFree,
    /// A class's guard or an effect, whose past is state that the generated C keeps.
    Code,
    PastOperand,
    /// The `first` of `prev(e, first)`.
    FirstValue,
    /// The parts of a `leadsto`, but for its deadline.
    Response,
    Deadline,
}

const PLACES: [Place; 10] = {
    use Place::*;
    [
        Class,
        InitialValue,
        Constraint,
        SchedulerGuard,
        EventFree,
        Code,
        PastOperand,
        FirstValue,
        Response,
        Deadline,
    ]
};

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
    rules.past_operands();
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
        for place in [Place::Class, Place::Code] {
            model.transitions.iter().for_each(|it| self.require(&it.guard, place));
            model.for_each_stmt(|stmt| stmt.for_each_expr(|expr| self.require(expr, place)));
        }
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
        self.search(expr, place, &mut found);
        found
    }

    fn search(&self, expr: &Expr, place: Place, found: &mut Vec<Breach>) {
        use ExprKind::*;
        let here = |read| Breach { read, span: expr.span, through: None };
        let read = match (&expr.kind, expr.built_in()) {
            (_, Some((op, operands))) if op.is_past() => match place {
                Place::Class => None,
                Place::Code => {
                    if holders::free(operands).len() > 1 {
                        return found.push(here(Read::SharedPast(op)));
                    }
                    operands.iter().for_each(|it| self.search(it, Place::EventFree, found));
                    None
                }
                // Its operands have rules of their own.
                Place::EventFree | Place::PastOperand | Place::Response => return,
                _ => return found.push(here(Read::Past(op))),
            },
            (_, Some(_)) => None,
            (Field(_, field) | TimerActive(_, field) | TimerRemaining(_, field), _) => {
                Some(here(Read::Field(*field)))
            }
            (Phase, _) => Some(here(Read::Phase)),
            (Executed(_), _) => Some(here(Read::Executed)),
            (AllOf(class), _) => Some(here(Read::AllOf(*class))),
            (Quantified { domain: Domain::All, body, .. }, _) => {
                Some(Breach { span: self.all[&body.span], ..here(Read::All) })
            }
            (Call { predicate, .. }, _) => {
                let breach = self.breaches[*predicate][place as usize];
                found.extend(breach.map(|it| it.through(*predicate, expr.span)));
                None
            }
            (Bool(_) | Int(_) | Enum(..) | This | Var(_) | SetLiteral(_), _) => None,
            (Size(_) | Not(_) | Negate(_) | And(_) | Or(_) | Binary(..) | If(..), _) => None,
            (Quantified { domain: Domain::Set(_), .. }, _) => None,
        };
        found.extend(read.filter(|it| !self.allows(place, it.read)));
        expr.for_each_child(|child| self.search(child, place, found));
    }

    fn allows(&self, place: Place, read: Read) -> bool {
        use FieldKind::*;
        let kind = if let Read::Field(it) = read { Some(self.model.fields[it].kind) } else { None };
        let is_fixed = kind.is_some_and(|it| !it.is_mutable());
        // Where `All` is refused, so is the `x.executed` under it, with no second error.
        let is_executed = matches!(read, Read::Executed);
        match place {
            Place::Class => kind.is_some() || is_executed,
            Place::InitialValue => is_fixed || is_executed,
            Place::Constraint => is_fixed || is_executed || matches!(read, Read::AllOf(_)),
            Place::FirstValue | Place::Deadline => is_fixed || matches!(read, Read::AllOf(_)),
            Place::SchedulerGuard => !matches!(kind, Some(Var | Location | Input)),
            Place::EventFree => kind != Some(Event),
            Place::Code => true,
            Place::PastOperand | Place::Response => {
                kind != Some(Executed) && !is_executed && !matches!(read, Read::Phase)
            }
        }
    }

    fn report(&mut self, breach: Breach, place: Place) {
        let what = match breach.read {
            Read::Field(field) => self.model.fields[field].describe(),
            Read::Phase => "`phase`".into(),
            Read::All => "`All`".into(),
            Read::Executed => "`executed`".into(),
            Read::Past(op) | Read::SharedPast(op) => format!("`{}`", op.word()),
            Read::AllOf(class) => format!("`All_{}`", self.model.class_name(class)),
        };
        let verb =
            if let Read::Past(_) | Read::SharedPast(_) = breach.read { "use" } else { "read" };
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
                format!("an initial value cannot {verb} {what}"),
                "it may read only constants, params and the class's sets",
            ),
            Place::Constraint => (
                "state-in-constraint",
                format!("a constraint cannot {verb} {what}"),
                "a constraint is about the configuration: sets, params and `All_C`; for what \
                 changes, write an `invariant` or an `assumption`",
            ),
            Place::SchedulerGuard => (
                "state-in-scheduler-guard",
                format!("a guard of the scheduler cannot {verb} {what}"),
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
            Place::Code if matches!(breach.read, Read::SharedPast(_)) => (
                "invalid-past",
                format!("a guard or an effect cannot use {what} on more than one instance"),
                "each instance keeps only its own past, and a bare field counts as `this`; look \
                 back at each instance apart, as in `prev(a) && prev(x.b)`",
            ),
            Place::Code => (
                "invalid-past",
                format!("a guard or an effect cannot look back at {what}"),
                "have the transition that consumes the event set a `var`, and look back at that",
            ),
            Place::PastOperand | Place::Response => (
                "invalid-past",
                match place {
                    Place::Response => format!("a `leadsto` cannot read {what}"),
                    _ => format!("a past operator cannot read {what}"),
                },
                "it looks only at the ends of cycles, where `phase` and `executed` are always the \
                 same; leave them out",
            ),
            Place::FirstValue => (
                "invalid-past",
                format!("the value of `prev` in the first cycle cannot {verb} {what}"),
                "it may read only constants and params; `prev(e)` starts with the initial `e`",
            ),
            Place::Deadline => (
                "invalid-leadsto",
                format!("a deadline cannot {verb} {what}"),
                "it may read only constants and params; for a wait that depends on the state, \
                 write `decreases` in place of `within`",
            ),
        };
        let mut error = Diagnostic::error(code, breach.span, message).help(help);
        if let Some((predicate, site)) = breach.through {
            let name = &self.model.predicates[predicate].decl.name;
            error.message += &format!(", as `{name}` does");
            error = error.label(
                site,
                format!("{what} is {} here", if verb == "use" { "used" } else { "read" }),
            );
        }
        self.errors.push(error);
    }
}
