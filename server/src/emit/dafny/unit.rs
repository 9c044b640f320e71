//! One method or lemma, and bundles of them.

use std::collections::BTreeSet;

use super::phrase::{Phrase, hang};
use super::writer::{Need, block, statement};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Module {
    Code,
    Entailment,
}

#[derive(Clone, Debug)]
pub(super) enum Clause {
    Remark(String),
    Requires(Phrase),
    /// Each entry is some objects and one field.
    Modifies(Vec<String>),
    /// Never in a unit whose body has a `return`, which a bundle would let slip past it.
    Ensures(Phrase),
}

/// One method or lemma, which verifies on its own.
#[derive(Clone, Debug)]
pub struct Unit {
    pub module: Module,
    /// A suggestion: the file decides.
    pub(super) name: String,
    pub(super) comment: String,
    pub(super) needs: BTreeSet<Need>,
    /// Each name, after `ghost` if it is one, and its type.
    pub(super) parameters: Vec<(String, String)>,
    pub(super) results: Vec<(String, String)>,
    pub(super) clauses: Vec<Clause>,
    pub(super) body: Vec<String>,
}

/// The list of a `modifies` clause or a `modify` statement.
pub(super) fn places(entries: &[String]) -> Phrase {
    Phrase::enclosed("", &entries.iter().map(Phrase::atom).collect::<Vec<_>>(), "")
}

impl Unit {
    /// All that follows the name.
    pub(super) fn text(&self) -> String {
        let list = |items: &[(String, String)]| {
            let items: Vec<_> = items.iter().map(|(name, ty)| format!("{name}: {ty}")).collect();
            let flat = items.join(", ");
            if flat.len() < 60 {
                format!("({flat})")
            } else {
                format!("(\n    {})", items.join(",\n    "))
            }
        };
        let mut lines = vec![list(&self.parameters)];
        if !self.results.is_empty() {
            lines.push(format!("  returns {}", list(&self.results)));
        }
        lines.extend(self.clauses.iter().map(|clause| match clause {
            Clause::Remark(text) => format!("  // {text}"),
            Clause::Requires(formula) => hang("  requires ", formula.text()),
            Clause::Modifies(entries) => hang("  modifies ", places(entries).text()),
            Clause::Ensures(formula) => hang("  ensures ", formula.text()),
        }));
        lines.push(block("", &self.body));
        lines.join("\n")
    }

    /// The length of its text without the indentation, which costs Dafny nothing.
    pub fn size(&self) -> usize {
        self.text().lines().map(|line| line.trim_start().len()).sum()
    }

    /// Whether two units can be in one bundle, where they share their parameters.
    pub fn goes_with(&self, other: &Unit) -> bool {
        let bare = |name: &str| name.trim_start_matches("ghost ").to_owned();
        let agree = |a: &(String, String)| {
            other.parameters.iter().all(|b| a == b || bare(&a.0) != bare(&b.0))
        };
        self.module == other.module && self.parameters.iter().all(agree)
    }

    /// One unit with a branch for each of these, which must go with each other. If it verifies,
    /// they all hold. Dafny 2.3 gives the solver its whole prelude anew for every method and lemma,
    /// and that takes longer than most of our proofs.
    ///
    /// A branch may write what any branch may. That loses nothing: a unit's `modifies` is made
    /// from its assignments, and it ensures a value for each entry.
    pub fn bundle(units: &[&Unit]) -> Unit {
        let mut bundle = Unit {
            module: units.first().map_or(Module::Entailment, |unit| unit.module),
            name: "Bundle".into(),
            comment: String::new(),
            needs: units.iter().flat_map(|unit| unit.needs.iter().cloned()).collect(),
            parameters: Vec::from_iter(
                units
                    .iter()
                    .flat_map(|unit| unit.parameters.iter().cloned())
                    .collect::<BTreeSet<_>>(),
            ),
            results: Vec::new(),
            clauses: Vec::new(),
            body: Vec::new(),
        };
        let mut modified = BTreeSet::new();
        for unit in units {
            let declare = |(name, ty): &(String, String)| format!("var {name}: {ty};");
            let (mut before, mut after) =
                (Vec::from_iter(unit.results.iter().map(declare)), Vec::new());
            for clause in &unit.clauses {
                match clause {
                    Clause::Remark(_) => {}
                    Clause::Requires(formula) => before.push(statement("assume {:axiom}", formula)),
                    Clause::Modifies(entries) => modified.extend(entries.iter().cloned()),
                    Clause::Ensures(formula) => after.push(statement("assert", formula)),
                }
            }
            bundle.body.push(block(
                "if *",
                &[before, unit.body.clone(), after, vec!["return;".into()]].concat(),
            ));
        }
        if !modified.is_empty() {
            bundle.clauses.push(Clause::Modifies(Vec::from_iter(modified)));
        }
        bundle
    }
}
