//! One incremental conversation with Z3 about a growing circuit. Each gate is sent once, and
//! formulas are turned on and off by switches, so that a question costs a line of text.

use std::fmt::Write;

use num_bigint::BigInt;
use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::{Clock, Stop};
use super::ground::Algebra;
use crate::logic::ArithOp;
use crate::prover::{Fault, Pool, Problem, Program, Session, Sexp, Tool};
use crate::run::Int;
use crate::verify::explain::finite::circuit::{Circuit, FALSE, Gate, Node, Op, Sort, TRUE};

/// Z3's resource count for one question.
const BUDGET: u64 = 20_000_000;

/// Stands for a formula, which holds in the questions that name it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Switch(usize);

pub enum Answer {
    /// With the value of each free node; 1 for true.
    Sat(FxHashMap<Node, i64>),
    /// With the switches that it needed.
    Unsat(FxHashSet<Switch>),
    Unknown,
}

pub struct Solver {
    session: Session,
    /// What Z3 has yet to be told.
    unsent: String,
    /// The gates that have been written out, and whether they were given a name.
    written: FxHashMap<Node, bool>,
    free: Vec<Node>,
    switches: usize,
}

impl Solver {
    /// The process is its own: a turn in the engine's pool would be held for too long.
    pub async fn start(z3: &Program) -> Result<Self, Stop> {
        let session = Pool::new(Some(1)).z3(z3).await.map_err(Stop::Fault)?;
        let unsent =
            "(set-option :produce-unsat-cores true)(set-option :smt.relevancy 0)".to_owned();
        Ok(Self { session, unsent, written: FxHashMap::default(), free: vec![], switches: 0 })
    }

    pub fn require(&mut self, circuit: &Circuit, formula: Node) {
        let formula = self.text(circuit, formula);
        let _ = writeln!(self.unsent, "(assert {formula})");
    }

    pub fn switch(&mut self, circuit: &Circuit, formula: Node) -> Switch {
        let (formula, number) = (self.text(circuit, formula), self.switches);
        let _ = writeln!(
            self.unsent,
            "(declare-const s{number} Bool)(assert (=> s{number} {formula}))"
        );
        self.switches += 1;
        Switch(number)
    }

    /// Without `values`, a `Sat` has none.
    pub async fn ask(
        &mut self,
        on: &[Switch],
        values: bool,
        clock: &Clock,
    ) -> Result<Answer, Stop> {
        let mut question = std::mem::take(&mut self.unsent);
        let _ = write!(question, "(set-option :rlimit {BUDGET})(check-sat-assuming (");
        question.extend(on.iter().map(|switch| format!(" s{}", switch.0)));
        question.push_str("))(set-option :rlimit 0)");
        let reply = self.reply(&question, clock).await?;
        match reply.atom() {
            Some("unknown") => Ok(Answer::Unknown),
            Some("unsat") => {
                let core = self.reply("(get-unsat-core)", clock).await?;
                let switch = |it: &Sexp| Some(Switch(it.atom()?.strip_prefix('s')?.parse().ok()?));
                let switches = core.list().and_then(|all| all.iter().map(switch).collect());
                switches.map(Answer::Unsat).ok_or_else(|| unreadable(&core))
            }
            Some("sat") if !values || self.free.is_empty() => Ok(Answer::Sat(FxHashMap::default())),
            Some("sat") => {
                let mut question = "(get-value (".to_owned();
                question.extend(self.free.iter().map(|node| format!(" n{}", node.index())));
                let reply = self.reply(&(question + "))"), clock).await?;
                let pairs = reply.list().filter(|it| it.len() == self.free.len());
                let pairs = self.free.iter().zip(pairs.ok_or_else(|| unreadable(&reply))?);
                let read =
                    |(node, pair): (&Node, &Sexp)| Some((*node, number(pair.list()?.get(1)?)?));
                // A number that is too large is of no use here.
                Ok(pairs.map(read).collect::<Option<_>>().map_or(Answer::Unknown, Answer::Sat))
            }
            _ => Err(unreadable(&reply)),
        }
    }

    async fn reply(&mut self, question: &str, clock: &Clock) -> Result<Sexp, Stop> {
        match self.session.ask(question, clock.check()?).await {
            Ok(mut replies) if replies.len() == 1 => Ok(replies.remove(0)),
            Ok(replies) => Err(unreadable(&Sexp::List(replies))),
            Err(Fault { problem: Problem::TimedOut(_) | Problem::BudgetSpent, .. }) => {
                Err(Stop::OutOfTime)
            }
            Err(fault) => Err(Stop::Fault(fault)),
        }
    }

    fn text(&mut self, circuit: &Circuit, node: Node) -> String {
        let mut text = String::new();
        self.write(circuit, node, &mut text);
        text
    }

    /// A gate gets a name when it is used for the second time. Names make each solution dearer.
    fn write(&mut self, circuit: &Circuit, node: Node, out: &mut String) {
        let (name, known) = (node.index(), self.written.get(&node).copied());
        let _ = match &circuit.gates[node] {
            Gate::Bool(value) => write!(out, "{value}"),
            Gate::Int(value) if *value < Int::ZERO => write!(out, "(- {})", -value),
            Gate::Int(value) => write!(out, "{value}"),
            _ if known == Some(true) => write!(out, "n{name}"),
            Gate::Free(_) => {
                self.declare(circuit, node);
                self.free.push(node);
                write!(out, "n{name}")
            }
            Gate::Apply(op, operands) if known.is_none() || *op == Op::Not => {
                self.written.insert(node, false);
                let _ = write!(out, "({}", op.symbol());
                for &operand in operands {
                    out.push(' ');
                    self.write(circuit, operand, out);
                }
                write!(out, ")")
            }
            Gate::Apply(..) => {
                self.written.remove(&node);
                let definition = self.text(circuit, node);
                self.declare(circuit, node);
                let _ = writeln!(self.unsent, "(assert (= n{name} {definition}))");
                write!(out, "n{name}")
            }
        };
    }

    fn declare(&mut self, circuit: &Circuit, node: Node) {
        let sort = if is_number(circuit, node) { "Int" } else { "Bool" };
        let _ = write!(self.unsent, "(declare-const n{} {sort})", node.index());
        self.written.insert(node, true);
    }
}

fn is_number(circuit: &Circuit, node: Node) -> bool {
    match &circuit.gates[node] {
        Gate::Apply(Op::Ite, operands) => is_number(circuit, operands[1]),
        Gate::Int(_) | Gate::Free(Sort::Int) | Gate::Apply(Op::Add | Op::Sub | Op::Mul, _) => true,
        _ => false,
    }
}

fn number(value: &Sexp) -> Option<i64> {
    match (value.atom(), value.list()) {
        (Some("true"), _) => Some(1),
        (Some("false"), _) => Some(0),
        (Some(digits), _) => digits.parse().ok(),
        (_, Some([_minus, magnitude])) => number(magnitude).map(|it| -it),
        _ => None,
    }
}

fn unreadable(reply: &Sexp) -> Stop {
    let said = reply.to_string().chars().filter(|it| !it.is_control()).take(200).collect();
    Stop::Fault(Fault { tool: Tool::Z3, problem: Problem::Unreadable(said) })
}

impl Algebra for Circuit {
    type Bool = Node;
    type Int = Node;
    const TRUE: Node = TRUE;
    const FALSE: Node = FALSE;

    fn negation(&mut self, a: Node) -> Node {
        self.not(a)
    }

    fn conjunction(&mut self, parts: &[Node]) -> Node {
        self.and(parts.iter().copied())
    }

    fn disjunction(&mut self, parts: &[Node]) -> Node {
        self.or(parts.iter().copied())
    }

    fn select(&mut self, condition: Node, a: Node, b: Node) -> Node {
        self.ite(condition, a, b)
    }

    fn number(&mut self, value: &BigInt) -> Node {
        self.int(value)
    }

    fn select_number(&mut self, condition: Node, a: &Node, b: &Node) -> Node {
        self.ite(condition, *a, *b)
    }

    fn calculate(&mut self, op: ArithOp, a: &Node, b: &Node) -> Node {
        let op = match op {
            ArithOp::Add => Op::Add,
            ArithOp::Sub => Op::Sub,
            ArithOp::Mul => Op::Mul,
        };
        self.arithmetic(op, *a, *b)
    }

    fn equal(&mut self, a: &Node, b: &Node) -> Node {
        self.eq(*a, *b)
    }

    fn at_most(&mut self, a: &Node, b: &Node) -> Node {
        self.le(*a, *b)
    }
}
