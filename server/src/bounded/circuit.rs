//! Formulas without quantifiers, as a graph in which equal parts are shared and constants folded.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use super::algebra::Algebra;
use crate::logic::{ArithOp, Division};
use crate::model::Type;
use crate::run::Int;

define_index_type! {
    /// A gate of a [`Circuit`]. Its operands have smaller numbers than it has.
    pub struct Node = u32;
}

pub const FALSE: Node = Node::from_raw_unchecked(0);
pub const TRUE: Node = Node::from_raw_unchecked(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Not,
    And,
    Ite,
    Eq,
    Le,
    Arith(ArithOp),
    Divide(Division),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    Bool(bool),
    Int(Int),
    /// A `Bool` or an `Int` for the solver to choose.
    Free(Type),
    Apply(Op, Vec<Node>),
}

pub struct Circuit {
    pub gates: IndexVec<Node, Gate>,
    shared: FxHashMap<Gate, Node>,
    /// How many more gates may be made, and how many more bodies of quantifiers written out.
    most_gates: usize,
    fuel: usize,
}

impl Circuit {
    pub fn unlimited() -> Self {
        let gates = index_vec::index_vec![Gate::Bool(false), Gate::Bool(true)];
        Self { gates, shared: FxHashMap::default(), most_gates: usize::MAX, fuel: usize::MAX }
    }

    pub fn limited() -> Self {
        Self { most_gates: 150_000, fuel: 500_000, ..Self::unlimited() }
    }

    /// Once this is so, formulas are cut short and mean nothing.
    pub fn is_too_large(&self) -> bool {
        self.gates.len() > self.most_gates || self.fuel == 0
    }

    pub fn and(&mut self, parts: impl IntoIterator<Item = Node>) -> Node {
        let mut parts: Vec<_> = parts.into_iter().filter(|&part| part != TRUE).collect();
        parts.sort_unstable();
        parts.dedup();
        let clashes = |part: &Node| match &self.gates[*part] {
            Gate::Apply(Op::Not, inner) => parts.binary_search(&inner[0]).is_ok(),
            _ => *part == FALSE,
        };
        match parts[..] {
            [] => TRUE,
            [only] => only,
            _ if parts.iter().any(clashes) => FALSE,
            _ => self.share(Gate::Apply(Op::And, parts)),
        }
    }

    pub fn or(&mut self, parts: impl IntoIterator<Item = Node>) -> Node {
        let negated: Vec<_> = parts.into_iter().map(|part| self.not(part)).collect();
        let none = self.and(negated);
        self.not(none)
    }

    pub fn implies(&mut self, a: Node, b: Node) -> Node {
        let broken = self.unless(a, b);
        self.not(broken)
    }

    fn constants(&self, a: Node, b: Node) -> Option<(&Int, &Int)> {
        match (&self.gates[a], &self.gates[b]) {
            (Gate::Int(a), Gate::Int(b)) => Some((a, b)),
            _ => None,
        }
    }

    fn share(&mut self, gate: Gate) -> Node {
        *self.shared.entry(gate).or_insert_with_key(|gate| self.gates.push(gate.clone()))
    }
}

/// `None` for a large product: repeated squaring would fill the memory.
pub fn calculate(op: ArithOp, a: &Int, b: &Int) -> Option<Int> {
    match op {
        ArithOp::Add => Some(a + b),
        ArithOp::Sub => Some(a - b),
        ArithOp::Mul => (a.bits() + b.bits() < 256).then(|| a * b),
    }
}

impl Algebra for Circuit {
    type Bool = Node;
    type Int = Node;
    const TRUE: Node = TRUE;
    const FALSE: Node = FALSE;

    fn any_bool(&mut self) -> Node {
        self.gates.push(Gate::Free(Type::Bool))
    }

    fn any_number(&mut self) -> Node {
        self.gates.push(Gate::Free(Type::Int))
    }

    fn not(&mut self, a: Node) -> Node {
        match &self.gates[a] {
            Gate::Bool(value) => Self::truth(!value),
            Gate::Apply(Op::Not, inner) => inner[0],
            _ => self.share(Gate::Apply(Op::Not, vec![a])),
        }
    }

    fn all(&mut self, parts: &[Node]) -> Node {
        self.and(parts.iter().copied())
    }

    fn some(&mut self, parts: &[Node]) -> Node {
        self.or(parts.iter().copied())
    }

    fn select(&mut self, condition: Node, then: Node, otherwise: Node) -> Node {
        match (condition, then, otherwise) {
            (TRUE, ..) => then,
            (FALSE, ..) => otherwise,
            _ if then == otherwise => then,
            (_, TRUE, _) => self.or([condition, otherwise]),
            (_, FALSE, _) => self.unless(otherwise, condition),
            (_, _, TRUE) => self.implies(condition, then),
            (_, _, FALSE) => self.and([condition, then]),
            _ => self.share(Gate::Apply(Op::Ite, vec![condition, then, otherwise])),
        }
    }

    fn number(&mut self, value: Int) -> Node {
        self.share(Gate::Int(value))
    }

    fn select_number(&mut self, condition: Node, a: &Node, b: &Node) -> Node {
        self.select(condition, *a, *b)
    }

    fn calculate(&mut self, op: ArithOp, &a: &Node, &b: &Node) -> Node {
        let folded = self.constants(a, b).and_then(|(a, b)| calculate(op, a, b));
        self.share(folded.map_or_else(|| Gate::Apply(Op::Arith(op), vec![a, b]), Gate::Int))
    }

    fn divide(&mut self, part: Division, &a: &Node, &b: &Node) -> Node {
        let folded = self.constants(a, b).map(|(a, b)| a.divided(part, b));
        self.share(folded.map_or_else(|| Gate::Apply(Op::Divide(part), vec![a, b]), Gate::Int))
    }

    fn equal(&mut self, &a: &Node, &b: &Node) -> Node {
        match self.constants(a, b) {
            None if a != b => self.share(Gate::Apply(Op::Eq, vec![a.min(b), a.max(b)])),
            _ => Self::truth(a == b),
        }
    }

    fn at_most(&mut self, &a: &Node, &b: &Node) -> Node {
        match self.constants(a, b) {
            Some((a, b)) => Self::truth(a <= b),
            None if a == b => TRUE,
            None => self.share(Gate::Apply(Op::Le, vec![a, b])),
        }
    }

    fn spend(&mut self) -> bool {
        self.fuel = self.fuel.saturating_sub(1);
        !self.is_too_large()
    }
}
