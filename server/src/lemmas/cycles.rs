//! A whole cycle as one step of a circuit, from its start to the start of the next.

use super::steps::{Cycle, Move, Steps};
use crate::bounded::algebra::{Algebra, Val};
use crate::bounded::circuit::{Circuit, FALSE, Node, TRUE};
use crate::bounded::encoding::{Bounds, Encoding};
use crate::bounded::evaluate::{Choices, Evaluator, Frame};
use crate::logic::{Check, Round, Source, Step, Subject, Term, Theory, Update, Var};
use crate::model::{FieldId, FieldKind};

impl<'m> Steps<'m> {
    pub fn of_cycles(theory: &'m Theory, rounds: &[Round], bounds: &Bounds) -> Self {
        let model = &*theory.model;
        let mut encoding = Encoding::new(theory, bounds, Circuit::unlimited()).legal();
        let starts = encoding.circuit.any_bool();
        let goes_on = encoding.circuit.not(starts);
        encoding.enter(TRUE, model.scheduler.last);
        encoding.set_executed(false);
        encoding.advance();
        let previous = encoding.before.clone();
        encoding.schedule_surely(Check::NewCycle);
        for &memory in model.hidden.memories.keys() {
            for value in &mut encoding.after.fields[memory] {
                let first = previous.any(&mut encoding.circuit, model, model.fields[memory].ty);
                *value = Val::select(&mut encoding.circuit, starts, &first, value);
            }
        }
        encoding.advance();
        theory.structure.values().for_each(|it| encoding.require(&it.formula));
        for it in theory.initial() {
            let (holds, is_assumed) =
                (encoding.holds(&it.formula), matches!(it.source, Source::Constraint(_)));
            encoding
                .facts
                .push(encoding.circuit.implies(if is_assumed { TRUE } else { starts }, holds));
        }

        let start = encoding.before.clone();
        let mut cycle = Cycle { previous, moments: vec![], unknown: vec![] };
        for round in rounds {
            cycle.run(&mut encoding, round);
        }
        cycle.moments.push((model.scheduler.last, false, encoding.before.clone()));
        encoding.choices = Choices::new(0);
        encoding.schedule_surely(Check::NewCycle);
        encoding.before = start;
        let moves = [starts, goes_on].map(|chosen| Move { chosen, condition: TRUE, turn: None });
        Self { encoding, moves: moves.into(), starts, rests: FALSE, cycle: Some(cycle) }
    }
}

impl Encoding<'_> {
    fn schedule_surely(&mut self, check: Check) {
        if let Step::Global { to, updates } = self.theory.step(check) {
            self.enter(TRUE, to);
            self.write(TRUE, &updates);
        }
    }

    fn holds_in(&mut self, frame: &Frame<Circuit>, this: usize, formula: &Term) -> Node {
        let (model, choices) = (self.model(), &mut Choices::new(this));
        Evaluator { model, algebra: &mut self.circuit, frame, choices, bound: vec![] }
            .holds(formula)
    }
}

impl Cycle {
    fn run(&mut self, encoding: &mut Encoding, round: &Round) {
        let (theory, model) = (encoding.theory, encoding.model());
        self.moments.push((round.phase, true, encoding.before.clone()));
        let known = round.next.iter().filter_map(|(&field, value)| {
            Some((
                field,
                Update { class: model.fields[field].class, own: None, others: value.clone()? },
            ))
        });
        encoding.write(TRUE, &known.collect());
        for (&class, assumed) in &round.assumed {
            encoding.require(&assumed.clone().closed(&[Var::each(class)]));
        }
        let open = || round.next.iter().filter(|it| it.1.is_none()).map(|it| *it.0);
        for field in open() {
            for value in &mut encoding.after.fields[field] {
                *value = encoding.before.any(&mut encoding.circuit, model, model.fields[field].ty);
                self.unknown.push(value.clone());
            }
        }
        let edges = &model.scheduler.edges;
        encoding
            .set_executed(edges.iter().any(|it| (it.from, it.to) == (round.phase, round.phase)));
        encoding.advance();
        open()
            .filter_map(|it| theory.structure.get(&it))
            .for_each(|it| encoding.require(&it.formula));
        self.moments.push((round.phase, false, encoding.before.clone()));
        encoding.schedule_surely(Check::PhaseChange(round.exit));
        encoding.advance();
    }

    pub fn held_before(&self, encoding: &mut Encoding, formula: &Term) -> Node {
        encoding.holds_in(&self.previous, 0, formula)
    }

    /// That a formula is false at some moment.
    pub fn breaks(&self, encoding: &mut Encoding, formula: &Term) -> Node {
        let broken = !formula.clone();
        let ways: Vec<_> =
            self.moments.iter().map(|it| encoding.holds_in(&it.2, 0, &broken)).collect();
        encoding.circuit.or(ways)
    }

    /// That a check about one state fails: between rounds, or for some instance as its round starts.
    pub fn fails(&self, encoding: &mut Encoding, subject: Subject, check: Check) -> Node {
        let (model, mut ways) = (encoding.model(), vec![]);
        let broken = !encoding.theory.goal(subject, check);
        for (_, is_early, frame) in self.moments.iter().filter(|it| it.0 == check.phase(model)) {
            let Some(class) = check.class(model) else {
                ways.push(encoding.holds_in(frame, 0, &broken));
                continue;
            };
            for (slot, &present) in frame.present[class].iter().enumerate().filter(|_| *is_early) {
                let fails = encoding.holds_in(frame, slot, &broken);
                ways.push(encoding.circuit.and([present, fails]));
            }
        }
        encoding.circuit.or(ways)
    }
}

/// Whether, at the start of any cycle but the first, a memory only repeats what the fields say.
pub fn is_redundant(theory: &Theory, field: FieldId) -> bool {
    let model = &theory.model;
    let is_lost = |it: FieldId| {
        let kind = model.fields[it].kind;
        kind == FieldKind::Input || (kind.is_mutable() && model.is_hidden(it))
    };
    theory.remembered(field).is_some_and(|it| !it.reads_any(&is_lost) && it.as_bool().is_none())
}
