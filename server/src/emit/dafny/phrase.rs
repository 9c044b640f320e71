//! Dafny expressions as text, with the parentheses that they need and lines that fit.
//!
//! No line of a phrase starts left of its first character. Dafny 4 warns of indentation that
//! belies precedence, and a warning fails a plain `dafny verify`.

use std::sync::Arc;

/// Wider phrases are broken at their operators.
const WIDTH: usize = 76;

/// How tightly a phrase binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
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

#[derive(Clone, Debug)]
pub struct Phrase {
    text: String,
    level: Level,
    /// The condition and the branches, if it is an `if`.
    branches: Option<Arc<[Phrase; 3]>>,
}

/// `lead`, then `text` with its further lines aligned under its first.
pub fn hang(lead: &str, text: &str) -> String {
    let break_and_indent = format!("\n{:1$}", "", lead.len());
    format!("{lead}{}", text.replace('\n', &break_and_indent))
}

fn fits(parts: &[&str]) -> bool {
    parts.iter().map(|part| part.len() + 1).sum::<usize>() <= WIDTH
        && !parts.iter().any(|part| part.contains('\n'))
}

/// Two parts on one line, or the second indented under the first.
pub fn follow(head: &str, tail: &str) -> String {
    if fits(&[head, tail])
        || (head.len() + tail.len() < WIDTH + 12 && tail.len() < 12 && !tail.contains('\n'))
    {
        format!("{head} {tail}")
    } else {
        format!("{head}\n{}", hang("  ", tail))
    }
}

impl Phrase {
    fn new(text: String, level: Level) -> Self {
        Self { text, level, branches: None }
    }

    pub fn atom(text: impl Into<String>) -> Self {
        Self::new(text.into(), Level::Atom)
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
        let level = if text.starts_with('-') { Level::Prefix } else { Level::Atom };
        Self::new(text, level)
    }

    /// `open`, the items with commas between them, and `close`.
    pub fn enclosed(open: &str, items: &[Phrase], close: &str) -> Self {
        let items: Vec<_> = items.iter().map(Phrase::text).collect();
        Self::atom(hang(open, &items.join(if fits(&items) { ", " } else { ",\n" })) + close)
    }

    pub fn call(name: &str, argument: &Phrase) -> Self {
        Self::enclosed(&format!("{name}("), std::slice::from_ref(argument), ")")
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text, in parentheses unless it binds at least as tightly as `level`.
    pub fn at(&self, level: Level) -> String {
        if self.level >= level { self.text.clone() } else { hang("(", &self.text) + ")" }
    }

    pub fn dot(&self, member: &str) -> Self {
        Self::atom(format!("{}.{member}", self.at(Level::Atom)))
    }

    /// `!` or `-`. Two in a row would read as another operator.
    pub fn prefixed(&self, operator: &str) -> Self {
        Self::new(hang(operator, &self.at(Level::Atom)), Level::Prefix)
    }

    pub fn negated(&self) -> Self {
        self.prefixed("!")
    }

    pub fn infix(&self, operator: &str, right: &Phrase) -> Self {
        let (level, left_level, right_level) = match operator {
            "==>" | "<==>" => (Level::Implication, Level::Junction, Level::Junction),
            "+" | "-" => (Level::Sum, Level::Sum, Level::Product),
            "*" => (Level::Product, Level::Product, Level::Prefix),
            // Dafny chains comparisons, so one inside another needs parentheses.
            _ => (Level::Comparison, Level::Sum, Level::Sum),
        };
        Self::new(
            follow(&format!("{} {operator}", self.at(left_level)), &right.at(right_level)),
            level,
        )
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
        let parts: Vec<String> = parts.iter().map(|part| part.at(Level::Comparison)).collect();
        let text = if fits(&parts.iter().flat_map(|part| [part, operator]).collect::<Vec<&str>>()) {
            parts.join(&format!(" {operator}"))
        } else {
            parts.iter().map(|part| hang(operator, part)).collect::<Vec<_>>().join("\n")
        };
        Self::new(text, Level::Junction)
    }

    pub fn choice(condition: &Phrase, then: &Phrase, otherwise: &Phrase) -> Self {
        let parts = [
            hang("if ", &condition.at(Level::Implication)),
            hang("then ", &then.at(Level::Implication)),
            hang("else ", &otherwise.text),
        ];
        let separator = if fits(&parts.each_ref().map(String::as_str)) { " " } else { "\n" };
        let branches = Some(Arc::new([condition, then, otherwise].map(Phrase::clone)));
        Self { text: parts.join(separator), level: Level::Open, branches }
    }

    /// `head :: body`, for a quantifier or a comprehension.
    pub fn binding(head: &str, body: &Phrase) -> Self {
        Self::new(follow(&format!("{head} ::"), &body.text), Level::Open)
    }
}
