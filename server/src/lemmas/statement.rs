//! Premises and conclusions, as a lemma is worded and named.

use super::feature::Role;
use crate::logic::{CompareOp, Form, Term};
use crate::model::{BuiltIn, ClassId, EnumId, Expr, FieldId, Model, ValueId};

/// What a condition is about. Premises are written in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    Phase,
    Configuration,
    Executed,
    Location,
    Event,
    Input,
    Variable,
    Other,
}

/// A condition as a piece of a name.
#[derive(Clone, Default, PartialEq)]
pub struct Words {
    pub full: String,
    /// Without the references that lead to a field, and with little of the operand of a memory.
    pub terse: String,
}

/// One condition of a cube.
#[derive(Clone)]
pub struct Part {
    /// Equal in equal parts.
    pub text: String,
    pub holds: Term,
    pub fails: Term,
    pub topic: Topic,
    /// How well its negation reads as the conclusion.
    pub weight: u8,
    /// Each of the two as a piece of a name.
    pub words: (Words, Words),
    pub role: Role,
    /// The class of the first instance that it is about.
    pub class: Option<ClassId>,
}

/// A group as `given && (one of alternatives) ==> conclusions`.
pub struct Statement<'a> {
    pub given: Vec<&'a Part>,
    pub alternatives: Vec<Vec<&'a Part>>,
    /// Each says that not all of its parts hold.
    pub conclusions: Vec<Vec<&'a Part>>,
}

/// The values in `x in {A, B}`, if that is the set of a `Member`. Only wording makes such a term.
pub fn enum_values(set: &Term) -> Option<(EnumId, Vec<ValueId>)> {
    let Form::SetLiteral(_, members) = set.form() else { return None };
    let value =
        |it: &Term| if let Form::Enum(of, value) = it.form() { Some((*of, *value)) } else { None };
    let values: Vec<_> = members.iter().map(value).collect::<Option<_>>()?;
    Some((values.first()?.0, values.into_iter().map(|it| it.1).collect()))
}

/// What a memory holds at the start of a cycle, as it is written at the end of the one before.
pub fn operand(model: &Model, memory: FieldId) -> Option<&Expr> {
    model.hidden.memories.get(&memory)?.expr.children().first().copied()
}

/// For a term that only says whether a `duration(p)` is 0: its entry, `p`, and whether `p` holds.
pub fn duration_test<'a>(model: &'a Model, term: &'a Term) -> Option<(&'a Term, &'a Expr, bool)> {
    let (entry, bound, holds) = match term.form() {
        Form::Eq(a, b) | Form::Compare(CompareOp::Le, a, b) => (a, b, false),
        Form::Compare(CompareOp::Gt, a, b) => (a, b, true),
        _ => return None,
    };
    let Form::Entry(memory, _) = entry.form() else { return None };
    let (BuiltIn::Duration, [p]) = operand(model, *memory)?.built_in()? else { return None };
    (*bound == Term::int(0)).then_some((entry, p, holds))
}

/// Takes out the part whose negation makes the best conclusion.
pub fn conclude<'a>(parts: &mut Vec<&'a Part>) -> Option<&'a Part> {
    // Between two instances that are alike, the point is that they are one.
    let twins = |part: &&Part| parts.iter().filter(|it| it.words == part.words).count() > 1;
    let alike = parts.iter().filter(|it| it.topic > Topic::Executed).all(twins);
    let weight = |at: &usize| match parts[*at] {
        part if alike && part.role == Role::Same => u8::MAX,
        part => part.weight,
    };
    let best = (0..parts.len()).max_by_key(weight)?;
    Some(parts.remove(best))
}
