//! `configurations.h` and `.c`: the instances of each `configuration` block, as static data.

use index_vec::IndexVec;

use super::code::{Code, integer, string};
use super::names::Names;
use crate::model::{Configuration, InstanceId, Link, Model};
use crate::run::{System, Value};
use crate::syntax::Diagnostic;

pub fn files(model: &Model, names: &mut Names, errors: &mut Vec<Diagnostic>) -> (String, String) {
    let mut header =
        Code::file("The configurations, and their instances. Each meets every constraint.");
    let mut source = Code::file("The tables of the configurations.");
    source.directive("#include \"configurations.h\"\n");
    let mut all = vec![];
    header.header("SRA_CONFIGURATIONS_H", "model.h", |header| {
        for configuration in &model.configurations {
            let name = names.global.fresh(&format!("sra_{}", configuration.decl.name));
            let instances = (configuration.instances.iter())
                .map(|instance| names.global.fresh(&format!("{name}_{}", instance.name)))
                .collect();
            all.push(format!("&{name}"));
            let system = System::of(model, configuration);
            let mut table =
                Table { system, configuration, name, instances, names, code: &mut source };
            table.declare(header);
            table.define(errors);
        }
        header.comment("Ends with NULL.");
        header.line("extern const sra_configuration *const sra_configurations[];");
        header.blank();
    });
    all.push("NULL".to_owned());
    source.table("const sra_configuration *const sra_configurations[]", &all);
    (header.finish(), source.finish())
}

struct Table<'a> {
    system: System<'a>,
    configuration: &'a Configuration,
    name: String,
    instances: IndexVec<InstanceId, String>,
    names: &'a mut Names,
    code: &'a mut Code,
}

impl Table<'_> {
    fn declare(&self, header: &mut Code) {
        header.doc(&self.configuration.decl.doc);
        header.line(format!("extern const sra_configuration {};", self.name));
        for (instance, name) in self.configuration.instances.iter().zip(&self.instances) {
            header.line(format!("extern {} {name};", self.names.classes[instance.class].ty));
        }
        header.blank();
    }

    fn define(&mut self, errors: &mut Vec<Diagnostic>) {
        let (model, title) = (self.system.model, &self.configuration.decl.name);
        self.code.section(title);
        self.instances.indices().for_each(|instance| self.instance(instance, errors));

        let instances = self.set("instances", &self.system.instances().clone());
        let mut classes = vec![];
        for id in model.classes.indices() {
            let members = self.system.instances_of(id).clone();
            let set = self.set(&format!("All_{}", model.class_name(id)), &members);
            classes.push(format!("[{}] = {set}", self.names.classes[id].id));
        }
        let mut by_class = "NULL".to_owned();
        if !classes.is_empty() {
            by_class = self.private("by_class");
            self.code.table(&format!("static const sra_set {by_class}[]"), &classes);
        }
        let past = self.past(errors);
        let head = format!("const sra_configuration {}", self.name);
        self.code.table(&head, &[string(title), instances, by_class, past]);
        self.code.blank();
    }

    /// Defines the memories that are not about one instance, and returns their address.
    fn past(&mut self, errors: &mut Vec<Diagnostic>) -> String {
        let (model, mut members) = (self.system.model, vec![]);
        let memories = self.names.memories.clone();
        errors.extend(self.system.oversize(memories.keys().copied(), self.configuration));
        let shared = memories.iter().filter(|it| model.owners(*it.0).len() != 1);
        for (&field, member) in shared {
            let (mut value, count) = ("0".to_owned(), self.system.entry_count(field));
            if !model.owners(field).is_empty() && count > 0 {
                value = self.private(member);
                let array = self.names.declare_stored(model, field, &format!("{value}[{count}]"));
                self.code.line(format!("static {array};"));
            }
            members.push(format!(".{member} = {value}"));
        }
        if members.is_empty() {
            return "NULL".to_owned();
        }
        let name = self.private("past");
        self.code.table(&format!("static sraRt_past {name}"), &members);
        format!("&{name}")
    }

    fn instance(&mut self, id: InstanceId, errors: &mut Vec<Diagnostic>) {
        let (model, instance) = (self.system.model, &self.configuration.instances[id]);
        let class_id = &self.names.classes[instance.class].id;
        let mut members = vec![format!(
            ".object = {{.name = {}, .id = {}, .class_id = {class_id}}}",
            string(&instance.name),
            id.index()
        )];
        if let Some(config) = self.names.classes[instance.class].config.clone() {
            let mut settings = vec![];
            for &field in &model.classes[instance.class].fields {
                if model.fields[field].kind.is_mutable() {
                    continue;
                }
                let stem = format!("{}_{}", instance.name, model.field_name(field));
                let value = match self.system.setting(id, field).clone() {
                    Value::Bool(b) => b.to_string(),
                    Value::Int(n) => integer(&n.to_big(), instance.span, errors),
                    Value::Enum(of, value) => self.names.values[of][value].clone(),
                    Value::Object(other) => format!("&{}", self.instances[other]),
                    Value::Set(set) if model.link(field) == Some(Link::Optional) => {
                        set.first().map_or("NULL".into(), |&it| format!("&{}", self.instances[it]))
                    }
                    Value::Set(set) => self.set(&stem, &set),
                };
                settings.push(format!(".{} = {value}", self.names.fields[field].member));
                if let Some(order) = model.hidden.orders.get(&field) {
                    let members = self.system.members(id, field);
                    let value = self.array("SRA_IN_ORDER", &format!("{stem}_in_order"), &members);
                    settings.push(format!(".{} = {value}", self.names.fields[order.field].member));
                }
            }
            let name = self.private(&format!("{}_config", instance.name));
            self.code.table(&format!("static const {config} {name}"), &settings);
            members.push(format!(".config = &{name}"));
        }
        let head = format!("{} {}", self.names.classes[instance.class].ty, self.instances[id]);
        self.code.table(&head, &members);
        self.code.blank();
    }

    fn set(&mut self, wanted: &str, set: &[InstanceId]) -> String {
        self.array("SRA_MEMBERS", wanted, set)
    }

    /// Defines the array of a set, and returns its initializer.
    fn array(&mut self, initializer: &str, wanted: &str, set: &[InstanceId]) -> String {
        if set.is_empty() {
            return "SRA_NO_MEMBERS".to_owned();
        }
        let name = self.private(wanted);
        let members: Vec<_> =
            set.iter().map(|&member| format!("&{}", self.instances[member])).collect();
        self.code.table(&format!("static void *const {name}[]"), &members);
        format!("{initializer}({name})")
    }

    fn private(&mut self, wanted: &str) -> String {
        self.names.global.fresh(&format!("{}_{wanted}", self.configuration.decl.name))
    }
}
