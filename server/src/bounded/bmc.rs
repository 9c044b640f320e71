//! Bounded model checking: Z3's search for a run, over all small configurations at once. It finds
//! what needs particular numbers or links, which simulation would not hit on.
//!
//! A cycle is unrolled as a fixed list of moves that follows the scheduler's graph, each of which
//! Z3 may make, if it is enabled, or skip. What does not fit into one such sweep spills into the next.

use super::algebra::Algebra;
use super::circuit::{Circuit, FALSE, Node, TRUE};
use super::encoding::{Bounds, Encoding, Havoc};
use super::evaluate::Choices;
use super::plan::{Cycle, Plan, values};
use super::solve::Found;
use crate::logic::{Assumption, Check, Step, Term};
use crate::model::{ClaimId, ClassId, EdgeId, FieldKind, Model, Phase};
use crate::run::{Machine, Move, State};
use crate::solver::{Context, Topic};

/// Z3 gets this part of its budget for each unrolling, since many of them are in vain.
const SHARE: u64 = 10;

/// What a run is to end in: a state in which a formula holds, or the failure of an assert.
pub struct Goal {
    pub formula: Term,
    pub asserts: Vec<ClaimId>,
    /// Whether no round may be under way in that state.
    pub is_between_rounds: bool,
}

impl Goal {
    pub fn state(formula: Term) -> Self {
        Self { formula, asserts: vec![], is_between_rounds: false }
    }
}

#[derive(Clone, Copy)]
enum Offer {
    Edge(EdgeId),
    Exec(ClassId, usize),
    NewCycle,
}

struct Unrolling<'a, 'm> {
    encoding: Encoding<'m>,
    asserts: &'a [ClaimId],
    /// That no `assume` was false.
    alive: Node,
    /// For each of the asserts that is passed on the way, that it is reached and false.
    failures: Vec<Node>,
    /// Each slot, and whether it has yet to run in the round under way.
    waiting: Vec<(ClassId, usize, Node)>,
    /// Each move, and whether it is made.
    offers: Vec<(Offer, Node, Vec<Havoc>)>,
}

/// A plan of at most `sweeps` cycles that reaches the goal.
pub async fn find<'m>(
    cx: &'m Context,
    purpose: &str,
    bounds: &Bounds,
    sweeps: usize,
    goal: &Goal,
) -> Found<Plan<'m>> {
    let mut encoding = Encoding::new(&cx.theory, bounds, Circuit::limited()).legal();
    encoding.start(TRUE);
    encoding.advance();
    unroll(cx, purpose, encoding, sweeps, goal).await.and_then(|(_, plan)| Some(plan))
}

/// The same from the end of a cycle, in any state that an encoding allows. With that state.
pub async fn resume<'m>(
    cx: &'m Context,
    purpose: &str,
    mut encoding: Encoding<'m>,
    sweeps: usize,
    goal: &Goal,
) -> Found<(State, Plan<'m>)> {
    let model = encoding.model();
    encoding.enter(TRUE, model.scheduler.last);
    encoding.set_executed(false);
    encoding.advance();
    unroll(cx, purpose, encoding, sweeps, goal).await.and_then(|(previous, mut plan)| {
        plan.cycles.remove(0);
        Some((previous, plan))
    })
}

async fn unroll<'m>(
    cx: &'m Context,
    purpose: &str,
    encoding: Encoding<'m>,
    sweeps: usize,
    goal: &Goal,
) -> Found<(State, Plan<'m>)> {
    let start = encoding.before.clone();
    let bounds: Bounds = start.present.iter().map(|it| it.len()).collect();
    let slots = |(class, &count)| (0..count).map(move |slot| (class, slot, FALSE));
    let (waiting, asserts) = (bounds.iter_enumerated().flat_map(slots).collect(), &goal.asserts);
    let mut run =
        Unrolling { encoding, asserts, alive: TRUE, failures: vec![], waiting, offers: vec![] };
    for _ in 0..sweeps {
        run.sweep();
        tokio::task::yield_now().await;
    }
    let Unrolling { mut encoding, alive, failures, offers, waiting, .. } = run;
    let holds = encoding.holds(&goal.formula);
    let busy =
        encoding.circuit.or(waiting.iter().filter(|_| goal.is_between_rounds).map(|it| it.2));
    let holds = encoding.circuit.unless(holds, busy);
    let reached = encoding.circuit.and([alive, holds]);
    encoding.facts.push(encoding.circuit.or(failures.into_iter().chain([reached])));

    let id = format!("{purpose}/{}-slots/{sweeps}-cycles", bounds.iter().sum::<usize>());
    let (topic, budget) = (Topic::new("run", &id, None), cx.request.budget / SHARE);
    let plan = encoding.solve(cx, topic, budget, |decoder| {
        let first = decoder.state(&start);
        let mut machine = Machine::new(first.clone());
        let start = values(&decoder.system, &machine.state);
        let mut cycles = vec![Cycle { start, ..Cycle::default() }];
        for (offer, _, havocs) in offers.iter().filter(|it| decoder.is_true(it.1)) {
            let next = match *offer {
                Offer::Edge(id) => Move::Edge(id),
                Offer::Exec(class, slot) => Move::Exec(decoder.instance(class, slot)?),
                Offer::NewCycle => Move::NewCycle,
            };
            let chosen = decoder.step(&mut machine, next, havocs);
            if next == Move::NewCycle {
                cycles.push(Cycle { start: chosen, ..Cycle::default() });
            } else {
                cycles.last_mut()?.moves.push(next);
                cycles.last_mut()?.havocs.extend(chosen);
            }
        }
        Some((first, Plan { system: decoder.system, cycles }))
    });
    plan.await
}

impl Unrolling<'_, '_> {
    fn sweep(&mut self) {
        let (theory, model) = (self.encoding.theory, self.encoding.model());
        if let Some(made) = self.offer(model.scheduler.last, TRUE) {
            self.offers.push((Offer::NewCycle, made, self.encoding.inputs()));
            self.encoding.admit_inputs(made);
            self.schedule(Check::NewCycle, made);
        }
        for phase in phase_order(model) {
            let edges = model.scheduler.edges.iter_enumerated().filter(|(_, it)| it.from == phase);
            let (loops, exits): (Vec<_>, Vec<_>) = edges.partition(|(_, edge)| edge.to == phase);
            // A round repeats when its guard waits for events or timers.
            let mut reads = loops.iter().flat_map(|&(id, _)| &theory.guards[id].reads.fields);
            let repeats = reads.any(|&it| model.fields[it].kind != FieldKind::Executed);
            for _ in 0..if loops.is_empty() { 0 } else { 1 + usize::from(repeats) } {
                loops.iter().for_each(|&(id, _)| self.edge(id));
                self.round(phase);
            }
            exits.iter().for_each(|&(id, _)| self.edge(id));
        }
    }

    /// Forwards and then backwards, so that any two instances may run in either order.
    fn round(&mut self, phase: Phase) {
        let model = self.encoding.model();
        let acts = |&at: &usize| model.transitions_in(self.waiting[at].0, phase).next().is_some();
        let back: Vec<_> = (0..self.waiting.len()).rev().filter(acts).skip(1).collect();
        for index in (0..self.waiting.len()).chain(back) {
            let (class, slot, waits) = self.waiting[index];
            if let Some(made) = self.offer(phase, waits) {
                self.encoding.choices.this = slot;
                let havocs = self.exec(class, phase, made);
                self.offers.push((Offer::Exec(class, slot), made, havocs));
                self.waiting[index].2 = self.encoding.circuit.unless(waits, made);
            }
        }
    }

    /// Takes the first case whose guard holds.
    fn exec(&mut self, class: ClassId, phase: Phase, mut open: Node) -> Vec<Havoc> {
        let (encoding, mut havocs) = (&mut self.encoding, vec![]);
        let alive = self.alive;
        for case in &encoding.theory.contracts[class].exec[phase] {
            let guard = encoding.holds(&case.guard);
            let takes = encoding.circuit.and([open, guard]);
            open = encoding.circuit.unless(open, guard);
            if takes == FALSE {
                continue;
            }
            let passed =
                |count| Term::and(case.assumptions[..count].iter().map(Assumption::formula));
            for it in case.assertions.iter().filter(|it| self.asserts.contains(&it.claim)) {
                let fails = Term::and([passed(it.assumed), it.path.clone(), !it.condition.clone()]);
                let fails = encoding.holds(&fails);
                self.failures.push(encoding.circuit.and([alive, takes, fails]));
            }
            let survives = encoding.holds(&passed(case.assumptions.len()));
            let survives = encoding.circuit.implies(takes, survives);
            self.alive = encoding.circuit.and([self.alive, survives]);
            havocs.extend(encoding.havocs(takes, case));
            encoding.write(takes, &case.updates);
        }
        encoding.advance();
        havocs
    }

    fn edge(&mut self, id: EdgeId) {
        let edge = &self.encoding.model().scheduler.edges[id];
        let guard = self.encoding.holds(&self.encoding.theory.guards[id].formula);
        let busy = self.encoding.circuit.or(self.waiting.iter().map(|it| it.2));
        let enabled = self.encoding.circuit.unless(guard, busy);
        let Some(made) = self.offer(edge.from, enabled) else { return };
        self.offers.push((Offer::Edge(id), made, vec![]));
        if edge.from != edge.to {
            return self.schedule(Check::PhaseChange(id), made);
        }
        for (class, slot, waits) in &mut self.waiting {
            let present = self.encoding.before.present[*class][*slot];
            *waits = self.encoding.circuit.select(made, present, *waits);
        }
    }

    /// Takes a step of the scheduler.
    fn schedule(&mut self, check: Check, made: Node) {
        if let Step::Global { to, updates } = self.encoding.theory.step(check) {
            self.encoding.enter(made, to);
            self.encoding.write(made, &updates);
            self.encoding.advance();
        }
    }

    /// Begins a move, and gives whether it is made. `None` if it cannot be.
    fn offer(&mut self, phase: Phase, condition: Node) -> Option<Node> {
        let encoding = &mut self.encoding;
        let in_phase = encoding.holds(&Term::phase_is(encoding.model(), phase));
        let enabled = encoding.circuit.and([condition, in_phase]);
        if enabled == FALSE || encoding.circuit.is_too_large() {
            return None;
        }
        let made = encoding.circuit.any_bool();
        encoding.facts.push(encoding.circuit.implies(made, enabled));
        encoding.choices = Choices::new(0);
        Some(made)
    }
}

/// The reachable phases, each before those that it leads to, as far as loops allow.
pub fn phase_order(model: &Model) -> Vec<Phase> {
    fn visit(model: &Model, phase: Phase, seen: &mut Vec<Phase>, done: &mut Vec<Phase>) {
        seen.push(phase);
        for edge in model.scheduler.edges.iter().filter(|edge| edge.from == phase) {
            if !seen.contains(&edge.to) {
                visit(model, edge.to, seen, done);
            }
        }
        done.push(phase);
    }
    let mut order = vec![];
    visit(model, model.scheduler.initial, &mut vec![], &mut order);
    order.reverse();
    order
}
