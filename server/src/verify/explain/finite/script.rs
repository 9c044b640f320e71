//! A circuit as SMT-LIB, and the solver's values for it. No name from the model gets into the text.

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Gate, Node, Op, Sort};
use crate::run::{Int, Value};

pub struct Script {
    /// Declarations and one assertion.
    pub text: String,
    free: Vec<Node>,
}

impl Script {
    /// Only what `goal` depends on is written.
    pub fn new(circuit: &Circuit, goal: Node) -> Self {
        let mut needed = vec![false; circuit.gates.len()];
        needed[goal.index()] = true;
        for (node, gate) in circuit.gates.iter_enumerated().rev() {
            if let (true, Gate::Apply(_, operands)) = (needed[node.index()], gate) {
                operands.iter().for_each(|operand| needed[operand.index()] = true);
            }
        }
        // Gates of equal depth share a `let`. Older Z3s take quadratic time over `define-fun`.
        let (mut text, mut free) = (String::new(), vec![]);
        let (mut depths, mut levels) = (vec![0; needed.len()], Vec::<String>::new());
        let name = |node: Node| match &circuit.gates[node] {
            Gate::Bool(value) => value.to_string(),
            Gate::Int(value) if *value < Int::ZERO => format!("(- {})", -value),
            Gate::Int(value) => value.to_string(),
            Gate::Free(_) | Gate::Apply(..) => symbol(node),
        };
        for (node, gate) in circuit.gates.iter_enumerated().filter(|(n, _)| needed[n.index()]) {
            match gate {
                Gate::Bool(_) | Gate::Int(_) => {}
                Gate::Free(sort) => {
                    let sort = if *sort == Sort::Bool { "Bool" } else { "Int" };
                    text += &format!("(declare-const {} {sort})\n", symbol(node));
                    free.push(node);
                }
                Gate::Apply(op, operands) => {
                    let level = operands.iter().map(|each| depths[each.index()]).max().unwrap_or(0);
                    depths[node.index()] = level + 1;
                    levels.resize(levels.len().max(level + 1), String::new());
                    let operands: Vec<_> = operands.iter().copied().map(name).collect();
                    levels[level] +=
                        &format!("({} ({} {}))", symbol(node), op.symbol(), operands.join(" "));
                }
            }
        }
        text += "(assert\n";
        text.extend(levels.iter().map(|bindings| format!("(let ({bindings})\n")));
        text += &format!("{}{}\n", name(goal), ")".repeat(levels.len() + 1));
        Self { text, free }
    }

    /// The terms whose values make a [`Solution`].
    pub fn unknowns(&self) -> Vec<String> {
        self.free.iter().copied().map(symbol).collect()
    }

    /// `values` has one value for each of the [`Script::unknowns`]. `None` if they make no sense.
    pub fn solution(&self, circuit: &Circuit, values: &[String]) -> Option<Solution> {
        let number = |text: &str| text.parse::<BigInt>().ok().map(Int::from);
        let read = |(&node, value): (&Node, &String)| {
            let negated = value.strip_prefix("(- ").and_then(|rest| rest.strip_suffix(')'));
            let value = match (&circuit.gates[node], negated) {
                (Gate::Free(Sort::Bool), _) => Value::Bool(value.parse().ok()?),
                (_, Some(digits)) => Value::Int(-&number(digits)?),
                _ => Value::Int(number(value)?),
            };
            Some((node, value))
        };
        let solution = self.free.iter().zip(values).map(read).collect::<Option<_>>()?;
        (values.len() == self.free.len()).then_some(Solution(solution))
    }
}

/// The values of the free nodes. Those that the goal does not depend on are false or 0.
pub struct Solution(FxHashMap<Node, Value>);

impl Solution {
    /// For a node made of free nodes, `not` and `and` alone.
    pub fn bool(&self, circuit: &Circuit, node: Node) -> bool {
        match &circuit.gates[node] {
            Gate::Bool(value) => *value,
            Gate::Free(_) => self.0.get(&node).is_some_and(Value::as_bool),
            Gate::Apply(Op::Not, inner) => !self.bool(circuit, inner[0]),
            Gate::Apply(Op::And, parts) => parts.iter().all(|&part| self.bool(circuit, part)),
            gate => unreachable!("{gate:?} is never read back"),
        }
    }

    /// For a free node.
    pub fn int(&self, node: Node) -> Value {
        self.0.get(&node).cloned().unwrap_or(Value::Int(Int::ZERO))
    }
}

fn symbol(node: Node) -> String {
    format!("n{}", node.index())
}
