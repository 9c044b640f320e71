//! C names for the names of a model: the same where C allows it, and never two alike.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::templates::{HARNESS, TEMPLATES};
use crate::emit::capture::capturing_variables;
use crate::model::{ClassId, EnumId, FieldId, FieldKind, Model, Type, ValueId, VarId};

/// Keywords of C and C++, and what compilers and standard headers define as macros in lower case.
const RESERVED: &str = "\
alignas alignof and and_eq asm auto bitand bitor bool break case catch char class co_await \
co_return co_yield compl complex concept const const_cast consteval constexpr constinit continue \
decltype default delete do double dynamic_cast else enum errno explicit export extern false far \
float for friend goto i386 if imaginary inline int interface L_ctermid L_tmpnam linux long \
math_errhandling mips mutable namespace near new noexcept noreturn not not_eq nullptr offsetof \
operator or or_eq P_tmpdir private protected public register reinterpret_cast requires restrict \
return short signed sizeof sparc static static_assert static_cast stderr stdin stdout struct sun \
switch template this thread_local throw true try typedef typeid typename typeof typeof_unqual union \
unix unreachable unsigned using va_arg va_copy va_end va_list va_start virtual void volatile while \
xor xor_eq";

/// What the generated functions and files declare besides.
const OWN: &str = "sys self it members instance edge sra_class sra_phase sra_configurations";

/// A space in which each name is given out once.
#[derive(Default)]
pub struct Namespace {
    taken: FxHashSet<String>,
}

impl Namespace {
    fn with<'a>(words: impl IntoIterator<Item = &'a str>) -> Self {
        Self { taken: words.into_iter().chain(RESERVED.split(' ')).map(str::to_owned).collect() }
    }

    pub fn fresh(&mut self, wanted: &str) -> String {
        let stem = identifier(wanted);
        let mut name = stem.clone();
        for number in 2.. {
            if self.taken.insert(name.clone()) {
                break;
            }
            name = format!("{}_{number}", stem.trim_end_matches('_'));
            if !name.contains(|c: char| c.is_ascii_lowercase()) {
                name.push('_');
            }
        }
        name
    }
}

/// ASCII, and clear of the families of names that the standard headers keep for themselves.
fn identifier(wanted: &str) -> String {
    let spell =
        |c: char| if c.is_ascii() { c.to_string() } else { format!("u{:04x}", u32::from(c)) };
    let mut name: String = wanted.chars().map(spell).collect();
    if name.starts_with('_') {
        name.insert(0, 'x');
    }
    let may_be_macro = !name.contains(|c: char| c.is_ascii_lowercase()) && name.len() > 1
        || name.starts_with("PRI")
        || name.starts_with("SCN");
    if may_be_macro || name.ends_with("_t") || RESERVED.split(' ').any(|word| word == name) {
        name.push('_');
    }
    name
}

pub struct ClassNames {
    pub ty: String,
    /// The type of its params and sets, if it has any.
    pub config: Option<String>,
    pub id: String,
    members: Namespace,
}

pub struct FieldNames {
    pub member: String,
    pub getter: String,
    pub setter: String,
}

pub struct Names {
    /// Variables are in it too, so that none hides a function.
    pub global: Namespace,
    pub enums: IndexVec<EnumId, String>,
    pub values: IndexVec<EnumId, IndexVec<ValueId, String>>,
    pub classes: IndexVec<ClassId, ClassNames>,
    pub fields: IndexVec<FieldId, FieldNames>,
    pub vars: IndexVec<VarId, String>,
    /// Members that hold a field's next value during a quantified assignment.
    pub pending: FxHashMap<FieldId, String>,
    cursors: Vec<String>,
}

impl Names {
    pub fn new(model: &Model) -> Self {
        let texts = TEMPLATES.iter().map(|(_, text)| *text).chain([HARNESS]);
        let words = texts.flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_'));
        let public = words.filter(|word| word.starts_with("sra_") || word.starts_with("SRA_"));
        let mut global = Namespace::with(public.chain(OWN.split(' ')));

        let (mut enums, mut values) = (IndexVec::new(), IndexVec::new());
        for (id, each) in model.enums.iter_enumerated() {
            let is_phases = id == model.scheduler.phase_enum;
            let name = match is_phases {
                true => "sra_phase".to_owned(),
                false => global.fresh(&format!("sra_{}", each.decl.name)),
            };
            values.push(
                each.values.iter().map(|v| global.fresh(&format!("{name}_{}", v.name))).collect(),
            );
            enums.push(name);
        }
        let mut classes: IndexVec<ClassId, _> = (model.classes.iter())
            .map(|class| {
                let name = &class.decl.name;
                let has_config = class.fields.iter().any(|&f| !model.fields[f].kind.is_mutable());
                ClassNames {
                    ty: global.fresh(&format!("sra_{name}")),
                    config: has_config.then(|| global.fresh(&format!("sra_{name}_config"))),
                    id: global.fresh(&format!("sra_class_{name}")),
                    members: Namespace::with(["object", "config"]),
                }
            })
            .collect();
        let fields = (model.fields.iter())
            .map(|field| {
                let (class, name) = (model.class_name(field.class), &field.decl.name);
                FieldNames {
                    member: match field.kind {
                        FieldKind::Executed => "object.executed".to_owned(),
                        _ => classes[field.class].members.fresh(name),
                    },
                    getter: global.fresh(&format!("sra_{class}_get_{name}")),
                    setter: global.fresh(&format!("sra_{class}_set_{name}")),
                }
            })
            .collect();
        // Variables of the same name hide each other in C just as they do in the model.
        let (mut by_name, capturing) = (FxHashMap::default(), capturing_variables(model));
        let vars = (model.vars.iter_enumerated())
            .map(|(id, var)| {
                let name = by_name.entry((&var.name, capturing.get(&id)));
                name.or_insert_with(|| global.fresh(&var.name)).clone()
            })
            .collect();
        Self {
            global,
            enums,
            values,
            classes,
            fields,
            vars,
            pending: FxHashMap::default(),
            cursors: vec!["it".to_owned()],
        }
    }

    pub fn pending(&mut self, model: &Model, field: FieldId) -> String {
        let members = &mut self.classes[model.fields[field].class].members;
        let fresh = || members.fresh(&format!("next_{}", model.field_name(field)));
        self.pending.entry(field).or_insert_with(fresh).clone()
    }

    /// The cursor of a loop inside so many others, which hides none of theirs.
    pub fn cursor(&mut self, loops: usize) -> String {
        if loops == self.cursors.len() {
            self.cursors.push(self.global.fresh("it"));
        }
        self.cursors[loops].clone()
    }

    /// `sra_int n`, `sra_Sensor *s`.
    pub fn declare(&self, ty: Type, name: &str) -> String {
        match ty {
            Type::Bool => format!("bool {name}"),
            Type::Int => format!("sra_int {name}"),
            Type::Enum(id) => format!("{} {name}", self.enums[id]),
            Type::Object(class) => format!("{} *{name}", self.classes[class].ty),
            Type::Set(_) => format!("const sra_set *{name}"),
            Type::AnyObject => format!("const sra_object *{name}"),
        }
    }

    /// An `sra_int` as a value of a scalar type.
    pub fn narrow(&self, ty: Type, number: &str) -> String {
        match ty {
            Type::Bool => format!("{number} != 0"),
            Type::Enum(id) => format!("({}){number}", self.enums[id]),
            _ => number.to_owned(),
        }
    }
}
