//! Enters declarations into their namespaces, and resolves the types they are declared with.

use super::*;

const BUILT_IN_TYPES: [&str; 5] = ["Int", "Bool", "Event", "Timer", "PhaseEnum"];

const NO_RANGE_HELP: &str = "only a `var`, an `input` or a `param` has a range; write `Int`";

/// What a type as written stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Written {
    /// `Int[lo..hi]` is an `Int`.
    Value(Type),
    Link(Link, ClassId),
    Event,
    Timer,
}

impl<'a> Checker<'a> {
    /// Adds a definition within the current declaration.
    pub(super) fn define(
        &mut self,
        kind: DefKind,
        name: Range,
        whole: Range,
        signature: String,
    ) -> DefId {
        self.expect(name, Expected::NewName);
        self.add_definition(kind, self.decl_at(self.text(name), name, whole), signature)
    }

    pub(super) fn add_definition(&mut self, kind: DefKind, decl: Decl, signature: String) -> DefId {
        self.symbols.definitions.push(Definition {
            kind,
            name: decl.name,
            name_span: decl.name_span,
            span: decl.span,
            doc: decl.doc,
            signature,
            parent: self.scope.parent,
            ty: None,
            params: vec![],
            implicit: false,
        })
    }

    /// Defines an item that nothing refers to, and makes it the current declaration.
    pub(super) fn enter(&mut self, kind: DefKind, item: &Item, signature: String) -> DefId {
        let name = self.text(item.name);
        let def = self.define(kind, item.name, item.range, signature);
        // Constraints, assumptions and claims share their names.
        let is_claim = matches!(kind, DefKind::Invariant | DefKind::Property);
        let group = (self.scope.parent, if is_claim { DefKind::Constraint } else { kind });
        let earlier = register(self.unreferenced.entry(group).or_default(), name, (), def);
        self.refuse_duplicate(def, earlier);
        self.scope.parent = Some(def);
        def
    }

    pub(super) fn decl_at(&self, name: &str, at: Range, whole: Range) -> Decl {
        let doc = self.source().doc(whole.start);
        Decl { name: name.into(), name_span: self.span(at), span: self.span(whole), doc }
    }

    pub(super) fn decl(&self, def: DefId) -> Decl {
        let Definition { name, name_span, span, doc, .. } = &self.symbols[def];
        Decl { name: name.clone(), name_span: *name_span, span: *span, doc: doc.clone() }
    }

    pub(super) fn refuse_duplicate(&mut self, def: DefId, earlier: Option<DefId>) {
        let Some(earlier) = earlier else { return };
        let mut both = [&self.symbols[earlier], &self.symbols[def]];
        both.sort_by_key(|def| def.name_span);
        let message = format!("`{}` is declared twice", both[1].name);
        let error = Diagnostic::error("duplicate-name", both[1].name_span, message);
        self.errors.push(error.label(both[0].name_span, "also declared here").help("rename one"));
    }

    /// Refuses a name for a field or a variable that would hide one of the language's own.
    pub(super) fn refuse_built_in(&mut self, name: Range) {
        let text = self.text(name);
        if text == "phase" || text == "All" || self.class_of_all(text).is_some() {
            self.refuse_reserved(name);
        }
    }

    pub(super) fn refuse_reserved(&mut self, name: Range) {
        let message = format!("`{}` is built in, and cannot be declared", self.text(name));
        self.errors.push(self.error("reserved-name", name, message).help("choose another name"));
    }

    pub(super) fn declare_type(&mut self, item: &'a Item) {
        let name = self.text(item.name);
        let (global, def) = match &item.kind {
            ItemKind::Enum(values) => {
                let shown = values.iter().map(|&value| self.text(value)).join(", ");
                let signature = format!("enum {name} {{ {shown} }}");
                let def = self.define(DefKind::Enum, item.name, item.range, signature);
                (Global::Enum(self.declare_enum(def, self.decl(def), values)), def)
            }
            ItemKind::Class(_) => {
                let def =
                    self.define(DefKind::Class, item.name, item.range, format!("class {name}"));
                let (location, executed) = (FieldId::new(0), FieldId::new(0));
                let decl = self.decl(def);
                let class = Class { decl, fields: vec![], location, executed, transitions: vec![] };
                let id = self.model.classes.push(class);
                self.symbols.classes.push(def);
                self.symbols.definitions[def].ty = Some(Type::Object(id));
                self.members.push(Namespace::default());
                self.declared_classes.insert(self.span(item.range), id);
                (Global::Class(id), def)
            }
            _ => return,
        };
        if BUILT_IN_TYPES.contains(&name) {
            self.refuse_reserved(item.name);
            self.incomplete = true;
        }
        let earlier = register(&mut self.globals, name, global, def);
        self.refuse_duplicate(def, earlier);
    }

    /// Declares the values of an enum, or the phases if `def` is the scheduler.
    pub(super) fn declare_enum(&mut self, def: DefId, decl: Decl, names: &[Range]) -> EnumId {
        let id = self.symbols.enums.push(def);
        self.symbols.definitions[def].ty = Some(Type::Enum(id));
        self.values.push(Namespace::default());
        self.scope.parent = Some(def);
        let is_phase = self.symbols[def].kind == DefKind::Scheduler;
        let kind = if is_phase { DefKind::Phase } else { DefKind::EnumValue };
        let mut values = IndexVec::new();
        for &range in names {
            let name = self.text(range);
            if name == "phase" {
                self.refuse_reserved(range);
            }
            let value = self.define(kind, range, range, format!("{}.{name}", decl.name));
            self.symbols.definitions[value].ty = Some(Type::Enum(id));
            let position = values.push(self.decl(value));
            let earlier = register(&mut self.values[id], name, position, value);
            self.refuse_duplicate(value, earlier);
            if earlier.is_none() && !name.is_empty() {
                self.enums_with.entry(name).or_default().push(id);
            }
        }
        self.model.enums.push(Enum { decl, values })
    }

    pub(super) fn declare_signatures(&mut self, item: &'a Item) {
        match &item.kind {
            ItemKind::Class(_) => self.declare_members(item),
            ItemKind::Const(value) => self.declare_constant(item, value),
            ItemKind::Predicate(params, _) | ItemKind::Function(params, ..) => {
                let (id, def) = self.declare_predicate(item, params);
                let name = self.text(item.name);
                let earlier = register(&mut self.globals, name, Global::Predicate(id), def);
                self.refuse_duplicate(def, earlier);
            }
            _ => {}
        }
    }

    pub(super) fn declare_predicate(
        &mut self,
        item: &Item,
        params: &[surface::Param],
    ) -> (PredicateId, DefId) {
        let (def, params) = self.declare_callable(DefKind::Predicate, item, params);
        let mut result = Some(Type::Bool);
        if let ItemKind::Function(_, written, _) = &item.kind {
            let id = self.model.predicates.next_idx();
            self.model.additions.functions.insert(id);
            self.symbols.roles.insert(def, Role::Function);
            let shown = format!(" : {}", self.type_text(written));
            self.symbols.definitions[def].signature += &shown;
            result = self.result_type(written);
            if let Some(Type::Set(_)) = result {
                self.model.additions.optional_results.insert(id);
                self.symbols.links.insert(self.span(item.name), Link::Optional);
            }
        }
        self.symbols.definitions[def].ty = result;
        let (decl, class) = (self.decl(def), self.scope.class);
        let body = self.stand_in(item.range, result.unwrap_or(Type::Bool));
        let id = self.model.predicates.push(Predicate { decl, class, params, body });
        self.declared_members.insert(self.span(item.range), (Member::Predicate(id), def));
        (id, def)
    }

    pub(super) fn declare_callable(
        &mut self,
        kind: DefKind,
        item: &Item,
        params: &[surface::Param],
    ) -> (DefId, Vec<VarId>) {
        let keyword = match item.kind {
            ItemKind::Method(..) => "method",
            ItemKind::Function(..) => "function",
            _ => "predicate",
        };
        let show =
            |it: &surface::Param| format!("{} : {}", self.text(it.name), self.type_text(&it.ty));
        let signature =
            format!("{keyword} {}({})", self.text(item.name), params.iter().map(show).join(", "));
        let def = self.define(kind, item.name, item.range, signature);
        if item.damaged {
            self.damaged.insert(def);
        }
        let outer = self.scope.parent.replace(def);
        let mut taken = Namespace::default();
        let vars = params.iter().map(|param| {
            let ty = self.parameter_type(&param.ty);
            let var = self.declare_var(DefKind::Parameter, param.name, ty, item.range, &mut taken);
            if let surface::TypeKind::Optional = param.ty.kind {
                self.make_optional(var);
            }
            var
        });
        let vars: Vec<_> = vars.collect();
        self.scope.parent = outer;
        self.symbols.definitions[def].params = vars.iter().map(|&v| self.var_defs[v]).collect();
        (def, vars)
    }

    fn parameter_type(&mut self, ty: &surface::Type) -> Option<Type> {
        let help = match self.written_type(ty)? {
            Written::Value(_) if has_range(ty) => NO_RANGE_HELP,
            Written::Value(ty) => return Some(ty),
            Written::Link(Link::Optional, class) => return Some(Type::Set(class)),
            Written::Link(Link::List, _) => {
                "pass the instance that has the list, or its members as a `Set<C>`"
            }
            Written::Event => "pass the event's value as a `Bool`, or the instance that has it",
            Written::Timer => "pass `t.remaining` as an `Int`, or the instance that has the timer",
        };
        let message = format!("a parameter cannot have the type `{}`", self.type_text(ty));
        self.fail(self.error("invalid-type", ty.range, message).help(help))
    }

    /// A `Set` is an optional reference.
    fn result_type(&mut self, ty: &surface::Type) -> Option<Type> {
        let help = match self.written_type(ty)? {
            Written::Value(_) if has_range(ty) => NO_RANGE_HELP,
            Written::Value(ty @ (Type::Bool | Type::Int | Type::Enum(_))) => return Some(ty),
            Written::Link(Link::Optional, class) => return Some(Type::Set(class)),
            Written::Value(Type::Set(_)) | Written::Link(Link::List, _) => {
                "declare a `predicate` for its members, and write `{x in s : p(x)}`"
            }
            _ => "a function gives an `Int`, a `Bool`, an enum, or an optional reference `C?`",
        };
        let message = format!("a function cannot give a value of type `{}`", self.type_text(ty));
        self.fail(self.error("invalid-type", ty.range, message).help(help))
    }

    pub(super) fn make_optional(&mut self, var: VarId) {
        let Some(ty) = self.var_types[var] else { return };
        self.model.additions.optional_vars.insert(var);
        let shown = self.symbols.linked_type_name(ty, Some(Link::Optional));
        let def = &mut self.symbols.definitions[self.var_defs[var]];
        def.signature = format!("{} : {shown}", def.name);
        self.symbols.links.insert(def.name_span, Link::Optional);
    }

    /// The variable of a formula that the text only implies. It has no definition of its own.
    pub(super) fn implied_var(&mut self, ty: Type, span: Span) -> VarId {
        self.var_defs.push(self.symbols.enums[self.model.scheduler.phase_enum]);
        self.var_types.push(Some(ty));
        self.model.vars.push(Var { name: "x".into(), span, ty })
    }

    /// Declares a variable that can be named within `scope`. `taken` holds those declared with it.
    pub(super) fn declare_var(
        &mut self,
        kind: DefKind,
        name: Range,
        ty: Option<Type>,
        scope: Range,
        taken: &mut Namespace<'a, ()>,
    ) -> VarId {
        self.refuse_built_in(name);
        let (text, span) = (self.text(name), self.span(name));
        // A `local` for every class is checked several times, but is written once.
        let repeated = self.scope.every_class.then(|| {
            let recent = self.var_defs.iter().rev().map(|&def| (def, self.symbols[def].name_span));
            recent
                .take_while(|(def, _)| self.symbols[*def].parent == self.scope.parent)
                .find(|d| d.1 == span)
        });
        let def = repeated.flatten().map(|(def, _)| def).unwrap_or_else(|| {
            let shown = ty.map_or("?".into(), |ty| self.symbols.type_name(ty));
            let def = self.define(kind, name, name, format!("{text} : {shown}"));
            self.symbols.definitions[def].ty = ty;
            self.symbols.variable_scopes.push((self.span(self.with_gap(scope)), def));
            def
        });
        let earlier = register(taken, text, (), def);
        self.refuse_duplicate(def, earlier);
        self.var_defs.push(def);
        self.var_types.push(ty);
        self.model.vars.push(Var { name: text.to_owned(), span, ty: ty.unwrap_or(Type::Bool) })
    }

    pub(super) fn type_text(&self, ty: &surface::Type) -> String {
        let name = self.text(ty.name);
        match &ty.kind {
            surface::TypeKind::Named => name.to_owned(),
            surface::TypeKind::Set => format!("Set<{name}>"),
            surface::TypeKind::List => format!("List<{name}>"),
            surface::TypeKind::Optional => format!("{name}?"),
            surface::TypeKind::Range(low, high) => {
                let [low, high] =
                    [low, high].map(|it| self.text(it.range).split_whitespace().join(" "));
                format!("{name}[{low}..{high}]")
            }
        }
    }

    pub(super) fn written_type(&mut self, ty: &surface::Type) -> Option<Written> {
        use surface::TypeKind as K;
        let (message, help) = match ty.kind {
            K::Named => return self.named_type(ty),
            K::Set => return Some(Written::Value(Type::Set(self.class_named(ty.name)?))),
            K::List => return Some(Written::Link(Link::List, self.class_named(ty.name)?)),
            K::Optional => match self.named_type(ty)? {
                Written::Value(Type::Object(of)) => return Some(Written::Link(Link::Optional, of)),
                _ => (
                    "only a reference to an instance can be optional",
                    "keep a `Bool` beside the value, or give an enum a value for \"none\"",
                ),
            },
            K::Range(..) => match self.named_type(ty)? {
                int @ Written::Value(Type::Int) => return Some(int),
                Written::Value(Type::Object(_)) => {
                    ("only an `Int` can have a range", "instances in order are a `List<C>`")
                }
                _ => ("only an `Int` can have a range", "remove the range"),
            },
        };
        self.fail(self.error("invalid-type", ty.range, message).help(help))
    }

    fn named_type(&mut self, ty: &surface::Type) -> Option<Written> {
        self.expect(ty.name, Expected::Type);
        let name = self.text(ty.name);
        Some(Written::Value(match (name, self.globals.get(name).copied()) {
            (_, Some((Global::Enum(id), def))) => {
                self.refer(ty.name, def);
                Type::Enum(id)
            }
            (_, Some((Global::Class(id), def))) => {
                self.refer(ty.name, def);
                Type::Object(id)
            }
            ("Int", _) => Type::Int,
            ("Bool", _) => Type::Bool,
            ("PhaseEnum", _) => Type::Enum(self.model.scheduler.phase_enum),
            ("Event", _) => return Some(Written::Event),
            ("Timer", _) => return Some(Written::Timer),
            _ => {
                let error =
                    self.error("unknown-name", ty.name, format!("there is no type `{name}`"));
                let meant = match name.to_lowercase().as_str() {
                    "boolean" => Some("Bool"),
                    "integer" | "nat" => Some("Int"),
                    _ => None,
                };
                if let Some(meant) = meant {
                    return self.fail(self.suggest(error, meant));
                }
                let help = "a type is `Int`, `Bool`, `Event`, `Timer`, `Set<C>`, `List<C>`, or an \
                            enum or a class that is declared here or imported";
                return self.unknown(error.help(help), |this| {
                    let declared = names_in(&this.globals, |g| {
                        matches!(g, Global::Enum(_) | Global::Class(_))
                    });
                    [&BUILT_IN_TYPES, &declared[..]].concat()
                });
            }
        }))
    }

    pub(super) fn class_named(&mut self, name: Range) -> Option<ClassId> {
        self.expect(name, Expected::Class);
        let text = self.text(name);
        match self.globals.get(text).copied() {
            Some((Global::Class(id), def)) => {
                self.refer(name, def);
                Some(id)
            }
            other if other.is_some() || BUILT_IN_TYPES.contains(&text) => {
                let error = self.error("invalid-type", name, format!("`{text}` is not a class"));
                self.fail(error.help("only a class has instances, and a set holds only instances"))
            }
            _ => {
                let error = self.error("unknown-name", name, format!("there is no class `{text}`"));
                self.unknown(error.help("declare it, or import the file that does"), |this| {
                    names_in(&this.globals, |global| matches!(global, Global::Class(_)))
                })
            }
        }
    }
}

fn has_range(ty: &surface::Type) -> bool {
    matches!(ty.kind, surface::TypeKind::Range(..))
}
