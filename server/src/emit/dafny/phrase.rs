//! Dafny expressions, with the parentheses that they need and lines that fit.
//!
//! No line of a phrase starts left of its first character. Dafny 4 warns of indentation that
//! belies precedence, and a warning fails a plain `dafny verify`.

use std::rc::Rc;

use crate::core::{ArithOp, CompareOp, Division};
use crate::emit::layout::{Doc, render};

const WIDTH: usize = 100;

/// A phrase this short is never broken.
const SHORT: usize = 48;

/// How tightly a phrase binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// A quantifier or an `if`, which reaches as far right as it can.
    Open,
    Implication,
    /// Dafny does not mix `&&` and `||` without parentheses.
    Junction,
    Comparison,
    Sum,
    Product,
    Prefix,
    Atom,
}

/// Sets share the operators of numbers.
#[derive(Clone, Copy)]
pub enum Op {
    Implies,
    Iff,
    Eq,
    Ne,
    In,
    Disjoint,
    Compare(CompareOp),
    Arith(ArithOp),
    Divide(Division),
}

impl Op {
    pub const AT_MOST: Self = Self::Compare(CompareOp::Le);
}

#[derive(Clone)]
pub struct Phrase {
    /// On one line.
    text: String,
    /// How it is broken, unless it is short.
    doc: Option<Doc>,
    level: Level,
    /// The condition and the branches, if it is an `if`.
    branches: Option<Rc<[Phrase; 3]>>,
}

#[derive(Clone, Copy)]
enum Piece<'a> {
    Text(&'a str),
    /// Text that is there only if the phrase is broken.
    Lead(&'static str),
    /// A space, or a new line with this indentation.
    Break(usize),
    Part(&'a Phrase),
}

use Piece::{Break, Lead, Part, Text};

/// A balanced tree, since a document is dropped by recursion.
fn concat(docs: &[Doc]) -> Doc {
    match docs.split_at(docs.len() / 2) {
        ([], few) => Doc::concat(few.iter().cloned()),
        (left, right) => concat(left).append(concat(right)),
    }
}

impl Phrase {
    /// Either all its breaks are taken or none, and a part is broken under its own first character.
    fn new(level: Level, pieces: &[Piece]) -> Self {
        let flat = pieces.iter().map(|piece| match piece {
            Text(text) => text,
            Lead(_) => "",
            Break(_) => " ",
            Part(part) => part.text(),
        });
        let (text, mut column) = (String::from_iter(flat), 0);
        let doc = |piece: &Piece| match *piece {
            Text(text) => {
                column += text.len();
                Doc::text(text.to_owned())
            }
            Lead(text) => {
                column += text.len();
                Doc::text(text).flat_alt(Doc::nil())
            }
            Break(indent) => {
                column = indent;
                Doc::line().nest(indent as isize)
            }
            Part(Phrase { doc: Some(doc), .. }) => doc.clone().nest(column as isize),
            Part(short) => Doc::text(short.text.clone()),
        };
        let doc =
            (text.len() > SHORT).then(|| concat(&Vec::from_iter(pieces.iter().map(doc))).group());
        Self { text, doc, level, branches: None }
    }

    pub fn atom(text: impl Into<String>) -> Self {
        Self { text: text.into(), doc: None, level: Level::Atom, branches: None }
    }

    /// The instance whose method this is.
    pub fn this() -> Self {
        Self::atom("self")
    }

    pub fn is_this(&self) -> bool {
        self.text == "self"
    }

    pub fn branches(&self) -> Option<&[Phrase; 3]> {
        self.branches.as_deref()
    }

    pub fn bool(value: bool) -> Self {
        Self::atom(value.to_string())
    }

    pub fn int(value: &num_bigint::BigInt) -> Self {
        let text = value.to_string();
        Self {
            level: if text.starts_with('-') { Level::Prefix } else { Level::Atom },
            ..Self::atom(text)
        }
    }

    /// `open`, the items with commas between them, and `close`.
    pub fn enclosed(open: &str, items: &[Phrase], close: &str) -> Self {
        let items =
            items.iter().flat_map(|item| [Text(","), Break(open.len()), Part(item)]).skip(2);
        Self::new(
            Level::Atom,
            &Vec::from_iter([Text(open)].into_iter().chain(items).chain([Text(close)])),
        )
    }

    pub fn call(name: &str, argument: &Phrase) -> Self {
        Self::new(Level::Atom, &[Text(name), Text("("), Part(argument), Text(")")])
    }

    /// A function of any number of arguments.
    pub fn apply(name: &str, arguments: &[Phrase]) -> Self {
        Self::enclosed(&format!("{name}("), arguments, ")")
    }

    /// On one line.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// On as many lines as it needs.
    pub fn lines(&self) -> String {
        match &self.doc {
            Some(doc) if self.text.len() > WIDTH => render(doc.clone(), 0, WIDTH),
            Some(_) | None => self.text.clone(),
        }
    }

    /// In parentheses, unless it binds at least as tightly as `level`.
    pub fn at(&self, level: Level) -> Self {
        if self.level >= level { self.clone() } else { Self::call("", self) }
    }

    pub fn dot(&self, member: &str) -> Self {
        Self::new(Level::Atom, &[Part(&self.at(Level::Atom)), Text("."), Text(member)])
    }

    /// Two `!` in a row would read as another operator.
    pub fn negated(&self) -> Self {
        Self::new(Level::Prefix, &[Text("!"), Part(&self.at(Level::Atom))])
    }

    pub fn infix(&self, operator: Op, right: &Phrase) -> Self {
        use Level::{Comparison, Implication, Junction, Prefix, Product, Sum};
        // Dafny chains comparisons, so one inside another needs parentheses.
        let (symbol, level, left_level, right_level) = match operator {
            Op::Implies => ("==>", Implication, Junction, Junction),
            Op::Iff => ("<==>", Implication, Junction, Junction),
            Op::Eq => ("==", Comparison, Sum, Sum),
            Op::Ne => ("!=", Comparison, Sum, Sum),
            Op::In => ("in", Comparison, Sum, Sum),
            Op::Disjoint => ("!!", Comparison, Sum, Sum),
            Op::Compare(op) => (op.symbol(), Comparison, Sum, Sum),
            Op::Arith(ArithOp::Add) => ("+", Sum, Sum, Product),
            Op::Arith(ArithOp::Sub) => ("-", Sum, Sum, Product),
            Op::Arith(ArithOp::Mul) => ("*", Product, Product, Prefix),
            Op::Divide(part) => (part.symbol(), Product, Product, Prefix),
        };
        Self::followed(level, &self.at(left_level), symbol, &right.at(right_level))
    }

    /// `head symbol tail` on one line, or the tail indented under the head.
    pub fn followed(level: Level, head: &Phrase, symbol: &str, tail: &Phrase) -> Self {
        let gap = if tail.text.len() < 12 { Text(" ") } else { Break(2) };
        Self::new(level, &[Part(head), Text(" "), Text(symbol), gap, Part(tail)])
    }

    pub fn all(parts: Vec<Phrase>) -> Self {
        Self::junction(true, parts)
    }

    pub fn any(parts: Vec<Phrase>) -> Self {
        Self::junction(false, parts)
    }

    /// A conjunction if `unit` is true, else a disjunction.
    pub fn junction(unit: bool, mut parts: Vec<Phrase>) -> Self {
        if parts.len() <= 1 {
            return parts.pop().unwrap_or_else(|| Self::bool(unit));
        }
        let operator = if unit { "&& " } else { "|| " };
        let parts = Vec::from_iter(parts.iter().map(|part| part.at(Level::Comparison)));
        let rest = parts.iter().flat_map(|part| [Break(0), Text(operator), Part(part)]).skip(2);
        Self::new(Level::Junction, &Vec::from_iter([Lead(operator)].into_iter().chain(rest)))
    }

    pub fn choice(condition: &Phrase, then: &Phrase, otherwise: &Phrase) -> Self {
        let [test, first] = [condition, then].map(|it| it.at(Level::Implication));
        let lines = [("if ", &test), ("then ", &first), ("else ", otherwise)];
        let pieces = lines.map(|(word, part)| [Break(0), Text(word), Part(part)]).concat();
        let branches = Some(Rc::new([condition, then, otherwise].map(Phrase::clone)));
        Self { branches, ..Self::new(Level::Open, &pieces[1..]) }
    }

    /// `head :: body`, for a quantifier or a comprehension.
    pub fn binding(head: &str, body: &Phrase) -> Self {
        Self::followed(Level::Open, &Self::atom(head), "::", body)
    }
}
