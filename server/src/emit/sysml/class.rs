//! A class as a part definition, with its state machine.

use std::collections::BTreeSet;

use super::Writer;
use super::expr::{Place, needs_system};
use super::names::Kind;
use crate::emit::simultaneous::reads_what_it_wrote;
use crate::emit::source::Level;
use crate::model::{
    Block, ClaimKind, ClassId, EnumId, Expr, ExprKind, FieldId, FieldKind, MethodId, Model,
    PredicateId, StmtKind, TransitionId, Type, ValueId, VarId, for_each_stmt,
};

impl Writer<'_> {
    pub fn class(&mut self, id: ClassId) {
        let (model, class) = (self.model, &self.model.classes[id]);
        self.text.blank();
        self.text.open(format!(
            "part def {} :> {}",
            self.class_name(id),
            self.names.own("Process")
        ));
        self.text.doc_of(&class.decl);
        class
            .fields
            .iter()
            .filter(|&&field| field != class.executed)
            .for_each(|&field| self.field(field));
        self.auxiliaries(id);
        for predicate in
            model.predicates.indices().filter(|&p| model.predicates[p].class == Some(id))
        {
            self.predicate(predicate);
        }
        for method in model.methods.indices().filter(|&m| model.methods[m].class == id) {
            self.method(method);
        }
        self.machine(id);
        self.text.close();
    }

    pub fn predicate(&mut self, id: PredicateId) {
        let predicate = &self.model.predicates[id];
        let is_definition = predicate.class.is_none() && !needs_system(self.model, id);
        self.text.blank();
        self.text.open(format!(
            "calc {}{}",
            if is_definition { "def " } else { "" },
            self.predicate_name(id)
        ));
        self.text.doc_of(&predicate.decl);
        self.parameters(&predicate.params);
        self.text
            .line(format!("return : Boolean = {};", self.expr(&Place::default(), &predicate.body)));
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
            self.text.line(format!(
                "in {};",
                self.declare(&self.var_name(param), self.model.vars[param].ty)
            ));
        }
    }

    fn field(&mut self, id: FieldId) {
        let field = &self.model.fields[id];
        let (name, start) = (self.field_name(id), field.init.as_ref());
        let declaration = self.declare(&name, field.ty);
        let start = start
            .map(|init| format!(" := {}", self.expr(&Place::default(), init)))
            .unwrap_or_default();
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
        for (_, block) in blocks(model) {
            for_each_stmt(block, &mut |stmt| match &stmt.kind {
                StmtKind::Havoc { field, .. } => havocked.extend([*field]),
                StmtKind::AssignAll { var, assignments, .. }
                    if reads_what_it_wrote(model, *var, assignments) =>
                {
                    staged.extend(assignments.iter().map(|(field, _)| *field));
                }
                _ => {}
            });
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
        let asserts = (model.claims.indices()).filter(
            |&claim| matches!(model.claims[claim].kind, ClaimKind::Assert(of) if of == class),
        );
        let assumes = has_assume(model, class).then(|| self.names.own("assumptionsHeld"));
        for name in asserts.map(|claim| self.held(claim)).chain(assumes).collect::<Vec<_>>() {
            self.text.line(format!("attribute {name} : Boolean := true;"));
        }
        if mentions_this(model, class) {
            let itself = self.declare(&self.names.own("itself"), Type::Object(class));
            self.text.line(format!("{itself} = Base::Anything::self;"));
        }
    }

    fn method(&mut self, id: MethodId) {
        let method = &self.model.methods[id];
        self.text.blank();
        self.text.open(format!("abstract action {}", self.method_name(id)));
        self.text.doc_of(&method.decl);
        self.parameters(&method.params);
        self.block(&mut self.sequence(method.class, Some(id)), &method.body);
        self.text.close();
    }

    fn machine(&mut self, id: ClassId) {
        let (model, class) = (self.model, &self.model.classes[id]);
        let locations = model.location_enum(id);
        let ranked: Vec<_> =
            class.transitions.iter().filter(|&&t| rivals(model, t).last() != Some(t)).collect();
        if !ranked.is_empty() {
            self.text.blank();
            self.text.comment("The guards of the transitions that take priority over others.");
        }
        for &t in ranked {
            let guard = self.expr(&Place::default(), &model.transitions[t].guard);
            self.text.line(format!("attribute {} : Boolean = {guard};", self.guard_name(t)));
        }
        self.text.blank();
        self.text.open(format!("exhibit state {}", self.names.own("behavior")));
        match model.fields[class.location].init.as_ref().map(|init| &init.kind) {
            Some(ExprKind::Enum(_, start)) => {
                self.text.line(format!("entry; then {};", self.state_name(locations, *start)))
            }
            _ => {
                self.text.line("entry;");
                for value in model.enums[locations].values.indices() {
                    let (location, state) =
                        (self.value(locations, value), self.state_name(locations, value));
                    self.text.line(format!("if location == {location} then {state};"));
                }
            }
        }
        self.states(locations);
        class.transitions.iter().for_each(|&transition| self.transition(transition));
        self.text.close();
    }

    fn guard_name(&self, id: TransitionId) -> String {
        self.names.own(&format!("{}_guard", self.model.transitions[id].decl.name))
    }

    fn transition(&mut self, id: TransitionId) {
        let (model, transition) = (self.model, &self.model.transitions[id]);
        let locations = model.location_enum(transition.class);
        let earlier = rivals(model, id).take_while(|&other| other != id);
        let mut guard: Vec<_> =
            earlier.map(|other| format!("not {}", self.guard_name(other))).collect();
        if rivals(model, id).last() != Some(id) {
            guard.push(self.guard_name(id));
        } else if !matches!(transition.guard.kind, ExprKind::Bool(true)) {
            guard.push(self.at(&Place::default(), Level::And, &transition.guard));
        }
        self.text.blank();
        self.text
            .line(format!("transition {}", self.names.of(Kind::Transition, &transition.decl.name)));
        self.text.indented(1);
        self.text.line(format!("first {}", self.state_name(locations, transition.from)));
        self.text.line(format!("accept {}", self.signal(transition.phase)));
        if !guard.is_empty() {
            self.text.line(format!("if {}", guard.join(" and ")));
        }
        self.text.open("do action");
        let mut sequence = self.sequence(transition.class, None);
        self.block(&mut sequence, &transition.effect);
        self.text.line(
            sequence.step(format!("assign location := {};", self.value(locations, transition.to))),
        );
        for &event in &transition.consumes {
            self.text.line(sequence.step(format!("assign {} := false;", self.field_name(event))));
        }
        self.text.close();
        self.text.documented(
            format!("then {}", self.state_name(locations, transition.to)),
            &transition.decl.doc,
        );
        self.text.indented(-1);
    }
}

/// The transitions with the same source and phase, this one included, in order of priority.
fn rivals(model: &Model, id: TransitionId) -> impl Iterator<Item = TransitionId> {
    let transition = &model.transitions[id];
    let same_phase = model.transitions_in(transition.class, transition.phase);
    same_phase.filter(|&other| model.transitions[other].from == transition.from)
}

fn blocks(model: &Model) -> impl Iterator<Item = (ClassId, &Block)> {
    let effects = model.transitions.iter().map(|transition| (transition.class, &transition.effect));
    effects.chain(model.methods.iter().map(|method| (method.class, &method.body)))
}

pub fn has_assume(model: &Model, class: ClassId) -> bool {
    let mut found = false;
    for (_, block) in blocks(model).filter(|(owner, _)| *owner == class) {
        for_each_stmt(block, &mut |stmt| found |= matches!(stmt.kind, StmtKind::Assume(_)));
    }
    found
}

/// Whether the class uses `this` as a value, and not only to reach its own members.
fn mentions_this(model: &Model, class: ClassId) -> bool {
    let is_this = |expr: &Expr| i32::from(matches!(expr.kind, ExprKind::This));
    let mut roots: Vec<&Expr> = vec![];
    let mut uses = 0;
    for (_, block) in blocks(model).filter(|(owner, _)| *owner == class) {
        for_each_stmt(block, &mut |stmt| {
            stmt.for_each_expr(|expr| roots.push(expr));
            if let StmtKind::Assign { object, .. } | StmtKind::Havoc { object, .. } = &stmt.kind {
                uses -= is_this(object);
            }
        });
    }
    let class_of = &model.classes[class];
    roots.extend(class_of.transitions.iter().map(|&t| &model.transitions[t].guard));
    roots.extend(class_of.fields.iter().filter_map(|&field| model.fields[field].init.as_ref()));
    roots.extend(model.predicates.iter().filter(|p| p.class == Some(class)).map(|p| &p.body));
    for root in roots {
        root.walk(&mut |part| match &part.kind {
            ExprKind::Field(object, _)
            | ExprKind::TimerActive(object, _)
            | ExprKind::TimerRemaining(object, _)
            | ExprKind::Call { receiver: Some(object), .. } => uses -= is_this(object),
            _ => uses += is_this(part),
        });
    }
    uses > 0
}
