//! The system as a whole: its parts, scheduler and constraints, the claims, and the configurations.

use itertools::Itertools;

use super::Writer;
use super::action::Sequence;
use super::class::has_assume;
use super::expr::Place;
use super::names::Kind;
use crate::emit::source::Level;
use crate::model::{ClaimKind, ClassId, Configuration, EdgeId, FieldKind, InstanceId};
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
        for id in self.core.functions.indices() {
            if self.needs_system(id) {
                self.function(id);
            }
        }
        for (constraint, formula) in model.constraints.iter().zip(&self.core.constraints) {
            let name = self.names.of(Kind::Formula, &constraint.decl.name);
            self.text.element(format!("assert constraint {name}"), constraint.decl.doc.as_ref());
            self.text.line(self.formula(formula));
            self.text.close();
        }

        self.text.element(format!("exhibit state {}", self.names.own("scheduler")), None);
        self.text.line(format!("entry; then {};", self.state_name(phases, scheduler.initial)));
        self.text.doc(
            "In a round the instances have their turns in any order. Each finishes its step before \
             the next begins, and stutters if no transition is enabled. Inputs change only between cycles.",
        );
        self.states(phases);
        scheduler.edges.indices().for_each(|edge| self.edge(edge));
        self.text.transition(self.names.own("newCycle"), self.state_name(phases, scheduler.last));
        self.text.line(format!("do assign {phase} := {initial}"));
        self.text.target(self.state_name(phases, scheduler.initial), &None);
        self.text.close();
        self.text.close();
    }

    fn edge(&mut self, id: EdgeId) {
        let (edge, guard) = (&self.model.scheduler.edges[id], &self.core.edge_guards[id]);
        let (model, phases) = (self.model, self.model.scheduler.phase_enum);
        let (each, all) = (self.names.own("each"), self.names.own("All"));
        let name = self.names.of(Kind::Transition(None), &edge.decl.name);
        self.text.transition(name, self.state_name(phases, edge.from));
        self.text.line(format!("if {}", self.at(&Place::default(), Level::Implies, guard)));
        self.text.open("do action");
        let mut sequence = Sequence::new(Place::default());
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
        for (id, field) in model.fields.iter_enumerated() {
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

    pub fn requirements(&mut self) {
        let (model, scheduler) = (self.model, &self.model.scheduler);
        let subject = self.names.own("system");
        let place = Place { system: format!("{subject}."), ..Place::default() };
        for (id, claim) in model.claims.iter_enumerated() {
            let name = self.names.of(Kind::Formula, &claim.decl.name);
            self.text.element(format!("requirement {name}"), claim.decl.doc.as_ref());
            let formula = || self.core.claims[id].iter().map(|it| self.expr(&place, it)).collect();
            let (meaning, formula): (_, String) = match claim.kind {
                ClaimKind::Invariant(_) => ("An invariant: holds after every step.", formula()),
                ClaimKind::Property(_) => {
                    ("A property: holds at the end of every cycle.", formula())
                }
                ClaimKind::Assert(class) => {
                    ("An assert: holds whenever it is reached.", self.in_all(class, &self.held(id)))
                }
            };
            self.text.comment(meaning);
            self.text.line(format!("subject {subject} : {};", self.names.own("System")));
            if let ClaimKind::Property(_) = claim.kind {
                let last = self.value(scheduler.phase_enum, scheduler.last);
                let phase = self.names.own("phase");
                self.text.line(format!("assume constraint {{ {subject}.{phase} == {last} }}"));
            }
            for class in model.classes.indices().filter(|&class| has_assume(model, class)) {
                let held = self.in_all(class, &self.names.own("assumptionsHeld"));
                self.text.line(format!("assume constraint {{ {held} }}"));
            }
            self.text.open("require constraint");
            self.text.line(formula);
            self.text.close();
            self.text.close();
        }
    }

    /// That an attribute is true in every instance of a class, in a requirement.
    fn in_all(&self, class: ClassId, attribute: &str) -> String {
        let (system, each) = (self.names.own("system"), self.names.own("each"));
        let (set, class) = (self.all_of(class), self.class_name(class));
        format!(
            "{system}.{set}->ControlFunctions::forAll {{ in ref {each} : {class}; {each}.{attribute} }}"
        )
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
                        Value::Set(set) => {
                            ("ref part", format!("({})", set.iter().copied().map(name).join(", ")))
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
