//! C names for the names of a model: the same where C allows it, and never two alike.

use std::collections::BTreeMap;

use index_vec::IndexVec;
use num_bigint::BigInt;
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::integer;
use super::templates::{HARNESS, TEMPLATES};
use crate::emit::capture::capturing_variables;
use crate::model::{
    ClassId, EnumId, FieldId, FieldKind, IntRange, Link, Model, Type, ValueId, VarId,
};
use crate::syntax::Diagnostic;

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
const OWN: &str = "sys self it members instance edge is_first sra_class sra_phase sra_configurations \
SRA_PAST";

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

/// The range of a field.
pub struct Range {
    /// The narrowest type that holds it.
    pub ty: &'static str,
    /// `0, 20`.
    pub limits: String,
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
    /// Members that link the instances which a quantified assignment has yet to write.
    pub chains: FxHashMap<ClassId, String>,
    pub ranges: FxHashMap<FieldId, Range>,
    /// Members that say of an input that its setter was last given a value outside its range.
    pub refused: FxHashMap<FieldId, String>,
    /// The memories and the constants that the C reads.
    pub memories: BTreeMap<FieldId, String>,
    pub constants: BTreeMap<usize, String>,
    shared_memories: Namespace,
    cursors: Vec<String>,
    holders: Vec<String>,
}

impl Names {
    pub fn new(model: &Model, errors: &mut Vec<Diagnostic>) -> Self {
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
        let mut fields: IndexVec<FieldId, _> = (model.declared_fields())
            .map(|(_, field)| {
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
        for id in model.fields.indices().skip(fields.len()) {
            let order =
                model.ordered_by(id).map(|list| format!("{}_in_order", model.field_name(list)));
            let member = order.map(|it| classes[model.fields[id].class].members.fresh(&it));
            let (getter, setter) = Default::default();
            fields.push(FieldNames { member: member.unwrap_or_default(), getter, setter });
        }
        let (mut ranges, mut refused) = (FxHashMap::default(), FxHashMap::default());
        for (&id, range) in &model.additions.ranges {
            let field = &model.fields[id];
            let limits = [&range.low, &range.high].map(|it| integer(it, field.decl.span, errors));
            ranges.insert(id, Range { ty: narrowest(range), limits: limits.join(", ") });
            if field.kind == FieldKind::Input {
                let name = format!("{}_is_refused", field.decl.name);
                refused.insert(id, classes[field.class].members.fresh(&name));
            }
        }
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
            chains: FxHashMap::default(),
            ranges,
            refused,
            memories: BTreeMap::new(),
            constants: BTreeMap::new(),
            shared_memories: Namespace::default(),
            cursors: vec!["it".to_owned()],
            holders: vec![],
        }
    }

    pub fn chain(&mut self, class: ClassId) -> String {
        let members = &mut self.classes[class].members;
        self.chains.entry(class).or_insert_with(|| members.fresh("next_member")).clone()
    }

    pub fn memory(&mut self, model: &Model, field: FieldId) -> String {
        let members = match model.owners(field)[..] {
            [class] => &mut self.classes[class].members,
            _ => &mut self.shared_memories,
        };
        self.memories.entry(field).or_insert_with(|| members.fresh(model.field_name(field))).clone()
    }

    pub fn constant(&mut self, model: &Model, index: usize) -> String {
        let name = &model.additions.constants[index].decl.name;
        let fresh = || self.global.fresh(&format!("sra_{name}"));
        self.constants.entry(index).or_insert_with(fresh).clone()
    }

    /// Names a parameter of a memory by its position, so that no variable in the memory hides it.
    pub fn name_holder(&mut self, param: VarId, index: usize) {
        if index == self.holders.len() {
            self.holders.push(self.global.fresh("each"));
        }
        self.vars[param].clone_from(&self.holders[index]);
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

    /// The same for a field or a memory: `uint8_t level`, `sra_Route *owner`.
    pub fn declare_stored(&self, model: &Model, field: FieldId, name: &str) -> String {
        let is_pointer = model.link(field) == Some(Link::Optional) || model.is_hidden(field);
        match (model.fields[field].ty, self.ranges.get(&field)) {
            (_, Some(range)) => format!("{} {name}", range.ty),
            (Type::Set(class), _) if is_pointer => self.declare(Type::Object(class), name),
            (Type::Set(_), _) => format!("sra_set {name}"),
            (ty, _) => self.declare(ty, name),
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

fn narrowest(range: &IntRange) -> &'static str {
    let types = [
        ("uint8_t", 0, i64::from(u8::MAX)),
        ("int8_t", i8::MIN.into(), i8::MAX.into()),
        ("uint16_t", 0, u16::MAX.into()),
        ("int16_t", i16::MIN.into(), i16::MAX.into()),
        ("uint32_t", 0, u32::MAX.into()),
        ("int32_t", i64::from(i32::MIN), i32::MAX.into()),
    ];
    let fits = |low, high| BigInt::from(low) <= range.low && range.high <= BigInt::from(high);
    types.into_iter().find(|&(_, low, high)| fits(low, high)).map_or("sra_int", |it| it.0)
}
