//! One method or lemma, and bundles of them.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::names::FieldName;
use super::statement::{block, hang, places};
use crate::core::CompareOp;
use crate::model::{ClassId, EnumId, FieldId, Type};

/// Something that the module around a unit must declare.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    Enum(EnumId),
    Class(ClassId),
    Universe(ClassId),
    Field(FieldId),
    /// The places of a grounded set.
    Places(FieldId),
    /// In code, an end of a list.
    End(FieldId, End),
    /// The value of a field after the step.
    Primed(FieldId),
    /// An intermediate value of an effect that depends on the object, a version, or a filtered set.
    Function(String, Vec<ClassId>, Type),
}

/// `first` or `last`. Written out, each use nests quantifiers, and a few exhaust Dafny's budget. So in
/// a method it is a constant, and code and contract agree whatever its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum End {
    First,
    Last,
}

impl End {
    /// The end whose position is in this relation to that of every member.
    pub fn of(relation: CompareOp) -> Option<Self> {
        match relation {
            CompareOp::Le => Some(Self::First),
            CompareOp::Ge => Some(Self::Last),
            CompareOp::Lt | CompareOp::Gt => None,
        }
    }

    pub fn name(self, list: &FieldName) -> FieldName {
        let name = |it| format!("{it}'{}", if self == Self::First { "first" } else { "last" });
        FieldName { member: name(&list.member), function: name(&list.function) }
    }
}

/// A parameter or a result.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Parameter {
    pub name: String,
    pub ty: String,
    pub is_ghost: bool,
}

impl Parameter {
    pub fn new(name: impl Into<String>, ty: impl Into<String>) -> Self {
        Self { name: name.into(), ty: ty.into(), is_ghost: false }
    }

    fn text(&self) -> String {
        format!("{}{}: {}", if self.is_ghost { "ghost " } else { "" }, self.name, self.ty)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Module {
    Code,
    Entailment,
}

#[derive(Clone, Debug)]
pub(super) enum Clause {
    Remark(String),
    Requires(String),
    /// Each entry is some objects and one field.
    Modifies(Vec<String>),
    /// Never in a unit whose body has a `return`, which a bundle would let slip past it.
    Ensures(String),
}

/// One method or lemma, which verifies on its own.
#[derive(Clone, Debug)]
pub struct Unit {
    pub module: Module,
    /// A suggestion: the file decides.
    pub(super) name: String,
    pub(super) comment: String,
    pub(super) needs: BTreeSet<Need>,
    pub(super) parameters: Vec<Parameter>,
    pub(super) results: Vec<Parameter>,
    pub(super) clauses: Vec<Clause>,
    pub(super) body: Vec<String>,
}

impl Unit {
    /// All that follows the name.
    pub(super) fn text(&self) -> String {
        let list = |items: &[Parameter]| {
            let items: Vec<_> = items.iter().map(Parameter::text).collect();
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
            Clause::Requires(formula) => hang("  requires ", formula),
            Clause::Modifies(entries) => hang("  modifies ", &places(entries).lines()),
            Clause::Ensures(formula) => hang("  ensures ", formula),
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
        let agree = |a: &Parameter| other.parameters.iter().all(|b| a == b || a.name != b.name);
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
            parameters: units
                .iter()
                .flat_map(|it| it.parameters.clone())
                .sorted()
                .dedup()
                .collect(),
            results: Vec::new(),
            clauses: Vec::new(),
            body: Vec::new(),
        };
        let mut modified = BTreeSet::new();
        for unit in units {
            let declare = |it: &Parameter| format!("var {};", it.text());
            let (mut before, mut after) =
                (Vec::from_iter(unit.results.iter().map(declare)), Vec::new());
            for clause in &unit.clauses {
                match clause {
                    Clause::Remark(_) => {}
                    Clause::Requires(formula) => {
                        before.push(hang("assume {:axiom} ", formula) + ";")
                    }
                    Clause::Modifies(entries) => modified.extend(entries.iter().cloned()),
                    Clause::Ensures(formula) => after.push(hang("assert ", formula) + ";"),
                }
            }
            let branch = [before, unit.body.clone(), after, vec!["return;".into()]].concat();
            bundle.body.push(block("if *", &branch));
        }
        if !modified.is_empty() {
            bundle.clauses.push(Clause::Modifies(Vec::from_iter(modified)));
        }
        bundle
    }
}
