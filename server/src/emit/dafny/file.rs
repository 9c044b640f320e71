//! Puts units into a file, with just the declarations that they need.

use std::collections::BTreeSet;
use std::ops::Range;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::names::{FieldName, unused};
use super::printer::Home;
use super::statement::{block, hang};
use super::unit::{End, Need};
use super::{Dialect, Module, Printer, Unit};
use crate::model::{ClassId, Type};

pub struct File {
    pub text: String,
    /// For each unit in the order given, its name in this file and its lines, counted from 1.
    pub units: Vec<(String, Range<usize>)>,
}

fn comment(text: &str) -> String {
    text.lines().map(|line| format!("// {line}").trim_end().to_owned() + "\n").collect()
}

impl Printer<'_> {
    /// A text that verifies on its own if all its units do.
    pub fn file(&self, heading: &str, units: &[&Unit]) -> File {
        let mut file =
            File { text: comment(heading), units: vec![Default::default(); units.len()] };
        let mut taken = FxHashSet::default();
        for module in [Module::Code, Module::Entailment] {
            let own = || units.iter().enumerate().filter(|(_, unit)| unit.module == module);
            if own().next().is_none() {
                continue;
            }
            let needs = own().flat_map(|(_, unit)| unit.needs.iter().cloned()).collect();
            let declarations = hang("  ", &self.declarations(module, &needs));
            file.text += &format!("\nmodule {module:?} {{\n{declarations}\n");
            let mut line = file.text.lines().count() + 1;
            for (index, unit) in own() {
                let name = unused(&unit.name, |name| {
                    self.names.is_global(name) || !taken.insert(name.to_owned())
                });
                let keyword =
                    if module == Module::Code { "method" } else { "lemma {:induction false}" };
                let text = format!("{}{keyword} {name}{}", comment(&unit.comment), unit.text());
                let text = format!("\n{}\n", hang("  ", &text));
                let start = line;
                line += text.lines().count();
                file.text += &text;
                file.units[index] = (name, start..line);
            }
            file.text += "}\n";
        }
        file
    }

    /// All that Dafny's answer for a unit depends on. Its name and what stands around it are left out.
    pub fn content(&self, unit: &Unit) -> String {
        let declarations = self.declarations(unit.module, &unit.needs);
        format!("{:?}\n{declarations}\n{}", unit.module, unit.text())
    }

    fn declarations(&self, module: Module, needs: &BTreeSet<Need>) -> String {
        let names = &self.names;
        let ghost = if self.dialect == Dialect::V4 { "ghost " } else { "" };
        let function = |name: &str, classes: &[ClassId], ty| {
            let mut parameters = classes.iter().enumerate().map(|(index, &class)| match index {
                0 => format!("x: {}", names.classes[class]),
                _ => format!("x{}: {}", index + 1, names.classes[class]),
            });
            format!("{ghost}function {name}({}): {}", parameters.join(", "), self.type_name(ty))
        };
        let mut lines = Vec::new();
        for need in needs {
            match (need, module) {
                (Need::Enum(id), _) => {
                    let rows = names.values[*id].raw.chunks(6).map(|row| row.join(" | "));
                    let head = format!("datatype {} = ", names.enums[*id]);
                    lines.push(hang(&head, &Vec::from_iter(rows).join("\n| ")));
                }
                (Need::Function(name, classes, ty), _) => lines.push(function(name, classes, *ty)),
                (Need::Class(class), Module::Code) => lines.push(self.class(*class, needs)),
                (Need::Field(id), Module::Code) if self.home(*id) == Home::Function => {
                    let (name, ty) = (&names.fields[*id].function, self.model.fields[*id].ty);
                    lines.push(function(name, &self.model.owners(*id), ty))
                }
                (_, Module::Code) => {}
                (Need::End(id, end), _) => {
                    let (name, list) = (end.name(&names.fields[*id]), &self.model.fields[*id]);
                    lines.push(function(&name.function, &[list.class], list.ty))
                }
                (Need::Class(class), _) => {
                    lines.push(format!("type {}(==, !new)", names.classes[*class]))
                }
                (Need::Universe(class), _) => {
                    let ty = self.type_name(Type::Set(*class));
                    lines.push(format!("{ghost}function {}(): {ty}", names.universes[*class]));
                }
                (Need::Field(id) | Need::Places(id) | Need::Primed(id), _) => {
                    let prime = if matches!(need, Need::Primed(_)) { "'" } else { "" };
                    let owners = self.model.owners(*id);
                    lines.extend(self.storage(need).into_iter().map(|(name, ty)| {
                        function(&format!("{}{prime}", name.function), &owners, ty)
                    }));
                }
            }
        }
        lines.join("\n")
    }

    fn class(&self, class: ClassId, needs: &BTreeSet<Need>) -> String {
        let mut members = Vec::new();
        for (id, field) in self.model.fields.iter_enumerated().filter(|it| it.1.class == class) {
            let keyword = if self.is_assignable(id) { "var" } else { "const" };
            for need in [Need::Field(id), Need::Places(id)].iter().filter(|it| needs.contains(it)) {
                let declare = |(name, ty): (&FieldName, Type)| {
                    let ty = match self.home(id) {
                        Home::Member => self.type_name(ty),
                        Home::Map(keys) => {
                            format!("map<{}, {}>", self.names.classes[keys], self.type_name(ty))
                        }
                        Home::Parameter | Home::Function => return None,
                    };
                    Some(format!("{keyword} {}: {ty}", name.member))
                };
                members.extend(self.storage(need).into_iter().filter_map(declare));
            }
            let ends = [End::First, End::Last].into_iter();
            for end in ends.filter(|&it| needs.contains(&Need::End(id, it))) {
                let name = end.name(&self.names.fields[id]).member;
                members.push(format!("const {name}: {}", self.type_name(field.ty)));
            }
        }
        members.push("constructor {:extern} ()".into());
        block(&format!("class {}", self.names.classes[class]), &members)
    }

    /// The names and types that hold a field, or the places of a set.
    fn storage(&self, need: &Need) -> Vec<(&FieldName, Type)> {
        match *need {
            Need::Field(id) | Need::Primed(id) => {
                vec![(&self.names.fields[id], self.model.fields[id].ty)]
            }
            Need::Places(id) => {
                let Type::Set(members) = self.model.fields[id].ty else { return Vec::new() };
                let mut storage = Vec::new();
                for place in self.names.places.get(&id).into_iter().flatten() {
                    storage.extend(place.filled.iter().map(|name| (name, Type::Bool)));
                    storage.push((&place.slot, Type::Object(members)));
                }
                storage
            }
            _ => Vec::new(),
        }
    }
}
