//! Keeps the quantifiers of a lemma from feeding each other without end.
//!
//! "Every station has a next one" names a new station each time it is used, and so applies again.
//! Such a quantifier gets a weight, which lets the solver follow it for a few steps only.

use super::printer::{Dialect, Printer};
use crate::logic::{Form, Term, Var};
use crate::model::{ClassId, Quantifier, Type};

/// The references of which a quantifier says only that they hold instances. That matters only once
/// they are mentioned, so they trigger it in place of membership in its range.
pub fn references(var: &Var, body: &Term) -> Option<Vec<Term>> {
    let reference = |part: &Term| {
        let part = if let Form::Implies(filled, then) = part.form()
            && matches!(filled.form(), Form::Filled(..))
        {
            then
        } else {
            part
        };
        let Form::Member(object, set) = part.form() else { return None };
        let (Form::Field(_, owner) | Form::Slot(_, _, owner)) = object.form() else { return None };
        (matches!(set.form(), Form::AllOf(_)) && *owner == var.term()).then(|| object.clone())
    };
    let references: Option<Vec<Term>> = body.conjuncts().iter().map(reference).collect();
    references.filter(|it| !it.is_empty())
}

/// The weight of a quantifier, if it needs one.
pub fn weight(printer: &Printer, quantified: &Term) -> Option<u32> {
    let Form::Quantified(quantifier, var, _, body) = quantified.form() else { return None };
    let breeding = Breeding { printer, class: var.class, outer: *quantifier };
    breeding.within(body, Some(true)).then(|| heavy(printer, var.class))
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
        match term.form() {
            Form::Not(inner) => self.within(inner, flipped),
            Form::Implies(a, b) => self.within(a, flipped) || self.within(b, positive),
            Form::And(parts) | Form::Or(parts) => {
                parts.iter().any(|part| self.within(part, positive))
            }
            // Of nested universals only the innermost is weighted, or their weights would add up.
            Form::Quantified(inner, _, range, _) if positive == Some(*inner == self.outer) => {
                self.within(range, None)
            }
            Form::Quantified(_, witness, range, _) => {
                witness.class == self.class
                    || self.printer.cycles[witness.class].is_some()
                    || matches!(range.form(), Form::AllOf(_))
            }
            Form::Field(..) | Form::Slot(..)
                if matches!(term.ty(self.printer.model), Type::Object(_)) =>
            {
                self.printer.cycles[term.class(self.printer.model)].is_some()
                    && has_bound_variable(term)
            }
            Form::Bool(_)
            | Form::Int(_)
            | Form::Enum(..)
            | Form::Phase
            | Form::Var(_)
            | Form::Instance(..)
            | Form::Symbol(..)
            | Form::Field(..)
            | Form::Entry(..)
            | Form::Divide(..)
            | Form::Filter(..)
            | Form::NextInput(..)
            | Form::Slot(..)
            | Form::Filled(..)
            | Form::Eq(..)
            | Form::Compare(..)
            | Form::Arith(..)
            | Form::Ite(..)
            | Form::Member(..)
            | Form::AllOf(_)
            | Form::SetLiteral(..)
            | Form::SetOp(..)
            | Form::Subset(..)
            | Form::Disjoint(..)
            | Form::Size(_) => term.form().children().any(|child| self.within(child, None)),
        }
    }
}

fn has_bound_variable(term: &Term) -> bool {
    matches!(term.form(), Form::Var(var) if !var.is_this() && *var != Var::other(var.class))
        || term.form().children().any(has_bound_variable)
}
