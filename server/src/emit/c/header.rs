//! `model.h`: the types of a model, and the functions that set its inputs and read its state.

use super::code::{Code, integer};
use super::names::Names;
use crate::emit::source;
use crate::model::{ClassId, ExprKind, FieldId, FieldKind, Link, Model, Type};
use crate::syntax::Diagnostic;

pub fn opening(remark: &str) -> String {
    let mut code = Code::file("The classes of the model. runtime.h says how to run it.");
    code.comment(remark);
    code.blank();
    code.text
}

pub fn declarations(model: &Model, names: &Names, errors: &mut Vec<Diagnostic>) -> String {
    let mut code = Code::default();
    code.header("SRA_MODEL_H", "runtime.h", |code| {
        enums(model, names, code);
        constants(model, names, code, errors);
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
        shared_memories(model, names, code);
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

fn constants(model: &Model, names: &Names, code: &mut Code, errors: &mut Vec<Diagnostic>) {
    for (&index, name) in &names.constants {
        let (decl, value) =
            (&model.additions.constants[index].decl, &model.additions.constants[index].value);
        let text = if let ExprKind::Int(number) = &value.kind {
            integer(number, decl.span, errors)
        } else if let ExprKind::Enum(of, value) = value.kind {
            names.values[of][value].clone()
        } else {
            matches!(value.kind, ExprKind::Bool(true)).to_string()
        };
        code.doc(&decl.doc);
        code.line(format!("static const {} = {text};", names.declare(value.ty, name)));
    }
    if !names.constants.is_empty() {
        code.blank();
    }
}

/// The memories that take no instance, or several.
fn shared_memories(model: &Model, names: &Names, code: &mut Code) {
    let shared = names.memories.iter().filter(|it| model.owners(*it.0).len() != 1);
    if shared.clone().next().is_none() {
        return;
    }
    code.comment("What a configuration remembers that is not about one instance.");
    code.open("typedef struct");
    for (&field, name) in shared {
        let holders = &model.hidden.memories[&field].params;
        let holders: Vec<_> = holders.iter().map(|&it| model.vars[it].name.clone()).collect();
        code.comment(&source::memory(model, field, &holders));
        let name = if holders.is_empty() { name.clone() } else { format!("*{name}") };
        code.line(names.declare_stored(model, field, &name) + ";");
    }
    code.close("} sraRt_past;");
    code.blank();
    code.directive("#define SRA_PAST(sys) ((sraRt_past *)(sys)->configuration->past)\n");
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
        let remark = match (field.kind, field.ty, model.range(id)) {
            (FieldKind::Input, _, Some(range)) => format!(" /* An input, in {range}. */"),
            (_, _, Some(range)) => format!(" /* In {range}. */"),
            (FieldKind::Input, ..) => " /* An input. */".to_owned(),
            (FieldKind::Event, ..) => " /* An event. */".to_owned(),
            (FieldKind::Timer, ..) => " /* A timer: the cycles that remain. */".to_owned(),
            _ if model.link(id) == Some(Link::Optional) => " /* NULL for none. */".to_owned(),
            (_, Type::Set(of), _) => format!(" /* Of {}. */", names.classes[of].ty),
            _ => String::new(),
        };
        code.doc(&field.decl.doc);
        code.line(format!("{};{remark}", names.declare_stored(model, id, name)));
        if let Some(order) = model.hidden.orders.get(&id) {
            let name = &names.fields[order.field].member;
            code.line(format!("sra_set {name}; /* The same, in the order of the list. */"));
        }
        if let Some(flag) = names.refused.get(&id) {
            code.line(format!("bool {flag}; /* Its setter was last given a value outside. */"));
        }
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
    for (&field, name) in names.memories.iter().filter(|it| model.owners(*it.0) == [id]) {
        code.comment(&source::memory(model, field, &["this".to_owned()]));
        code.line(names.declare_stored(model, field, name) + ";");
    }
    let pending = |it| Some(names.declare_stored(model, it, names.pending.get(&it)?));
    let chain = names.chains.get(&id).map(|name| names.declare(Type::Object(id), name));
    for declaration in state.into_iter().filter_map(pending).chain(chain) {
        code.line(format!("{declaration}; /* Only for use within a `forall` statement. */"));
    }
    code.close("};");
    code.blank();
}

fn accessors(model: &Model, names: &Names, class: ClassId, code: &mut Code) {
    let ty = &names.classes[class].ty;
    let mut function = |head: String, statements: Vec<String>| {
        let mut body = Code::body();
        statements.iter().for_each(|it| body.line(it));
        code.function(&format!("static inline {head}"), &body);
    };
    for id in super::inspect::variables(model, class) {
        let (field, own) = (&model.fields[id], &names.fields[id]);
        if field.kind == FieldKind::Input {
            let value = names.declare(field.ty, "value");
            let member = &own.member;
            let statements = match names.ranges.get(&id).zip(names.refused.get(&id)) {
                Some((range, flag)) => vec![
                    format!("self->{flag} = !sraRt_within(value, {});", range.limits),
                    format!("if (!self->{flag}) {{ self->{member} = ({})value; }}", range.ty),
                ],
                None => vec![format!("self->{member} = value;")],
            };
            function(format!("void {}({ty} *self, {value})", own.setter), statements);
        }
        let getter = names.declare_stored(model, id, &own.getter);
        function(
            format!("{getter}(const {ty} *self)"),
            vec![format!("return self->{};", own.member)],
        );
    }
}
