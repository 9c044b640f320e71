//! The enums, classes and fields of a random model, and a configuration that fits them.

use std::ops::RangeInclusive;

use fastrand::Rng;
use sra::model::FieldKind;

use super::Names;
use super::expressions::{Past, Reads};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ty {
    Bool,
    Int,
    Enum(usize),
    Object(usize),
    Set(usize),
    Optional(usize),
}

#[derive(Clone)]
pub struct Field {
    pub name: String,
    pub kind: FieldKind,
    pub ty: Ty,
    /// For a set: the sizes that a constraint will allow.
    pub size: Option<RangeInclusive<usize>>,
    pub range: Option<RangeInclusive<i32>>,
    pub is_list: bool,
}

#[derive(Clone)]
pub struct Enum {
    pub name: String,
    pub values: Vec<String>,
}

#[derive(Clone)]
pub struct Class {
    pub name: String,
    /// The index of its enum of locations.
    pub locations: usize,
    pub fields: Vec<Field>,
}

/// A predicate, a function or a method.
#[derive(Clone)]
pub struct Routine {
    pub name: String,
    pub class: Option<usize>,
    pub params: Vec<Ty>,
    pub result: Ty,
    pub reads: Reads,
    pub past: Past,
}

pub struct Shape {
    pub enums: Vec<Enum>,
    pub classes: Vec<Class>,
    /// The first is initial and the last final.
    pub phases: Vec<String>,
    /// Those declared so far, so that none is recursive.
    pub predicates: Vec<Routine>,
    pub methods: Vec<Routine>,
    /// The first, if there is one, is a positive number.
    pub constants: Vec<(String, Ty)>,
}

impl Shape {
    pub fn random(rng: &mut Rng, names: &mut Names) -> Self {
        let count = [1, 1, 2, 2, 2, 3][rng.usize(..6)];
        // One enum of locations for each class, and one more for data.
        let enums = (0..=count)
            .map(|_| Enum {
                name: names.fresh("E"),
                values: (0..[1, 2, 2, 3, 3][rng.usize(..5)]).map(|_| names.fresh("V")).collect(),
            })
            .collect();
        let classes = (0..count).map(|index| class(rng, names, index, count)).collect();
        let phases = (0..[2, 2, 3, 3, 4][rng.usize(..5)]).map(|_| names.fresh("P")).collect();
        Self { enums, classes, phases, predicates: vec![], methods: vec![], constants: vec![] }
    }

    /// Adds ranges, lists and optional references.
    pub fn extend(&mut self, rng: &mut Rng, names: &mut Names) {
        let count = self.classes.len();
        for (index, class) in self.classes.iter_mut().enumerate() {
            let kinds = [(FieldKind::Var, "w", 45), (FieldKind::Param, "q", 20)];
            for (kind, stem, percent) in kinds {
                if rng.u32(..100) < percent {
                    let target = if rng.bool() { index } else { rng.usize(..count) };
                    class.fields.push(field(names.fresh(stem), kind, Ty::Optional(target)));
                }
            }
            if class.fields.iter().all(|it| it.kind != FieldKind::Input) && rng.bool() {
                class.fields.push(field(names.fresh("i"), FieldKind::Input, Ty::Bool));
            }
            for field in &mut class.fields {
                field.is_list = field.kind == FieldKind::Set && rng.u32(..100) < 40;
                let ranges = match (field.kind, field.ty) {
                    (FieldKind::Var, Ty::Int) => [0..=2, -1..=3, -4..=200, 1..=3],
                    (FieldKind::Input | FieldKind::Param, Ty::Int) => [1..=2, 1..=3, 0..=1, -1..=1],
                    _ => continue,
                };
                field.range = ranges.get(rng.usize(..6)).cloned();
            }
        }
    }

    pub fn type_name(&self, ty: Ty) -> String {
        match ty {
            Ty::Bool => "Bool".to_owned(),
            Ty::Int => "Int".to_owned(),
            Ty::Enum(index) => self.enums[index].name.clone(),
            Ty::Object(class) => self.classes[class].name.clone(),
            Ty::Set(class) => format!("Set<{}>", self.classes[class].name),
            Ty::Optional(class) => format!("{}?", self.classes[class].name),
        }
    }

    pub fn literal(&self, rng: &mut Rng, ty: Ty) -> String {
        match ty {
            Ty::Bool => rng.bool().to_string(),
            Ty::Int => [-1, 0, 0, 1, 1, 2, 3][rng.usize(..7)].to_string(),
            Ty::Enum(index) => {
                let values = &self.enums[index].values;
                values[rng.usize(..values.len())].clone()
            }
            Ty::Optional(_) => "none".to_owned(),
            Ty::Object(_) | Ty::Set(_) => unreachable!("only scalars have literals"),
        }
    }

    pub fn configuration(&self, rng: &mut Rng, names: &mut Names) -> String {
        let instances: Vec<Vec<String>> = (self.counts(rng).into_iter())
            .map(|count| (0..count).map(|_| names.fresh("o")).collect())
            .collect();
        let mut text = "configuration sample {\n".to_owned();
        for (class, members) in self.classes.iter().zip(&instances) {
            for name in members {
                let settings: Vec<_> = (class.fields.iter().filter(|f| !f.kind.is_mutable()))
                    .map(|field| {
                        format!("{} = {}", field.name, self.setting(rng, field, &instances))
                    })
                    // Half of the optional references that are `none` are so by default.
                    .filter(|it| !it.ends_with("= none") || (it.len() + name.len()) % 2 == 0)
                    .collect();
                text += &format!("  {name} : {} {{ {} }}\n", class.name, settings.join(", "));
            }
        }
        text + "}\n"
    }

    /// How many instances each class has: few, but enough for every reference and bounded set.
    fn counts(&self, rng: &mut Rng) -> Vec<usize> {
        let options: &[usize] = if self.classes.len() == 1 { &[1, 2, 2, 3] } else { &[0, 1, 1, 2] };
        let mut counts: Vec<_> = self.classes.iter().map(|_| options[rng.usize(..4)]).collect();
        counts[0] = counts[0].max(1);
        for _ in &self.classes {
            for (index, class) in self.classes.iter().enumerate() {
                for field in &class.fields {
                    let (target, least) = match (field.ty, &field.size) {
                        (Ty::Object(target), _) => (target, 1),
                        (Ty::Set(target), Some(size)) => (target, *size.start()),
                        _ => continue,
                    };
                    counts[target] = counts[target].max(least * counts[index].min(1));
                }
            }
        }
        counts
    }

    fn setting(&self, rng: &mut Rng, field: &Field, instances: &[Vec<String>]) -> String {
        match field.ty {
            Ty::Object(class) => instances[class][rng.usize(..instances[class].len())].clone(),
            Ty::Set(class) => {
                let mut members = instances[class].clone();
                rng.shuffle(&mut members);
                let size = rng.usize(..=members.len()).max(rng.usize(..=members.len()));
                let bounds = field.size.clone().unwrap_or(0..=size);
                members.truncate(size.clamp(*bounds.start(), *bounds.end()));
                let members = members.join(", ");
                if field.is_list { format!("[{members}]") } else { format!("{{{members}}}") }
            }
            Ty::Optional(class) => {
                let members = &instances[class];
                members.get(rng.usize(..=members.len())).map_or("none", |it| it).to_owned()
            }
            scalar => match field.range.clone() {
                Some(range) => rng.i32(range).to_string(),
                None => self.literal(rng, scalar),
            },
        }
    }
}

fn field(name: String, kind: FieldKind, ty: Ty) -> Field {
    Field { name, kind, ty, size: None, range: None, is_list: false }
}

fn class(rng: &mut Rng, names: &mut Names, index: usize, classes: usize) -> Class {
    let mut fields = vec![
        field("location".to_owned(), FieldKind::Location, Ty::Enum(index)),
        field("executed".to_owned(), FieldKind::Executed, Ty::Bool),
    ];
    let kinds = [
        (FieldKind::Var, "v", 100),
        (FieldKind::Var, "v", 70),
        (FieldKind::Var, "v", 25),
        (FieldKind::Input, "i", 50),
        (FieldKind::Event, "e", 50),
        (FieldKind::Event, "e", 10),
        (FieldKind::Timer, "t", 35),
        (FieldKind::Param, "k", 45),
        (FieldKind::Param, "r", 45),
        (FieldKind::Param, "r", 15),
        (FieldKind::Set, "s", 75),
        (FieldKind::Set, "s", 35),
    ];
    for (kind, stem, percent) in kinds {
        if rng.u32(..100) >= percent {
            continue;
        }
        // Links to its own class are the ones that alias `this`.
        let target = if rng.u32(..3) == 0 { index } else { rng.usize(..classes) };
        let ty = match stem {
            "e" => Ty::Bool,
            "t" => Ty::Int,
            "r" => Ty::Object(target),
            "s" => Ty::Set(target),
            _ => [Ty::Bool, Ty::Bool, Ty::Int, Ty::Int, Ty::Enum(classes)][rng.usize(..5)],
        };
        let sizes = [1..=1, 1..=1, 0..=1, 0..=1, 0..=2, 2..=2, 1..=3];
        let size = sizes.get(rng.usize(..14)).cloned().filter(|_| kind == FieldKind::Set);
        fields.push(Field { size, ..field(names.fresh(stem), kind, ty) });
    }
    Class { name: names.fresh("C"), locations: index, fields }
}
