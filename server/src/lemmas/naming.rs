//! Names for inferred invariants, made of what they conclude and when.

use std::collections::BTreeSet;

use super::feature::{Literal, Role, Shape};
use super::statement::{Part, Statement, Topic, conclude};
use crate::logic::{Form, Term};
use crate::model::{ExprKind, FieldKind, Model, ValueId};
use crate::syntax::phrase::unused;

/// A premise is left out of a name that would be longer with it.
const LONGEST_NAME: usize = 40;

/// Stands for conclusions that no one word covers.
const MIXED: &str = "Consistent";

/// Whether a variable of this name would hide something, or be mistaken for it.
pub fn is_taken(model: &Model, name: &str) -> bool {
    let enums = model.enums.iter().flat_map(|it| it.values.iter().chain([&it.decl]));
    let classes = model.classes.iter().map(|it| &it.decl);
    let predicates = model.predicates.iter().map(|it| &it.decl);
    let constants = model.additions.constants.iter().map(|it| &it.decl);
    let mut decls = enums.chain(classes).chain(predicates).chain(constants);
    // The text of a memory has the variables that the user gave it.
    let mut is_bound = false;
    for memory in model.hidden.memories.values() {
        memory.expr.walk(&mut |it| {
            if let ExprKind::Quantified { vars, .. } = &it.kind {
                is_bound |= vars.iter().any(|&var| model.vars[var].name == name);
            }
        });
    }
    is_bound || decls.any(|decl| decl.name == name)
}

/// `is_open` and `isOpen` become `IsOpen`, and `OPEN` becomes `Open`.
fn capitalized(name: &str) -> String {
    let piece = |piece: &str| {
        let shouts = !piece.chars().any(char::is_lowercase);
        let mut letters = piece.chars();
        let first = letters.next().map(|it| it.to_ascii_uppercase());
        let rest = letters.map(|it| if shouts { it.to_ascii_lowercase() } else { it });
        first.into_iter().chain(rest).collect::<String>()
    };
    name.split('_').map(piece).collect()
}

/// The first field in a term that is no link.
fn subject(model: &Model, term: &Term) -> Option<String> {
    if let Form::Field(field, _) | Form::Entry(field, _) = term.form() {
        Some(capitalized(model.field_name(*field)))
    } else if let Form::Quantified(_, _, set, body) = term.form() {
        subject(model, body).or_else(|| subject(model, set))
    } else {
        term.form().children().find_map(|child| subject(model, child))
    }
}

/// A literal as a piece of a name, such as `NotReleased` or `CountAtMostLimit`.
pub fn word(model: &Model, literal: &Literal) -> String {
    let (feature, cases) = (&literal.feature, literal.cases);
    let of = |term| subject(model, term).unwrap_or_default();
    let kind =
        if let Role::Field(field) = feature.role { Some(model.fields[field].kind) } else { None };
    let (affirmed, not) = (literal.is_affirmed(), if literal.is_affirmed() { "" } else { "Not" });
    match (&feature.shape, feature.role) {
        (Shape::Flag(_), Role::Predicate(id)) => {
            format!("{not}{}", capitalized(&model.predicates[id].decl.name))
        }
        (Shape::Flag(_), Role::Before(_)) => format!("{not}Before"),
        (Shape::Flag(_), Role::Same) => if affirmed { "Unique" } else { "Distinct" }.to_owned(),
        (Shape::Flag(term), Role::Comparison | Role::Shared | Role::Reference(_)) => {
            format!("{}{}", of(term), if affirmed { "Matches" } else { "Differs" })
        }
        (Shape::Flag(term), Role::Condition) => format!("{}Agrees", of(term)),
        (Shape::Flag(term), _) => format!("{not}{}", of(term)),
        (Shape::Choice(term, values, width), _) => {
            let negate = 2 * cases.count_ones() as usize > *width;
            let shown = (0..*width).filter(|case| (cases >> case & 1 == 1) != negate);
            let shown: Vec<_> =
                shown.map(|it| capitalized(model.value_name(*values, ValueId::new(it)))).collect();
            let field = if kind.is_none_or(|it| it == FieldKind::Location) {
                String::new()
            } else {
                of(term)
            };
            match shown.len() {
                1 | 2 => format!("{field}{}{}", if negate { "Not" } else { "" }, shown.join("Or")),
                _ => format!("{field}InStep"),
            }
        }
        (Shape::Order(left, right, intervals), _) => {
            let (low, high) = (cases & 1 == 1, cases >> (intervals.len() - 1) == 1);
            let other = subject(model, right).filter(|it| *it != of(left));
            let is_timer = kind == Some(FieldKind::Timer);
            let relation = match (low, high, other) {
                _ if is_timer && cases == 1 => "Expired".to_owned(),
                _ if is_timer && cases == feature.shape.all() - 1 => "Active".to_owned(),
                (true, false, Some(other)) => format!("Within{other}"),
                (false, true, Some(other)) => format!("Reaches{other}"),
                (false, false, Some(other)) => format!("Matches{other}"),
                (true, true, _) => "Differs".to_owned(),
                _ if feature.vars.len() > 1 && subject(model, right).is_some() => {
                    "Ordered".to_owned()
                }
                _ => "InRange".to_owned(),
            };
            format!("{}{relation}", of(left))
        }
    }
}

/// A name that is not among the claims, the constraints or `used`, and is added to those.
pub fn name(model: &Model, statement: &Statement, used: &mut BTreeSet<String>) -> String {
    let mut premises = statement.given.clone();
    let conclusions: Vec<&Part> =
        statement.conclusions.iter().filter_map(|parts| conclude(&mut parts.clone())).collect();
    if let [only] = &statement.conclusions[..] {
        premises
            .extend(only.iter().filter(|it| conclusions.iter().all(|last| last.text != it.text)));
    }
    let telling = premises.iter().copied().filter(|it| it.topic != Topic::Configuration);
    let premise = telling.max_by_key(|it| (it.topic != Topic::Executed, it.topic));
    let alternatives: Vec<&Part> = statement.alternatives.iter().flatten().copied().collect();
    let class = |part: Option<&Part>| Some(capitalized(model.class_name(part?.class?)));
    let first = conclusions.first().copied();
    let if_mixed = class(premise).filter(|_| conclusions.len() > 1);
    let about = if_mixed.or(class(first)).or(class(premise)).unwrap_or_else(|| "Phase".to_owned());
    let when = match (premise, &alternatives[..]) {
        (Some(it), _) if it.role != Role::Phase && it.topic != Topic::Executed => {
            format!("When{}", it.words.0)
        }
        (_, [a, b]) if a.topic > Topic::Executed && b.topic > Topic::Executed => {
            format!("When{}Or{}", a.words.0, b.words.0)
        }
        (_, [_, ..]) if alternatives.iter().any(|it| it.topic == Topic::Phase) => {
            "ByPhase".to_owned()
        }
        (_, [_, ..]) => "WhenDue".to_owned(),
        (Some(it), []) if it.role == Role::Phase => {
            let turn = premises.iter().find(|it| it.topic == Topic::Executed);
            let turn =
                turn.map_or("", |it| if it.words.0.starts_with("Not") { "Early" } else { "Late" });
            match it.words.0.strip_prefix("Not") {
                Some(phases) => format!("{turn}Outside{phases}"),
                None => format!("{turn}In{}", it.words.0),
            }
        }
        (Some(it), []) => format!("When{}", it.words.0),
        (None, []) => String::new(),
    };
    let what = match first {
        Some(first) if conclusions.iter().all(|it| it.words == first.words) => {
            first.words.1.clone()
        }
        _ => MIXED.to_owned(),
    };
    let held = premise.map_or("", |it| it.words.0.as_str());
    let long = match first.map(|it| it.role) {
        Some(Role::Same) if what != MIXED => format!("One{about}{held}"),
        Some(Role::Phase) if what != MIXED => {
            format!("{about}{held}OnlyIn{what}").replace("OnlyInNot", "NeverIn")
        }
        _ if about.len() + what.len() + when.len() <= LONGEST_NAME => {
            format!("{about}{what}{when}")
        }
        _ if what.len() + when.len() <= LONGEST_NAME => format!("{what}{when}"),
        _ => format!("{about}{what}"),
    };
    let mut letters = long.chars();
    let first = letters.next().filter(|it| it.is_alphabetic());
    let stem: String = match first {
        Some(first) => std::iter::once(first.to_ascii_lowercase()).chain(letters).collect(),
        None => format!("inferred{long}"),
    };
    let declared =
        model.claims.iter().map(|it| &it.decl).chain(model.constraints.iter().map(|it| &it.decl));
    let name =
        unused(&stem, "", |name| used.contains(name) || declared.clone().any(|it| it.name == name));
    used.insert(name.clone());
    name
}
