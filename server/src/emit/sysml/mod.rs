//! SysML v2 text for a model: a part definition with a state machine for each class, a system that
//! holds the scheduler and the constraints, a requirement for each claim, and the configurations.

mod action;
mod class;
mod expr;
mod names;
mod system;
mod text;

use rustc_hash::FxHashSet;

use super::Artifact;
use super::capture::capturing_variables;
use crate::core::Core;
use crate::model::{Model, Phase, VarId};
use names::Names;
use text::Text;

pub fn export(model: &Model) -> Vec<Artifact> {
    let (core, capturing) = (model.core(), capturing_variables(model));
    let mut writer =
        Writer { model, core, capturing, names: Names::new(model), text: Text::default() };
    writer.package();
    vec![Artifact { name: "model.sysml".to_owned(), text: writer.text.text }]
}

struct Writer<'m> {
    model: &'m Model,
    core: &'m Core,
    capturing: FxHashSet<VarId>,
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
        self.signals();
        for id in self.core.functions.indices() {
            if self.is_definition(id) {
                self.function(id);
            }
        }
        model.classes.indices().for_each(|class| self.class(class));
        self.system();
        self.requirements();
        model.configurations.iter().for_each(|each| self.configuration(each));
        self.set_operations();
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
        self.text.close();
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
