//! `model.h`: the types of a model, and the functions that set its inputs and read its state.

use super::code::Code;
use super::names::Names;
use crate::model::{ClassId, FieldId, FieldKind, Model, Type};

pub fn file(model: &Model, names: &Names) -> String {
    let mut code = Code::file("The classes of the model. runtime.h says how to run it.");
    code.header("SRA_MODEL_H", "runtime.h", |code| {
        enums(model, names, code);
        scheduler(model, names, code);
        if !model.classes.is_empty() {
            code.open("typedef enum");
            names.classes.iter().for_each(|class| code.line(format!("{},", class.id)));
            code.close("} sra_class;");
            code.blank();
            names.classes.iter().for_each(|c| code.line(format!("typedef struct {0} {0};", c.ty)));
            code.blank();
        }
        for class in model.classes.indices() {
            code.section(model.class_name(class));
            structs(model, names, class, code);
            accessors(model, names, class, code);
        }
    });
    code.finish()
}

fn enums(model: &Model, names: &Names, code: &mut Code) {
    for (id, each) in model.enums.iter_enumerated() {
        code.doc(&each.decl.doc);
        code.open("typedef enum");
        for (value, name) in each.values.iter().zip(&names.values[id]) {
            code.doc(&value.doc);
            code.line(format!("{name},"));
        }
        code.close(format!("}} {};", names.enums[id]));
        code.blank();
    }
}

fn scheduler(model: &Model, names: &Names, code: &mut Code) {
    let scheduler = &model.scheduler;
    let phases = &names.values[scheduler.phase_enum];
    let choices = model.phases().map(|p| scheduler.edges.iter().filter(|e| e.from == p).count());
    code.directive(format!("#define SRA_INITIAL_PHASE {}", phases[scheduler.initial]));
    code.directive(format!("#define SRA_FINAL_PHASE {}", phases[scheduler.last]));
    code.directive(format!(
        "#define SRA_MAX_CHOICES {} /* The most transitions of the scheduler from one phase. */",
        choices.fold(1, usize::max)
    ));
    code.blank();
    code.line("extern const char *const sra_phase_names[];");
    code.blank();
}

fn structs(model: &Model, names: &Names, id: ClassId, code: &mut Code) {
    let class = &model.classes[id];
    let member = |code: &mut Code, id: FieldId| {
        let (field, name) = (&model.fields[id], &names.fields[id].member);
        let remark = match field.kind {
            FieldKind::Input => " /* An input. */",
            FieldKind::Event => " /* An event. */",
            FieldKind::Timer => " /* A timer: the cycles that remain. */",
            _ => "",
        };
        code.doc(&field.decl.doc);
        code.line(match field.ty {
            Type::Set(of) => format!("sra_set {name}; /* Of {}. */", names.classes[of].ty),
            ty => format!("{};{remark}", names.declare(ty, name)),
        });
    };
    let (state, settings): (Vec<_>, Vec<_>) = (class.fields.iter())
        .filter(|&&field| field != class.executed)
        .partition(|&&field| model.fields[field].kind.is_mutable());
    if let Some(config) = &names.classes[id].config {
        code.comment("What a configuration fixes. It can stay in read-only memory.");
        code.open("typedef struct");
        settings.into_iter().for_each(|field| member(code, field));
        code.close(format!("}} {config};"));
        code.blank();
    }
    code.doc(&class.decl.doc);
    code.open(format!("struct {}", names.classes[id].ty));
    code.line("sra_object object;");
    if let Some(config) = &names.classes[id].config {
        code.line(format!("const {config} *config;"));
    }
    state.iter().for_each(|&field| member(code, field));
    for field in state {
        if let Some(name) = names.pending.get(&field) {
            let declaration = names.declare(model.fields[field].ty, name);
            code.line(format!("{declaration}; /* Only for use within a `forall` statement. */"));
        }
    }
    code.close("};");
    code.blank();
}

fn accessors(model: &Model, names: &Names, class: ClassId, code: &mut Code) {
    let ty = &names.classes[class].ty;
    let mut function = |head: String, statement: String| {
        let mut body = Code::body();
        body.line(statement);
        code.function(&format!("static inline {head}"), &body);
    };
    for id in super::inspect::variables(model, class) {
        let (field, own) = (&model.fields[id], &names.fields[id]);
        if field.kind == FieldKind::Input {
            let value = names.declare(field.ty, "value");
            function(
                format!("void {}({ty} *self, {value})", own.setter),
                format!("self->{} = value;", own.member),
            );
        }
        let getter = names.declare(field.ty, &own.getter);
        function(format!("{getter}(const {ty} *self)"), format!("return self->{};", own.member));
    }
}
