//! Putting circuits to Z3: one question about an encoding, or many as it grows.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::circuit::{Circuit, FALSE, Gate, Node, Op};
use super::decode::{Decoder, Solution};
use super::encoding::Encoding;
use crate::emit::smt::{self, Script};
use crate::logic::{CompareOp, Form, Meaning, Query, Symbol, Term, Theory};
use crate::model::{Model, Type};
use crate::prover::Fault;
use crate::run::Int;
use crate::solver::{Context, Incremental, Reply, Topic};

/// A larger term gets a name even if it is used once, which keeps terms shallow.
const LARGEST_INLINE: u32 = 400;

pub enum Found<T> {
    Yes(T),
    No,
    /// Z3 gave up, the encoding grew too large, or the interpreter rejected the solution.
    Unknown,
}

impl<T> Found<T> {
    pub fn yes(self) -> Option<T> {
        if let Self::Yes(found) = self { Some(found) } else { None }
    }

    pub fn and_then<U>(self, next: impl FnOnce(T) -> Option<U>) -> Found<U> {
        match self {
            Self::Yes(found) => next(found).map_or(Found::Unknown, Found::Yes),
            Self::No => Found::No,
            Self::Unknown => Found::Unknown,
        }
    }
}

/// Whether a formula can hold with at most `size` instances of each class. `None` if it is too large.
pub fn script(theory: &Theory, size: usize, formula: &Term) -> Option<Script> {
    let bounds = theory.model.classes.iter().map(|_| size).collect();
    let mut encoding = Encoding::new(theory, &bounds, Circuit::limited());
    encoding.require(formula);
    let query = Translation::new(&theory.model).query(&encoding.circuit, &encoding.facts, &[]);
    (!encoding.circuit.is_too_large()).then(|| smt::script(&theory.model, &query))
}

impl<'m> Encoding<'m> {
    /// Looks for a solution of the facts. `read` may reject it.
    pub async fn solve<T>(
        &self,
        cx: &Context,
        topic: Topic,
        budget: u64,
        read: impl FnOnce(Decoder<'_, 'm>) -> Option<T>,
    ) -> Found<T> {
        if self.circuit.is_too_large() {
            return Found::Unknown;
        } else if self.facts.contains(&FALSE) {
            return Found::No;
        }
        let mut translation = Translation::new(self.model());
        let mut query = translation.query(&self.circuit, &self.facts, &[]);
        query.observed = translation.unknowns();
        match cx.search(topic, &smt::script(self.model(), &query), budget).await {
            Reply::Sat(values) => {
                let found =
                    translation.solution(&values).and_then(|it| read(Decoder::new(self, it)));
                found.map(Found::Yes).unwrap_or_else(|| {
                    tracing::warn!("the interpreter rejects a solution from Z3");
                    Found::Unknown
                })
            }
            Reply::Unsat(_) => Found::No,
            Reply::Unknown(_) => Found::Unknown,
        }
    }
}

pub enum Answer {
    Sat(Solution),
    /// With the assumptions that it needed.
    Unsat(Vec<Node>),
    Unknown,
}

/// Many questions about one growing encoding. Each gate is sent once.
pub struct Solver<'m> {
    pub z3: Incremental<'m>,
    translation: Translation<'m>,
    writer: smt::Writer<'m>,
    /// How many of the facts Z3 knows.
    facts: usize,
    /// For each formula that has been assumed, the name of a constant that implies it.
    literals: FxHashMap<Node, String>,
}

impl<'m> Solver<'m> {
    /// `budget` is for each question.
    pub fn new(cx: &'m Context, budget: u64) -> Self {
        let (translation, writer) = (Translation::new(cx.model()), smt::Writer::new(cx.model()));
        let z3 = Incremental::new(cx, budget);
        Self { z3, translation, writer, facts: 0, literals: FxHashMap::default() }
    }

    /// Whether the facts and some assumptions can hold together. Without `values`, a `Sat` has none.
    pub async fn check(
        &mut self,
        encoding: &Encoding<'_>,
        assumed: &[Node],
        values: bool,
    ) -> Result<Answer, Fault> {
        let new: Vec<Node> =
            assumed.iter().copied().filter(|it| !self.literals.contains_key(it)).collect();
        let facts = &encoding.facts[std::mem::replace(&mut self.facts, encoding.facts.len())..];
        let script = self.writer.script(&self.translation.query(&encoding.circuit, facts, &new));
        self.literals.extend(new.into_iter().zip(script.observed));
        let observed = if values { self.translation.unknowns() } else { vec![] };
        let observed = self.writer.script(&Query { observed, ..Query::default() }).observed;
        let assuming = assumed.iter().map(|it| self.literals[it].clone()).collect();
        Ok(match self.z3.check(script.commands, assuming, observed).await? {
            Reply::Sat(values) => {
                self.translation.solution(&values).map_or(Answer::Unknown, Answer::Sat)
            }
            Reply::Unsat(core) => {
                Answer::Unsat(core.iter().filter_map(|&at| assumed.get(at).copied()).collect())
            }
            Reply::Unknown(_) => Answer::Unknown,
        })
    }
}

/// From gates to terms. Only a gate that is used again gets a name, since names slow Z3 down.
struct Translation<'m> {
    model: &'m Model,
    terms: FxHashMap<Node, Term>,
    free: Vec<Node>,
    definitions: Vec<Term>,
}

impl<'m> Translation<'m> {
    fn new(model: &'m Model) -> Self {
        Self { model, terms: FxHashMap::default(), free: vec![], definitions: vec![] }
    }

    /// Asserts the `facts`, and observes a new constant for each of `assumed`, which implies it.
    fn query(&mut self, circuit: &Circuit, facts: &[Node], assumed: &[Node]) -> Query {
        let (mut uses, mut waiting) = (BTreeMap::<Node, usize>::new(), [facts, assumed].concat());
        while let Some(node) = waiting.pop() {
            if let Gate::Apply(Op::Not, inner) = &circuit.gates[node] {
                waiting.push(inner[0]);
                continue;
            }
            let count = uses.entry(node).or_insert(usize::from(self.terms.contains_key(&node)));
            *count += 1;
            if let (1, Gate::Apply(_, operands)) = (*count, &circuit.gates[node]) {
                waiting.extend(operands);
            }
        }
        for (node, count) in uses {
            let mut term = self.terms.remove(&node).unwrap_or_else(|| self.gate(circuit, node));
            if term.size() > if count > 1 { 1 } else { LARGEST_INLINE } {
                let name = constant(term.ty(self.model));
                self.definitions.push(Term::new(Form::Eq(name.clone(), term)));
                term = name;
            }
            self.terms.insert(node, term);
        }
        let observed: Vec<Term> = assumed.iter().map(|_| constant(Type::Bool)).collect();
        let mut asserted = std::mem::take(&mut self.definitions);
        asserted.extend(facts.iter().map(|&it| self.operand(circuit, it)));
        let implied = observed.iter().zip(assumed);
        asserted
            .extend(implied.map(|(on, &it)| Term::implies(on.clone(), self.operand(circuit, it))));
        Query { tracked: vec![], asserted, observed }
    }

    fn operand(&self, circuit: &Circuit, node: Node) -> Term {
        match &circuit.gates[node] {
            Gate::Apply(Op::Not, inner) => Term::new(Form::Not(self.terms[&inner[0]].clone())),
            _ => self.terms[&node].clone(),
        }
    }

    fn gate(&mut self, circuit: &Circuit, node: Node) -> Term {
        let (op, operands) = match &circuit.gates[node] {
            Gate::Bool(value) => return Term::bool(*value),
            Gate::Int(value) => return Term::int(value.to_big()),
            Gate::Free(ty) => {
                self.free.push(node);
                return constant(*ty);
            }
            Gate::Apply(op, operands) => (op, operands),
        };
        let at = |index: usize| self.operand(circuit, operands[index]);
        Term::new(match *op {
            Op::Not => Form::Not(at(0)),
            Op::And => Form::And((0..operands.len()).map(at).collect()),
            Op::Ite => Form::Ite(at(0), at(1), at(2)),
            Op::Eq => Form::Eq(at(0), at(1)),
            Op::Le => Form::Compare(CompareOp::Le, at(0), at(1)),
            Op::Arith(op) => Form::Arith(op, at(0), at(1)),
            Op::Divide(part) => Form::Divide(part, at(0), at(1)),
        })
    }

    /// The terms whose values make a solution.
    fn unknowns(&self) -> Vec<Term> {
        self.free.iter().map(|node| self.terms[node].clone()).collect()
    }

    /// `None` if the values make no sense.
    fn solution(&self, values: &[String]) -> Option<Solution> {
        let read = |value: &String| match value.as_str() {
            "true" => Some(Int::ONE),
            "false" => Some(Int::ZERO),
            number => number.replace(['(', ' ', ')'], "").parse::<BigInt>().ok().map(Int::from),
        };
        self.free.iter().zip(values).map(|(&node, value)| Some((node, read(value)?))).collect()
    }
}

fn constant(ty: Type) -> Term {
    Term::new(Form::Symbol(Symbol::new("n".into(), ty, Meaning::Free), None))
}
