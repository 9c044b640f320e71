//! Dafny names for the model's names: ASCII, not reserved, and all different.

use std::fmt::Write;

use index_vec::IndexVec;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::Grounding;
use crate::model::{ClassId, Enum, EnumId, FieldId, Model, ValueId};

/// The keywords of every supported version, and the names that the generated text has for itself.
const RESERVED: &str = "ORDINAL abstract allocated array as assert assigned assume bool break by calc case char \
    class codatatype colemma comethod const constructor continue copredicate datatype decreases default else \
    ensures exists expect export extends false field for forall fp32 fp64 free fresh function ghost greatest \
    hide if imap import in include inductive int invariant is iset iterator label least lemma locals map match \
    method modifies modify module multiset nameonly nat new newtype nonincreases null object old older opaque \
    opened parallel predicate print protected provides reads real refines replaceable replaces requires return \
    returns reveal reveals seq set static string then this trait true twostate type unchanged var while witness \
    yield yields Code Entailment Main self other";

/// A name that Dafny accepts. Different names may give the same one.
pub fn legal(name: &str) -> String {
    let mut text = String::new();
    for c in name.chars() {
        match c {
            'a'..='z' | 'A'..='Z' | '0'..='9' | '_' => text.push(c),
            _ if c.is_ascii() => text.push('_'),
            _ => write!(text, "u{:04X}", u32::from(c)).unwrap_or_default(),
        }
    }
    if !text.starts_with(|c: char| c.is_ascii_alphabetic()) {
        text.insert(0, 'x');
    }
    let is_sized = |family| {
        text.strip_prefix(family).is_some_and(|size| size.bytes().all(|b| b.is_ascii_digit()))
    };
    if RESERVED.split(' ').any(|word| word == text) || is_sized("array") || is_sized("bv") {
        text.push('_');
    }
    text
}

/// [`legal`], with a number after it for as long as it is taken.
pub fn unused(name: &str, is_taken: impl FnMut(&str) -> bool) -> String {
    crate::syntax::phrase::unused(&legal(name), "_", is_taken)
}

/// A field is a member of its class in code, and a function of the object in lemmas.
#[derive(Clone, Debug)]
pub struct FieldName {
    pub member: String,
    pub function: String,
}

/// One place of a grounded set. An exact bound leaves no place empty.
#[derive(Clone, Debug)]
pub struct PlaceName {
    pub filled: Option<FieldName>,
    pub slot: FieldName,
}

pub struct Names {
    pub enums: IndexVec<EnumId, String>,
    pub values: IndexVec<EnumId, IndexVec<ValueId, String>>,
    pub classes: IndexVec<ClassId, String>,
    /// `All_C`.
    pub universes: IndexVec<ClassId, String>,
    pub fields: IndexVec<FieldId, FieldName>,
    pub places: FxHashMap<FieldId, Vec<PlaceName>>,
    global: FxHashSet<String>,
}

impl Names {
    pub fn new(model: &Model, grounding: &Grounding) -> Self {
        let mut global = FxHashSet::default();
        let mut claim = |name: &str| unused(name, |name| !global.insert(name.to_owned()));
        let enums: IndexVec<EnumId, _> =
            model.enums.iter().map(|it| claim(&it.decl.name)).collect();
        let classes: IndexVec<ClassId, _> =
            model.classes.iter().map(|it| claim(&it.decl.name)).collect();
        let universes =
            model.classes.iter().map(|it| claim(&format!("All_{}", it.decl.name))).collect();

        // A name that several owners share gets its owner's in front.
        let values = model.enums.iter().flat_map(|it| &it.values);
        let decls = values.chain(model.fields.iter().map(|it| &it.decl));
        let uses = decls.counts_by(|decl| decl.name.as_str());
        let qualified = |owner: &str, name: &str| {
            if uses[name] > 1 { format!("{owner}_{name}") } else { name.to_owned() }
        };
        let mut name_values = |of: &Enum| {
            of.values.iter().map(|it| claim(&qualified(&of.decl.name, &it.name))).collect()
        };
        let values = model.enums.iter().map(&mut name_values).collect();

        let mut members = FxHashSet::default();
        let mut name_field = |id: FieldId, suffix: &str| {
            let (class, name) = (model.fields[id].class, model.field_name(id));
            let owner = if model.is_hidden(id) { "hidden" } else { model.class_name(class) };
            // Within a class, a member would hide a type of the same name.
            let is_type = |name: &str| enums.iter().chain(&classes).any(|it| it == name);
            FieldName {
                member: unused(&format!("{name}{suffix}"), |name| {
                    is_type(name) || !members.insert((class, name.to_owned()))
                }),
                function: claim(&(qualified(owner, name) + suffix)),
            }
        };
        let fields = model.fields.indices().map(|id| name_field(id, "")).collect();
        let mut places = FxHashMap::default();
        for (&id, bound) in &grounding.bounds {
            let place = |n| PlaceName {
                filled: (!bound.exact).then(|| name_field(id, &format!("_has{n}"))),
                slot: name_field(id, &format!("_{n}")),
            };
            places.insert(id, (1..=bound.slots).map(place).collect());
        }
        Self { enums, values, classes, universes, fields, places, global }
    }

    pub fn is_global(&self, name: &str) -> bool {
        self.global.contains(name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_become_legal() {
        let names = ["map", "array3", "bv8", "_x", "é", "a/b", "plain", "self"].map(legal);
        assert_eq!(names, ["map_", "array3_", "bv8_", "x_x", "u00E9", "a_b", "plain", "self_"]);
    }
}
