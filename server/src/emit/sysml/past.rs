//! The past in SysML. A memory about one instance is an attribute of that, and one about none is an
//! attribute of the system. For several, the system has a record for each choice of them.

use itertools::Itertools;

use super::Writer;
use super::action::Sequence;
use super::expr::Place;
use super::names::Kind;
use super::survey::is_shared;
use crate::core::{Expr, Memory};
use crate::emit::source::{self, Level};
use crate::model::{ClassId, FieldId, VarId};

impl Writer<'_> {
    /// A memory at some instances, or a member's position in a list.
    pub fn entry(&self, place: &Place, field: FieldId, instances: &[Expr]) -> String {
        let name = self.field_name(self.model.ordered_by(field).unwrap_or(field));
        match instances {
            [owner, member] if self.model.ordered_by(field).is_some() => {
                let (owner, member) = (self.owner(place, owner), self.expr(place, member));
                format!("{}{}({owner}{name}, {member})", place.package, self.names.own("position"))
            }
            [] => format!("{}{name}", place.system),
            [owner] => self.owner(place, owner) + &name,
            _ => {
                let record = self.names.own("record");
                let is = |(index, it)| {
                    format!("{record}.{} == {}", self.key(index), self.at(place, Level::Atom, it))
                };
                let test = instances.iter().enumerate().map(is).join(" and ");
                let (ty, value) = (self.record_type(field), self.names.own("value"));
                format!(
                    "({}{name}->ControlFunctions::selectOne {{ in ref {record} : {ty}; {test} }}).{value}",
                    place.system
                )
            }
        }
    }

    fn key(&self, index: usize) -> String {
        self.names.own(&format!("instance{}", index + 1))
    }

    fn record_type(&self, field: FieldId) -> String {
        self.names.own(&format!("{}_Record", self.model.field_name(field)))
    }

    fn holder(&self, param: VarId) -> Option<String> {
        let mut memories = self.memories.iter().map(|it| &self.core.memories[it].params);
        let index = memories.find_map(|params| params.iter().position(|&it| it == param))?;
        Some(self.names.own(&format!("each{}", index + 1)))
    }

    /// A parameter of a memory is named by its position, so that no variable in the memory hides it.
    pub fn var_name(&self, var: VarId) -> String {
        let kind = Kind::Variable(self.capturing.get(&var).copied());
        self.holder(var).unwrap_or_else(|| self.names.of(kind, &self.model.vars[var].name))
    }

    fn memory_attribute(&mut self, field: FieldId, name: &str, holders: &[String]) {
        self.text.comment(&format!("Holds `{}`.", source::memory(self.model, field, holders)));
        self.text.line(self.declare_field(name, field) + ";");
    }

    pub fn class_memories(&mut self, class: ClassId) {
        let model = self.model;
        for field in self.memories.clone().into_iter().filter(|&it| model.owners(it) == [class]) {
            self.memory_attribute(field, &self.field_name(field), &["this".to_owned()]);
        }
    }

    pub fn record_definitions(&mut self) {
        for field in self.memories.clone() {
            let owners = self.model.owners(field);
            if owners.len() < 2 {
                continue;
            }
            self.text.element(format!("part def {}", self.record_type(field)), None);
            let keys: Vec<_> = (0..owners.len()).map(|it| self.key(it)).collect();
            for (key, class) in keys.iter().zip(owners) {
                self.text.line(format!("constant ref part {key} : {}[1];", self.class_name(class)));
            }
            self.memory_attribute(field, &self.names.own("value"), &keys);
            self.text.close();
        }
    }

    pub fn system_memories(&mut self) {
        let model = self.model;
        for field in self.memories.clone().into_iter().filter(|&it| is_shared(model, it)) {
            let (name, params) = (self.field_name(field), &self.core.memories[&field].params);
            if params.is_empty() {
                self.memory_attribute(field, &name, &[]);
                continue;
            }
            let (ty, record) = (self.record_type(field), self.names.own("record"));
            self.text.line(format!("part {name} : {ty}[0..*];"));
            let is =
                |(index, &it)| format!("{record}.{} == {}", self.key(index), self.var_name(it));
            let test = params.iter().enumerate().map(is).join(" and ");
            let records =
                format!("{name}->ControlFunctions::select {{ in ref {record} : {ty}; {test} }}");
            let for_all = |body, (&param, class)| {
                let (set, var, class) =
                    (self.all_of(class), self.var_name(param), self.class_name(class));
                format!("{set}->ControlFunctions::forAll {{ in ref {var} : {class}; {body} }}")
            };
            let one = format!("{records}->SequenceFunctions::size() == 1");
            let formula = params.iter().zip(model.owners(field)).rfold(one, for_all);
            let title = self.names.own(&format!("{}_isComplete", model.field_name(field)));
            self.text.open(format!("assert constraint {title}"));
            self.text.line(formula);
            self.text.close();
        }
    }

    pub fn set_memory(
        &mut self,
        sequence: &mut Sequence,
        field: FieldId,
        value: fn(&Memory) -> &Expr,
    ) {
        let (memory, name) = (&self.core.memories[&field], self.field_name(field));
        let value = self.formula(value(memory));
        let vars: Vec<_> = memory.params.iter().map(|&it| self.var_name(it)).collect();
        let (mut loops, mut target) = (vec![], name.clone());
        if let [var] = &vars[..] {
            loops.push(format!("for {var} in {}", self.all_of(self.model.fields[field].class)));
            target = format!("{var}.{name}");
        } else if !vars.is_empty() {
            let record = self.names.own("record");
            loops.push(format!("for {record} in {name}"));
            let bind = |(index, var)| format!("for {var} in {record}.{}", self.key(index));
            loops.extend(vars.iter().enumerate().map(bind));
            target = format!("{record}.{}", self.names.own("value"));
        }
        let assignment = format!("assign {target} := {value};");
        let Some((outermost, inner)) = loops.split_first() else {
            return self.text.line(sequence.step(assignment));
        };
        self.text.open(sequence.step(outermost));
        inner.iter().for_each(|it| self.text.open(it));
        self.text.line(assignment);
        loops.iter().for_each(|_| self.text.close());
    }
}
