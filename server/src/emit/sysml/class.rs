//! A class as a part definition, with its state machine.

use std::collections::BTreeSet;

use super::Writer;
use super::expr::Place;
use super::names::Kind;
use crate::core::{Expr, ExprKind, Stmt, StmtKind, for_each_stmt};
use crate::emit::simultaneous::reads_what_it_wrote;
use crate::emit::source::Level;
use crate::model::{
    ClaimKind, ClassId, EnumId, FieldId, FieldKind, MethodId, Model, PredicateId, TransitionId,
    Type, ValueId, VarId,
};

impl Writer<'_> {
    pub fn class(&mut self, id: ClassId) {
        let (core, class) = (self.core, &self.model.classes[id]);
        let head = format!("part def {} :> {}", self.class_name(id), self.names.own("Process"));
        self.text.element(head, class.decl.doc.as_ref());
        for &field in class.fields.iter().filter(|&&field| field != class.executed) {
            self.field(field);
        }
        self.auxiliaries(id);
        for function in core.functions.indices().filter(|&f| core.functions[f].class == Some(id)) {
            self.function(function);
        }
        for method in core.methods.indices().filter(|&m| core.methods[m].class == Some(id)) {
            self.method(id, method);
        }
        self.machine(id);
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
            let declaration = self.declare(&self.var_name(param), self.model.vars[param].ty);
            self.text.line(format!("in {declaration};"));
        }
    }

    fn field(&mut self, id: FieldId) {
        let field = &self.model.fields[id];
        let (name, start) = (self.field_name(id), self.core.start_values[id].as_ref());
        let declaration = self.declare(&name, field.ty);
        let start = start.map_or_else(String::new, |init| format!(" := {}", self.formula(init)));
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
        let is_own = |field: &FieldId| model.fields[*field].class == class;
        for field in havocked.into_iter().filter(is_own) {
            self.text.comment("Has any value, each time that it is read.");
            self.text
                .line(format!("in {};", self.declare(&self.any(field), model.fields[field].ty)));
        }
        for field in staged.into_iter().filter(is_own) {
            self.text
                .comment("Lets a quantified assignment work out every value before it stores any.");
            self.text.line(self.declare(&self.next(field), model.fields[field].ty) + ";");
        }
        let is_here = |kind: &ClaimKind| matches!(*kind, ClaimKind::Assert(of) if of == class);
        let asserts = model.claims.indices().filter(|&claim| is_here(&model.claims[claim].kind));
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
            guard.push(self.at(&Place::default(), Level::And, &transition.guard));
        }
        let kind = Kind::Transition((transition.from.len() > 1).then_some(from));
        self.text.transition(self.names.of(kind, &decl.name), self.state_name(locations, from));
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

/// Every statement of the classes that are `wanted`.
fn statements(model: &Model, wanted: impl Fn(ClassId) -> bool) -> Vec<&Stmt> {
    let mut all = vec![];
    for (_, block) in model.core().blocks().filter(|(owner, _)| wanted(*owner)) {
        for_each_stmt(block, &mut |stmt| all.push(stmt));
    }
    all
}

pub fn has_assume(model: &Model, class: ClassId) -> bool {
    statements(model, |it| it == class).iter().any(|it| matches!(it.kind, StmtKind::Assume(_)))
}

/// Whether the class uses `this` as a value, and not only to reach its own members.
fn mentions_this(model: &Model, class: ClassId) -> bool {
    let is_this = |expr: &Expr| i32::from(matches!(expr.kind, ExprKind::This));
    let mut roots: Vec<&Expr> = vec![];
    let mut uses = 0;
    for stmt in statements(model, |it| it == class) {
        stmt.for_each_expr(|expr| roots.push(expr));
        if let StmtKind::Assign { object, .. } | StmtKind::Havoc { object, .. } = &stmt.kind {
            uses -= is_this(object);
        }
    }
    let (core, declared) = (model.core(), &model.classes[class]);
    roots.extend(declared.transitions.iter().map(|&t| &core.transitions[t].guard));
    roots.extend(declared.fields.iter().flat_map(|&field| &core.start_values[field]));
    roots.extend(core.functions.iter().filter(|f| f.class == Some(class)).map(|f| &f.body));
    for root in roots {
        root.walk(&mut |part| {
            uses += is_this(part);
            if let ExprKind::Field(object, _) | ExprKind::Call { receiver: Some(object), .. } =
                &part.kind
            {
                uses -= is_this(object);
            }
        });
    }
    uses > 0
}
