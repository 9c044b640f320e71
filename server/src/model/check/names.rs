//! Bare names in expressions: variables, own fields, `phase`, `All_C` and the values of enums.

use super::exprs::{Hint, Typed};
use super::*;

impl<'a> Checker<'a> {
    pub(super) fn variable(&self, name: &str) -> Option<VarId> {
        self.scope.vars.iter().rev().find(|(bound, _)| *bound == name).map(|&(_, var)| var)
    }

    /// The field of `this` that a bare name stands for.
    pub(super) fn bare_field(&self, name: &str) -> Option<FieldId> {
        self.own_field(self.scope.class?, name).filter(|_| self.variable(name).is_none())
    }

    pub(super) fn class_of_all(&self, name: &str) -> Option<(ClassId, DefId)> {
        match *self.globals.get(name.strip_prefix("All_")?)? {
            (Global::Class(class), def) => Some((class, def)),
            _ => None,
        }
    }

    fn enums_with(&self, name: &str) -> &[EnumId] {
        self.enums_with.get(name).map_or(&[], Vec::as_slice)
    }

    /// Whether a name can be resolved with no expected type.
    pub(super) fn has_one_meaning(&self, name: &str) -> bool {
        let is_other = self.variable(name).is_some()
            || self.bare_field(name).is_some()
            || self.constant_named(name).is_some()
            || name == "phase"
            || self.class_of_all(name).is_some();
        // In a fragment, any value may also be one of the phases that are not known.
        let phases_are_unknown = self.values[self.model.scheduler.phase_enum].is_empty();
        match self.enums_with(name) {
            [] => is_other,
            [_] => !is_other && !phases_are_unknown,
            _ => false,
        }
    }

    pub(super) fn implicit_this(&self, class: ClassId, at: Range) -> Expr {
        Expr { kind: ExprKind::This, ty: Type::Object(class), span: self.span(at) }
    }

    pub(super) fn name(&mut self, range: Range, hint: Hint) -> Typed {
        let name = self.text(range);
        let expected_enum = match hint {
            Hint::Is(Type::Enum(id)) => Some(id),
            _ => None,
        };
        let expected_value = expected_enum.filter(|&id| self.values[id].contains_key(name));
        let variable = self.variable(name);
        let field = self.bare_field(name);
        let constant = self.constant_named(name).filter(|_| variable.is_none() && field.is_none());
        if let Some(id) = expected_value {
            let rival = variable.map_or(field.and_then(|f| self.type_of(f)), |v| self.var_types[v]);
            let rival = constant.map_or(rival, |(_, def)| self.symbols[def].ty);
            if rival != hint.ty() {
                return self.value(id, range);
            }
            let of = &self.model.enums[id].decl.name;
            let noun = if constant.is_some() { "constant" } else { "variable" };
            let message = format!("`{name}` is both a {noun} and a value of `{of}`");
            let help = format!("rename the {noun}, or write `{of}.{name}` for the value");
            return self.fail(self.error("ambiguous-name", range, message).help(help));
        }
        if let Some(var) = variable {
            return self.read_variable(var, range);
        }
        if let (Some(class), Some(field)) = (self.scope.class, field) {
            return self.read_field(self.implicit_this(class, range), field, range);
        }
        if name == "phase" {
            return Some((ExprKind::Phase, Type::Enum(self.model.scheduler.phase_enum)));
        }
        if let Some((class, def)) = self.class_of_all(name) {
            self.refer(Range { start: range.start + "All_".len() as u32, ..range }, def);
            return Some((ExprKind::AllOf(class), Type::Set(class)));
        }
        if let Some(constant) = constant {
            return self.read_constant(constant, range);
        }
        // No value of an enum could stand here, so one that is called `none` does not hide it.
        if let ("none", Some(class)) = (name, hint.ty().and_then(Type::class)) {
            return Some((BuiltIn::None.call(vec![]), Type::Set(class)));
        }
        match (self.enums_with(name), expected_enum) {
            (_, Some(id)) if self.values[id].is_empty() => self.value(id, range),
            (&[_, ..], Some(id)) | (&[id], None) => self.value(id, range),
            ([], _) => self.unresolved(range, hint),
            (&[id, ..], None) => match hint {
                Hint::Is(ty) => self.fail(self.mismatch(range, ty, Type::Enum(id))),
                Hint::Any => self.fail(self.ambiguous(range)),
                Hint::Lost => None,
            },
        }
    }

    fn read_variable(&mut self, var: VarId, range: Range) -> Typed {
        self.refer(range, self.var_defs[var]);
        match self.var_types[var]? {
            Type::AnyObject => self.fail(self.only_executed(range, range)),
            ty => Some((ExprKind::Var(var), ty)),
        }
    }

    pub(super) fn only_executed(&self, variable: Range, at: Range) -> Diagnostic {
        let name = self.text(variable);
        let message = format!("`{name}` may be of any class, so it offers only `{name}.executed`");
        self.error("misused-name", at, message).help("bind it over one class, with `All_C`")
    }

    fn ambiguous(&self, range: Range) -> Diagnostic {
        let name = self.text(range);
        let enums = self.enums_with(name).iter().map(|&id| self.model.enums[id].decl.name.as_str());
        let enums: Vec<_> = enums.collect();
        let message = format!("`{name}` is a value of {}", listed(enums.iter().copied()));
        let error = self.error("ambiguous-name", range, message);
        let error = error.help(format!("say which, as in `{}.{name}`", enums[0]));
        enums.iter().take(8).map(|of| format!("{of}.{name}")).fold(error, Diagnostic::change_to)
    }

    fn unresolved(&mut self, range: Range, hint: Hint) -> Typed {
        let name = self.text(range);
        let member = self.scope.class.and_then(|class| self.members[class].get(name).copied());
        if let Some((member, def)) = member {
            return self.not_a_field(member, def, range);
        }
        let misused = |message: String| self.error("misused-name", range, message);
        match (name, self.globals.get(name).copied()) {
            (_, Some((Global::Predicate(id), def))) => {
                return self.not_a_field(Member::Predicate(id), def, range);
            }
            (_, Some((Global::Class(_), def))) => {
                let error = misused(format!("`{name}` is a class, not a value"));
                self.refer(range, def);
                return self.fail(self.suggest(error, &format!("All_{name}")));
            }
            (_, Some((Global::Enum(id), def))) => {
                let error = misused(format!("`{name}` is an enum, not a value"));
                self.refer(range, def);
                return self.fail(error.help(self.list_values(id)));
            }
            ("All", _) => {
                let error = misused("`All` can only follow `forall x in` or `exists x in`".into());
                return self.fail(error.help("the instances of one class `C` are the set `All_C`"));
            }
            ("inactive", _) if hint != Hint::Lost => {
                let error = misused("`inactive` can only be assigned to a timer".into());
                return self.fail(error.help("to test a timer, write `!t.active`"));
            }
            ("none", _) if hint == Hint::Any && !self.is_excused(name) => {
                let message = "nothing tells which class `none` is no instance of";
                let help = "assign it to an optional reference, or compare it with one";
                return self.fail(self.error("ambiguous-name", range, message).help(help));
            }
            ("null" | "nil" | "NULL" | "None" | "nullptr", _)
                if hint.ty().and_then(Type::class).is_some() && !self.is_excused(name) =>
            {
                let error = self.error("unknown-name", range, format!("SRA has no `{name}`"));
                let help = "an optional reference, of a type `C?`, holds an instance or `none`";
                return self.fail(error.help(help).change_to("none"));
            }
            _ => {}
        }
        // With its type lost, it may be a value of an enum that is yet to be declared.
        if hint == Hint::Lost {
            return None;
        }
        let message = match self.scope.class {
            Some(class) if self.scope.every_class => {
                format!("`{}` has no field `{name}`", self.model.class_name(class))
            }
            _ => format!("unknown name `{name}`"),
        };
        let error = self.error("unknown-name", range, message).help(self.way_out(name, hint));
        self.unknown(error, |this| this.candidates(hint))
    }

    fn way_out(&self, name: &str, hint: Hint) -> String {
        let holder = self.scope.vars.iter().rev().find(|&&(_, var)| {
            matches!(self.var_types[var], Some(Type::Object(c)) if self.own_field(c, name).is_some())
        });
        match (holder, hint, self.scope.class) {
            (None, ..) if name == "none" => {
                "`none` is the value of an optional reference, of a type `C?`, that is empty".into()
            }
            (Some((holder, _)), ..) => format!("the field of `{holder}` is `{holder}.{name}`"),
            _ if self.scope.every_class => {
                "this must make sense in every class; for one class, write `local P for C`".into()
            }
            (_, Hint::Is(Type::Enum(id)), _) => self.list_values(id),
            _ if self.scope.parent.and_then(|it| self.symbols.role(it)) == Some(Role::Constant) => {
                "declare it with `const`, or import the file that does".into()
            }
            (_, _, Some(_)) => "declare it in the class, with `var`, `input` or `param`".into(),
            _ => "outside a class, a field needs an instance: `forall x in All_C : x.field`".into(),
        }
    }

    /// The names that could stand here, the likelier first.
    fn candidates(&self, hint: Hint) -> Vec<String> {
        let mut names = match hint {
            Hint::Is(Type::Enum(id)) => names_in(&self.values[id], |_| true),
            _ => vec![],
        };
        names.extend(self.scope.vars.iter().rev().map(|&(name, _)| name));
        match self.scope.class {
            Some(class) => {
                names.extend(self.field_names(class));
                names.push("this");
            }
            None => names.extend(["phase", "All"]),
        }
        names.extend(names_in(&self.globals, |global| matches!(global, Global::Constant(_))));
        names.extend(["true", "false"]);
        names.extend(hint.ty().and_then(Type::class).map(|_| "none"));
        if hint == Hint::Any {
            names.extend(self.values.iter().flat_map(|values| names_in(values, |_| true)));
            names.extend(names_in(&self.globals, |global| matches!(global, Global::Enum(_))));
        }
        let sets = self.model.classes.iter().map(|class| format!("All_{}", class.decl.name));
        names.into_iter().map(str::to_owned).chain(sets).collect()
    }

    pub(super) fn list_values(&self, id: EnumId) -> String {
        let values = self.model.enums[id].values.iter().map(|value| value.name.as_str());
        format!("`{}` has {}", self.model.enums[id].decl.name, listed(values))
    }

    pub(super) fn value(&mut self, id: EnumId, name: Range) -> Typed {
        // A fragment does not know its phases, but the formula around one must still be checked.
        let any_phase = self.values[id].is_empty().then_some(ValueId::new(0));
        let value = self.value_named(id, name, "value").or(any_phase)?;
        Some((ExprKind::Enum(id, value), Type::Enum(id)))
    }

    fn value_named(&mut self, id: EnumId, name: Range, noun: &str) -> Option<ValueId> {
        let text = self.text(name);
        if let Some(&(value, def)) = self.values[id].get(text) {
            self.refer(name, def);
            return Some(value);
        }
        if self.values[id].is_empty() {
            return None;
        }
        let message = match noun {
            "phase" => format!("the scheduler has no phase `{text}`"),
            _ => format!("`{}` has no {noun} `{text}`", self.model.enums[id].decl.name),
        };
        let error = self.error("unknown-name", name, message).help(self.list_values(id));
        self.unknown(error, |this| names_in(&this.values[id], |_| true))
    }

    pub(super) fn enum_named(&self, name: &str) -> Option<(EnumId, Option<DefId>)> {
        match self.globals.get(name) {
            Some(&(Global::Enum(id), def)) => Some((id, Some(def))),
            _ => (name == "PhaseEnum").then_some((self.model.scheduler.phase_enum, None)),
        }
    }

    /// A location or a phase in its slot.
    pub(super) fn value_in(
        &mut self,
        id: EnumId,
        value: surface::Value,
        noun: &str,
    ) -> Option<ValueId> {
        self.expect(value.name, Expected::ValueOf(id));
        if let Some(qualifier) = value.qualifier {
            let named = self.enum_named(self.text(qualifier));
            if let Some((_, Some(def))) = named {
                self.refer(qualifier, def);
            }
            if named.map(|(named, _)| named) != Some(id) {
                let wanted = &self.model.enums[id].decl.name;
                let message = format!("a {noun} here is a value of `{wanted}`");
                let error = self.error("type-mismatch", qualifier, message);
                return self.fail(self.suggest(error, wanted));
            }
        }
        self.value_named(id, value.name, noun)
    }
}
