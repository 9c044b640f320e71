//! The goals that prove `terminates`. Between rounds some transition of the scheduler is enabled; none
//! that leads back to an earlier phase is; and the rounds of each phase come to an end.

use std::collections::{BTreeMap, BTreeSet};

use index_vec::IndexVec;
use itertools::Itertools;

use super::{Case, Check, Contracts, Hypothesis, Term, Var};
use crate::core::reachable;
use crate::model::{ClassId, EdgeId, FieldId, FieldKind, Model, Phase};

/// Why the rounds of a phase end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    /// No round can start once every instance has executed.
    OneRound,
    /// A round is repeated only while an event is pending. From the second round on, an instance that
    /// has one consumes one, and raises only events that are lower in a fixed order than one that it
    /// consumes. So each such round makes the multiset of pending events smaller.
    FewerEvents,
}

pub(super) struct Termination<'a> {
    pub model: &'a Model,
    pub contracts: &'a IndexVec<ClassId, Contracts>,
    pub guards: &'a IndexVec<EdgeId, Hypothesis>,
    pub ending: Ending,
}

impl Termination<'_> {
    /// Those that are worth a try.
    pub fn endings(&self) -> Vec<Ending> {
        let counts = Self { ending: Ending::FewerEvents, ..*self };
        let has_events = self.model.phases().any(|it| !counts.events(it).is_empty());
        [Ending::OneRound].into_iter().chain(has_events.then_some(Ending::FewerEvents)).collect()
    }

    /// An `Establish` of its first transition stands for each phase, and an `Exec` for the steps of a
    /// class in a repeated round. `Init` stands for an initial phase that nothing leaves.
    pub fn checks(&self) -> Vec<Check> {
        let mut checks = vec![];
        for phase in self.later(self.model.scheduler.initial, |_| true) {
            checks.extend(self.leaving(phase).next().map(Check::Establish));
            if !self.events(phase).is_empty() {
                checks.extend(self.model.classes.indices().map(|it| Check::Exec(it, phase)));
            }
        }
        if checks.is_empty() { vec![Check::Init] } else { checks }
    }

    pub fn goal(&self, check: Check) -> Term {
        let phase = check.phase(self.model);
        match check.class(self.model) {
            Some(class) => self.steps(class, phase),
            None => self.between_rounds(phase),
        }
    }

    fn leaving(&self, phase: Phase) -> impl Iterator<Item = EdgeId> {
        let edges = &self.model.scheduler.edges;
        edges.indices().filter(move |&it| edges[it].from == phase)
    }

    /// The phase, and those that some transitions lead to from it.
    fn later(&self, phase: Phase, wanted: impl Fn(EdgeId) -> bool) -> BTreeSet<Phase> {
        let edges = &self.model.scheduler.edges;
        reachable([phase], |&it| {
            self.leaving(it).filter(|&it| wanted(it)).map(|it| edges[it].to).collect_vec()
        })
    }

    /// The changes of phase that must never be enabled: those that close a loop in the order in which
    /// they are written, and those into a phase that nothing leaves.
    fn forbidden(&self) -> BTreeSet<EdgeId> {
        let (scheduler, mut forbidden) = (&self.model.scheduler, BTreeSet::new());
        for (id, edge) in scheduler.edges.iter_enumerated().filter(|it| it.1.from != it.1.to) {
            let is_dead_end = edge.to != scheduler.last && self.leaving(edge.to).next().is_none();
            let is_kept = |it| it < id && !forbidden.contains(&it);
            if is_dead_end || self.later(edge.to, is_kept).contains(&edge.from) {
                forbidden.insert(id);
            }
        }
        forbidden
    }

    fn between_rounds(&self, phase: Phase) -> Term {
        let (model, forbidden) = (self.model, self.forbidden());
        let guard = |edge: EdgeId| self.guards[edge].formula.clone();
        let goes_on = Term::or(self.leaving(phase).map(guard));
        let goes_back =
            Term::or(self.leaving(phase).filter(|it| forbidden.contains(it)).map(guard));
        let loops = self.leaving(phase).filter(|&it| model.scheduler.edges[it].to == phase);
        let repeats = Term::and([Term::all_executed(model, true), Term::or(loops.map(guard))]);
        let is_quiet = self
            .events(phase)
            .into_iter()
            .map(|event| Term::for_each(model.fields[event].class, |it| !Term::field(event, it)));
        Term::and([goes_on, !goes_back, Term::implies(Term::and(is_quiet), !repeats)])
    }

    /// The events that are counted in a phase: those that its rounds wait for, and those whose
    /// consumers raise them. None if they can raise each other in a circle.
    fn events(&self, phase: Phase) -> BTreeSet<FieldId> {
        if self.ending == Ending::OneRound {
            return BTreeSet::new();
        }
        let (model, causes) = (self.model, self.causes(phase));
        let loops = self.leaving(phase).filter(|&it| model.scheduler.edges[it].to == phase);
        let read = loops.flat_map(|it| self.guards[it].reads.fields.iter().copied());
        let above = |event: &FieldId| causes.get(event).cloned().unwrap_or_default();
        let events = reachable(read.filter(|&it| model.fields[it].kind == FieldKind::Event), above);
        let is_circular = events.iter().any(|it| reachable(above(it), above).contains(it));
        if is_circular { BTreeSet::new() } else { events }
    }

    /// For each event, those that a transition consumes when it may raise it.
    fn causes(&self, phase: Phase) -> BTreeMap<FieldId, Vec<FieldId>> {
        let mut causes: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for case in self.contracts.iter().flat_map(|it| &it.exec[phase]) {
            for event in self.raised(case) {
                causes.entry(event).or_default().extend(self.consumed(case));
            }
        }
        causes
    }

    fn consumed(&self, case: &Case) -> &[FieldId] {
        case.transition.map_or(&[], |it| &self.model.core().transitions[it].consumes)
    }

    /// The events that a case may raise, in any instance.
    fn raised<'c>(&'c self, case: &'c Case) -> impl Iterator<Item = FieldId> + 'c {
        let raises = case.updates.iter().filter(|(field, update)| {
            let only_consumes = self.consumed(case).contains(field) && update.is_own_only(**field);
            self.model.fields[**field].kind == FieldKind::Event && !only_consumes
        });
        raises.map(|(field, _)| *field)
    }

    /// A step of an instance that has executed before consumes a counted event, or else it has none
    /// pending and raises none.
    fn steps(&self, class: ClassId, phase: Phase) -> Term {
        let (model, this, events) = (self.model, Var::this(class).term(), self.events(phase));
        let own = events.iter().filter(|&&it| model.fields[it].class == class);
        let has_none = Term::and(own.map(|&it| !Term::field(it, this.clone())));
        let cases = self.contracts[class].exec[phase].iter();
        let idle = cases.filter(|it| !self.consumed(it).iter().any(|it| events.contains(it)));
        let harmless = idle.map(|case| {
            let unchanged = self.raised(case).filter(|it| events.contains(it)).map(|event| {
                Term::for_each(model.fields[event].class, |it| {
                    let before = Term::field(event, it);
                    Term::implies(case.after(&before), before)
                })
            });
            Term::implies(case.condition(), Term::and(unchanged.chain([has_none.clone()])))
        });
        Term::implies(Term::field(model.classes[class].executed, this.clone()), Term::and(harmless))
    }
}
