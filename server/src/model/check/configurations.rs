//! `configuration` blocks: instances, and the values of their params and sets.

use super::constants::Value;
use super::*;

/// The instances of a configuration. One of an unknown class has no id.
type Instances<'a> = Namespace<'a, Option<(InstanceId, ClassId)>>;

impl<'a> Checker<'a> {
    pub(super) fn configuration(&mut self, item: &'a Item) {
        let signature = format!("configuration {}", self.text(item.name));
        let def = self.enter(DefKind::Configuration, item, signature);
        self.open_container(item, def);

        let mut instances = IndexVec::new();
        let mut names = Instances::default();
        let mut groups = vec![];
        for member in item.members() {
            let ItemKind::Instances(group) = &member.kind else { continue };
            let class = self.class_named(group.class);
            let first = instances.next_idx();
            for &range in &group.names {
                let (name, span) = (self.text(range), self.span(range));
                let signature = format!("{name} : {}", self.text(group.class));
                let def = self.define(DefKind::Instance, range, member.range, signature);
                self.symbols.definitions[def].ty = class.map(Type::Object);
                let instance = class.map(|class| {
                    let instance = Instance { name: name.into(), span, class, settings: vec![] };
                    (instances.push(instance), class)
                });
                let earlier = register(&mut names, name, instance, def);
                self.refuse_duplicate(def, earlier);
            }
            groups.extend(class.map(|class| (group, class, first..instances.next_idx())));
        }
        for (group, class, ids) in groups {
            let settings = self.settings(group, class, &names);
            instances[ids].iter_mut().for_each(|instance| instance.settings = settings.clone());
        }
        self.model.configurations.push(Configuration { decl: self.decl(def), instances });
    }

    fn settings(
        &mut self,
        group: &surface::Instances,
        class: ClassId,
        names: &Instances<'a>,
    ) -> Vec<(FieldId, Setting)> {
        if let Some(braces) = group.braces {
            self.expect(braces, Expected::Setting(class));
        }
        let mut settings = vec![];
        let mut given = FxHashMap::default();
        let mut all_known = true;
        for (name, value) in &group.settings {
            self.expect(*name, Expected::Setting(class));
            let Some(field) = self.settable(class, *name) else {
                all_known = false;
                continue;
            };
            if let Some(earlier) = given.insert(field, *name) {
                let message = format!("`{}` is given twice", self.text(*name));
                let error = self.error("duplicate-name", *name, message);
                self.errors
                    .push(error.label(self.span(earlier), "also given here").help("keep one"));
            }
            let link = self.model.link(field);
            let setting = self.type_of(field).and_then(|ty| self.setting(value, ty, link, names));
            self.is_partial |= setting.is_none();
            settings.extend(setting.map(|setting| (field, setting)));
        }
        for &field in &self.model.classes[class].fields {
            let is_optional = self.model.link(field) == Some(Link::Optional);
            if is_optional
                && !self.model.fields[field].kind.is_mutable()
                && !given.contains_key(&field)
            {
                settings.push((field, Setting::Set(vec![])));
            }
        }
        let is_missing = |field: &&FieldId| {
            self.model.fields[**field].kind == FieldKind::Param
                && !given.contains_key(*field)
                && self.model.link(**field).is_none()
                && self.own_field(class, self.model.field_name(**field)) == Some(**field)
                && self.type_of(**field).is_some()
        };
        let fields = self.model.classes[class].fields.iter();
        let missing: Vec<_> =
            fields.filter(is_missing).map(|&f| self.model.field_name(f)).collect();
        if all_known && let Some(first) = missing.first() {
            let instance = self.text(group.names[0]);
            let message =
                format!("`{instance}` has no value for {}", listed(missing.iter().copied()));
            let help = format!("every param needs one: write `{{ {first} = … }}` after the class");
            self.errors.push(self.error("missing-param", group.names[0], message).help(help));
        }
        settings
    }

    fn settable(&mut self, class: ClassId, name: Range) -> Option<FieldId> {
        let text = self.text(name);
        let Some(field) = self.own_field(class, text) else {
            let owner = self.model.class_name(class);
            let message = format!("`{owner}` has no param or set `{text}`");
            let error = self.error("unknown-name", name, message).help("declare it in the class");
            return self.unknown(error, |this| {
                names_in(&this.members[class], |member| {
                    matches!(member, Member::Field(f) if !this.model.fields[f].kind.is_mutable())
                })
            });
        };
        self.refer_to_write(name, self.field_defs[field]);
        if !self.model.fields[field].kind.is_mutable() {
            return Some(field);
        }
        let message = format!("a configuration cannot set {}", self.model.fields[field].describe());
        let help = "it sets only params and sets; a variable can start from a param";
        self.fail(self.error("invalid-setting", name, message).help(help))
    }

    fn setting(
        &mut self,
        value: &surface::Expr,
        ty: Type,
        link: Option<Link>,
        names: &Instances<'a>,
    ) -> Option<Setting> {
        use surface::ExprKind as Written;
        self.expect(value.range, Expected::Value(Some(ty)));
        let value = value.without_parentheses();
        let help = match ty {
            Type::Object(class) if matches!(value.kind, Written::Name) => {
                return self.instance(value.range, class, names).map(Setting::Object);
            }
            Type::Object(_) => "name one instance of this configuration",
            Type::Set(class) if link == Some(Link::Optional) => {
                let name = self.text(value.range);
                if name == "none" && !names.contains_key(name) {
                    return Some(Setting::Set(vec![]));
                } else if let Written::Name = value.kind {
                    self.expect(value.range, Expected::Value(Some(Type::Object(class))));
                    return Some(Setting::Set(vec![self.instance(value.range, class, names)?]));
                }
                "name one instance of this configuration, or write `none`"
            }
            Type::Set(class) => match (&value.kind, link) {
                (Written::Set(elements) | Written::List(elements), _) => {
                    return self.members(value, elements, class, link.is_some(), names);
                }
                (_, Some(_)) => "list its instances in order, as in `[a, b]` or `[]`",
                (_, None) => "list its instances in braces, as in `{a, b}` or `{}`",
            },
            Type::Bool | Type::Int | Type::Enum(_) | Type::AnyObject => {
                let typed = self.flawless(|this| this.check_if_known(value, Some(ty)))?;
                let help = "write the value itself, or a formula of numbers and constants";
                return Some(match self.known(&typed, "a setting", help)? {
                    Value::Bool(it) => Setting::Bool(it),
                    Value::Int(it) => Setting::Int(it),
                    Value::Enum(_, it) => Setting::Enum(it),
                });
            }
        };
        let shown = self.symbols.linked_type_name(ty, link);
        let message = format!("expected a plain value of type `{shown}`");
        self.fail(self.error("invalid-setting", value.range, message).help(help))
    }

    fn members(
        &mut self,
        whole: &surface::Expr,
        elements: &[surface::Expr],
        class: ClassId,
        is_list: bool,
        names: &Instances<'a>,
    ) -> Option<Setting> {
        self.expect(whole.range, Expected::Value(Some(Type::Object(class))));
        let (mut members, mut seen) = (vec![], FxHashMap::default());
        for element in elements {
            let member = self.setting(element, Type::Object(class), None, names);
            let Some(Setting::Object(id)) = member else { continue };
            match seen.insert(id, element.range) {
                Some(earlier) if is_list => self.refuse_repeat(element.range, earlier),
                Some(_) => {}
                None => members.push(id),
            }
        }
        if !is_list {
            members.sort();
        }
        let (message, help, brackets) = if is_list
            && matches!(whole.kind, surface::ExprKind::Set(_))
        {
            ("a list is written in `[…]`", "its members are in order, as in `[a, b]`", ['[', ']'])
        } else if !is_list && matches!(whole.kind, surface::ExprKind::List(_)) {
            let help = "write `{a, b}`; to keep an order, declare the field as a `List<C>`";
            ("a set is written in `{…}`", help, ['{', '}'])
        } else {
            return Some(Setting::Set(members));
        };
        let error = self.error("invalid-setting", whole.range, message).help(help);
        self.fail(self.with_brackets(error, brackets))
    }

    fn instance(
        &mut self,
        name: Range,
        class: ClassId,
        names: &Instances<'a>,
    ) -> Option<InstanceId> {
        let text = self.text(name);
        let Some(&(instance, def)) = names.get(text) else {
            let message = format!("this configuration has no instance `{text}`");
            let help = format!("declare it with `{text} : {}`", self.model.class_name(class));
            return self.unknown(self.error("unknown-name", name, message).help(help), |_| {
                names_in(names, |instance| instance.is_some_and(|(_, of)| of == class))
            });
        };
        self.refer(name, def);
        match instance? {
            (id, of) if of == class => Some(id),
            (_, of) => self.fail(self.mismatch(name, Type::Object(class), Type::Object(of))),
        }
    }
}
