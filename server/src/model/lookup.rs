//! The declarations of a model, read together with its additions.

use super::{
    BuiltIn, ClaimForm, ClaimId, ClaimKind, Constraint, ConstraintId, Expr, ExprKind, FieldId,
    IntRange, Link, Model, Route, TransitionId,
};

impl Model {
    pub(crate) fn claim_form(&self, claim: ClaimId) -> ClaimForm {
        let form = self.additions.claim_forms.get(&claim).copied();
        form.unwrap_or(match self.claims[claim].kind {
            ClaimKind::Invariant(_) => ClaimForm::Invariant,
            ClaimKind::Property(_) => ClaimForm::Property,
            ClaimKind::Assert(_) => ClaimForm::Assert,
        })
    }

    pub(crate) fn assumptions(&self) -> impl Iterator<Item = (ConstraintId, &Constraint)> {
        (self.constraints.len()..).map(ConstraintId::new).zip(&self.assumptions)
    }

    /// A constraint or an assumption, and the word that declares it.
    pub(crate) fn premise(&self, id: ConstraintId) -> (&'static str, &Constraint) {
        match id.index().checked_sub(self.constraints.len()) {
            Some(index) => ("assumption", &self.assumptions[index]),
            None => ("constraint", &self.constraints[id]),
        }
    }

    pub(crate) fn range(&self, field: FieldId) -> Option<&IntRange> {
        self.additions.ranges.get(&field)
    }

    /// The claim that a `var` stays in its range.
    pub(crate) fn range_claim(&self, field: FieldId) -> Option<ClaimId> {
        self.range(field)?;
        let mut forms = self.additions.claim_forms.iter();
        forms.find(|(_, form)| **form == ClaimForm::Range(field)).map(|(claim, _)| *claim)
    }

    pub(crate) fn link(&self, field: FieldId) -> Option<Link> {
        self.additions.links.get(&field).copied()
    }

    pub(crate) fn route(&self, id: TransitionId) -> Route {
        let (from, to) = (self.transitions[id].from, self.transitions[id].to);
        let plain = || Route { from: vec![from], is_from_all: false, to: Some(to) };
        self.additions.routes.get(&id).cloned().unwrap_or_else(plain)
    }

    /// The value of a constant's name, and any other expression as it is.
    pub(crate) fn literal<'m>(&'m self, expr: &'m Expr) -> &'m Expr {
        match expr.built_in() {
            Some((BuiltIn::Constant(index), _)) => &self.additions.constants[index].value,
            _ => expr,
        }
    }

    /// Whether an expression of type `Set` is an optional reference.
    pub(crate) fn is_optional(&self, expr: &Expr) -> bool {
        use ExprKind::*;
        match (&expr.kind, expr.built_in()) {
            (_, Some((BuiltIn::Prev, operands))) => self.is_optional(&operands[0]),
            (_, Some((op, _))) => {
                matches!(op, BuiltIn::None | BuiltIn::Some | BuiltIn::First | BuiltIn::Last)
            }
            (Field(_, field), _) => self.link(*field) == Some(Link::Optional),
            (Var(var), _) => self.additions.optional_vars.contains(var),
            (Call { predicate, .. }, _) => self.additions.optional_results.contains(predicate),
            (If(_, a, b), _) => self.is_optional(a) && self.is_optional(b),
            (Bool(_) | Int(_) | Enum(..) | This | Phase | Executed(_) | AllOf(_), _) => false,
            (TimerActive(..) | TimerRemaining(..) | SetLiteral(_) | Size(_) | Not(_), _) => false,
            (Negate(_) | And(_) | Or(_) | Binary(..) | Quantified { .. }, _) => false,
        }
    }
}
