//! Formulas without quantifiers, as a graph in which equal parts are shared and constants folded.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use crate::run::Int;

define_index_type! {
    /// A gate of a [`Circuit`]. Its operands have smaller numbers than it has.
    pub struct Node = u32;
}

pub const FALSE: Node = Node::from_raw_unchecked(0);
pub const TRUE: Node = Node::from_raw_unchecked(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Bool,
    Int,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Not,
    And,
    Ite,
    Eq,
    Le,
    Add,
    Sub,
    Mul,
}

impl Op {
    /// In SMT-LIB.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Not => "not",
            Self::And => "and",
            Self::Ite => "ite",
            Self::Eq => "=",
            Self::Le => "<=",
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    Bool(bool),
    Int(Int),
    /// For the solver to choose.
    Free(Sort),
    Apply(Op, Vec<Node>),
}

pub struct Circuit {
    pub gates: IndexVec<Node, Gate>,
    shared: FxHashMap<Gate, Node>,
}

impl Circuit {
    pub fn new() -> Self {
        let gates = index_vec::index_vec![Gate::Bool(false), Gate::Bool(true)];
        Self { gates, shared: FxHashMap::default() }
    }

    pub fn constant(value: bool) -> Node {
        if value { TRUE } else { FALSE }
    }

    pub fn int(&mut self, value: impl Into<Int>) -> Node {
        self.share(Gate::Int(value.into()))
    }

    pub fn free(&mut self, sort: Sort) -> Node {
        self.gates.push(Gate::Free(sort))
    }

    pub fn not(&mut self, a: Node) -> Node {
        match &self.gates[a] {
            Gate::Bool(value) => Self::constant(!value),
            Gate::Apply(Op::Not, inner) => inner[0],
            _ => self.share(Gate::Apply(Op::Not, vec![a])),
        }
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

    /// `a && !b`.
    pub fn unless(&mut self, a: Node, b: Node) -> Node {
        let not_b = self.not(b);
        self.and([a, not_b])
    }

    pub fn implies(&mut self, a: Node, b: Node) -> Node {
        let broken = self.unless(a, b);
        self.not(broken)
    }

    pub fn ite(&mut self, condition: Node, then: Node, otherwise: Node) -> Node {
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

    /// On two nodes of either sort.
    pub fn eq(&mut self, a: Node, b: Node) -> Node {
        match (a.min(b), a.max(b)) {
            _ if a == b => TRUE,
            (TRUE, other) => other,
            (FALSE, other) => self.not(other),
            _ if self.constants(a, b).is_some() => FALSE,
            (a, b) => self.share(Gate::Apply(Op::Eq, vec![a, b])),
        }
    }

    pub fn le(&mut self, a: Node, b: Node) -> Node {
        match self.constants(a, b) {
            Some((a, b)) => Self::constant(a <= b),
            None if a == b => TRUE,
            None => self.share(Gate::Apply(Op::Le, vec![a, b])),
        }
    }

    pub fn lt(&mut self, a: Node, b: Node) -> Node {
        let at_least = self.le(b, a);
        self.not(at_least)
    }

    /// `op` is `Add`, `Sub` or `Mul`.
    pub fn arithmetic(&mut self, op: Op, a: Node, b: Node) -> Node {
        let folded = match (op, self.constants(a, b)) {
            (Op::Add, Some((a, b))) => a + b,
            (Op::Sub, Some((a, b))) => a - b,
            // Repeated squaring is left to the solver, which has a budget.
            (Op::Mul, Some((a, b))) if a.bits() + b.bits() < 256 => a * b,
            _ => return self.share(Gate::Apply(op, vec![a, b])),
        };
        self.int(folded)
    }

    /// How many of `bits` are true.
    pub fn count(&mut self, bits: &[Node]) -> Node {
        let (zero, one) = (self.int(0), self.int(1));
        let mut total = zero;
        for &bit in bits {
            let term = self.ite(bit, one, zero);
            total = if total == zero { term } else { self.arithmetic(Op::Add, total, term) };
        }
        total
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
