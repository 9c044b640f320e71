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
            "in" => return Some(join(In, self.membership(left, right)?)),
            "!in" => return Some(join(NotIn, self.membership(left, right)?)),
            "<" => (Some(Lt), None),
            "<=" => (Some(Le), Some(Subset)),
            ">" => (Some(Gt), None),
            ">=" => (Some(Ge), None),
            "!!" => (None, Some(Disjoint)),
            "+" => (Some(Add), Some(Union)),
            "-" => (Some(Sub), Some(Difference)),
            "*" => (Some(Mul), Some(Intersection)),
            "/" | "%" | "since" => todo!(),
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
        let operands = self.pair(left, right, hint, |this, first| match pick(first.ty) {
            Some(_) => Some(first),
            None => this.fail(this.wrong_operand(operator, &first, on_numbers, on_sets)),
        })?;
        Some(join(pick(operands.0.ty)?, operands))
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
        let found = self.symbols.type_name(operand.ty);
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
        self.pair(left, right, hint, |_, first| Some(first))
    }

    /// The side that can stand alone goes first and, if `admit` lets it, gives the other its type.
    fn pair(
        &mut self,
        left: &surface::Expr,
        right: &surface::Expr,
        hint: Hint,
        admit: impl FnOnce(&mut Self, Expr) -> Option<Expr>,
    ) -> Option<(Expr, Expr)> {
        let swap = !self.needs_hint(right) && self.needs_hint(left);
        let (first, second) = if swap { (right, left) } else { (left, right) };
        let first = self.infer(first, hint).and_then(|first| admit(self, first));
        let second = self.check_if_known(second, first.as_ref().map(|first| first.ty));
        if swap { second.zip(first) } else { first.zip(second) }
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
            Written::Quantified { .. } => false,
            Written::List(_) | Written::Filter { .. } | Written::LeadsTo(_) => todo!(),
        }
    }

    fn membership(&mut self, element: &surface::Expr, set: &surface::Expr) -> Option<(Expr, Expr)> {
        let element = self.infer(element, Hint::Any).and_then(|element| self.as_object(element));
        let set = self.check_if_known(set, element.as_ref().map(|(_, class)| Type::Set(*class)));
        Some((element?.0, set?))
    }
}

fn join(op: BinaryOp, (left, right): (Expr, Expr)) -> (ExprKind, Type) {
    use BinaryOp::*;
    let keeps_type = matches!(op, Add | Sub | Mul | Union | Difference | Intersection);
    let ty = if keeps_type { left.ty } else { Type::Bool };
    (ExprKind::Binary(op, Box::new(left), Box::new(right)), ty)
}
