//! Keeps the quantifiers of a lemma from feeding each other without end.
//!
//! "Every station has a next one" names a new station each time it is used, and so applies again.
//! Such a quantifier gets a weight, which lets the solver follow it for a few steps only.

use index_vec::IndexVec;

use super::{Dialect, Printer};
use crate::logic::{Kind, Term, Var};
use crate::model::{ClassId, Model, Quantifier, Type};

/// For each class, whether its sets and references can lead back to it.
pub fn cyclic_classes(model: &Model) -> IndexVec<ClassId, bool> {
    let is_cyclic = |start: ClassId| {
        let (mut seen, mut open) = (vec![false; model.classes.len()], vec![start]);
        while let Some(class) = open.pop() {
            for &field in &model.classes[class].fields {
                if let Type::Object(next) | Type::Set(next) = model.fields[field].ty
                    && !std::mem::replace(&mut seen[next.index()], true)
                {
                    open.push(next);
                }
            }
        }
        seen[start.index()]
    };
    model.classes.indices().map(is_cyclic).collect()
}

/// The terms that trigger a quantifier: membership in its range, unless all it says is that some
/// references hold instances, which matters only once they are mentioned.
pub fn choose(var: &Var, range: &Term, body: &Term) -> Vec<Term> {
    let reference = |part: &Term| {
        let part = match part.kind() {
            Kind::Implies(filled, part) if matches!(filled.kind(), Kind::Filled(..)) => part,
            _ => part,
        };
        let Kind::Member(object, set) = part.kind() else { return None };
        let (Kind::Field(_, owner) | Kind::Slot(_, _, owner)) = object.kind() else { return None };
        (matches!(set.kind(), Kind::AllOf(_)) && *owner == var.term()).then(|| object.clone())
    };
    let references: Option<Vec<Term>> = body.conjuncts().iter().map(reference).collect();
    references
        .filter(|it| !it.is_empty())
        .unwrap_or_else(|| vec![Term::new(Kind::Member(var.term(), range.clone()))])
}

/// The weight attribute of a quantifier, or nothing.
pub fn weight(printer: &Printer, quantified: &Term) -> String {
    let Kind::Quantified(quantifier, var, _, body) = quantified.kind() else {
        return String::new();
    };
    let breeding = Breeding { printer, class: var.class, outer: *quantifier };
    if breeding.within(body, Some(true)) { heavy(printer.dialect) } else { String::new() }
}

/// The solver stops where the weights on a chain of instances add up to its threshold, which
/// Dafny 2.3 sets to 100 and Dafny 4 to 44. These allow two steps; with three, a ring with a few
/// links per object already has too many.
fn heavy(dialect: Dialect) -> String {
    format!(" {{:weight {}}}", if dialect == Dialect::V2 { 40 } else { 17 })
}

/// The search for a new object that can lead to another use of a quantifier.
struct Breeding<'a> {
    printer: &'a Printer<'a>,
    /// The class of its variable.
    class: ClassId,
    outer: Quantifier,
}

impl Breeding<'_> {
    /// `positive` is `None` where a formula counts both ways, as in an equivalence.
    fn within(&self, term: &Term, positive: Option<bool>) -> bool {
        let flipped = positive.map(|it| !it);
        match term.kind() {
            Kind::Not(inner) => self.within(inner, flipped),
            Kind::Implies(a, b) => self.within(a, flipped) || self.within(b, positive),
            Kind::And(parts) | Kind::Or(parts) => {
                parts.iter().any(|part| self.within(part, positive))
            }
            // Of nested universals only the innermost is weighted, or their weights would add up.
            Kind::Quantified(inner, _, range, _) if positive == Some(*inner == self.outer) => {
                self.within(range, None)
            }
            Kind::Quantified(_, witness, range, _) => {
                witness.class == self.class
                    || self.printer.cyclic[witness.class]
                    || matches!(range.kind(), Kind::AllOf(_))
            }
            Kind::Field(..) | Kind::Slot(..)
                if matches!(term.ty(self.printer.model), Type::Object(_)) =>
            {
                self.printer.cyclic[term.class(self.printer.model)] && has_bound_variable(term)
            }
            kind => kind.children().any(|child| self.within(child, None)),
        }
    }
}

fn has_bound_variable(term: &Term) -> bool {
    match term.kind() {
        Kind::Var(var) => !var.is_this() && *var != Var::other(var.class),
        kind => kind.children().any(has_bound_variable),
    }
}
