//! What the operands of the past operators and of `leadsto` may read. The lowering rests on this.

use rustc_hash::FxHashSet;

use super::holders::free;
use super::{Place, Rules};
use crate::model::{BuiltIn, ClaimForm, Domain, Expr, ExprKind, Holder, Type, VarId};
use crate::syntax::Diagnostic;

impl Rules<'_> {
    pub(super) fn past_operands(&mut self) {
        let model = self.model;
        let mut lets = FxHashSet::default();
        model.for_each_stmt(|stmt| lets.extend(stmt.as_let().map(|(var, _)| var)));
        model.walk(&mut |expr| {
            let Some((op, operands)) = expr.built_in() else { return };
            if op.is_past() {
                self.outer_names(op, operands, &lets);
            } else if !matches!(op, BuiltIn::LeadsTo | BuiltIn::Within) {
                return;
            }
            for (index, operand) in operands.iter().enumerate() {
                let place = match (op, index) {
                    (BuiltIn::Prev, 1) => Place::FirstValue,
                    (BuiltIn::Within, 2) => Place::Deadline,
                    (BuiltIn::LeadsTo | BuiltIn::Within, _) => Place::Response,
                    _ => Place::PastOperand,
                };
                self.require(operand, place);
            }
        });
        // That an instance is in a set which changes becomes a part of the trigger.
        for (id, claim) in model.claims.iter_enumerated() {
            let is_response =
                matches!(model.claim_form(id), ClaimForm::Deadline | ClaimForm::Eventually);
            let mut formula = claim.kind.formula().filter(|_| is_response);
            while let Some(ExprKind::Quantified { domain, body, .. }) = formula.map(|it| &it.kind) {
                if let Domain::Set(set) = domain {
                    self.require(set, Place::Response);
                }
                formula = Some(body);
            }
        }
    }

    /// Refuses the names from outside that had no value in an earlier cycle.
    fn outer_names(&mut self, op: BuiltIn, operands: &[Expr], lets: &FxHashSet<VarId>) {
        for (holder, mention) in free(operands) {
            let Holder::Var(var) = holder else { continue };
            let (name, word) = (&self.model.vars[var].name, op.word());
            let (what, help) = if lets.contains(&var) {
                ("the `let` name", "write its value in its place, or keep that in a `var`".into())
            } else if !matches!(mention.ty, Type::Object(_)) {
                let help = format!(
                    "only a parameter that is an instance can be followed into the past; move \
                     `{name}` out of the `{word}`, or apply `{word}` where the call is"
                );
                ("the parameter", help)
            } else {
                continue;
            };
            let message = format!("`{word}` cannot read {what} `{name}`");
            self.errors.push(Diagnostic::error("invalid-past", mention.span, message).help(help));
        }
    }
}
