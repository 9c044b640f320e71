//! Z3's search for a run, over all small configurations at once. It finds what needs particular
//! numbers or links, which simulation would not hit on.
//!
//! A cycle is unrolled as a fixed list of moves that follows the scheduler's graph, each of which
//! Z3 may make, if it is enabled, or skip. What does not fit into one such sweep spills into the next.

use super::finite::{Bounds, Decoder, Encoding, Execution, FALSE, Node, Scope, Slot};
use super::plan::{Cycle, Plan};
use super::solver::{Found, topic};
use crate::logic::lower;
use crate::model::{EdgeId, FieldKind, Model, Phase};
use crate::run::Move;
use crate::verify::Context;

/// Z3 gets this part of its budget for each unrolling, since many of them are in vain.
const SHARE: u64 = 10;

#[derive(Clone, Copy)]
enum Offer {
    Edge(EdgeId),
    Exec(Slot),
    NewCycle,
}

struct Unrolling<'m> {
    encoding: Encoding<'m>,
    execution: Execution,
    /// Each slot, and whether it has yet to run in the round under way.
    waiting: Vec<(Slot, Node)>,
    /// Each move, whether it is made, and how many havocs there were before it.
    offers: Vec<(Offer, Node, usize)>,
}

/// A plan of at most `sweeps` cycles that ends in a state in which `goal` holds.
pub async fn find<'m>(
    cx: &'m Context,
    purpose: &str,
    bounds: &Bounds,
    sweeps: usize,
    goal: impl FnOnce(&mut Encoding, &Execution) -> Node,
) -> Found<Plan<'m>> {
    let model = cx.model();
    let mut encoding = Encoding::new(model, bounds);
    let start = encoding.fields.clone();
    encoding.initialize();
    let waiting = encoding.slots().into_iter().map(|slot| (slot, FALSE)).collect();
    let mut run = Unrolling { encoding, execution: Execution::default(), waiting, offers: vec![] };
    for _ in 0..sweeps {
        run.sweep();
        tokio::task::yield_now().await;
    }
    let Unrolling { mut encoding, execution, offers, .. } = run;
    let goal = goal(&mut encoding, &execution);
    let id = format!("{purpose}/{}-slots/{sweeps}-cycles", bounds.iter().sum::<usize>());
    encoding.solve(cx, goal, topic("run", &id, None), cx.request.budget / SHARE).await.and_then(
        |solution| {
            let decoder = Decoder::new(&encoding, &solution);
            let mut cycles = vec![];
            let start = decoder.values(&start, |field| model.fields[field].kind.is_mutable());
            let mut cycle = Cycle { start, ..Cycle::default() };
            let ends = offers.iter().skip(1).map(|offer| offer.2).chain([execution.havocs.len()]);
            for (&(offer, _, from), to) in
                offers.iter().zip(ends).filter(|it| decoder.is_true(it.0.1))
            {
                let values = decoder.havocs(&execution.havocs[from..to]);
                match offer {
                    Offer::Edge(id) => cycle.moves.push(Move::Edge(id)),
                    Offer::Exec(slot) => {
                        cycle.moves.push(Move::Exec(decoder.instance(slot)?));
                        cycle.havocs.extend(values);
                    }
                    Offer::NewCycle => {
                        let next = Cycle { start: values, ..Cycle::default() };
                        cycles.push(std::mem::replace(&mut cycle, next));
                    }
                }
            }
            cycles.push(cycle);
            Some(Plan { system: decoder.system, cycles })
        },
    )
}

impl Unrolling<'_> {
    fn sweep(&mut self) {
        let model = self.encoding.model;
        if let Some(made) = self.offer(Offer::NewCycle, model.scheduler.last, &[]) {
            self.encoding.new_cycle(made, &mut self.execution);
        }
        for phase in phase_order(model) {
            let edges = model.scheduler.edges.iter_enumerated().filter(|(_, it)| it.from == phase);
            let (loops, exits): (Vec<_>, Vec<_>) = edges.partition(|(_, edge)| edge.to == phase);
            // A round repeats when its guard waits for events or timers.
            let repeats = loops.iter().any(|(_, edge)| {
                let reads = lower(model, None, &edge.guard).map(|it| it.reads().fields);
                reads.iter().flatten().any(|&it| model.fields[it].kind != FieldKind::Executed)
            });
            for _ in 0..if loops.is_empty() { 0 } else { 1 + usize::from(repeats) } {
                loops.iter().for_each(|&(id, _)| self.edge(id));
                self.round(phase);
            }
            exits.iter().for_each(|&(id, _)| self.edge(id));
        }
    }

    /// Forwards and then backwards, so that any two instances may run in either order.
    fn round(&mut self, phase: Phase) {
        let model = self.encoding.model;
        let acts = |&index: &usize| {
            model.transitions_in(self.waiting[index].0.class, phase).next().is_some()
        };
        let back: Vec<_> = (0..self.waiting.len()).rev().filter(acts).skip(1).collect();
        for index in (0..self.waiting.len()).chain(back) {
            let (slot, waits) = self.waiting[index];
            if let Some(made) = self.offer(Offer::Exec(slot), phase, &[waits]) {
                self.encoding.exec(slot, phase, made, &mut self.execution);
                self.waiting[index].1 = self.encoding.circuit.unless(waits, made);
            }
        }
    }

    fn edge(&mut self, id: EdgeId) {
        let edge = &self.encoding.model.scheduler.edges[id];
        let guard = self.encoding.holds(&edge.guard, &mut Scope::default());
        let busy = self.encoding.circuit.or(self.waiting.iter().map(|&(_, waits)| waits));
        let enabled = self.encoding.circuit.unless(guard, busy);
        let Some(made) = self.offer(Offer::Edge(id), edge.from, &[enabled]) else { return };
        if edge.from != edge.to {
            return self.encoding.change_phase(edge.to, made);
        }
        for (slot, waits) in &mut self.waiting {
            *waits = self.encoding.circuit.ite(made, self.encoding.is_present(*slot), *waits);
        }
    }

    /// Whether a move is made. `None` if it cannot be.
    fn offer(&mut self, offer: Offer, phase: Phase, conditions: &[Node]) -> Option<Node> {
        let in_phase = self.encoding.phase[phase.index()];
        let enabled = self.encoding.circuit.and(conditions.iter().copied().chain([in_phase]));
        if enabled == FALSE || self.encoding.is_too_large() {
            return None;
        }
        let made = self.encoding.any_bool();
        let allowed = self.encoding.circuit.implies(made, enabled);
        self.encoding.require(allowed);
        self.offers.push((offer, made, self.execution.havocs.len()));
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
