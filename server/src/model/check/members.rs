//! What follows a `.`: a field, a part of a timer, or a value of an enum.

use super::exprs::{Hint, Typed};
use super::*;
use surface::ExprKind as Written;

/// What stands before a `.`.
enum Owner {
    Value(Expr),
    Timer(Expr, FieldId),
    Enum(EnumId),
    /// A variable bound over `All`.
    Any(VarId),
}

/// What `owner.name` stands for.
enum Selected {
    Field(Expr, FieldId),
    Value(ExprKind, Type),
}

impl Checker<'_> {
    pub(super) fn member(&mut self, object: &surface::Expr, name: Range) -> Typed {
        match self.select(object, name)? {
            Selected::Field(object, field) => self.read_field(object, field, name),
            Selected::Value(kind, ty) => Some((kind, ty)),
        }
    }

    /// Like [`Self::infer`], but it admits what is no value by itself.
    fn owner(&mut self, expr: &surface::Expr) -> Option<Owner> {
        let inner = expr.without_parentheses();
        let range = inner.range;
        if let Written::Name = inner.kind
            && let Some(owner) = self.named_owner(range)
        {
            return Some(owner);
        }
        if let Written::Member(object, name) = &inner.kind {
            let (kind, ty) = match self.select(object, *name)? {
                Selected::Field(object, field) if self.is_timer(field) => {
                    self.refer(*name, self.field_defs[field]);
                    return Some(Owner::Timer(object, field));
                }
                Selected::Field(object, field) => self.read_field(object, field, *name)?,
                Selected::Value(kind, ty) => (kind, ty),
            };
            let value = Expr { kind, ty, span: self.span(range) };
            self.note_type(&value);
            return Some(Owner::Value(value));
        }
        self.infer(expr, Hint::Any).map(Owner::Value)
    }

    fn named_owner(&mut self, range: Range) -> Option<Owner> {
        let name = self.text(range);
        let (variable, field) = (self.variable(name), self.bare_field(name));
        let ty = variable.map_or(field.and_then(|f| self.type_of(f)), |v| self.var_types[v]);
        let (owner, def) = match (variable, field, ty) {
            (Some(var), _, Some(Type::AnyObject)) => (Owner::Any(var), Some(self.var_defs[var])),
            (_, Some(field), _) if self.is_timer(field) => {
                let this = self.implicit_this(self.scope.class?, range);
                (Owner::Timer(this, field), Some(self.field_defs[field]))
            }
            (.., Some(Type::Object(_))) => return None,
            _ => self.enum_named(name).map(|(id, def)| (Owner::Enum(id), def))?,
        };
        if let Some(def) = def {
            self.refer(range, def);
        }
        Some(owner)
    }

    pub(super) fn may_be_list(&self, expr: &Expr) -> bool {
        matches!(expr.ty, Type::Set(_)) && !self.model.is_optional(expr)
    }

    fn is_timer(&self, field: FieldId) -> bool {
        self.model.fields[field].kind == FieldKind::Timer
    }

    fn select(&mut self, owner: &surface::Expr, name: Range) -> Option<Selected> {
        let text = self.text(name);
        match self.owner(owner)? {
            Owner::Value(list) if self.may_be_list(&list) && matches!(text, "first" | "last") => {
                let ty = Type::Set(self.list_members(&list, name)?);
                let op = if text == "first" { BuiltIn::First } else { BuiltIn::Last };
                Some(Selected::Value(op.call(vec![list]), ty))
            }
            Owner::Value(object) => {
                self.field_of(&object, name).map(|it| Selected::Field(object, it))
            }
            Owner::Enum(id) => {
                self.expect(name, Expected::ValueOf(id));
                self.value(id, name).map(|(kind, ty)| Selected::Value(kind, ty))
            }
            Owner::Any(var) => {
                self.expect(name, Expected::Member(Type::AnyObject));
                if text == "executed" {
                    return Some(Selected::Value(ExprKind::Executed(var), Type::Bool));
                }
                self.unknown(self.only_executed(owner.range, name), |_| vec!["executed"])
            }
            Owner::Timer(object, timer) => {
                self.expect(name, Expected::TimerMember);
                let (kind, ty) = match text {
                    "active" => (ExprKind::TimerActive(Box::new(object), timer), Type::Bool),
                    "remaining" => (ExprKind::TimerRemaining(Box::new(object), timer), Type::Int),
                    _ => {
                        let error =
                            self.error("unknown-name", name, format!("a timer has no `{text}`"));
                        let help =
                            "it has `active` and `remaining`; it has run out when `!t.active`";
                        return self.unknown(error.help(help), |_| vec!["active", "remaining"]);
                    }
                };
                Some(Selected::Value(kind, ty))
            }
        }
    }

    /// The object before the `.` of an assignment or a call.
    pub(super) fn receiver(&mut self, expr: &surface::Expr, name: Range) -> Option<Expr> {
        match self.owner(expr)? {
            Owner::Value(object) => return Some(object),
            Owner::Any(_) => return self.fail(self.only_executed(expr.range, name)),
            Owner::Timer(..) => self.expect(name, Expected::TimerMember),
            Owner::Enum(id) => self.expect(name, Expected::ValueOf(id)),
        }
        let message = format!("`{}` can only be read", self.text(expr.range.to(name)));
        let help =
            "write it without `()`; start a timer with `t := n;`, stop it with `t := inactive;`";
        self.fail(self.error("misused-name", name, message).help(help))
    }

    /// The class that `object.name` looks in.
    pub(super) fn class_of(&mut self, object: &Expr, name: Range) -> Option<ClassId> {
        self.expect(name, Expected::Member(object.ty));
        let text = self.text(name);
        if self.model.is_optional(object) {
            let shown = self.source().text()[object.span.range()].split_whitespace().join(" ");
            let message = format!("`{shown}` may be `none`, so it has no `{text}`");
            return self.fail(self.error("type-mismatch", name, message).help(format!(
                "`exists x in {shown} : x.{text}…` is false for `none`, and `forall x in {shown} \
                 : x.{text}…` is true; to assign, write `forall x in {shown} {{ x.{text} := …; }}`"
            )));
        }
        let help = match object.ty {
            Type::Object(class) => return Some(class),
            Type::Set(_) if self.symbols.link_at(object.span) == Some(Link::List) => {
                "a list has `first`, `last` and `before(a, b)`; reach its members with `forall x \
                 in s`; its size is `|s|`"
            }
            Type::Set(_) => "reach the members of a set with `forall x in s`; its size is `|s|`",
            _ => "only an instance has fields",
        };
        let ty = self.type_shown(object.ty, object.span);
        let message = format!("a value of type `{ty}` has no `{text}`");
        self.fail(self.error("type-mismatch", name, message).help(help))
    }

    pub(super) fn field_of(&mut self, object: &Expr, name: Range) -> Option<FieldId> {
        let class = self.class_of(object, name)?;
        self.field_named(class, name)
    }

    pub(super) fn field_named(&mut self, class: ClassId, name: Range) -> Option<FieldId> {
        let text = self.text(name);
        match self.members[class].get(text).copied() {
            Some((Member::Field(field), _)) => Some(field),
            Some((member, def)) => self.not_a_field(member, def, name),
            None => {
                let owner = self.model.class_name(class);
                let error =
                    self.error("unknown-name", name, format!("`{owner}` has no field `{text}`"));
                let fields =
                    self.model.classes[class].fields.iter().map(|&f| self.model.field_name(f));
                let help = format!("it has {}", listed(fields));
                self.unknown(error.help(help), |this| this.field_names(class))
            }
        }
    }

    pub(super) fn not_a_field<T>(&mut self, member: Member, def: DefId, name: Range) -> Option<T> {
        self.refer(name, def);
        let Definition { name: text, signature, params, .. } = &self.symbols[def];
        let noun = self.callable_noun(def);
        let error =
            self.error("misused-name", name, format!("`{text}` is a {noun}, and must be called"));
        let error = error.help(format!("it is declared as `{signature}`"));
        self.fail(match member {
            Member::Predicate(_) if params.is_empty() => self.suggest(error, &format!("{text}()")),
            _ => error,
        })
    }

    pub(super) fn read_field(&mut self, object: Expr, field: FieldId, name: Range) -> Typed {
        self.refer(name, self.field_defs[field]);
        let ty = self.type_of(field)?;
        if !self.is_timer(field) {
            return Some((ExprKind::Field(Box::new(object), field), ty));
        }
        let text = self.text(name);
        let error = self.error("misused-name", name, format!("the timer `{text}` is not a value"));
        let error = error.help(format!("read `{text}.active` or `{text}.remaining`"));
        self.fail(error.change_to(format!("{text}.active")).change_to(format!("{text}.remaining")))
    }
}
