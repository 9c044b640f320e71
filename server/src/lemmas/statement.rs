//! Premises and conclusions, as an invariant is worded and named.

use super::feature::Role;
use crate::logic::Term;
use crate::model::ClassId;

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
    pub words: (String, String),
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
