//! Keeps the quantifiers of a lemma from feeding each other without end.
//!
//! "Every station has a next one" names a new station each time it is used, and so applies again.
//! Such a quantifier gets a weight, which lets the solver follow it for a few steps only.

use super::printer::{Dialect, Printer};
use crate::logic::{CompareOp, Kind, Term, Var};
use crate::model::{ClassId, Quantifier, Type};

/// The references of which a quantifier says only that they hold instances. That matters only once
/// they are mentioned, so they trigger it in place of membership in its range.
pub fn references(var: &Var, body: &Term) -> Option<Vec<Term>> {
    let reference = |part: &Term| {
        let part = if let Kind::Implies(filled, then) = part.kind()
            && matches!(filled.kind(), Kind::Filled(..))
        {
            then
        } else {
            part
        };
        let Kind::Member(object, set) = part.kind() else { return None };
        let (Kind::Field(_, owner) | Kind::Slot(_, _, owner)) = object.kind() else { return None };
        (matches!(set.kind(), Kind::AllOf(_)) && *owner == var.term()).then(|| object.clone())
    };
    let references: Option<Vec<Term>> = body.conjuncts().iter().map(reference).collect();
    references.filter(|it| !it.is_empty())
}

/// The weight of a quantifier, if it needs one.
pub fn weight(printer: &Printer, quantified: &Term) -> Option<u32> {
    let Kind::Quantified(quantifier, var, range, body) = quantified.kind() else { return None };
    // To mention a bounded set of every instance is to name its members, which are instances too.
    let mentions_sets = matches!(range.kind(), Kind::AllOf(_))
        && printer.cycles[var.class].is_some()
        && matches!(body.kind(), Kind::Compare(CompareOp::Ge, size, zero) if matches!(size.kind(), Kind::Size(_)) && *zero == Term::int(0));
    let breeding = Breeding { printer, class: var.class, outer: *quantifier };
    (mentions_sets || breeding.within(body, Some(true))).then(|| heavy(printer, var.class))
}

/// The solver stops where the weights on a chain of instances add up to its threshold, which
/// Dafny 2.3 sets to 100 and Dafny 4 to 44. A class that refers to itself is allowed two steps; with
/// three, a ring with a few links per object already has too many. Others may take up to four,
/// where the model has a cycle of classes that is so long.
fn heavy(printer: &Printer, class: ClassId) -> u32 {
    let longest = printer.cycles.iter().flatten().max().copied().unwrap_or(0);
    let steps = if printer.cycles[class] == Some(1) { 2 } else { longest.clamp(2, 4) };
    let weights = if printer.dialect == Dialect::V2 { [40, 30, 23] } else { [17, 13, 10] };
    weights[steps - 2]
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
                    || self.printer.cycles[witness.class].is_some()
                    || matches!(range.kind(), Kind::AllOf(_))
            }
            Kind::Field(..) | Kind::Slot(..)
                if matches!(term.ty(self.printer.model), Type::Object(_)) =>
            {
                self.printer.cycles[term.class(self.printer.model)].is_some()
                    && has_bound_variable(term)
            }
            Kind::Bool(_)
            | Kind::Int(_)
            | Kind::Enum(..)
            | Kind::Phase
            | Kind::Var(_)
            | Kind::Instance(..)
            | Kind::Symbol(..)
            | Kind::Field(..)
            | Kind::NextInput(..)
            | Kind::Slot(..)
            | Kind::Filled(..)
            | Kind::Eq(..)
            | Kind::Compare(..)
            | Kind::Arith(..)
            | Kind::Ite(..)
            | Kind::Member(..)
            | Kind::AllOf(_)
            | Kind::SetLiteral(..)
            | Kind::SetOp(..)
            | Kind::Subset(..)
            | Kind::Disjoint(..)
            | Kind::Size(_) => term.kind().children().any(|child| self.within(child, None)),
        }
    }
}

fn has_bound_variable(term: &Term) -> bool {
    matches!(term.kind(), Kind::Var(var) if !var.is_this() && *var != Var::other(var.class))
        || term.kind().children().any(has_bound_variable)
}
