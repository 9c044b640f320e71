//! SysML v2 text for a model: a part definition with a state machine for each class, a system that
//! holds the scheduler and the constraints, a requirement for each claim, and the configurations.

mod action;
mod class;
mod expr;
mod names;
mod past;
mod requirement;
mod survey;
mod system;
mod text;

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::Artifact;
use super::capture::capturing_variables;
use super::idioms::Written;
use crate::core::{Core, ExprKind};
use crate::model::{FieldId, Model, Phase, VarId};
use names::Names;
use text::Text;

pub fn export(model: &Model) -> Vec<Artifact> {
    let mut writer = Writer {
        model,
        core: model.core(),
        capturing: capturing_variables(model),
        lets: survey::lets(model, |_| true).into_iter().collect(),
        memories: survey::memories(model.core()),
        written: Written::new(model),
        to_system: String::new(),
        names: Names::new(model),
        text: Text::default(),
    };
    writer.package();
    vec![Artifact { name: "model.sysml".to_owned(), text: writer.text.text }]
}

struct Writer<'m> {
    model: &'m Model,
    core: &'m Core,
    capturing: FxHashSet<VarId>,
    /// The names of `let`, each of which is an attribute of its class.
    lets: FxHashSet<VarId>,
    memories: BTreeSet<FieldId>,
    written: Written<'m>,
    /// What goes before a member of the system, in the definition that is being written.
    to_system: String,
    names: Names,
    text: Text,
}

impl Writer<'_> {
    fn package(&mut self) {
        let model = self.model;
        self.text.open(format!("package {}", self.names.own("Model")));
        self.text.doc("Written by `sra export sysml`. Change the SRA model, not this file.");
        for name in ["Boolean", "Integer", "Natural"] {
            self.text.line(format!("private import ScalarValues::{name};"));
        }
        self.enums();
        self.constants();
        self.signals();
        for id in self.core.functions.indices() {
            if self.is_definition(id) {
                self.function(id);
            }
        }
        model.classes.indices().for_each(|class| self.class(class));
        self.record_definitions();
        self.system();
        model.claims.indices().for_each(|claim| self.requirement(claim));
        model.configurations.iter().for_each(|each| self.configuration(each));
        self.set_operations();
        self.number_operations();
        self.text.close();
    }

    fn enums(&mut self) {
        for (id, each) in self.model.enums.iter_enumerated() {
            self.text.element(format!("enum def {}", self.enum_name(id)), each.decl.doc.as_ref());
            for value in &each.values {
                self.text.documented(format!("enum {}", names::quoted(&value.name)), &value.doc);
            }
            self.text.close();
        }
    }

    fn constants(&mut self) {
        for (index, constant) in self.model.additions.constants.iter().enumerate() {
            if index == 0 {
                self.text.blank();
            }
            let declaration = self.declare(&self.constant_name(index), constant.value.ty);
            let value = self.formula(&self.model.lower(&constant.value));
            self.text.documented(format!("{declaration} = {value}"), &constant.decl.doc);
        }
    }

    fn signals(&mut self) {
        let model = self.model;
        self.text.blank();
        self.text.comment("What the scheduler sends to an instance when it has its turn.");
        for phase in model.phases().filter(|&phase| {
            model.scheduler.edges.iter().any(|edge| edge.from == phase && edge.to == phase)
                || model.transitions.iter().any(|transition| transition.phase == phase)
        }) {
            self.text.line(format!("attribute def {};", self.signal(phase)));
        }
        self.text.element(format!("abstract part def {}", self.names.own("Process")), None);
        self.text.line("attribute executed : Boolean := false;");
        if self.has_shared_past() {
            let (home, system) = (self.names.own("home"), self.names.own("System"));
            self.text.line(format!("ref part {home} : {system}[1];"));
        }
        self.text.close();
    }

    /// Whether some class reads a memory that the system holds.
    fn has_shared_past(&self) -> bool {
        let mut found = false;
        self.core.walk_behaviour(&mut |it| {
            found |= matches!(it.kind, ExprKind::Entry(field, _) if survey::is_shared(self.model, field));
        });
        found
    }

    /// The library's `/` gives a fraction, and it does not say what sign `%` gives.
    fn number_operations(&mut self) {
        if self.names.is_used("position") {
            let process = self.names.own("Process");
            self.text.element(format!("calc def {}", self.names.own("position")), None);
            self.text.line(format!("in ref a : {process}[0..*] ordered;"));
            self.text.line(format!("in ref b : {process}[1];"));
            self.text.line("return : Natural[0..1] = (1..a->SequenceFunctions::size())->ControlFunctions::selectOne { in i : Natural; a#(i) == b };");
            self.text.close();
        }
        let remainder = "(a % b + b) % b";
        let quotient = format!("((a - {remainder}) / b) as Integer");
        for (name, body) in [("quotient", &*quotient), ("remainder", remainder)] {
            if self.names.is_used(name) {
                self.text.element(format!("calc def {}", self.names.own(name)), None);
                ["a", "b"]
                    .iter()
                    .for_each(|it| self.text.line(format!("in attribute {it} : Integer;")));
                self.text.line(format!("return : Integer = {body};"));
                self.text.close();
            }
        }
    }

    fn signal(&self, phase: Phase) -> String {
        self.names.own(&format!("Run{}", self.model.phase_name(phase)))
    }

    /// The library's functions are on sequences, which may hold a member twice.
    fn set_operations(&mut self) {
        let call = |function: &str| format!("->SequenceFunctions::{function}");
        let (includes, excluding) = (call("includes"), call("excluding"));
        let set = format!("{}[0..*]", self.names.own("Process"));
        let (one, two) = (&["a"][..], &["a", "b"][..]);
        let operations = [
            ("count", one, "Natural", format!("a{}()", call("size"))),
            ("within", two, "Boolean", format!("b{includes}(a)")),
            ("same", two, "Boolean", format!("a{includes}(b) and b{includes}(a)")),
            ("disjoined", two, "Boolean", format!("a{}(b)", call("excludes"))),
            ("union", two, &set, format!("(a, b{excluding}(a))")),
            ("difference", two, &set, format!("a{excluding}(b)")),
            ("intersection", two, &set, format!("a{}(b)", call("intersection"))),
        ];
        for (name, operands, result, body) in operations {
            if self.names.is_used(name) {
                self.text.element(format!("calc def {}", self.names.own(name)), None);
                operands.iter().for_each(|it| self.text.line(format!("in ref {it} : {set};")));
                self.text.line(format!("return : {result} = {body};"));
                self.text.close();
            }
        }
    }
}
