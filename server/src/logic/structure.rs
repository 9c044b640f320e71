//! What holds of a field by its type alone. These are assumed and never proved, so the tests evaluate
//! them in the states of random runs.

use super::{CompareOp, Form, Hypothesis, Source, Term, Var};
use crate::model::{FieldId, FieldKind, Link, Model, Quantifier, Type};

pub(super) fn structure(model: &Model, id: FieldId) -> Option<Hypothesis> {
    let (field, vars) = (&model.fields[id], Var::arguments(model, id));
    let entry = |field| Term::new(Form::Entry(field, vars.iter().map(Var::term).collect()));
    let value = || if model.is_hidden(id) { entry(id) } else { Term::field(id, vars[0].term()) };
    let signed = |op| Term::compare(op, value(), Term::int(0));
    let formula = if let Some(list) = model.ordered_by(id) {
        return Some(Hypothesis::new(Source::Structure(id), order(model, list)));
    } else if let Type::Set(class) = field.ty {
        let is_optional = model.is_hidden(id) || model.link(id) == Some(Link::Optional);
        let single = is_optional.then(|| for_pairs(model, &value(), Term::equal));
        Term::and([Term::new(Form::Subset(value(), Term::all_of(class)))].into_iter().chain(single))
    } else if let Type::Object(class) = field.ty {
        Term::member(value(), Term::all_of(class))
    } else if let Some(held) = model.as_duration(id) {
        let held = held.map(|it| Term::equal(entry(it), signed(CompareOp::Gt)));
        Term::and([signed(CompareOp::Ge)].into_iter().chain(held))
    } else if field.kind == FieldKind::Timer {
        signed(CompareOp::Ge)
    } else {
        // The range of a `var` is a claim.
        let range = model.range(id).filter(|_| field.kind != FieldKind::Var)?;
        value().inside(range)
    };
    Some(Hypothesis::new(Source::Structure(id), formula.closed(&vars)))
}

fn over(
    model: &Model,
    quantifier: Quantifier,
    set: &Term,
    body: impl FnOnce(Term) -> Term,
) -> Term {
    let var = Var::fresh("m", set.class(model));
    let body = body(var.term());
    Term::quantified(quantifier, var, set.clone(), body)
}

fn for_pairs(model: &Model, set: &Term, body: impl FnOnce(Term, Term) -> Term) -> Term {
    over(model, Quantifier::Forall, set, |a| over(model, Quantifier::Forall, set, |b| body(a, b)))
}

/// The members of a list have different positions. Being finite, it has both ends unless it is empty.
fn order(model: &Model, list: FieldId) -> Term {
    let order = &model.hidden.orders[&list];
    Term::for_each(model.fields[list].class, |owner| {
        let members = &Term::field(list, owner.clone());
        let position =
            |it: &Term| Term::new(Form::Entry(order.field, vec![owner.clone(), it.clone()]));
        let distinct = for_pairs(model, members, |a, b| {
            Term::implies(Term::equal(position(&a), position(&b)), Term::equal(a, b))
        });
        let end = |op| {
            let inhabited = over(model, Quantifier::Exists, members, |_| Term::bool(true));
            let has_end = over(model, Quantifier::Exists, members, |end| {
                let beyond = |it| Term::compare(op, position(&end), position(&it));
                over(model, Quantifier::Forall, members, beyond)
            });
            Term::implies(inhabited, has_end)
        };
        let ends = [CompareOp::Le, CompareOp::Ge].into_iter().filter(|_| order.has_ends).map(end);
        Term::and([distinct].into_iter().chain(ends))
    })
}
