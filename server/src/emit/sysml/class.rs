//! A class as a part definition, with its state machine.

use std::collections::BTreeSet;

use super::Writer;
use super::names::Kind;
use super::survey::{asserts_in, has_assume, lets, mentions_this, starts_in_range, statements};
use crate::core::{Expr, ExprKind, StmtKind};
use crate::emit::simultaneous::reads_what_it_wrote;
use crate::emit::source::Level;
use crate::model::{
    ClassId, EnumId, FieldId, FieldKind, IntRange, MethodId, Model, PredicateId, TransitionId,
    Type, ValueId, VarId,
};

impl Writer<'_> {
    pub fn class(&mut self, id: ClassId) {
        let (core, class) = (self.core, &self.model.classes[id]);
        let head = format!("part def {} :> {}", self.class_name(id), self.names.own("Process"));
        self.text.element(head, class.decl.doc.as_ref());
        if self.names.is_used("home") {
            self.to_system = self.names.own("home") + ".";
        }
        for &field in class.fields.iter().filter(|&&field| field != class.executed) {
            self.field(field);
        }
        self.class_memories(id);
        self.auxiliaries(id);
        for function in core.functions.indices().filter(|&f| core.functions[f].class == Some(id)) {
            self.function(function);
        }
        for method in core.methods.indices().filter(|&m| core.methods[m].class == Some(id)) {
            self.method(id, method);
        }
        self.machine(id);
        self.to_system.clear();
        self.text.close();
    }

    pub fn function(&mut self, id: PredicateId) {
        let function = &self.core.functions[id];
        let keyword = if self.is_definition(id) { "calc def" } else { "calc" };
        self.text
            .element(format!("{keyword} {}", self.function_name(id)), function.decl.doc.as_ref());
        self.parameters(&function.params);
        let (ty, body) = (self.ty(function.body.ty), self.formula(&function.body));
        self.text.line(format!("return : {ty} = {body};"));
        self.text.close();
    }

    pub fn state_name(&self, of: EnumId, value: ValueId) -> String {
        self.names.of(Kind::State, self.model.value_name(of, value))
    }

    pub fn states(&mut self, of: EnumId) {
        for value in self.model.enums[of].values.indices() {
            self.text.line(format!("state {};", self.state_name(of, value)));
        }
    }

    fn parameters(&mut self, params: &[VarId]) {
        for &param in params {
            self.text.line(format!("in {};", self.declare_var(param)));
        }
    }

    fn field(&mut self, id: FieldId) {
        let field = &self.model.fields[id];
        let (name, start) = (self.field_name(id), self.core.start_values[id].as_ref());
        let declaration = self.declare_field(&name, id);
        let start = start.map(|init| self.formula(init));
        let start = start.or_else(|| starts_in_range(self.model, id).then(|| self.any(id)));
        let start = start.map_or_else(String::new, |value| format!(" := {value}"));
        let (head, remark) = match field.kind {
            FieldKind::Input => (format!("in {declaration}"), None),
            FieldKind::Timer => (
                format!("attribute {name} : Natural{start}"),
                Some("A timer: the cycles that remain, and 0 when inactive."),
            ),
            FieldKind::Event => {
                (declaration + &start, Some("An event: true until a transition consumes it."))
            }
            FieldKind::Param | FieldKind::Set => (format!("constant {declaration}"), None),
            _ => (declaration + &start, None),
        };
        remark.into_iter().for_each(|remark| self.text.comment(remark));
        self.text.documented(head, &field.decl.doc);
        // That a variable stays in its range is a requirement.
        if field.kind != FieldKind::Var {
            self.bound(&name, id);
        }
    }

    /// Says that an attribute is always in the range of a field, if that has one.
    fn bound(&mut self, attribute: &str, field: FieldId) {
        let Some(IntRange { low, high }) = self.model.range(field) else { return };
        let name = self.names.own(&format!("{}_range", self.model.field_name(field)));
        let condition = format!("{attribute} >= {low} and {attribute} <= {high}");
        self.text.line(format!("assert constraint {name} {{ {condition} }}"));
    }

    /// Attributes for what SysML has no statement for.
    fn auxiliaries(&mut self, class: ClassId) {
        let model = self.model;
        let (mut havocked, mut staged) = (BTreeSet::new(), BTreeSet::new());
        for stmt in statements(model, |_| true) {
            if let StmtKind::Havoc { field, .. } = stmt.kind {
                havocked.insert(field);
            } else if let StmtKind::AssignAll { var, assignments, .. } = &stmt.kind
                && reads_what_it_wrote(model, *var, assignments)
            {
                staged.extend(assignments.iter().map(|(field, _)| *field));
            }
        }
        havocked
            .extend(model.classes[class].fields.iter().filter(|&&it| starts_in_range(model, it)));
        let is_own = |field: &FieldId| model.fields[*field].class == class;
        for field in havocked.into_iter().filter(is_own) {
            self.text.comment("Has any value, each time that it is read.");
            self.text.line(format!("in {};", self.declare_field(&self.any(field), field)));
            self.bound(&self.any(field), field);
        }
        for field in staged.into_iter().filter(is_own) {
            self.text
                .comment("Lets a quantified assignment work out every value before it stores any.");
            self.text.line(self.declare_field(&self.next(field), field) + ";");
        }
        for var in lets(model, |it| it == class) {
            self.text.comment("Holds the value of a `let`, within one step.");
            self.text.line(self.declare_var(var) + ";");
        }
        let asserts = asserts_in(model, class).into_iter();
        let assumes = has_assume(model, class).then(|| self.names.own("assumptionsHeld"));
        for name in asserts.map(|claim| self.held(claim)).chain(assumes).collect::<Vec<_>>() {
            self.text.line(format!("attribute {name} : Boolean := true;"));
        }
        if mentions_this(model, class) {
            let itself = self.declare(&self.names.own("itself"), Type::Object(class));
            self.text.line(format!("{itself} = Base::Anything::self;"));
        }
    }

    fn method(&mut self, class: ClassId, id: MethodId) {
        let method = &self.core.methods[id];
        self.text
            .element(format!("abstract action {}", self.method_name(id)), method.decl.doc.as_ref());
        self.parameters(&method.params);
        self.block(&mut self.sequence(class, Some(id)), &method.body);
        self.text.close();
    }

    fn machine(&mut self, id: ClassId) {
        let (model, class) = (self.model, &self.model.classes[id]);
        let locations = model.location_enum(id);
        let transitions = &self.core.transitions;
        let is_ranked = |&&t: &&TransitionId| {
            transitions[t].from.iter().any(|&from| rivals(model, t, from).last() != Some(t))
        };
        let ranked: Vec<_> = class.transitions.iter().filter(is_ranked).collect();
        if !ranked.is_empty() {
            self.text.blank();
            self.text.comment("The guards of the transitions that take priority over others.");
        }
        for &t in ranked {
            let guard = self.formula(&transitions[t].guard);
            self.text.line(format!("attribute {} : Boolean = {guard};", self.guard_name(t)));
        }
        self.text.element(format!("exhibit state {}", self.names.own("behavior")), None);
        if let Some(Expr { kind: ExprKind::Enum(_, start), .. }) =
            self.core.start_values[class.location]
        {
            self.text.line(format!("entry; then {};", self.state_name(locations, start)));
        } else {
            self.text.line("entry;");
            for value in model.enums[locations].values.indices() {
                let (location, state) =
                    (self.value(locations, value), self.state_name(locations, value));
                self.text.line(format!("if location == {location} then {state};"));
            }
        }
        self.states(locations);
        for &t in &class.transitions {
            transitions[t].from.iter().for_each(|&from| self.transition(t, from));
        }
        self.text.close();
    }

    fn guard_name(&self, id: TransitionId) -> String {
        self.names.own(&format!("{}_guard", self.model.transitions[id].decl.name))
    }

    /// SysML has one transition for each source.
    fn transition(&mut self, id: TransitionId, from: ValueId) {
        let (model, transition) = (self.model, &self.core.transitions[id]);
        let (decl, phase) = (&model.transitions[id].decl, model.transitions[id].phase);
        let (locations, to) =
            (model.location_enum(transition.class), transition.to.unwrap_or(from));
        let earlier = rivals(model, id, from).take_while(|&other| other != id);
        let mut guard: Vec<_> =
            earlier.map(|other| format!("not {}", self.guard_name(other))).collect();
        if rivals(model, id, from).last() != Some(id) {
            guard.push(self.guard_name(id));
        } else if !transition.guard.is_true() {
            guard.push(self.at(&self.here(), Level::And, &transition.guard));
        }
        let name = match transition.from.len() {
            1 => self.names.of(Kind::Transition(None), &decl.name),
            _ => {
                let name = format!("{}_from_{}", decl.name, model.value_name(locations, from));
                self.names.of(Kind::Transition(Some(id)), &name)
            }
        };
        self.text.transition(name, self.state_name(locations, from));
        self.text.line(format!("accept {}", self.signal(phase)));
        if !guard.is_empty() {
            self.text.line(format!("if {}", guard.join(" and ")));
        }
        self.text.open("do action");
        let mut sequence = self.sequence(transition.class, None);
        self.block(&mut sequence, &transition.effect);
        self.text.line(sequence.step(format!("assign location := {};", self.value(locations, to))));
        for &event in &transition.consumes {
            self.text.line(sequence.step(format!("assign {} := false;", self.field_name(event))));
        }
        self.text.close();
        self.text.target(self.state_name(locations, to), &decl.doc);
    }
}

/// The transitions that compete with this one in a location, itself included, in order of priority.
fn rivals(model: &Model, id: TransitionId, from: ValueId) -> impl Iterator<Item = TransitionId> {
    model.transitions_from(model.transitions[id].class, model.transitions[id].phase, from)
}
