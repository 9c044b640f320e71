//! A long effect is checked in stretches: each on a side branch, from the state in which the one
//! before has ended.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::phrase::Phrase;
use super::state::{modified, state, values};
use super::statement::{block, places, statement};
use super::term::Terms;
use super::writer::Writer;
use crate::core::{StmtKind, for_each_stmt};
use crate::logic::{Assumption, Case, Checkpoint, Form, Symbol, Term};
use crate::model::{ClassId, Model};

pub fn assumptions(case: &Case, count: usize) -> Vec<Term> {
    case.assumptions.iter().take(count).map(Assumption::formula).collect()
}

/// All that is known at a checkpoint.
pub fn facts(
    writer: &mut Writer,
    terms: &Terms,
    class: ClassId,
    case: &Case,
    checkpoint: &Checkpoint,
) -> Vec<Phrase> {
    let mut facts = state(writer, terms, class, &checkpoint.updates);
    facts.extend(assumptions(case, checkpoint.assumed).iter().map(|it| terms.old(writer, it)));
    facts
}

/// Proves that some code ends in a state, on a branch that leads nowhere.
pub fn side_branch(mut lines: Vec<String>, facts: &[Phrase]) -> String {
    lines.extend(facts.iter().map(|fact| statement("assert", fact)));
    lines.push("assume {:axiom} false; // This branch is checked.".into());
    block("if *", &lines)
}

/// Jumps to a state that a side branch has reached. The versions made there are undefined here.
pub fn restart(writer: &mut Writer, facts: &[Phrase]) -> Vec<String> {
    let mut lines = vec!["// Go on from the state just proved.".to_owned()];
    let entries = modified(writer);
    lines.extend((!entries.is_empty()).then(|| statement("modify", &places(&entries))));
    lines
        .extend(writer.frame.locals().into_iter().map(|it| format!("{} := *;", writer.result(it))));
    lines.extend(facts.iter().map(|fact| statement("assume {:axiom}", fact)));
    lines
}

/// The definitions of a contract's symbols, each assumed only in the stretch that needs it. With all
/// of them in every stretch, Dafny 4 cannot check a long effect. To leave one out is always sound.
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
        if let Form::Symbol(symbol, _) = term.form()
            && let Some(body) = symbol.meaning.body()
            && !self.settled.contains(symbol)
            && self.assumed.insert(symbol.clone())
        {
            self.visit(body, found);
            found.push(symbol.clone());
        }
        term.form().children().for_each(|child| self.visit(child, found));
    }

    /// Settles the symbols that a block has made between two of its checkpoints. Those from before
    /// may stand for what the code around the block has computed, as may the argument of a method.
    /// A `let` name can be used in any later stretch.
    pub fn settle(&mut self, model: &Model, first: Option<&Checkpoint>, last: &Checkpoint) {
        let symbols = |checkpoint: &Checkpoint| Term::symbols(values(&checkpoint.updates));
        let earlier: FxHashSet<_> = first.into_iter().flat_map(symbols).collect();
        let mut lasting = Vec::new();
        for (_, block) in model.core().blocks() {
            for_each_stmt(block, &mut |it| {
                if let StmtKind::Let(var, _) = it.kind {
                    lasting.push(var);
                }
            });
        }
        let params = model.core().methods.iter().flat_map(|method| &method.params);
        lasting.extend(params.filter(|_| first.is_some()));
        let is_lasting = |symbol: &Symbol| {
            lasting.iter().any(|&var| symbol.name.split('\'').next() == Some(&model.vars[var].name))
        };
        let own = symbols(last).into_iter().filter(|it| !earlier.contains(it));
        self.settled.extend(own.filter(|it| !is_lasting(it)));
    }
}
