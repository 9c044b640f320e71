//! Walking and rebuilding terms.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Form, Meaning, Reads, Symbol, Term, Var};
use crate::model::FieldId;

impl Reads {
    pub fn add(&mut self, term: &Term) {
        use Form::*;
        match term.form() {
            Field(field, _)
            | NextInput(field, _)
            | Slot(field, ..)
            | Filled(field, ..)
            | Entry(field, _) => {
                self.fields.insert(*field);
            }
            AllOf(class) => _ = self.classes.insert(*class),
            Phase => self.phase = true,
            Symbol(symbol, _) => self.merge(&symbol.reads),
            Bool(_) | Int(_) | Enum(..) | Var(_) | Instance(..) | Not(_) | And(_) | Or(_) => {}
            Implies(..) | Eq(..) | Compare(..) | Arith(..) | Ite(..) | Quantified(..) => {}
            Divide(..) | Filter(..) => {}
            Member(..) | SetLiteral(..) | SetOp(..) | Subset(..) | Disjoint(..) | Size(_) => {}
        }
        term.form().children().for_each(|child| self.add(child));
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
        let kind = self.form();
        matches!(kind, Form::Field(field, _) | Form::Entry(field, _) if wanted(*field))
            || matches!(kind, Form::Symbol(it, _) if it.reads.fields.iter().any(|&f| wanted(f)))
            || kind.children().any(|child| child.reads_any(wanted))
    }

    /// Whether `var` is free in it. Symbols are not looked into.
    pub fn mentions(&self, var: &Var) -> bool {
        if let Some((bound, set, _)) = self.form().binder()
            && bound == var
        {
            return set.mentions(var);
        }
        matches!(self.form(), Form::Var(found) if found == var)
            || self.form().children().any(|child| child.mentions(var))
    }

    /// Visits this term, then everything in it. Symbols are not looked into.
    pub(crate) fn walk<'t>(&'t self, visit: &mut impl FnMut(&'t Term)) {
        visit(self);
        self.form().children().for_each(|child| child.walk(visit));
    }

    /// In the order in which they are written.
    pub(crate) fn free_vars<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Vec<Var> {
        let mut found = vec![];
        for term in terms {
            term.walk(&mut |part| {
                if let Form::Var(var) = part.form()
                    && !found.contains(var)
                    && term.mentions(var)
                {
                    found.push(var.clone());
                }
            });
        }
        found
    }

    /// The symbols of some terms, each after those that its meaning uses.
    pub fn symbols<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Vec<Arc<Symbol>> {
        fn visit<'a>(
            term: &'a Term,
            seen: &mut FxHashSet<&'a Symbol>,
            found: &mut Vec<Arc<Symbol>>,
        ) {
            if let Form::Symbol(symbol, _) = term.form()
                && seen.insert(symbol)
            {
                symbol.meaning.body().into_iter().for_each(|body| visit(body, seen, found));
                found.push(symbol.clone());
            }
            term.form().children().for_each(|child| visit(child, seen, found));
        }
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        terms.into_iter().for_each(|term| visit(term, &mut seen, &mut found));
        found
    }

    /// The same node over mapped children, simplified again.
    pub fn map_children(&self, map: impl FnMut(&Term) -> Term) -> Term {
        self.with_children(map).map_or_else(|| self.clone(), Term::simplified)
    }

    /// The same node over mapped children, not simplified. `None` if no child changes.
    fn with_children(&self, mut map: impl FnMut(&Term) -> Term) -> Option<Form> {
        let mut children = self.form().children().map(|old| (old, map(old))).enumerate();
        let (first, (_, changed)) = children.find(|(_, (old, new))| !old.is_same_node(new))?;
        let mapped = [changed].into_iter().chain(children.map(|(_, (_, new))| new));
        let mut kind = self.form().clone();
        kind.children_mut().skip(first).zip(mapped).for_each(|(child, new)| *child = new);
        Some(kind)
    }

    /// Replaces a free variable, without capture. Symbols are not looked into: to replace `this`
    /// in a contract, use a [`Rewriter`].
    pub fn substitute(&self, var: &Var, value: &Term) -> Term {
        if matches!(self.form(), Form::Var(found) if found == var) {
            return value.clone();
        }
        if let Some((bound, set, body)) = self.form().binder()
            && (bound == var || value.mentions(bound))
        {
            let renamed = Var::fresh(&bound.name, bound.class);
            let body = body.substitute(bound, &renamed.term()).substitute(var, value);
            let set = set.substitute(var, value);
            let Form::Quantified(quantifier, ..) = self.form() else {
                return Term::new(Form::Filter(renamed, set, body));
            };
            return Term::quantified(*quantifier, renamed, set, body);
        }
        self.map_children(|child| child.substitute(var, value))
    }

    /// Replaces several variables at once.
    pub(crate) fn substitute_all(&self, vars: &[Var], values: &[Term]) -> Term {
        if let ([var], [value]) = (vars, values) {
            return self.substitute(var, value);
        }
        let fresh: Vec<Var> = vars.iter().map(|it| Var::fresh(&it.name, it.class)).collect();
        let renamed = (vars.iter().zip(&fresh))
            .fold(self.clone(), |term, (var, fresh)| term.substitute(var, &fresh.term()));
        fresh.iter().zip(values).fold(renamed, |term, (var, value)| term.substitute(var, value))
    }
}

/// Rewrites terms from the leaves up, and the meanings of their symbols with them, each only once.
/// `rule` sees each node over its rewritten children, before it is simplified; what it returns is not
/// rewritten again.
pub struct Rewriter<F> {
    rule: F,
    symbols: FxHashMap<Arc<Symbol>, Arc<Symbol>>,
}

impl<F: FnMut(&Term) -> Option<Term>> Rewriter<F> {
    pub fn new(rule: F) -> Self {
        Self { rule, symbols: FxHashMap::default() }
    }

    pub fn apply(&mut self, term: &Term) -> Term {
        // Simplifying comes after the rule: it can collapse a node to a child, which is rewritten
        // already.
        let changed = term.with_children(|child| self.apply(child));
        let mut node = changed.clone().map_or_else(|| term.clone(), Term::new);
        if let Form::Symbol(symbol, argument) = node.form()
            && let Some(body) = symbol.meaning.body()
        {
            if !self.symbols.contains_key(symbol) {
                let rewritten = symbol.with_body(self.apply(body));
                self.symbols.insert(symbol.clone(), rewritten);
            }
            node = Term::new(Form::Symbol(self.symbols[symbol].clone(), argument.clone()));
            return (self.rule)(&node).unwrap_or(node);
        }
        (self.rule)(&node).or_else(|| changed.map(Term::simplified)).unwrap_or(node)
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
