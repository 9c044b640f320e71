//! The definitions of a contract's symbols, each assumed only in the stretch of code that needs it.
//! With all of them in every stretch, Dafny 4 cannot check a long effect.
//!
//! Leaving a definition out is always sound. What is proved without it holds for any value.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::state::values;
use crate::logic::{Checkpoint, Kind, Symbol, Term};
use crate::model::Model;

#[derive(Default)]
pub struct Definitions {
    /// Those that every path to the current line has assumed.
    pub assumed: FxHashSet<Arc<Symbol>>,
    /// The symbols of stretches that are checked. Later code starts from their values.
    settled: FxHashSet<Arc<Symbol>>,
}

impl Definitions {
    /// The symbols that must be defined before these terms can be proved, each after those it uses.
    pub fn missing<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) -> Vec<Arc<Symbol>> {
        let mut found = Vec::new();
        terms.into_iter().for_each(|term| self.visit(term, &mut found));
        found
    }

    fn visit(&mut self, term: &Term, found: &mut Vec<Arc<Symbol>>) {
        if let Kind::Symbol(symbol, _) = term.kind()
            && let Some(body) = symbol.meaning.body()
            && !self.settled.contains(symbol)
            && self.assumed.insert(symbol.clone())
        {
            self.visit(body, found);
            found.push(symbol.clone());
        }
        term.kind().children().for_each(|child| self.visit(child, found));
    }

    /// Settles the symbols that a block has made between two of its checkpoints. Those from before
    /// may stand for what the code around the block has computed, as may the argument of a method.
    pub fn settle(&mut self, model: &Model, first: Option<&Checkpoint>, last: &Checkpoint) {
        let symbols = |checkpoint: &Checkpoint| Term::symbols(values(&checkpoint.updates));
        let earlier: FxHashSet<_> = first.into_iter().flat_map(symbols).collect();
        let is_argument = |symbol: &Symbol| {
            let mut params = model.methods.iter().flat_map(|method| &method.params);
            params.any(|&param| symbol.name.split('\'').next() == Some(&model.vars[param].name))
        };
        let own = symbols(last).into_iter().filter(|it| !earlier.contains(it));
        self.settled.extend(own.filter(|it| first.is_none() || !is_argument(it)));
    }
}
