//! One concrete system: its instances, with their params and sets.

use index_vec::IndexVec;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Set, Value};
use crate::core::Core;
use crate::model::{
    ClassId, Configuration, FieldId, InstanceId, Link, Model, Setting, Type, VarId,
};

#[derive(Clone, Debug)]
pub struct System<'m> {
    pub model: &'m Model,
    pub(crate) core: &'m Core,
    instances: IndexVec<InstanceId, Instance>,
    of_class: IndexVec<ClassId, Set>,
    everyone: Set,
    /// The params and sets of every instance.
    pub(super) settings: Vec<Value>,
    /// The order that a list was given. Members that it lacks come after the others.
    orders: FxHashMap<(InstanceId, FieldId), Vec<InstanceId>>,
    offsets: IndexVec<FieldId, Place>,
    state_size: usize,
}

#[derive(Clone, Debug)]
struct Instance {
    name: String,
    class: ClassId,
    first_setting: usize,
    first_variable: usize,
}

/// Where a field is kept.
#[derive(Clone, Copy, Debug)]
pub(super) enum Place {
    Setting(usize),
    Variable(usize),
}

impl<'m> System<'m> {
    /// A system with no instance.
    pub fn new(model: &'m Model) -> Self {
        let mut offsets: IndexVec<FieldId, _> =
            model.fields.iter().map(|_| Place::Setting(0)).collect();
        for class in &model.classes {
            let fields = |mutable| {
                let fields = class.fields.iter();
                fields.filter(move |&&f| model.fields[f].kind.is_mutable() == mutable).enumerate()
            };
            fields(true).for_each(|(offset, &f)| offsets[f] = Place::Variable(offset));
            fields(false).for_each(|(offset, &f)| offsets[f] = Place::Setting(offset));
        }
        Self {
            model,
            core: model.core(),
            instances: IndexVec::new(),
            of_class: model.classes.iter().map(|_| Set::default()).collect(),
            everyone: Set::default(),
            settings: vec![],
            orders: FxHashMap::default(),
            offsets,
            state_size: 0,
        }
    }

    /// The system of a `configuration` block. Instances keep their ids.
    pub fn of(model: &'m Model, configuration: &Configuration) -> Self {
        let mut system = Self::new(model);
        for instance in &configuration.instances {
            let id = system.add(instance.name.clone(), instance.class);
            for (field, setting) in &instance.settings {
                let value = match (setting, model.fields[*field].ty) {
                    (Setting::Bool(b), _) => Value::Bool(*b),
                    (Setting::Int(n), _) => Value::Int(n.into()),
                    (Setting::Enum(value), Type::Enum(of)) => Value::Enum(of, *value),
                    (Setting::Enum(_), _) => unreachable!("the checker types each setting"),
                    (Setting::Object(other), _) => Value::Object(*other),
                    (Setting::Set(members), _) => {
                        system.configure_members(id, *field, members.clone());
                        continue;
                    }
                };
                system.configure(id, *field, value);
            }
        }
        system
    }

    /// Adds an instance whose params and sets are [`Value::blank`]. Each of its references must be
    /// configured before anything is evaluated.
    pub fn add(&mut self, name: impl Into<String>, class: ClassId) -> InstanceId {
        let id = self.instances.push(Instance {
            name: name.into(),
            class,
            first_setting: self.settings.len(),
            first_variable: self.state_size,
        });
        for &field in &self.model.classes[class].fields {
            if self.model.fields[field].kind.is_mutable() {
                self.state_size += 1;
            } else {
                self.settings.push(Value::blank(self.model.fields[field].ty));
            }
        }
        self.of_class[class].push(id);
        self.everyone.push(id);
        id
    }

    /// Adds an instance named after its class, as `controller1`.
    pub fn add_numbered(&mut self, class: ClassId) -> InstanceId {
        let mut letters = self.model.class_name(class).chars();
        let mut stem: String = letters.next().into_iter().flat_map(char::to_lowercase).collect();
        stem.extend(letters);
        if stem.ends_with(|c: char| c.is_ascii_digit()) {
            stem.push('_');
        }
        let mut number = self.of_class[class].len() + 1;
        while self.find(&format!("{stem}{number}")).is_some() {
            number += 1;
        }
        self.add(format!("{stem}{number}"), class)
    }

    /// Gives a param or a set its value.
    pub fn configure(&mut self, instance: InstanceId, field: FieldId, value: Value) {
        match self.place(instance, field) {
            Place::Setting(index) => self.settings[index] = value,
            Place::Variable(_) => unreachable!("only params and sets are configured"),
        }
    }

    /// Gives a set its members, and a list their order too.
    pub fn configure_members(&mut self, owner: InstanceId, set: FieldId, members: Vec<InstanceId>) {
        self.configure(owner, set, Value::Set(members.iter().copied().collect()));
        if self.model.link(set) == Some(Link::List) {
            self.orders.insert((owner, set), members);
        }
    }

    /// The members of a set; those of a list in its order.
    pub fn members(&self, owner: InstanceId, set: FieldId) -> Vec<InstanceId> {
        let mut members = self.setting(owner, set).as_set().to_vec();
        if self.orders.contains_key(&(owner, set)) {
            members.sort_by_cached_key(|&it| self.position(owner, set, it));
        }
        members
    }

    /// A number that rises along a list.
    pub(super) fn position(&self, owner: InstanceId, list: FieldId, member: InstanceId) -> usize {
        let order = self.orders.get(&(owner, list)).map_or(&[][..], Vec::as_slice);
        order.iter().position(|&it| it == member).unwrap_or(order.len() + member.index())
    }

    /// A param or a set as it is written in a configuration.
    pub(crate) fn show_setting(&self, instance: InstanceId, field: FieldId) -> String {
        match self.model.link(field) {
            Some(Link::List) => {
                let members = self.members(instance, field);
                format!("[{}]", members.iter().map(|&it| self.name(it)).format(", "))
            }
            Some(Link::Optional) => self.show_optional(self.setting(instance, field)),
            None => self.show(self.setting(instance, field)),
        }
    }

    /// The value of a param or a set.
    pub fn setting(&self, instance: InstanceId, field: FieldId) -> &Value {
        match self.place(instance, field) {
            Place::Setting(index) => &self.settings[index],
            Place::Variable(_) => unreachable!("only params and sets are configured"),
        }
    }

    pub fn instances(&self) -> &Set {
        &self.everyone
    }

    pub fn instances_of(&self, class: ClassId) -> &Set {
        &self.of_class[class]
    }

    pub fn class_of(&self, instance: InstanceId) -> ClassId {
        self.instances[instance].class
    }

    pub fn name(&self, instance: InstanceId) -> &str {
        &self.instances[instance].name
    }

    pub fn find(&self, name: &str) -> Option<InstanceId> {
        self.instances.position(|instance| instance.name == name)
    }

    /// Every field of every instance, in the order written.
    pub fn fields(&self) -> impl Iterator<Item = (InstanceId, FieldId)> + '_ {
        self.instances.iter_enumerated().flat_map(|(id, instance)| {
            self.model.classes[instance.class].fields.iter().map(move |&field| (id, field))
        })
    }

    /// `pilot.heading`.
    pub fn path(&self, instance: InstanceId, field: FieldId) -> String {
        format!("{}.{}", self.name(instance), self.model.field_name(field))
    }

    /// A value as it is written in a model.
    pub fn show(&self, value: &Value) -> String {
        match value {
            Value::Bool(b) => b.to_string(),
            Value::Int(n) => n.to_string(),
            Value::Enum(of, value) => self.model.value_name(*of, *value).to_owned(),
            Value::Object(instance) => self.name(*instance).to_owned(),
            Value::Set(set) => format!("{{{}}}", set.iter().map(|&it| self.name(it)).format(", ")),
        }
    }

    /// `c = pilot, s = port`.
    pub(super) fn show_bindings(&self, bindings: &[(VarId, Value)]) -> String {
        let name = |var: &VarId| &self.model.vars[*var].name;
        let show = |var, value| match self.model.additions.optional_vars.contains(var) {
            true => self.show_optional(value),
            false => self.show(value),
        };
        bindings.iter().map(|(var, it)| format!("{} = {}", name(var), show(var, it))).join(", ")
    }

    /// A `configuration` block that describes this system, without a final line break.
    pub fn to_block(&self, name: &str) -> String {
        if self.instances.is_empty() {
            return format!("configuration {name} {{ }}");
        }
        let each = self.everyone.iter().map(|&id| (self.name(id), self.describe(id))).collect_vec();
        // Instances share a line only when they have no settings to tell apart.
        let mut lines = (each.chunk_by(|a, b| a.1 == b.1 && !a.1.ends_with('}')))
            .map(|line| format!("  {} : {}\n", line.iter().map(|it| it.0).format(", "), line[0].1));
        format!("configuration {name} {{\n{}}}", lines.join(""))
    }

    fn describe(&self, instance: InstanceId) -> String {
        let class = &self.model.classes[self.class_of(instance)];
        let settings: Vec<_> = (class.fields.iter())
            .filter(|&&field| !self.model.fields[field].kind.is_mutable())
            .filter(|&&it| !matches!(self.setting(instance, it), Value::Set(set) if set.is_empty()))
            .map(|&it| {
                format!("{} = {}", self.model.field_name(it), self.show_setting(instance, it))
            })
            .collect();
        if settings.is_empty() {
            class.decl.name.clone()
        } else {
            format!("{} {{ {} }}", class.decl.name, settings.join(", "))
        }
    }

    pub(super) fn place(&self, id: InstanceId, field: FieldId) -> Place {
        let instance = &self.instances[id];
        debug_assert_eq!(instance.class, self.model.fields[field].class, "not a field of {id:?}");
        match self.offsets[field] {
            Place::Setting(offset) => Place::Setting(instance.first_setting + offset),
            Place::Variable(offset) => Place::Variable(instance.first_variable + offset),
        }
    }
}
