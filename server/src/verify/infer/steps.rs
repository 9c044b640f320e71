//! Every step that a proof must cover, as one circuit: any legal configuration within some bounds,
//! any state of it, one move, and the state after that.

use std::collections::BTreeMap;

use index_vec::IndexVec;

use super::ground::{Choices, Frame, Grounder, Val};
use crate::logic::{Case, Check, Kind, Meaning, Step, Term, Theory, Update, Var};
use crate::model::{ClassId, EdgeId, FieldId, FieldKind, Model, Phase, Type};
use crate::verify::explain::finite::circuit::{Circuit, FALSE, Node, Sort, TRUE};

/// How many instances each class may have.
pub type Bounds = IndexVec<ClassId, usize>;

pub struct Move {
    pub chosen: Node,
    pub condition: Node,
    /// The class and phase of the instance that acts, which is in the first slot.
    pub turn: Option<(ClassId, Phase)>,
}

pub struct Steps<'m> {
    pub theory: &'m Theory,
    pub circuit: Circuit,
    pub before: Frame<Circuit>,
    pub after: Frame<Circuit>,
    pub moves: Vec<Move>,
    /// That the move starts a run, so that the state before it means nothing.
    pub starts: Node,
    /// What holds of every solution.
    pub facts: Vec<Node>,
    choices: Choices<Circuit>,
    /// That no move so far is chosen, which leaves the state as it is.
    pub rests: Node,
}

impl<'m> Steps<'m> {
    pub fn new(theory: &'m Theory, bounds: &Bounds) -> Self {
        let (model, mut circuit) = (&*theory.model, Circuit::new());
        let mut prefix = |&slots: &usize| {
            let mut last = TRUE;
            let next = |_| {
                let more = circuit.free(Sort::Bool);
                last = circuit.and([last, more]);
                last
            };
            (0..slots).map(next).collect()
        };
        let present: IndexVec<ClassId, _> = bounds.iter().map(&mut prefix).collect();
        let empty =
            || Frame { present: present.clone(), phase: Val::Bool(TRUE), fields: IndexVec::new() };
        let (before, after, choices) = (empty(), empty(), Choices::default());
        let (moves, facts) = (vec![], vec![]);
        let mut it = Self {
            theory,
            circuit,
            before,
            after,
            moves,
            starts: FALSE,
            facts,
            choices,
            rests: TRUE,
        };
        it.before.phase = it.any(Type::Enum(model.scheduler.phase_enum));
        for (id, field) in model.fields.iter_enumerated() {
            let mut values = || (0..bounds[field.class]).map(|_| it.any(field.ty)).collect();
            let (now, next) = (values(), (field.kind == FieldKind::Input).then(values));
            it.before.fields.push(now);
            it.choices.next_inputs.extend(next.map(|values| (id, values)));
        }
        (it.after.phase, it.after.fields) = (it.before.phase.clone(), it.before.fields.clone());
        for hypothesis in theory.legality() {
            let holds = it.holds_before(&hypothesis.formula);
            it.facts.push(holds);
        }
        it.add_start();
        theory.invariant_checks().into_iter().for_each(|check| it.add_check(check));
        it
    }

    pub fn model(&self) -> &'m Model {
        &self.theory.model
    }

    pub fn grounder(&mut self, after: bool) -> Grounder<'_, Circuit> {
        let frame = if after { &self.after } else { &self.before };
        let (model, algebra, choices) = (&*self.theory.model, &mut self.circuit, &mut self.choices);
        Grounder { model, algebra, frame, choices, bound: vec![] }
    }

    pub fn holds_before(&mut self, formula: &Term) -> Node {
        self.grounder(false).holds(formula)
    }

    /// That an instance has its turn, in a class and phase that `wanted` accepts.
    pub fn acts(&mut self, wanted: impl Fn(ClassId, Phase) -> bool) -> Node {
        let turns = self.moves.iter().filter(|it| it.turn.is_some_and(|(c, p)| wanted(c, p)));
        self.circuit.or(turns.map(|it| it.chosen))
    }

    fn any(&mut self, ty: Type) -> Val<Circuit> {
        let circuit = &mut self.circuit;
        let width = match ty {
            Type::Bool | Type::AnyObject => return Val::Bool(circuit.free(Sort::Bool)),
            Type::Int => return Val::Int(circuit.free(Sort::Int)),
            Type::Set(class) => {
                let slots = self.before.present[class].iter();
                return Val::Among(slots.map(|_| circuit.free(Sort::Bool)).collect());
            }
            Type::Enum(of) => self.theory.model.enums[of].values.len(),
            Type::Object(class) => self.before.present[class].len(),
        };
        let mut left = TRUE;
        Val::Among(
            (1..=width)
                .map(|it| if it == width { left } else { split(circuit, &mut left) })
                .collect(),
        )
    }

    fn add_start(&mut self) {
        let (model, mut updates) = (self.model(), BTreeMap::new());
        for (class, contracts) in self.theory.contracts.iter_enumerated() {
            let executed = (model.classes[class].executed, Term::bool(false));
            for (field, value) in contracts.init.iter().chain([&executed]) {
                let others = value.substitute(&Var::this(class), &Var::each(class).term());
                updates.insert(*field, Update { class, own: None, others });
            }
        }
        self.starts = self.add_move(&Term::bool(true), None, &updates, model.scheduler.initial);
    }

    fn add_check(&mut self, check: Check) {
        let (theory, model) = (self.theory, self.model());
        let phase = check.phase(model);
        match (theory.step(check), check) {
            (Step::Global { to, updates }, Check::PhaseChange(edge)) => {
                self.add_move(&enabled(theory, edge), None, &updates, to);
            }
            (Step::Global { to, updates }, _) => {
                let condition = Term::and([in_phase(model, phase), all_flags(model, false)]);
                self.add_move(&condition, None, &updates, to);
            }
            (Step::Exec(cases), Check::Exec(class, _)) => {
                let exists = Term::member(Var::this(class).term(), Term::all_of(class));
                let turn = Term::and([in_phase(model, phase), exists]);
                for case in &cases {
                    self.add_havocs(case);
                    let condition = Term::and([turn.clone(), case.condition()]);
                    self.add_move(&condition, Some((class, phase)), &case.updates, phase);
                }
                // An assert can fail in a step that a later `assume` discards.
                if cases.iter().any(|case| !case.assertions.is_empty()) {
                    self.add_move(&turn, Some((class, phase)), &BTreeMap::new(), phase);
                }
            }
            _ => {}
        }
    }

    fn add_havocs(&mut self, case: &Case) {
        for (symbol, _) in case.havocs.iter().filter(|it| matches!(it.0.meaning, Meaning::Free)) {
            let value = self.any(symbol.ty);
            self.choices.symbols.insert((symbol.clone(), 0), value);
        }
    }

    fn add_move(
        &mut self,
        condition: &Term,
        turn: Option<(ClassId, Phase)>,
        updates: &BTreeMap<FieldId, Update>,
        to: Phase,
    ) -> Node {
        let (chosen, condition) =
            (split(&mut self.circuit, &mut self.rests), self.holds_before(condition));
        self.facts.push(self.circuit.implies(chosen, condition));
        self.moves.push(Move { chosen, condition, turn });
        if turn.is_none() {
            let phase = Val::one_of(self.before.phase.bits().len(), to.index());
            self.after.phase = Val::select(&mut self.circuit, chosen, &phase, &self.after.phase);
        }
        for (&field, update) in updates {
            let slots = self.before.present[update.class].len();
            for slot in 0..if update.is_own_only(field) { slots.min(1) } else { slots } {
                let term = update.own.as_ref().filter(|_| slot == 0).unwrap_or(&update.others);
                let each = Var::each(update.class);
                let value = self.grounder(false).with(&each, slot, |it| it.value(term));
                let target = &mut self.after.fields[field][slot];
                *target = Val::select(&mut self.circuit, chosen, &value, target);
            }
        }
        chosen
    }
}

/// Takes a free share of what is `left`.
fn split(circuit: &mut Circuit, left: &mut Node) -> Node {
    let later = circuit.free(Sort::Bool);
    let this = circuit.unless(*left, later);
    *left = circuit.and([*left, later]);
    this
}

/// That the scheduler can take a transition: it is in that phase, between rounds, and the guard holds.
fn enabled(theory: &Theory, edge: EdgeId) -> Term {
    let model = &*theory.model;
    let whole = Term::or([all_flags(model, false), all_flags(model, true)]);
    let from = in_phase(model, model.scheduler.edges[edge].from);
    Term::and([from, whole, theory.guards[edge].formula.clone()])
}

/// That the scheduler can start a round in a phase.
pub fn round_starts(theory: &Theory, phase: Phase) -> Term {
    let edges = theory.model.scheduler.edges.iter_enumerated();
    let rounds = edges.filter(|(_, edge)| edge.from == phase && edge.to == phase);
    Term::or(rounds.map(|(edge, _)| enabled(theory, edge)))
}

fn in_phase(model: &Model, phase: Phase) -> Term {
    Term::equal(Term::new(Kind::Phase), Term::new(Kind::Enum(model.scheduler.phase_enum, phase)))
}

fn all_flags(model: &Model, value: bool) -> Term {
    Term::and(model.classes.iter_enumerated().map(|(id, class)| {
        Term::for_each(id, |it| Term::equal(Term::field(class.executed, it), Term::bool(value)))
    }))
}
