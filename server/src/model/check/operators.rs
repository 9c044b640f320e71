//! Binary operators, several of which serve both numbers and sets.

use super::exprs::{Hint, Typed};
use super::*;
use surface::ExprKind as Written;

impl Checker<'_> {
    pub(super) fn binary(
        &mut self,
        operator: surface::Operator,
        left: &surface::Expr,
        right: &surface::Expr,
        hint: Hint,
    ) -> Typed {
        use BinaryOp::*;
        let (on_numbers, on_sets) = match operator.text {
            "<==>" | "==>" => {
                let operands = (self.check(left, Type::Bool), self.check(right, Type::Bool));
                return Some(join(if operator.text == "==>" { Implies } else { Iff }, operands));
            }
            "==" => return Some(join(Eq, self.alike(left, right, Hint::Any)?)),
            "!=" => return Some(join(Ne, self.alike(left, right, Hint::Any)?)),
            "in" => return self.membership(In, left, right),
            "!in" => return self.membership(NotIn, left, right),
            "<" => (Some(Lt), None),
            "<=" => (Some(Le), Some(Subset)),
            ">" => (Some(Gt), None),
            ">=" => (Some(Ge), None),
            "!!" => (None, Some(Disjoint)),
            "+" => (Some(Add), Some(Union)),
            "-" => (Some(Sub), Some(Difference)),
            "*" => (Some(Mul), Some(Intersection)),
            "/" => return self.division(BuiltIn::Divide, left, right),
            "%" => return self.division(BuiltIn::Remainder, left, right),
            "since" => return self.since(operator, left, right),
            other => unreachable!("`{other}` is not a binary operator"),
        };
        let hint = match (on_numbers, hint) {
            (Some(Add | Sub | Mul), Hint::Is(Type::Int | Type::Set(_)) | Hint::Lost) => hint,
            _ => Hint::Any,
        };
        let pick = |ty| match ty {
            Type::Int => on_numbers,
            Type::Set(_) => on_sets,
            _ => None,
        };
        let operands = self.pair(left, right, |this, first, second| {
            let first = this.infer(first, hint).and_then(|first| match pick(first.ty) {
                Some(_) => Some(first),
                None => this.fail(this.wrong_operand(operator, &first, on_numbers, on_sets)),
            });
            let second = this.check_if_known(second, first.as_ref().map(|first| first.ty));
            first.zip(second)
        })?;
        Some(join(pick(operands.0.ty)?, operands))
    }

    fn since(&mut self, word: surface::Operator, p: &surface::Expr, q: &surface::Expr) -> Typed {
        let operands = vec![self.check(p, Type::Bool), self.check(q, Type::Bool)];
        if matches!(&p.kind, Written::Binary(inner, ..) if inner.text == word.text) {
            let error = self.error("invalid-past", word.range, "`since` cannot be chained");
            return self.fail(error.help("write `(a since b) since c` or `a since (b since c)`"));
        }
        Some((BuiltIn::Since.call(operands), Type::Bool))
    }

    fn wrong_operand(
        &self,
        operator: surface::Operator,
        operand: &Expr,
        on_numbers: Option<BinaryOp>,
        on_sets: Option<BinaryOp>,
    ) -> Diagnostic {
        let takes = match (on_numbers, on_sets) {
            (Some(_), Some(_)) => "numbers or sets",
            (Some(_), None) => "numbers",
            _ => "sets",
        };
        let help = match (operand.ty, operator.text) {
            (_, "!!") => "`a !! b` says that two sets have no common member; \"differs\" is `!=`",
            (Type::Set(_), _) => "`a <= b` says that `a` is within `b`; a set's size is `|s|`",
            (Type::Bool, _) => "conditions are joined with `&&`, `||` and `==>`",
            (Type::Object(_), "+" | "-" | "*" | "<=") => "the set of one instance is `{x}`",
            _ => "such values have no order or sum; compare them with `==` or `!=`",
        };
        let found = self.type_shown(operand.ty, operand.span);
        let message = format!("`{}` takes {takes}, not `{found}`", operator.text);
        Diagnostic::error("type-mismatch", operand.span, message).help(help)
    }

    /// Two expressions of the same type.
    pub(super) fn alike(
        &mut self,
        left: &surface::Expr,
        right: &surface::Expr,
        hint: Hint,
    ) -> Option<(Expr, Expr)> {
        self.pair(left, right, |this, first, second| {
            let first = this.infer(first, hint);
            let second = this.infer(second, Hint::from(first.as_ref().map(|first| first.ty)));
            this.unify(first?, second?)
        })
    }

    /// The side that can stand alone is checked first, to give the other its type.
    fn pair(
        &mut self,
        left: &surface::Expr,
        right: &surface::Expr,
        check: impl FnOnce(&mut Self, &surface::Expr, &surface::Expr) -> Option<(Expr, Expr)>,
    ) -> Option<(Expr, Expr)> {
        if !self.needs_hint(right) && self.needs_hint(left) {
            return check(self, right, left).map(|(right, left)| (left, right));
        }
        check(self, left, right)
    }

    fn needs_hint(&self, expr: &surface::Expr) -> bool {
        match &expr.kind {
            Written::Name => !self.has_one_meaning(self.text(expr.range)),
            Written::Set(elements) => elements.is_empty(),
            Written::Parenthesized(inner) => self.needs_hint(inner),
            Written::If(_, then, otherwise) => self.needs_hint(then) && self.needs_hint(otherwise),
            Written::Binary(operator, left, right) => {
                matches!(operator.text, "+" | "-" | "*")
                    && self.needs_hint(right)
                    && self.needs_hint(left)
            }
            Written::Invalid | Written::Bool(_) | Written::Int | Written::This => false,
            Written::Member(..) | Written::Call(_) | Written::Size(_) | Written::Not(_) => false,
            Written::Negate(_) | Written::And(_) | Written::Or(_) => false,
            Written::Quantified { .. } | Written::List(_) | Written::Filter { .. } => false,
            Written::LeadsTo(_) => false,
        }
    }

    fn membership(&mut self, op: BinaryOp, element: &surface::Expr, set: &surface::Expr) -> Typed {
        let element = self.infer(element, Hint::Any);
        let is_value =
            |it: &Expr| matches!(it.ty, Type::Int | Type::Enum(_)) || self.model.is_optional(it);
        if let Written::Set(options) = &set.without_parentheses().kind
            && !options.is_empty()
            && let Some(value) = element.as_ref().filter(|it| is_value(it))
        {
            let ty = Some(value.ty);
            self.expect(set.range, Expected::Value(ty));
            let options = options.iter().map(|it| self.check_stored(it, ty, true));
            let operands: Vec<_> = [element].into_iter().chain(options).collect();
            let op = if op == BinaryOp::In { BuiltIn::OneOf } else { BuiltIn::NoneOf };
            return Some((op.call(operands.into_iter().collect::<Option<_>>()?), Type::Bool));
        }
        // `x in [A, B]` has its own error.
        let is_list = matches!(set.kind, Written::List(_));
        let element = element.filter(|_| !is_list).and_then(|element| self.as_object(element));
        let set = self.check_if_known(set, element.as_ref().map(|(_, class)| Type::Set(*class)));
        Some(join(op, (element?.0, set?)))
    }
}

fn join(op: BinaryOp, (left, right): (Expr, Expr)) -> (ExprKind, Type) {
    use BinaryOp::*;
    let keeps_type = matches!(op, Add | Sub | Mul | Union | Difference | Intersection);
    let ty = if keeps_type { left.ty } else { Type::Bool };
    (ExprKind::Binary(op, Box::new(left), Box::new(right)), ty)
}
