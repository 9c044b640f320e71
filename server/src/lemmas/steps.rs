//! Every step that a proof must cover, as one circuit: any legal configuration within some bounds,
//! any state of it, one move, and the state after that.

use std::collections::BTreeMap;

use crate::bounded::algebra::{Algebra, Val};
use crate::bounded::circuit::{Circuit, FALSE, Node, TRUE};
use crate::bounded::encoding::{Bounds, Encoding};
use crate::bounded::evaluate::Frame;
use crate::logic::{Check, Step, Term, Theory, Update, Var};
use crate::model::{ClassId, EdgeId, FieldId, Model, Phase};

pub struct Move {
    pub chosen: Node,
    pub condition: Node,
    /// The class and phase of the instance that acts, which is in the first slot.
    pub turn: Option<(ClassId, Phase)>,
}

/// The states on the way through a cycle.
pub struct Cycle {
    /// The end of the cycle before, unless this is the first.
    pub previous: Frame<Circuit>,
    /// Before and after each round, and at the end. Each with whether a round is about to start.
    pub moments: Vec<(Phase, bool, Frame<Circuit>)>,
    /// The values that are left open, since they depend on the order within a round.
    pub unknown: Vec<Val<Circuit>>,
}

pub struct Steps<'m> {
    pub encoding: Encoding<'m>,
    pub moves: Vec<Move>,
    /// That the move starts a run, so that the state before it means nothing.
    pub starts: Node,
    /// That no move so far is chosen, which leaves the state as it is.
    pub rests: Node,
    /// There if a move is a whole cycle. In the first, the state before it is the initial one.
    pub cycle: Option<Cycle>,
}

impl<'m> Steps<'m> {
    pub fn new(theory: &'m Theory, bounds: &Bounds) -> Self {
        let encoding = Encoding::new(theory, bounds, Circuit::unlimited()).legal();
        let mut it = Self { encoding, moves: vec![], starts: FALSE, rests: TRUE, cycle: None };
        it.starts = it.add_move(&Term::bool(true), None, &BTreeMap::new());
        it.encoding.start(it.starts);
        theory.invariant_checks().into_iter().for_each(|check| it.add_check(check));
        it
    }

    /// That an instance has its turn, in a class and phase that `wanted` accepts.
    pub fn acts(&mut self, wanted: impl Fn(ClassId, Phase) -> bool) -> Node {
        let turns = self.moves.iter().filter(|it| it.turn.is_some_and(|(c, p)| wanted(c, p)));
        self.encoding.circuit.or(turns.map(|it| it.chosen))
    }

    fn add_check(&mut self, check: Check) {
        let (theory, model) = (self.encoding.theory, self.encoding.model());
        let (phase, in_phase) = (check.phase(model), Term::phase_is(model, check.phase(model)));
        match (theory.step(check), check) {
            (Step::Global { to, updates }, check) => {
                let condition = match check {
                    Check::PhaseChange(edge) => enabled(theory, edge),
                    _ => Term::and([in_phase, Term::all_executed(model, false)]),
                };
                let chosen = self.add_move(&condition, None, &updates);
                self.encoding.enter(chosen, to);
                if check == Check::NewCycle {
                    self.encoding.admit_inputs(chosen);
                }
            }
            (Step::Exec(cases), Check::Exec(class, _)) => {
                let exists = Term::member(Var::this(class).term(), Term::all_of(class));
                let turn = Term::and([in_phase, exists]);
                for case in &cases {
                    let condition = Term::and([turn.clone(), case.condition()]);
                    self.add_move(&condition, Some((class, phase)), &case.updates);
                }
                // An assert can fail in a step that a later `assume` discards.
                if cases.iter().any(|case| !case.assertions.is_empty()) {
                    self.add_move(&turn, Some((class, phase)), &BTreeMap::new());
                }
            }
            _ => {}
        }
    }

    fn add_move(
        &mut self,
        condition: &Term,
        turn: Option<(ClassId, Phase)>,
        updates: &BTreeMap<FieldId, Update>,
    ) -> Node {
        let encoding = &mut self.encoding;
        let (chosen, condition) =
            (encoding.circuit.split(&mut self.rests), encoding.holds(condition));
        encoding.facts.push(encoding.circuit.implies(chosen, condition));
        encoding.write(chosen, updates);
        self.moves.push(Move { chosen, condition, turn });
        chosen
    }
}

/// That the scheduler can take a transition: it is in that phase, between rounds, and the guard holds.
fn enabled(theory: &Theory, edge: EdgeId) -> Term {
    let model = &*theory.model;
    let from = between_rounds(model, model.scheduler.edges[edge].from);
    Term::and([from, theory.guards[edge].formula.clone()])
}

pub fn between_rounds(model: &Model, phase: Phase) -> Term {
    let whole = Term::or([false, true].map(|it| Term::all_executed(model, it)));
    Term::and([Term::phase_is(model, phase), whole])
}

/// That the scheduler can start a round in a phase.
pub fn round_starts(theory: &Theory, phase: Phase) -> Term {
    let edges = theory.model.scheduler.edges.iter_enumerated();
    let rounds = edges.filter(|(_, edge)| edge.from == phase && edge.to == phase);
    Term::or(rounds.map(|(edge, _)| enabled(theory, edge)))
}
