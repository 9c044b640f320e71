//! Ranges, and division, which rests on them.

use num_traits::Signed;

use super::constants::{Unknown, Value};
use super::exprs::Typed;
use super::*;

impl Checker<'_> {
    /// Evaluates the range of a field, if it has one.
    pub(super) fn declare_range(&mut self, field: FieldId, ty: &surface::Type) {
        let surface::TypeKind::Range(low, high) = &ty.kind else { return };
        let [low, high] = [low, high].map(|end| {
            let help = "use a number or a `const`; to bound a value by a param, write a \
                        `constraint`, an `assumption` or an `invariant`";
            let end = self.flawless(|this| this.check_if_known(end, Some(Type::Int)))?;
            self.known(&end, "the end of a range", help)
        });
        let (Some(Value::Int(low)), Some(Value::Int(high))) = (low, high) else {
            self.is_partial = true;
            self.lost_ranges.insert(field);
            return;
        };
        let range = IntRange { low, high };
        if range.low > range.high {
            let error = self.error("invalid-type", ty.range, format!("the range {range} is empty"));
            self.errors.push(error.help("write the lowest value first; both ends are included"));
            self.lost_ranges.insert(field);
        } else if self.type_of(field) == Some(Type::Int) {
            self.model.additions.ranges.insert(field, range);
        }
    }

    /// Adds the claim that a `var` stays in its range, if it has one.
    pub(super) fn range_claim(&mut self, field: FieldId) {
        let Field { decl, class, kind: FieldKind::Var, .. } = &self.model.fields[field] else {
            return;
        };
        let Some(IntRange { low, high }) = self.model.range(field).cloned() else { return };
        let (class, span) = (*class, decl.name_span);
        let name = format!("{}.{}", self.model.class_name(class), decl.name);
        let decl = Decl { name, ..decl.clone() };
        let node = |ty, kind| Expr { kind, ty, span };
        let var = self.implied_var(Type::Object(class), span);
        let instance = Box::new(node(Type::Object(class), ExprKind::Var(var)));
        let value = node(Type::Int, ExprKind::Field(instance, field));
        let limits = vec![
            value.number(low).with(BinaryOp::Le, value.clone()),
            value.with(BinaryOp::Le, value.number(high)),
        ];
        let formula = ExprKind::Quantified {
            quantifier: Quantifier::Forall,
            vars: vec![var],
            domain: Domain::Set(Box::new(node(Type::Set(class), ExprKind::AllOf(class)))),
            body: Box::new(node(Type::Bool, ExprKind::And(limits))),
        };
        let kind = ClaimKind::Invariant(node(Type::Bool, formula));
        self.add_claim(Claim { decl, kind }, ClaimForm::Range(field));
    }

    pub(super) fn division(
        &mut self,
        op: BuiltIn,
        dividend: &surface::Expr,
        divisor: &surface::Expr,
    ) -> Typed {
        let dividend = self.check(dividend, Type::Int);
        let divisor = self.flawless(|this| this.check_if_known(divisor, Some(Type::Int)))?;
        let refuse = |message: String| Diagnostic::error("invalid-divisor", divisor.span, message);
        let read = if let ExprKind::Field(_, field) = divisor.kind { Some(field) } else { None };
        let error = match (self.evaluate(&divisor), read) {
            (Ok(Value::Int(number)), _) if !number.is_positive() => {
                let help = match number.is_negative() {
                    true => "divide by the positive number, and negate the result",
                    false => "nothing can be divided by 0",
                };
                Some(refuse(format!("a divisor must be positive, not {number}")).help(help))
            }
            (Ok(_), _) => None,
            (Err(reason @ Unknown::TooLarge(_)), _) => Some(reason.error("a divisor", "")),
            (_, Some(field)) if self.lost_ranges.contains(&field) => return None,
            (_, Some(id))
                if matches!(self.model.fields[id].kind, FieldKind::Param | FieldKind::Input) =>
            {
                let field = &self.model.fields[id];
                let message = format!("{} may be 0 or less, so it cannot divide", field.describe());
                let error = refuse(message).label(field.decl.name_span, "declared here");
                let is_positive = self.model.range(id).is_some_and(|it| it.low.is_positive());
                (!is_positive).then(|| error.help("give it a positive range, as in `Int[1..100]`"))
            }
            _ => Some(refuse("this divisor is not known to be positive".into()).help(
                "divide by a positive constant, or by a param or an input with a range such as \
                 `Int[1..100]`; to compare a ratio, multiply the other side",
            )),
        };
        match error {
            Some(error) => self.fail(error),
            None => Some((op.call(vec![dividend, divisor]), Type::Int)),
        }
    }
}
