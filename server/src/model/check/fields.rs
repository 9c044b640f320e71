//! The fields of a class: which keyword goes with which type, and how each starts.

use super::declare::Written;
use super::*;

impl<'a> Checker<'a> {
    pub(super) fn declare_field(
        &mut self,
        class: ClassId,
        item: &Item,
        field: &surface::Field,
    ) -> (FieldId, DefId) {
        self.refuse_built_in(item.name);
        let name = self.text(item.name);
        let written = self.written_type(&field.ty);
        let kind = match (name, field.keyword, written) {
            ("location", ..) => FieldKind::Location,
            ("executed", ..) => FieldKind::Executed,
            (_, "event", _) | (_, "var", Some(Written::Event)) => FieldKind::Event,
            (_, "timer", _) | (_, "var", Some(Written::Timer)) => FieldKind::Timer,
            (_, "input", _) => FieldKind::Input,
            (_, "param", _) => FieldKind::Param,
            (_, "set", _) => FieldKind::Set,
            _ => FieldKind::Var,
        };
        let ty = written.and_then(|written| self.field_type(kind, written, field));
        let signature = format!("{} {name} : {}", field.keyword, self.type_text(&field.ty));
        let def = self.define(DefKind::Field(kind), item.name, item.range, signature);
        let id = self.add_field(class, kind, ty, def);
        if let (Some(Written::Link(link, _)), Some(ty)) = (written, ty) {
            let span = self.span(item.name);
            self.model.additions.links.insert(id, link);
            self.symbols.links.insert(span, link);
            if kind == FieldKind::Var {
                self.model.fields[id].init =
                    Some(Expr { kind: BuiltIn::None.call(vec![]), ty, span });
            }
        }
        (id, def)
    }

    /// Declares `executed` where it is not written, or stands in for a missing `location`.
    pub(super) fn implicit_field(&mut self, class: ClassId, kind: FieldKind) -> FieldId {
        let (name, ty) = match kind {
            FieldKind::Executed => ("executed", Some(Type::Bool)),
            _ => ("location", None),
        };
        let span = self.model.classes[class].decl.name_span;
        let decl = Decl { name: name.into(), name_span: span, span, doc: None };
        let signature = format!("var {name} : {}", if ty.is_some() { "Bool" } else { "?" });
        let def = self.add_definition(DefKind::Field(kind), decl, signature);
        self.symbols.definitions[def].implicit = true;
        let id = self.add_field(class, kind, ty, def);
        self.members[class].entry(name).or_insert((Member::Field(id), def));
        id
    }

    fn add_field(
        &mut self,
        class: ClassId,
        kind: FieldKind,
        ty: Option<Type>,
        def: DefId,
    ) -> FieldId {
        self.symbols.definitions[def].ty = ty;
        let decl = self.decl(def);
        let start = match (kind, ty) {
            (FieldKind::Location, Some(Type::Enum(id))) => {
                Some(ExprKind::Enum(id, ValueId::new(0)))
            }
            (FieldKind::Executed | FieldKind::Event, _) => Some(ExprKind::Bool(false)),
            (FieldKind::Timer, _) => Some(ExprKind::Int(0.into())),
            _ => None,
        };
        let ty = ty.unwrap_or(Type::Bool);
        let init = start.map(|kind| Expr { kind, ty, span: decl.name_span });
        let id = self.model.fields.push(Field { decl, class, kind, ty, init });
        self.field_defs.push(def);
        self.model.classes[class].fields.push(id);
        id
    }

    /// `None` where an error hides it.
    pub(super) fn type_of(&self, field: FieldId) -> Option<Type> {
        self.symbols[self.field_defs[field]].ty
    }

    fn field_type(
        &mut self,
        kind: FieldKind,
        written: Written,
        field: &surface::Field,
    ) -> Option<Type> {
        use {FieldKind as K, Type::*, Written::Value};
        if matches!(kind, K::Location | K::Executed) && field.keyword != "var" {
            let name = if kind == K::Location { "location" } else { "executed" };
            let message = format!("`{name}` must be declared with `var`");
            let error = self.error("invalid-field", field.keyword_range, message);
            return self.fail(self.suggest(error, "var"));
        }
        let rule = match (kind, written) {
            (K::Event, Written::Event) => return Some(Bool),
            (K::Timer, Written::Timer) => return Some(Int),
            (K::Location, Value(ty @ Enum(_)))
            | (K::Executed, Value(ty @ Bool))
            | (K::Var | K::Input | K::Param, Value(ty @ (Bool | Int | Enum(_))))
            | (K::Param, Value(ty @ Object(_)))
            | (K::Set, Value(ty @ Set(_))) => return Some(ty),
            (K::Var | K::Param, Written::Link(Link::Optional, of))
            | (K::Set, Written::Link(Link::List, of)) => return Some(Set(of)),
            (K::Location, _) => "`location` must be an enum",
            (K::Executed, _) => "`executed` must be a `Bool`",
            (K::Var, _) => "a `var` must be an `Int`, a `Bool`, an enum or an optional reference",
            (K::Input, _) => "an `input` must be an `Int`, a `Bool` or an enum",
            (K::Param, _) => "a `param` must be an `Int`, a `Bool`, an enum or one instance",
            (K::Event, _) => "an `event` must have the type `Event`",
            (K::Timer, _) => "a `timer` must have the type `Timer`",
            (K::Set, _) => "a `set` must have a type `Set<C>` or `List<C>`",
        };
        let shown = self.type_text(&field.ty);
        let error = self.error("invalid-type", field.ty.range, format!("{rule}, not `{shown}`"));
        let keyword = |keyword: &str, help: &str| {
            let span = self.span(field.keyword_range);
            error.clone().help(help).fix(format!("Declare it with `{keyword}`"), span, keyword)
        };
        self.fail(match (kind, written) {
            (K::Location, _) => {
                error.help("list the class's locations in an `enum`, and name that")
            }
            (K::Executed, _) => self.suggest(error, "Bool"),
            (K::Event, Value(Bool)) => self.suggest(error, "Event"),
            (K::Timer, Value(Int)) => self.suggest(error, "Timer"),
            (K::Set, Value(Object(_))) => self.suggest(error, &format!("Set<{shown}>")),
            (K::Var, Value(Set(_)) | Written::Link(Link::List, _)) => keyword(
                "set",
                "a set never changes: declare it with `set`, give its members a `var` that marks \
                 them, and write `{x in s : x.marked}` for those that are marked",
            ),
            (_, Value(Set(_)) | Written::Link(Link::List, _)) => {
                keyword("set", "sets never change; declare one with `set`")
            }
            (K::Var, Value(Object(_))) => {
                let help = format!(
                    "a link that changes starts as `none`, so its type is `{shown}?`; declare one \
                     that never changes with `param`"
                );
                keyword("param", &help).change_to(format!("{shown}?"))
            }
            (_, Value(Object(_))) => keyword("param", "declare a link with `param`"),
            (_, Written::Link(Link::Optional, _)) => {
                keyword("var", "declare an optional reference with `var` or `param`")
            }
            (_, Value(_)) => keyword("var", "declare it with `var`, `input` or `param`"),
            (K::Input, Written::Event) => self.suggest(error, "Bool"),
            (_, Written::Event) => keyword("event", "declare it with `event`"),
            (_, Written::Timer) => keyword("timer", "declare it with `timer`"),
        })
    }

    pub(super) fn initial_value(
        &mut self,
        id: FieldId,
        field: &surface::Field,
        value: &surface::Expr,
    ) {
        let says = |word| self.text(value.range) == word;
        let help = match self.model.fields[id].kind {
            FieldKind::Var | FieldKind::Location => {
                self.model.fields[id].init = self.check_for_field(value, id);
                return;
            }
            FieldKind::Executed | FieldKind::Event if says("false") => return,
            FieldKind::Timer if says("inactive") => return,
            FieldKind::Executed | FieldKind::Event => "it always starts false",
            FieldKind::Timer => "a timer starts inactive; start it in an effect",
            FieldKind::Input => "an input takes any value at the start of each cycle",
            FieldKind::Param | FieldKind::Set => {
                "each `configuration` gives its value; to fix it for all, write a `constraint`"
            }
        };
        let message = format!("{} cannot have an initial value", self.model.fields[id].describe());
        let written = Range { start: field.ty.range.end, end: value.range.end };
        let error = self.error("invalid-field", value.range, message).help(help);
        self.errors.push(error.fix("Remove the initial value", self.span(written), ""));
    }
}
