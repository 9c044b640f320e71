//! Expressions. The expected type flows down, to settle shared value names and `{}`.

use super::*;
use surface::ExprKind as Written;

/// An expression before it has its span.
pub(super) type Typed = Option<(ExprKind, Type)>;

/// What the place of an expression says about its type.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Hint {
    Any,
    Is(Type),
    /// It would say something, but for an error. What depends on it is passed over in silence.
    Lost,
}

impl Hint {
    pub fn ty(self) -> Option<Type> {
        match self {
            Self::Is(ty) => Some(ty),
            _ => None,
        }
    }

    pub fn from(ty: Option<Type>) -> Self {
        ty.map_or(Self::Lost, Self::Is)
    }
}

impl<'a> Checker<'a> {
    /// An expression of type `ty`: the one written, or a stand-in after an error.
    pub(super) fn check(&mut self, expr: &surface::Expr, ty: Type) -> Expr {
        self.check_if_known(expr, Some(ty)).unwrap_or_else(|| self.stand_in(expr.range, ty))
    }

    /// Checks against a type that an earlier error may have hidden.
    pub(super) fn check_if_known(
        &mut self,
        expr: &surface::Expr,
        ty: Option<Type>,
    ) -> Option<Expr> {
        let typed = self.infer(expr, Hint::from(ty))?;
        match ty? {
            ty if ty == typed.ty => Some(typed),
            ty => self.fail(self.mismatch(expr.range, ty, typed.ty)),
        }
    }

    pub(super) fn stand_in(&self, range: Range, ty: Type) -> Expr {
        let kind = if ty == Type::Int { ExprKind::Int(0.into()) } else { ExprKind::Bool(true) };
        Expr { kind, ty, span: self.span(range) }
    }

    pub(super) fn mismatch(&self, range: Range, expected: Type, found: Type) -> Diagnostic {
        let span = self.span(range);
        let (wanted, given) = (self.symbols.type_name(expected), self.type_shown(found, span));
        let help = match (expected, found) {
            (Type::Bool, _) if self.is_optional_at(span) => {
                "to say that it holds an instance, compare it: `r != none`".into()
            }
            (Type::Object(a), Type::Set(b)) if a == b && self.is_optional_at(span) => {
                "it may be `none`; name its instance with `forall x in r` or `exists x in r`".into()
            }
            (Type::Bool, Type::Int) => "compare the number, as in `n > 0`".into(),
            (Type::Bool, Type::Enum(_)) => "compare it with `==`, as in `location == Idle`".into(),
            (Type::Bool, Type::Set(_)) => "to say that a set has members, write `|s| > 0`".into(),
            (Type::Int, Type::Bool) => "to count a condition, write `if b then 1 else 0`".into(),
            (Type::Int, Type::Set(_)) => "the size of a set is `|s|`".into(),
            (Type::Set(a), Type::Object(b)) if a == b => "the set of one instance is `{x}`".into(),
            (Type::Object(a), Type::Set(b)) if a == b => {
                "speak of the set's members with `forall x in s` or `exists x in s`".into()
            }
            (Type::Enum(id), _) if !self.values[id].is_empty() => self.list_values(id),
            (Type::Bool, _) => "write a condition here, such as a comparison".into(),
            _ => format!("write a value of type `{wanted}` here"),
        };
        let message = format!("expected `{wanted}`, found `{given}`");
        self.error("type-mismatch", range, message).help(help)
    }

    /// The expression with the type it has, which the hint does not force.
    pub(super) fn infer(&mut self, expr: &surface::Expr, hint: Hint) -> Option<Expr> {
        self.expect(expr.range, Expected::Value(hint.ty()));
        let typed = self.expr_kind(expr, hint);
        self.is_partial |= typed.is_none();
        let (kind, ty) = typed?;
        let typed = Expr { kind, ty, span: self.span(expr.range) };
        self.note_type(&typed);
        Some(typed)
    }

    fn expr_kind(&mut self, expr: &surface::Expr, hint: Hint) -> Typed {
        match &expr.kind {
            Written::Invalid => None,
            Written::List(elements) => self.misplaced_list(expr.range, elements),
            Written::Filter { var, domain, condition } => {
                self.filter(expr.range, *var, domain, condition)
            }
            Written::LeadsTo(response) => self.leads_to(response),
            Written::Bool(value) => Some((ExprKind::Bool(*value), Type::Bool)),
            Written::Int => Some((ExprKind::Int(self.text(expr.range).parse().ok()?), Type::Int)),
            Written::Not(inner) => self.not(inner),
            Written::Negate(inner) => {
                Some((ExprKind::Negate(Box::new(self.check(inner, Type::Int))), Type::Int))
            }
            Written::And(operands) => Some((ExprKind::And(self.conditions(operands)), Type::Bool)),
            Written::Or(operands) => Some((ExprKind::Or(self.conditions(operands)), Type::Bool)),
            Written::This => self.this(expr.range),
            Written::Name => self.name(expr.range, hint),
            Written::Parenthesized(inner) => self.infer(inner, hint).map(|e| (e.kind, e.ty)),
            Written::Member(object, name) => self.member(object, *name),
            Written::Call(call) => self.predicate_call(call, hint),
            Written::Set(elements) => self.set_literal(expr.range, elements, hint),
            Written::Size(set) => {
                let set = self.set(set).map(|(set, _)| ExprKind::Size(Box::new(set)));
                Some((set.unwrap_or(ExprKind::Int(0.into())), Type::Int))
            }
            Written::Binary(operator, left, right) => self.binary(*operator, left, right, hint),
            Written::If(condition, then, otherwise) => {
                self.conditional(condition, then, otherwise, hint)
            }
            Written::Quantified { universal, vars, domain, body } => {
                self.quantified(*universal, vars, domain, body)
            }
        }
    }

    fn not(&mut self, operand: &surface::Expr) -> Typed {
        let typed = self.infer(operand, Hint::Is(Type::Bool))?;
        if typed.ty != Type::Bool {
            let help =
                "`!` binds tightly: to negate a comparison, write `!(a == b)` or `!(x in s)`";
            return self.fail(self.mismatch(operand.range, Type::Bool, typed.ty).help(help));
        }
        Some((ExprKind::Not(Box::new(typed)), Type::Bool))
    }

    fn conditions(&mut self, operands: &[surface::Expr]) -> Vec<Expr> {
        operands.iter().map(|operand| self.check(operand, Type::Bool)).collect()
    }

    fn this(&mut self, range: Range) -> Typed {
        match self.scope.class {
            Some(class) => Some((ExprKind::This, Type::Object(class))),
            None => {
                let error = self.error("misused-name", range, "there is no `this` outside a class");
                self.fail(error.help("name an instance with `forall x in All_C : …`"))
            }
        }
    }

    fn conditional(
        &mut self,
        condition: &surface::Expr,
        then: &surface::Expr,
        otherwise: &surface::Expr,
        hint: Hint,
    ) -> Typed {
        let condition = self.check(condition, Type::Bool);
        let (then, otherwise) = match hint {
            // One branch may be an instance and the other an optional reference.
            Hint::Is(ty @ (Type::Object(_) | Type::Set(_))) => {
                let then = self.infer(then, hint);
                let otherwise = self.infer(otherwise, then.as_ref().map_or(Hint::Lost, |_| hint));
                match (then?, otherwise?) {
                    (then, otherwise) if then.ty == ty => self.unify(then, otherwise)?,
                    (then, otherwise) => self.unify(otherwise, then).map(|(b, a)| (a, b))?,
                }
            }
            Hint::Is(ty) => {
                let then = self.check_if_known(then, Some(ty));
                let otherwise = self.check_if_known(otherwise, then.as_ref().map(|_| ty));
                (then?, otherwise?)
            }
            _ => self.alike(then, otherwise, hint)?,
        };
        let ty = then.ty;
        Some((ExprKind::If(Box::new(condition), Box::new(then), Box::new(otherwise)), ty))
    }

    /// A set, with the class of its members.
    pub(super) fn set(&mut self, expr: &surface::Expr) -> Option<(Expr, ClassId)> {
        let expr = self.infer(expr, Hint::Any)?;
        let help = match expr.ty {
            Type::Set(class) => return Some((expr, class)),
            Type::Object(_) => "the set of one instance is `{x}`",
            _ => "a set is a field declared with `set`, `All_C`, or instances in braces",
        };
        let message = format!("expected a set, found `{}`", self.symbols.type_name(expr.ty));
        self.fail(Diagnostic::error("type-mismatch", expr.span, message).help(help))
    }

    pub(super) fn as_object(&mut self, expr: Expr) -> Option<(Expr, ClassId)> {
        if let Type::Object(class) = expr.ty {
            return Some((expr, class));
        }
        let found = self.type_shown(expr.ty, expr.span);
        let message = format!("expected an instance, found `{found}`");
        let help = match expr.ty {
            Type::Set(_) if self.is_optional_at(expr.span) => {
                "it may be `none`; name its instance, as in `exists x in r : x in s`"
            }
            Type::Set(_) => "to say that one set is within another, write `a <= b`",
            _ => "sets hold only instances; other values can only be listed, as in `x in {A, B}`",
        };
        self.fail(Diagnostic::error("type-mismatch", expr.span, message).help(help))
    }

    fn set_literal(&mut self, range: Range, elements: &[surface::Expr], hint: Hint) -> Typed {
        let Some((first, rest)) = elements.split_first() else {
            let error = match hint {
                Hint::Is(ty @ Type::Set(_)) => return Some((ExprKind::SetLiteral(vec![]), ty)),
                Hint::Lost => return None,
                Hint::Is(ty) => {
                    let wanted = self.symbols.type_name(ty);
                    self.error("type-mismatch", range, format!("expected `{wanted}`, found a set"))
                }
                Hint::Any => {
                    self.error("ambiguous-name", range, "nothing tells what `{}` is a set of")
                }
            };
            return self.fail(error.help("use `{}` where it meets a set of a known class"));
        };
        let element = match hint {
            Hint::Is(Type::Set(class)) => Hint::Is(Type::Object(class)),
            Hint::Lost => Hint::Lost,
            _ => Hint::Any,
        };
        let first = self
            .infer(first, element)
            .filter(|e| hint != Hint::Lost || matches!(e.ty, Type::Object(_)));
        let first = first.and_then(|first| self.as_object(first));
        let class = first.as_ref().map(|(_, class)| *class);
        let rest: Vec<_> =
            rest.iter().map(|e| self.check_if_known(e, class.map(Type::Object))).collect();
        let elements = std::iter::once(Some(first?.0)).chain(rest).collect::<Option<_>>()?;
        Some((ExprKind::SetLiteral(elements), Type::Set(class?)))
    }

    fn misplaced_list(&mut self, range: Range, elements: &[surface::Expr]) -> Typed {
        for element in elements {
            self.infer(element, Hint::Lost);
        }
        let message = "a list in `[…]` can only be written in a configuration";
        let error = self.error("type-mismatch", range, message);
        let error = error.help("write a set, or the values that are allowed, in braces: `{a, b}`");
        self.fail(self.with_brackets(error, ['{', '}']))
    }

    /// Adds the fix that changes the brackets of what an error points at.
    pub(super) fn with_brackets(&self, error: Diagnostic, [open, close]: [char; 2]) -> Diagnostic {
        let (span, text) = (error.span, &self.source().text()[error.span.range()]);
        match text.strip_prefix(['[', '{']).and_then(|it| it.strip_suffix([']', '}'])) {
            Some(inner) => error.fix(
                format!("Change to `{open}…{close}`"),
                span,
                format!("{open}{inner}{close}"),
            ),
            None => error,
        }
    }

    pub(super) fn quantified(
        &mut self,
        universal: bool,
        names: &[Range],
        set: &surface::Expr,
        body: &surface::Expr,
    ) -> Typed {
        let word = set.without_parentheses().range;
        let (domain, ty) = if self.text(word) == "All" {
            self.expect(word, Expected::Value(None));
            self.all.insert(self.span(body.range), self.span(word));
            (Some(Domain::All), Some(Type::AnyObject))
        } else {
            self.set(set)
                .map(|(set, class)| (Domain::Set(Box::new(set)), Type::Object(class)))
                .unzip()
        };
        let outer = self.scope.vars.len();
        let mut taken = Namespace::default();
        let scope = Range { start: set.range.end, end: body.range.end };
        let vars = names.iter().map(|&name| {
            let var = self.declare_var(DefKind::Variable, name, ty, scope, &mut taken);
            self.scope.vars.push((self.text(name), var));
            var
        });
        let vars = vars.collect();
        let body = Box::new(self.check(body, Type::Bool));
        self.scope.vars.truncate(outer);
        let quantifier = if universal { Quantifier::Forall } else { Quantifier::Exists };
        Some((ExprKind::Quantified { quantifier, vars, domain: domain?, body }, Type::Bool))
    }
}
