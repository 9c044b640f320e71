//! `inspect.c`: the variables of each class by number, for the driver and for co-simulation.

use std::collections::BTreeSet;

use super::code::{Code, string};
use super::names::Names;
use crate::model::{ClassId, FieldId, FieldKind, Model, Type};

/// The mutable fields but `executed`, in the order in which C numbers them.
pub fn variables(model: &Model, class: ClassId) -> impl Iterator<Item = FieldId> {
    let class = &model.classes[class];
    let fields = class.fields.iter().copied();
    fields.filter(|&field| model.fields[field].kind.is_mutable() && field != class.executed)
}

pub fn file(model: &Model, names: &Names) -> String {
    let mut code = Code::file("The variables of any instance, by number and by name.");
    code.directive("#include \"inspect.h\"\n");
    tables(model, names, &mut code);

    let mut body = Code::body();
    body.open("switch (object->class_id)");
    for class in &names.classes {
        body.outdented(format!("case {}: return fields_of_{};", class.id, class.ty));
    }
    body.outdented("default: return NULL;");
    body.close("}");
    code.function("const sra_field *sra_fields(const sra_object *object)", &body);

    let mut body = by_field(model, names, |field| {
        let value = format!("{}(instance)", names.fields[field].getter);
        Some(match model.fields[field].ty {
            Type::Set(_) => format!("return sraRt_number_of({value});"),
            _ => format!("return {value};"),
        })
    });
    body.line("return 0;");
    code.function("sra_int sra_read(const void *instance, size_t field)", &body);

    let mut body = by_field(model, names, |id| {
        let (field, setter) = (&model.fields[id], &names.fields[id].setter);
        let value = names.narrow(field.ty, "value");
        (field.kind == FieldKind::Input).then(|| format!("{setter}(instance, {value}); break;"))
    });
    if model.fields.iter().all(|field| field.kind != FieldKind::Input) {
        body.line("(void)value;");
    }
    code.function("void sra_write(void *instance, size_t field, sra_int value)", &body);
    code.finish()
}

fn tables(model: &Model, names: &Names, code: &mut Code) {
    let values_of = |ty| match ty {
        Type::Bool => "values_of_bool".to_owned(),
        Type::Enum(id) => format!("values_of_{}", names.enums[id]),
        _ => "NULL".to_owned(),
    };
    let all = model.classes.indices().flat_map(|class| variables(model, class));
    for ty in all.map(|field| model.fields[field].ty).collect::<BTreeSet<_>>() {
        let mut values: Vec<_> = match ty {
            Type::Bool => vec![string("false"), string("true")],
            Type::Enum(id) => {
                model.enums[id].values.iter().map(|value| string(&value.name)).collect()
            }
            _ => continue,
        };
        values.push("NULL".to_owned());
        code.table(&format!("static const char *const {}[]", values_of(ty)), &values);
    }
    code.blank();
    for (id, class) in names.classes.iter_enumerated() {
        let rows = variables(model, id).map(|field| &model.fields[field]).map(|field| {
            let (name, is_input) = (string(&field.decl.name), field.kind == FieldKind::Input);
            let is_reference = matches!(field.ty, Type::Set(_));
            format!("{{{name}, {is_input}, {}, {is_reference}}}", values_of(field.ty))
        });
        let rows: Vec<_> = rows.chain(["{NULL, false, NULL, false}".to_owned()]).collect();
        code.rows(&format!("static const sra_field fields_of_{}[]", class.ty), &rows);
        code.blank();
    }
}

/// A switch on the class of `instance`, and in each case a switch on `field`.
fn by_field(model: &Model, names: &Names, action: impl Fn(FieldId) -> Option<String>) -> Code {
    let mut body = Code::body();
    let mut is_empty = true;
    body.open("switch (((const sra_object *)instance)->class_id)");
    for (id, class) in names.classes.iter_enumerated() {
        let cases: Vec<_> = (variables(model, id).enumerate())
            .filter_map(|(number, field)| Some(format!("case {number}: {}", action(field)?)))
            .collect();
        if !cases.is_empty() {
            is_empty = false;
            body.outdented(format!("case {}:", class.id));
            body.open("switch (field)");
            cases.iter().for_each(|case| body.outdented(case));
            body.outdented("default: break;");
            body.close("}");
            body.line("break;");
        }
    }
    body.outdented("default:");
    body.line("break;");
    body.close("}");
    if is_empty {
        body.line("(void)field;");
    }
    body
}
