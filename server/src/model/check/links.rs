//! Optional references, lists and filtered sets. All have the type `Set`, and the provers take an
//! optional reference to have at most one member, so nothing else may flow into one.

use super::exprs::{Hint, Typed};
use super::*;

impl Checker<'_> {
    /// Checks a value for a field, a parameter or a result, which may be an optional reference.
    pub(super) fn check_stored(
        &mut self,
        expr: &surface::Expr,
        ty: Option<Type>,
        is_optional: bool,
    ) -> Option<Expr> {
        let (Some(set @ Type::Set(class)), true) = (ty, is_optional) else {
            return self.check_if_known(expr, ty);
        };
        let typed = self.infer(expr, Hint::Is(set))?;
        if typed.ty == Type::Object(class) {
            return Some(some(typed));
        } else if typed.ty == set && self.model.is_optional(&typed) {
            return Some(typed);
        }
        let (wanted, found) = (self.model.class_name(class), self.type_shown(typed.ty, typed.span));
        let message = format!("expected `{wanted}?`, found `{found}`");
        let error = self.error("type-mismatch", expr.range, message);
        self.fail(if matches!(&typed.kind, ExprKind::SetLiteral(members) if members.is_empty()) {
            self.suggest(error, "none")
        } else if typed.ty == set {
            error.help(
                "a set may have several members; write an instance, `none`, another optional \
                 reference, or the `first` or `last` of a list",
            )
        } else {
            error.help(format!("write an instance of `{wanted}`, or `none`"))
        })
    }

    pub(super) fn check_for_field(&mut self, expr: &surface::Expr, field: FieldId) -> Option<Expr> {
        let is_optional = self.model.link(field) == Some(Link::Optional);
        self.check_stored(expr, self.type_of(field), is_optional)
    }

    /// Gives two values one type, which is optional if one is an instance and the other optional.
    /// If there is none, the second is to blame.
    pub(super) fn unify(&mut self, first: Expr, second: Expr) -> Option<(Expr, Expr)> {
        match (first.ty, second.ty) {
            (a, b) if a == b => Some((first, second)),
            (Type::Object(a), Type::Set(b)) if a == b && self.model.is_optional(&second) => {
                Some((some(first), second))
            }
            (Type::Set(a), Type::Object(b)) if a == b && self.model.is_optional(&first) => {
                Some((first, some(second)))
            }
            (a, b) => {
                let mut error = self.mismatch(range_of(second.span), a, b);
                if self.model.is_optional(&first) {
                    let [wanted, found] =
                        [&first, &second].map(|it| self.type_shown(it.ty, it.span));
                    error.message = format!("expected `{wanted}`, found `{found}`");
                    error =
                        error.help("an optional reference is an instance of its class, or `none`");
                }
                self.fail(error)
            }
        }
    }

    /// Notes the type of an expression, for editors and for messages.
    pub(super) fn note_type(&mut self, expr: &Expr) {
        self.symbols.types.push((expr.span, expr.ty));
        let link = if let ExprKind::Field(_, field) = expr.kind {
            self.model.link(field)
        } else {
            self.model.is_optional(expr).then_some(Link::Optional)
        };
        self.symbols.links.extend(link.map(|link| (expr.span, link)));
    }

    /// The type of the expression at `span`, as it is written.
    pub(super) fn type_shown(&self, ty: Type, span: Span) -> String {
        self.symbols.linked_type_name(ty, self.symbols.link_at(span))
    }

    pub(super) fn is_optional_at(&self, span: Span) -> bool {
        self.symbols.link_at(span) == Some(Link::Optional)
    }

    /// The class of the members of the list before `.first`, `.last` or `.before`.
    pub(super) fn list_members(&mut self, list: &Expr, name: Range) -> Option<ClassId> {
        self.expect(name, Expected::Member(list.ty));
        let field = if let ExprKind::Field(_, field) = list.kind { Some(field) } else { None };
        if field.and_then(|it| self.model.link(it)) == Some(Link::List) {
            return list.ty.class();
        }
        let help = match field.map(|it| self.model.field_name(it)) {
            Some(set) => {
                format!("declare `{set}` as a `List<{}>`", self.model.class_name(list.ty.class()?))
            }
            None => "only a field that is declared as a `List<C>` has one".into(),
        };
        let message = format!("a set has no order, so it has no `{}`", self.text(name));
        self.fail(self.error("type-mismatch", name, message).help(help))
    }

    /// `{var in set : condition}`
    pub(super) fn filter(
        &mut self,
        whole: Range,
        var: Range,
        set: &surface::Expr,
        condition: &surface::Expr,
    ) -> Typed {
        let (kind, ty) = self.quantified(true, &[var], set, condition)?;
        let ExprKind::Quantified { domain: Domain::Set(members), .. } = &kind else {
            let error = self.error("misused-name", set.range, "`All` cannot be filtered");
            return self.fail(error.help("a set holds instances of one class; filter `All_C`"));
        };
        let (set, span) = (members.ty, self.span(whole));
        Some((BuiltIn::Filter.call(vec![Expr { kind, ty, span }]), set))
    }

    /// Refuses a filtered set where its value would have to be kept while the state changes.
    pub(super) fn refuse_filter(&mut self, value: &Expr, place: &str, help: &str) {
        if let Some((BuiltIn::Filter, _)) = value.built_in() {
            let message = format!("a filtered set cannot be {place}");
            self.errors.push(Diagnostic::error("kept-filter", value.span, message).help(format!(
                "its members can change while the effect runs, and no copy is kept; {help}"
            )));
        } else if matches!(value.ty, Type::Set(_))
            && matches!(value.kind, ExprKind::Binary(..) | ExprKind::If(..))
        {
            value.for_each_child(|part| self.refuse_filter(part, place, help));
        }
    }
}

/// An instance as an optional reference.
fn some(instance: Expr) -> Expr {
    let (ty, span) = (instance.ty.class().map_or(instance.ty, Type::Set), instance.span);
    Expr { kind: BuiltIn::Some.call(vec![instance]), ty, span }
}

fn range_of(span: Span) -> Range {
    Range { start: span.start, end: span.end }
}
