//! Walking and rebuilding terms.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Kind, Meaning, Symbol, Term, Var};
use crate::model::{ClassId, FieldId};

/// What the value of a term can depend on, through its symbols too.
#[derive(Clone, Debug, Default)]
pub struct Reads {
    pub fields: BTreeSet<FieldId>,
    /// The classes whose `All_C` it mentions.
    pub classes: BTreeSet<ClassId>,
    pub phase: bool,
}

impl Reads {
    pub fn add(&mut self, term: &Term) {
        match term.kind() {
            Kind::Field(field, _)
            | Kind::NextInput(field, _)
            | Kind::Slot(field, ..)
            | Kind::Filled(field, ..) => {
                self.fields.insert(*field);
            }
            Kind::AllOf(class) => {
                self.classes.insert(*class);
            }
            Kind::Phase => self.phase = true,
            Kind::Symbol(symbol, _) => self.merge(&symbol.reads),
            _ => {}
        }
        term.kind().children().for_each(|child| self.add(child));
    }

    pub fn merge(&mut self, other: &Reads) {
        self.fields.extend(&other.fields);
        self.classes.extend(&other.classes);
        self.phase |= other.phase;
    }
}

impl Term {
    pub fn reads(&self) -> Reads {
        let mut reads = Reads::default();
        reads.add(self);
        reads
    }

    /// Whether it reads a field that `wanted` accepts.
    pub fn reads_any(&self, wanted: &impl Fn(FieldId) -> bool) -> bool {
        let here = match self.kind() {
            Kind::Field(field, _) => wanted(*field),
            Kind::Symbol(symbol, _) => symbol.reads.fields.iter().any(|&field| wanted(field)),
            _ => false,
        };
        here || self.kind().children().any(|child| child.reads_any(wanted))
    }

    /// Whether `var` is free in it. Symbols are not looked into.
    pub fn mentions(&self, var: &Var) -> bool {
        match self.kind() {
            Kind::Var(found) => found == var,
            Kind::Quantified(_, bound, set, _) if bound == var => set.mentions(var),
            kind => kind.children().any(|child| child.mentions(var)),
        }
    }

    /// The symbols of some terms, each after those that its meaning uses.
    pub fn symbols<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Vec<Arc<Symbol>> {
        fn visit<'a>(
            term: &'a Term,
            seen: &mut FxHashSet<&'a Symbol>,
            found: &mut Vec<Arc<Symbol>>,
        ) {
            if let Kind::Symbol(symbol, _) = term.kind()
                && seen.insert(symbol)
            {
                symbol.meaning.body().into_iter().for_each(|body| visit(body, seen, found));
                found.push(symbol.clone());
            }
            term.kind().children().for_each(|child| visit(child, seen, found));
        }
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        terms.into_iter().for_each(|term| visit(term, &mut seen, &mut found));
        found
    }

    /// The same node over mapped children, simplified again.
    pub fn map_children(&self, mut map: impl FnMut(&Term) -> Term) -> Term {
        let mapped: Vec<Term> = self.kind().children().map(&mut map).collect();
        if self.kind().children().zip(&mapped).all(|(old, new)| old.is_same_node(new)) {
            return self.clone();
        }
        let at = |index: usize| mapped[index].clone();
        match self.kind() {
            Kind::Symbol(symbol, _) => Term::new(Kind::Symbol(symbol.clone(), Some(at(0)))),
            Kind::Field(field, _) => Term::field(*field, at(0)),
            Kind::NextInput(field, _) => Term::new(Kind::NextInput(*field, at(0))),
            Kind::Slot(field, n, _) => Term::new(Kind::Slot(*field, *n, at(0))),
            Kind::Filled(field, n, _) => Term::new(Kind::Filled(*field, *n, at(0))),
            Kind::Not(_) => !at(0),
            Kind::And(_) => Term::and(mapped),
            Kind::Or(_) => Term::or(mapped),
            Kind::Implies(..) => Term::implies(at(0), at(1)),
            Kind::Eq(..) => Term::equal(at(0), at(1)),
            Kind::Compare(op, ..) => Term::compare(*op, at(0), at(1)),
            Kind::Arith(op, ..) => Term::arith(*op, at(0), at(1)),
            Kind::Ite(..) => Term::ite(at(0), at(1), at(2)),
            Kind::Quantified(quantifier, var, ..) => {
                Term::quantified(*quantifier, var.clone(), at(0), at(1))
            }
            Kind::Member(..) => Term::member(at(0), at(1)),
            Kind::SetLiteral(class, _) => Term::new(Kind::SetLiteral(*class, mapped)),
            Kind::SetOp(op, ..) => Term::new(Kind::SetOp(*op, at(0), at(1))),
            Kind::Subset(..) => Term::new(Kind::Subset(at(0), at(1))),
            Kind::Disjoint(..) => Term::new(Kind::Disjoint(at(0), at(1))),
            Kind::Size(_) => Term::new(Kind::Size(at(0))),
            Kind::Bool(_)
            | Kind::Int(_)
            | Kind::Enum(..)
            | Kind::Phase
            | Kind::Var(_)
            | Kind::Instance(..)
            | Kind::AllOf(_) => self.clone(),
        }
    }

    /// Replaces a free variable, without capture. Symbols are not looked into: to replace `this`
    /// in a contract, use a [`Rewriter`].
    pub fn substitute(&self, var: &Var, value: &Term) -> Term {
        match self.kind() {
            Kind::Var(found) if found == var => value.clone(),
            Kind::Quantified(quantifier, bound, set, body)
                if bound == var || value.mentions(bound) =>
            {
                let renamed = Var::fresh(&bound.name, bound.class);
                let body = body.substitute(bound, &renamed.term()).substitute(var, value);
                Term::quantified(*quantifier, renamed, set.substitute(var, value), body)
            }
            _ => self.map_children(|child| child.substitute(var, value)),
        }
    }
}

/// Rewrites terms from the leaves up, and the meanings of their symbols with them, each only once.
/// `rule` sees a node whose children are rewritten already; what it returns is not rewritten again.
pub struct Rewriter<F> {
    rule: F,
    symbols: FxHashMap<Arc<Symbol>, Arc<Symbol>>,
}

impl<F: FnMut(&Term) -> Option<Term>> Rewriter<F> {
    pub fn new(rule: F) -> Self {
        Self { rule, symbols: FxHashMap::default() }
    }

    pub fn apply(&mut self, term: &Term) -> Term {
        let mut term = term.map_children(|child| self.apply(child));
        if let Kind::Symbol(symbol, argument) = term.kind()
            && let Some(body) = symbol.meaning.body()
        {
            if !self.symbols.contains_key(symbol) {
                let rewritten = symbol.with_body(self.apply(body));
                self.symbols.insert(symbol.clone(), rewritten);
            }
            term = Term::new(Kind::Symbol(self.symbols[symbol].clone(), argument.clone()));
        }
        (self.rule)(&term).unwrap_or(term)
    }
}

impl Symbol {
    pub(super) fn with_body(self: &Arc<Self>, body: Term) -> Arc<Self> {
        let meaning = match &self.meaning {
            Meaning::Value(old) if !old.is_same_node(&body) => Meaning::Value(body),
            Meaning::Function(class, old) if !old.is_same_node(&body) => {
                Meaning::Function(*class, body)
            }
            _ => return self.clone(),
        };
        Symbol::new(self.name.clone(), self.ty, meaning)
    }
}
