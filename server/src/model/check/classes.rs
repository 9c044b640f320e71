//! Classes: their members, their transitions, and the `location` that each must have.

use super::*;
use crate::syntax::surface::{Destination, Origin};
use crate::syntax::{Edit, Fix};

impl<'a> Checker<'a> {
    fn enter_class(&mut self, item: &Item) -> ClassId {
        let class = self.declared_classes[&self.span(item.range)];
        let parent = Some(self.symbols.classes[class]);
        self.scope = LexicalScope { class: Some(class), parent, ..LexicalScope::default() };
        class
    }

    pub(super) fn declare_members(&mut self, item: &'a Item) {
        let class = self.enter_class(item);
        for member in item.members() {
            let (id, def) = match &member.kind {
                ItemKind::Field(field) => {
                    let (id, def) = self.declare_field(class, member, field);
                    (Member::Field(id), def)
                }
                ItemKind::Predicate(params, _) | ItemKind::Function(params, ..) => {
                    let (id, def) = self.declare_predicate(member, params);
                    (Member::Predicate(id), def)
                }
                ItemKind::Method(params, _) => {
                    let (def, params) = self.declare_callable(DefKind::Method, member, params);
                    let method = Method { decl: self.decl(def), class, params, body: vec![] };
                    (Member::Method(self.model.methods.push(method)), def)
                }
                _ => continue,
            };
            let name = self.text(member.name);
            if name == "executed" && !matches!(id, Member::Field(_)) {
                self.refuse_reserved(member.name);
                self.implicit_field(class, FieldKind::Executed);
            } else {
                let earlier = register(&mut self.members[class], name, id, def);
                self.refuse_duplicate(def, earlier);
            }
            self.declared_members.insert(self.span(member.range), (id, def));
        }
        self.model.classes[class].location =
            self.own_field(class, "location").unwrap_or_else(|| {
                self.missing_location(class, item);
                self.implicit_field(class, FieldKind::Location)
            });
        self.model.classes[class].executed = (self.own_field(class, "executed"))
            .unwrap_or_else(|| self.implicit_field(class, FieldKind::Executed));
    }

    /// Before any body, since a division must know the range of its divisor.
    pub(super) fn declare_ranges(&mut self, item: &'a Item) {
        for member in item.members() {
            let ItemKind::Field(field) = &member.kind else { continue };
            if let (Member::Field(id), def) = self.declared_members[&self.span(member.range)] {
                self.enter_class(item);
                self.scope.parent = Some(def);
                self.declare_range(id, &field.ty);
            }
        }
    }

    pub(super) fn own_field(&self, class: ClassId, name: &str) -> Option<FieldId> {
        match self.members[class].get(name)?.0 {
            Member::Field(field) => Some(field),
            _ => None,
        }
    }

    pub(super) fn field_names(&self, class: ClassId) -> Vec<&'a str> {
        names_in(&self.members[class], |member| matches!(member, Member::Field(_)))
    }

    fn missing_location(&mut self, class: ClassId, item: &Item) {
        let is_unnamed = |member: &Item| member.name.start == member.name.end;
        if self.skipped.contains("location") || item.members().iter().any(is_unnamed) {
            return;
        }
        let message = format!("the class `{}` has no `location`", self.text(item.name));
        let mut error = self.error("missing-location", item.name, message);
        if let Some(near) = closest("location", self.field_names(class)) {
            let span = self.symbols[self.members[class][near].1].name_span;
            error = error.label(span, "is this meant to be it?");
            error = error.fix(format!("Rename `{near}` to `location`"), span, "location");
        }
        if self.errors.len() < MAX_SUGGESTIONS {
            error.fixes.extend(self.location_fix(item));
        }
        self.errors.push(error.help(
            "every class is a state machine: add `var location : E`, where the enum `E` lists its \
             locations",
        ));
    }

    /// Adds a `location` of the enum that has all that the transitions name, or of a new one.
    fn location_fix(&self, item: &Item) -> Option<Fix> {
        let mut named = vec![];
        for member in item.members() {
            if let ItemKind::Transition(transition) = &member.kind {
                named.extend(locations_in(transition).map(|value| self.text(value.name)));
            }
        }
        let named = named.into_iter().filter(|name| !name.is_empty()).unique().collect_vec();
        let fits = |id: &&EnumId| {
            **id != self.model.scheduler.phase_enum
                && named.iter().all(|name| self.values[**id].contains_key(name))
        };
        let existing = named.first().and_then(|name| self.enums_with.get(name)?.iter().find(fits));

        let source = self.source();
        let (line_end, indent) = (source.line_end(), source.indentation(item.range.start));
        let tokens = source.tokens();
        let from = |offset| tokens.partition_point(|token| token.range.start < offset);
        let brace = tokens[from(item.name.end)..].iter().find(|t| !t.kind.is_comment())?.range;
        let insert = |offset, text| Edit { span: self.span(Range::empty(offset)), text };
        let mut edits = vec![];
        let name = match existing {
            Some(&id) => self.model.enums[id].decl.name.clone(),
            None => {
                let mut name = format!("{}Location", self.text(item.name));
                while self.globals.contains_key(name.as_str()) {
                    name.push('_');
                }
                let values = if named.is_empty() { "Idle".into() } else { named.join(", ") };
                // The class's doc comment has to stay next to the class.
                let before = tokens[..from(item.range.start)].iter().rev();
                let docs = before.take_while(|t| t.kind == crate::syntax::TokenKind::DocComment);
                let start = docs.last().map_or(item.range.start, |doc| doc.range.start);
                let text = format!("enum {name} {{ {values} }}{line_end}{line_end}{indent}");
                edits.push(insert(start, text));
                name
            }
        };
        edits.push(insert(brace.end, format!("{line_end}{indent}  var location : {name}")));
        Some(Fix { title: format!("Add `var location : {name}`"), edits })
    }

    pub(super) fn class_body(&mut self, item: &'a Item) {
        let class = self.enter_class(item);
        self.open_container(item, self.symbols.classes[class]);
        for member in item.members() {
            self.enter_class(item);
            match &member.kind {
                ItemKind::Transition(transition) => self.transition(class, member, transition),
                _ => self.member_body(member),
            }
        }
    }

    /// Notes for the editor that the members of `def` are declared and named within `item`.
    pub(super) fn open_container(&mut self, item: &Item, def: DefId) {
        let is_closed = self.text(item.range).ends_with('}') && !item.damaged;
        let inside = if is_closed {
            Range { end: item.range.end - 1, ..item.range }
        } else {
            self.with_gap(item.range)
        };
        let inside = Range { start: item.name.end.min(inside.end), ..inside };
        self.expect(inside, Expected::Declaration(Some(def)));
        if self.symbols[def].kind != DefKind::Scheduler {
            self.symbols.member_scopes.push((self.span(inside), def));
        }
    }

    /// The body of a field, a method, a predicate or a function, the last two also at top level.
    pub(super) fn member_body(&mut self, item: &'a Item) {
        let (member, def) = self.declared_members[&self.span(item.range)];
        self.scope.parent = Some(def);
        let in_scope = |params: &[surface::Param], vars: &[VarId]| {
            params.iter().map(|param| self.text(param.name)).zip(vars.iter().copied()).collect()
        };
        match (member, &item.kind) {
            (Member::Field(id), ItemKind::Field(field)) => {
                self.range_claim(id);
                if let Some(value) = &field.value {
                    self.initial_value(id, field, value);
                }
            }
            (
                Member::Predicate(id),
                ItemKind::Predicate(params, body) | ItemKind::Function(params, _, body),
            ) => {
                self.scope.vars = in_scope(params, &self.model.predicates[id].params);
                match self.check_stored(body, self.symbols[def].ty, true) {
                    Some(body) => self.model.predicates[id].body = body,
                    None => self.is_partial = true,
                }
            }
            (Member::Method(id), ItemKind::Method(params, body)) => {
                self.scope.vars = in_scope(params, &self.model.methods[id].params);
                self.model.methods[id].body = self.block(body);
            }
            _ => {}
        }
    }

    fn transition(&mut self, class: ClassId, item: &Item, transition: &surface::Transition) {
        let name = self.text(item.name);
        let from = match &transition.from {
            Origin::One(value) => self.text(value.name).to_owned(),
            Origin::Several(_, values) => {
                format!("{{{}}}", values.iter().map(|it| self.text(it.name)).join(", "))
            }
            Origin::Any => "*".to_owned(),
        };
        let to = target(transition).map_or("*", |value| self.text(value.name));
        let phase = self.text(transition.phase.name);
        let signature = format!("transition {name} = ({from}, …, {to}, {{ … }}, {phase})");
        let def = self.enter(DefKind::Transition, item, signature);

        let locations = match self.type_of(self.model.classes[class].location) {
            Some(Type::Enum(id)) => Some(id),
            _ => None,
        };
        let mut from = locations.map_or(vec![], |id| self.sources(id, &transition.from));
        if from.is_empty() {
            from.push(ValueId::new(0));
        }
        let guard = self.check(&transition.guard, Type::Bool);
        let to = target(transition).map(|value| {
            locations.and_then(|id| self.value_in(id, value, "location")).unwrap_or(from[0])
        });
        let checked = Transition {
            decl: self.decl(def),
            class,
            from: from[0],
            guard,
            to: to.unwrap_or(from[0]),
            consumes: vec![],
            effect: self.block(&transition.effect),
            phase: self.phase(transition.phase).unwrap_or(Phase::new(0)),
            phase_span: self.span(transition.phase.range()),
        };
        let id = self.model.transitions.push(checked);
        self.model.classes[class].transitions.push(id);
        if to.is_none() || !matches!(transition.from, Origin::One(_)) {
            let is_from_all = matches!(transition.from, Origin::Any);
            self.model.additions.routes.insert(id, Route { from, is_from_all, to });
        }
    }

    /// The locations that a transition leaves, without those that have an error.
    fn sources(&mut self, locations: EnumId, origin: &Origin) -> Vec<ValueId> {
        match origin {
            Origin::Any => return self.model.enums[locations].values.indices().collect(),
            Origin::Several(braces, _) => self.expect(*braces, Expected::ValueOf(locations)),
            Origin::One(_) => {}
        }
        let (mut sources, mut seen) = (vec![], FxHashMap::default());
        for &value in written_sources(origin) {
            let Some(id) = self.value_in(locations, value, "location") else { continue };
            match seen.insert(id, value.name) {
                Some(earlier) => self.refuse_repeat(value.name, earlier),
                None => sources.push(id),
            }
        }
        sources
    }

    pub(super) fn refuse_repeat(&mut self, name: Range, earlier: Range) {
        let message = format!("`{}` is listed twice", self.text(name));
        let error = self.error("duplicate-name", name, message);
        self.errors.push(error.label(self.span(earlier), "also listed here").help("keep one"));
    }
}

fn written_sources(origin: &Origin) -> &[surface::Value] {
    match origin {
        Origin::One(value) => std::slice::from_ref(value),
        Origin::Several(_, values) => values,
        Origin::Any => &[],
    }
}

fn target(transition: &surface::Transition) -> Option<surface::Value> {
    match transition.to {
        Destination::Location(value) => Some(value),
        Destination::Same => None,
    }
}

fn locations_in(transition: &surface::Transition) -> impl Iterator<Item = surface::Value> {
    written_sources(&transition.from).iter().copied().chain(target(transition))
}
