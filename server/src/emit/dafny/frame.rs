//! What a method writes, and what its contract says of those fields.

use std::collections::BTreeMap;

use super::phrase::Phrase;
use super::sets::{Binder, Set, trigger};
use super::term::Terms;
use super::writer::{Need, Writer};
use crate::logic::{Term, Update, Var};
use crate::model::{ClassId, FieldId, Type};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    /// Only in `self`.
    Own,
    Anywhere,
}

/// The fields that code may write. Dafny checks this, and concludes that nothing else changes.
#[derive(Default)]
pub struct Frame(BTreeMap<FieldId, Reach>);

pub fn this() -> Phrase {
    Phrase::atom("self")
}

/// Every term of some updates.
pub fn values(updates: &BTreeMap<FieldId, Update>) -> impl Iterator<Item = &Term> {
    updates.values().flat_map(|update| update.own.iter().chain([&update.others]))
}

impl Frame {
    /// The left side of an assignment.
    pub fn target(&mut self, writer: &mut Writer, field: FieldId, object: &Phrase) -> String {
        self.widen(field, object.text() == this().text());
        writer.field(field, object).text().to_owned()
    }

    fn widen(&mut self, field: FieldId, is_own: bool) {
        let reach = self.0.entry(field).or_insert(Reach::Own);
        *reach = (*reach).max(if is_own { Reach::Own } else { Reach::Anywhere });
    }

    /// For each field that the code writes or the updates change, that it has the value they give
    /// it. One that they do not mention must have kept its value.
    pub fn state(
        &mut self,
        writer: &mut Writer,
        terms: &Terms,
        class: ClassId,
        updates: &BTreeMap<FieldId, Update>,
    ) -> Vec<Phrase> {
        for (&field, update) in updates {
            self.widen(field, update.class == class && update.is_own_only(field));
        }
        let mut state = Vec::new();
        for (&field, &reach) in &self.0 {
            let owner = writer.printer.model.fields[field].class;
            let each = Var::each(owner);
            let value = |object: Term| {
                updates
                    .get(&field)
                    .map_or_else(|| Term::field(field, object.clone()), |it| it.at(&object))
            };
            state.push(if reach == Reach::Own {
                writer
                    .field(field, &this())
                    .infix("==", &terms.old(writer, &value(Var::this(class).term())))
            } else {
                let all = Set::Named(writer.universe(owner));
                let binder = Binder {
                    attributes: Some(&|writer, x| trigger(&writer.field(field, x))),
                    ..Binder::forall("x", owner)
                };
                writer.quantified(&binder, &all, &|writer, x| {
                    writer
                        .field(field, x)
                        .infix("==", &terms.with(&each, x).old(writer, &value(each.term())))
                })
            });
        }
        state
    }

    /// The entries for `modifies` and `modify`.
    pub fn entries(&self, writer: &mut Writer) -> Vec<String> {
        let entry = |(&field, &reach): (&FieldId, &Reach)| {
            let objects = if reach == Reach::Own {
                this()
            } else {
                writer.universe(writer.printer.model.fields[field].class)
            };
            format!("{}`{}", objects.text(), writer.printer.names.fields[field].member)
        };
        self.0.iter().map(entry).collect()
    }
}

/// If a method speaks of all instances of a class, makes those sets its parameters, and requires
/// first of all that they hold `self` and whatever its sets and references lead to.
pub fn close(writer: &mut Writer, class: ClassId) {
    if !writer.needs.iter().any(|need| matches!(need, Need::Universe(_))) {
        return;
    }
    let rest = std::mem::take(&mut writer.clauses);
    let inside = this().infix("in", &writer.universe(class));
    writer.requires(inside);
    for need in writer.needs.clone() {
        let (Need::Field(id) | Need::Places(id)) = need else { continue };
        let field = &writer.printer.model.fields[id];
        let (Type::Set(target) | Type::Object(target)) = field.ty else { continue };
        let links = |writer: &mut Writer, x: &Phrase| match need {
            Need::Places(_) => writer.places(id, x),
            _ => vec![(None, writer.field(id, x))],
        };
        let triggers = |writer: &mut Writer, x: &Phrase| {
            links(writer, x).iter().map(|(_, link)| trigger(link)).collect::<Vec<_>>().join(" ")
        };
        let operator =
            if matches!((&need, field.ty), (Need::Field(_), Type::Set(_))) { "<=" } else { "in" };
        let (owners, targets) = (Set::Named(writer.universe(field.class)), writer.universe(target));
        let binder = Binder { attributes: Some(&triggers), ..Binder::forall("x", field.class) };
        let closed = writer.quantified(&binder, &owners, &|writer, x| {
            let holds = |(when, link): (Option<Phrase>, Phrase)| {
                when.into_iter()
                    .fold(link.infix(operator, &targets), |inside, when| when.infix("==>", &inside))
            };
            Phrase::all(links(writer, x).into_iter().map(holds).collect())
        });
        writer.requires(closed);
    }
    writer.clauses.extend(rest);
    for need in writer.needs.clone() {
        if let Need::Universe(class) = need {
            let (name, ty) = (writer.universe(class), writer.ty(Type::Set(class)));
            writer.parameters.push((format!("ghost {}", name.text()), ty));
        }
    }
}
