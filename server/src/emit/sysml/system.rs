//! The system as a whole: its parts, scheduler and constraints, and the configurations.

use itertools::Itertools;

use super::Writer;
use super::action::Sequence;
use super::expr::Place;
use super::names::Kind;
use crate::emit::source::Level;
use crate::model::{Configuration, ConstraintId, EdgeId, FieldKind, InstanceId};
use crate::run::{System, Value};

impl Writer<'_> {
    pub fn system(&mut self) {
        let (model, scheduler) = (self.model, &self.model.scheduler);
        self.text.element(format!("part def {}", self.names.own("System")), None);
        let (phases, phase) = (scheduler.phase_enum, self.names.own("phase"));
        let initial = self.value(phases, scheduler.initial);
        self.text.line(format!("attribute {phase} : {} := {initial};", self.enum_name(phases)));
        let all = self.names.own("All");
        self.text.line(format!("abstract part {all} : {}[0..*];", self.names.own("Process")));
        for class in model.classes.indices() {
            let (set, class) = (self.all_of(class), self.class_name(class));
            self.text.line(format!("part {set} : {class}[0..*] :> {all};"));
        }
        if self.names.is_used("home") {
            let (each, home, process) =
                ["each", "home", "Process"].map(|it| self.names.own(it)).into();
            let itself = self.names.own("itself");
            self.text.line(format!(
                "ref part {itself} : {}[1] = Base::Anything::self;",
                self.names.own("System")
            ));
            self.text.open(format!("assert constraint {}", self.names.own("allAtHome")));
            self.text.line(format!("{all}->ControlFunctions::forAll {{ in ref {each} : {process}; {each}.{home} == {itself} }}"));
            self.text.close();
        }
        self.system_memories();
        for id in self.core.functions.indices() {
            if self.core.functions[id].class.is_none() && self.needs_system(id) {
                self.function(id);
            }
        }
        for (constraint, formula) in model.constraints.iter().zip(&self.core.constraints) {
            let name = self.names.of(Kind::Formula, &constraint.decl.name);
            self.text.element(format!("assert constraint {name}"), constraint.decl.doc.as_ref());
            self.text.line(self.formula(formula));
            self.text.close();
        }
        for (id, assumption) in model.assumptions() {
            let name = self.names.of(Kind::Formula, &assumption.decl.name);
            self.text.element(format!("constraint {name}"), assumption.decl.doc.as_ref());
            self.text
                .comment("An assumption: tested when a cycle starts, and need not hold later.");
            self.text.line(self.formula(&self.core.assumptions[&id]));
            self.text.close();
            self.text.line(format!("attribute {} : Boolean := true;", self.met(id)));
        }

        self.text.element(format!("exhibit state {}", self.names.own("scheduler")), None);
        let has_more_to_do = !self.memories.is_empty() || !model.assumptions.is_empty();
        let (first, memories) = (self.state_name(phases, scheduler.initial), self.memories.clone());
        if has_more_to_do {
            self.text.open(format!("entry action {}", self.names.own("firstCycle")));
            let mut sequence = Sequence::new(Place::default(), Place::default());
            memories.iter().for_each(|&it| self.set_memory(&mut sequence, it, |it| &it.first));
            self.test_assumptions(&mut sequence);
            self.text.close();
            self.text.line(format!("then {first};"));
        } else {
            self.text.line(format!("entry; then {first};"));
        }
        self.text.doc(
            "In a round the instances have their turns in any order. Each finishes its step before \
             the next begins, and stutters if no transition is enabled. Inputs change only between cycles.",
        );
        self.states(phases);
        scheduler.edges.indices().for_each(|edge| self.edge(edge));
        self.text.transition(self.names.own("newCycle"), self.state_name(phases, scheduler.last));
        if has_more_to_do {
            self.text.open("do action");
            let mut sequence = Sequence::new(Place::default(), Place::default());
            // A memory reads only itself and those with smaller ids, so this sets all as if at once.
            memories.iter().rev().for_each(|&it| self.set_memory(&mut sequence, it, |it| &it.next));
            self.text.open(sequence.step(format!("action {}", self.names.own("newInputs"))));
            self.text.doc("The inputs take their new values here, and at no other time.");
            self.text.close();
            self.text.line(sequence.step(format!("assign {phase} := {initial};")));
            self.test_assumptions(&mut sequence);
            self.text.close();
        } else {
            self.text.line(format!("do assign {phase} := {initial}"));
        }
        self.text.target(self.state_name(phases, scheduler.initial), &None);
        self.text.close();
        self.text.close();
    }

    /// The attribute that stays true for as long as each cycle has started with an assumption true.
    pub fn met(&self, assumption: ConstraintId) -> String {
        self.names.own(&format!("{}_met", self.model.premise(assumption).1.decl.name))
    }

    fn test_assumptions(&mut self, sequence: &mut Sequence) {
        for (id, assumption) in self.model.assumptions() {
            let (met, name) = (self.met(id), self.names.of(Kind::Formula, &assumption.decl.name));
            self.text.line(sequence.step(format!("assign {met} := {met} and {name}();")));
        }
    }

    fn edge(&mut self, id: EdgeId) {
        let (edge, guard) = (&self.model.scheduler.edges[id], &self.core.edge_guards[id]);
        let (model, phases) = (self.model, self.model.scheduler.phase_enum);
        let (each, all) = (self.names.own("each"), self.names.own("All"));
        let name = self.names.of(Kind::Transition(None), &edge.decl.name);
        self.text.transition(name, self.state_name(phases, edge.from));
        self.text.line(format!("if {}", self.at(&Place::default(), Level::Implies, guard)));
        self.text.open("do action");
        let mut sequence = Sequence::new(Place::default(), Place::default());
        if edge.from == edge.to {
            self.text.open(format!("for {each} in {all}"));
            self.text.line(format!("send new {}() to {each};", self.signal(edge.from)));
            self.text.line(format!("then assign {each}.executed := true;"));
            self.text.close();
        } else {
            let to = self.value(phases, edge.to);
            self.text.line(sequence.step(format!("assign {} := {to};", self.names.own("phase"))));
            let reset = format!("for {each} in {all} {{ assign {each}.executed := false; }}");
            self.text.line(sequence.step(reset));
        }
        for (id, field) in model.declared_fields() {
            if field.kind == FieldKind::Timer && edge.to == model.scheduler.last {
                let set = self.all_of(field.class);
                let timer = format!("{each}.{}", self.field_name(id));
                self.text.open(sequence.step(format!("for {each} in {set}")));
                self.text.line(format!("if {timer} > 0 {{ assign {timer} := {timer} - 1; }}"));
                self.text.close();
            }
        }
        self.text.close();
        self.text.target(self.state_name(phases, edge.to), &edge.decl.doc);
    }

    pub fn configuration(&mut self, configuration: &Configuration) {
        let (model, system) = (self.model, System::of(self.model, configuration));
        let name = self.names.of(Kind::Configuration, &configuration.decl.name);
        let head = format!("part {name} : {}", self.names.own("System"));
        self.text.element(head, configuration.decl.doc.as_ref());
        for &instance in system.instances().iter() {
            let class = system.class_of(instance);
            let name = |instance: InstanceId| self.names.of(Kind::Instance, system.name(instance));
            let (own, ty) = (name(instance), self.class_name(class));
            let head = format!("part {own} : {ty}[1] :> {}", self.all_of(class));
            let settings: Vec<_> = (model.classes[class].fields.iter())
                .filter(|&&field| !model.fields[field].kind.is_mutable())
                .map(|&field| {
                    let (kind, value) = match system.setting(instance, field) {
                        Value::Enum(of, value) => ("attribute", self.value(*of, *value)),
                        Value::Object(other) => ("ref part", name(*other)),
                        Value::Set(_) => {
                            let members = system.members(instance, field).into_iter();
                            ("ref part", format!("({})", members.map(name).join(", ")))
                        }
                        scalar => ("attribute", system.show(scalar)),
                    };
                    format!("{kind} :>> {} = {value};", self.field_name(field))
                })
                .collect();
            if settings.is_empty() {
                self.text.line(head + ";");
            } else {
                self.text.open(head);
                settings.iter().for_each(|setting| self.text.line(setting));
                self.text.close();
            }
        }
        self.text.close();
    }
}
