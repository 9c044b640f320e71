//! What the contract of a method says of the fields that it writes.

use std::collections::{BTreeMap, BTreeSet};

use super::frame::Storage;
use super::phrase::{Op, Phrase};
use super::printer::Home;
use super::sets::{Binder, Set};
use super::term::Terms;
use super::unit::{Need, Parameter};
use super::writer::Writer;
use crate::logic::{Term, Update, Var};
use crate::model::{ClassId, FieldId, Type};

/// Every term of some updates.
pub fn values(updates: &BTreeMap<FieldId, Update>) -> impl Iterator<Item = &Term> {
    updates.values().flat_map(Update::terms)
}

/// The value of a field after an update, or without one.
pub fn value_at(field: FieldId, update: Option<&Update>, object: &Var) -> Term {
    update.map_or_else(|| Term::field(field, object.term()), |it| it.at(&object.term()))
}

/// For each field that the code has written or the updates change, that it has the value they give
/// it. One that they do not mention must have kept its value.
pub fn state(
    writer: &mut Writer,
    terms: &Terms,
    class: ClassId,
    updates: &BTreeMap<FieldId, Update>,
) -> Vec<Phrase> {
    let fields: BTreeSet<FieldId> =
        writer.frame.written.keys().chain(updates.keys()).copied().collect();
    let mut state = Vec::new();
    for field in fields {
        let (owner, update) = (writer.printer.model.fields[field].class, updates.get(&field));
        let holds = |writer: &mut Writer, var: &Var, object: &Phrase| {
            let stored = writer.current(field, object);
            stored
                .infix(Op::Eq, &terms.with(var, object).old(writer, &value_at(field, update, var)))
        };
        let is_own = writer.frame.written.get(&field) != Some(&Storage::Anywhere)
            && update.is_none_or(|it| it.class == class && it.is_own_only(field));
        state.push(if is_own {
            holds(writer, &Var::this(class), &Phrase::this())
        } else {
            let all = Set::Named(writer.universe(owner));
            let binder = Binder {
                triggers: Some(&|writer, x| vec![writer.stored(field, x)]),
                ..Binder::forall("x", owner)
            };
            writer.quantified(&binder, &all, &|writer, x| holds(writer, &Var::each(owner), x))
        });
    }
    state
}

/// The entries for `modifies` and `modify`: what the code has written on the heap.
/// Dafny checks this, and concludes that nothing else changes.
pub fn modified(writer: &mut Writer) -> Vec<String> {
    if !writer.has_heap {
        return Vec::new();
    }
    let written = writer.frame.written.clone();
    let entry = |(field, storage): (FieldId, Storage)| {
        let objects = match storage {
            Storage::Local => return None,
            Storage::Own => Phrase::this(),
            Storage::Anywhere => writer.universe(writer.printer.model.fields[field].class),
        };
        Some(format!("{}`{}", objects.text(), writer.printer.names.fields[field].member))
    };
    written.into_iter().filter_map(entry).collect()
}

/// If a method speaks of all instances of a class, requires first of all that those sets hold `self`
/// and whatever its sets and references lead to.
pub fn close(writer: &mut Writer, class: ClassId) {
    if !writer.needs.iter().any(|need| matches!(need, Need::Universe(_))) {
        return;
    }
    let rest = std::mem::take(&mut writer.clauses);
    let inside = Phrase::this().infix(Op::In, &writer.universe(class));
    writer.requires(inside);
    for need in writer.needs.clone() {
        let (Need::Field(id) | Need::Places(id) | Need::End(id, _)) = need else { continue };
        let field = &writer.printer.model.fields[id];
        let (Type::Set(target) | Type::Object(target)) = field.ty else { continue };
        if writer.printer.home(id) != Home::Member {
            continue;
        }
        let links = |writer: &mut Writer, x: &Phrase| match need {
            Need::Places(_) => writer.places(id, x),
            Need::End(_, end) => vec![(None, writer.end(id, end, x))],
            _ => vec![(None, writer.field(id, x))],
        };
        let triggers = |writer: &mut Writer, x: &Phrase| {
            links(writer, x).into_iter().map(|(_, link)| link).collect()
        };
        let operator =
            if matches!((&need, field.ty), (Need::Field(_) | Need::End(..), Type::Set(_))) {
                Op::AT_MOST
            } else {
                Op::In
            };
        let (owners, targets) = (Set::Named(writer.universe(field.class)), writer.universe(target));
        let binder = Binder { triggers: Some(&triggers), ..Binder::forall("x", field.class) };
        let closed = writer.quantified(&binder, &owners, &|writer, x| {
            let holds = |(when, link): (Option<Phrase>, Phrase)| {
                when.into_iter().fold(link.infix(operator, &targets), |inside, when| {
                    when.infix(Op::Implies, &inside)
                })
            };
            Phrase::all(links(writer, x).into_iter().map(holds).collect())
        });
        writer.requires(closed);
    }
    writer.clauses.extend(rest);
}

/// Gives a method, once it is written, the parameters and the law that its text has come to need.
pub fn complete(writer: &mut Writer) {
    let printer = writer.printer;
    // Without a heap, these are functions.
    let needs = if writer.has_heap { writer.needs.clone() } else { BTreeSet::new() };
    for need in needs {
        if let Need::Universe(class) = need {
            let (name, ty) = (writer.universe(class), writer.ty(Type::Set(class)));
            writer.parameters.push(Parameter { is_ghost: true, ..Parameter::new(name.text(), ty) });
        } else if let Need::Field(id) = need
            && printer.home(id) == Home::Parameter
        {
            let ty = writer.ty(printer.model.fields[id].ty);
            writer.parameters.push(Parameter::new(&printer.names.fields[id].function, ty));
        }
    }
    for class in writer.counted.clone() {
        let ty = writer.ty(Type::Set(class));
        let law = writer.all_bound(2, |_, sets| {
            let [a, b] = [0, 1].map(|it| sets[it].text());
            let head = format!("forall {a}: {ty}, {b}: {ty} {{:trigger |{a}|, |{b}|}}");
            Phrase::binding(&head, &Phrase::atom(format!("{a} == {b} ==> |{a}| == |{b}|")))
        });
        writer.remark("This makes Dafny compare the members of the sets that are counted.");
        writer.requires(law);
    }
}
