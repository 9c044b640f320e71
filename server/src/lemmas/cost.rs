//! What a cube costs. Many cubes fit the samples; those typical of real invariants are cheap.

use super::feature::{Literal, Role};
use crate::model::{FieldKind, Model};

/// For each variable.
pub const OBJECT: u32 = 5;

/// For each link between its instances that a cube ignores. What an instance does seldom bears on
/// those that it has nothing to do with, although small samples often make it seem so.
pub const LOOSE: u32 = 14;

pub const DEAREST_LINK: u32 = 7;

/// A dearer cube is often an accident of too few samples.
pub const PLAUSIBLE: u32 = 56;

pub fn of_literal(model: &Model, literal: &Literal) -> u32 {
    let feature = &literal.feature;
    let reads = |kind| feature.reads.iter().any(|(field, _)| model.fields[*field].kind == kind);
    let is_fixed = feature.reads.is_empty();
    let base = match (feature.role, literal.is_affirmed()) {
        (Role::Reference(_), true) if is_within_class(literal) => DEAREST_LINK,
        (Role::Reference(_), true) => 1,
        (Role::Member(_), true) => 3,
        (Role::Same, _) => 5,
        (Role::Before(_), true) => 5,
        (Role::Before(_), false) => 16,
        (Role::Phase, _) | (Role::Shared, true) => 6,
        (Role::Reference(_) | Role::Member(_) | Role::Shared, false) => 16,
        (Role::Field(_), _) if is_fixed => 20,
        (Role::Field(_), _) if reads(FieldKind::Executed) => 8,
        (Role::Field(_), _) => 10,
        (Role::Comparison, _) if feature.symmetric && !is_fixed => 16,
        (Role::Comparison, _) if is_fixed && !feature.symmetric => 22,
        (Role::Comparison, _) => 12,
        (Role::Predicate(_), _) if is_fixed => 6,
        (Role::Condition, _) if is_fixed => 13,
        (Role::Predicate(_), _) => 17,
        (Role::Condition, _) => 24,
    };
    let input = match (reads(FieldKind::Input), feature.is_claimed) {
        (false, _) => 0,
        (true, true) => 1,
        (true, false) => 12,
    };
    // Of the many sums, few but those that stay as they are say anything.
    base + input + if feature.is_local { 0 } else { 10 * feature.tier as u32 }
}

/// Chains within a class, as in a ring, join any two instances sooner or later.
fn is_within_class(link: &Literal) -> bool {
    link.feature.vars[0].class == link.feature.vars[1].class
}

/// Which variables are joined by links, directly or not.
pub struct Ties {
    /// Equal for variables that are joined.
    pub component: Vec<usize>,
    /// The positions of the first literals that join them all.
    pub links: Vec<usize>,
}

impl Ties {
    pub fn new<'a>(variables: usize, literals: impl Iterator<Item = &'a Literal>) -> Self {
        let mut ties = Self { component: (0..variables).collect(), links: vec![] };
        for (index, literal) in literals.enumerate().filter(|(_, it)| it.is_affirmed()) {
            let is_tie = match literal.feature.role {
                Role::Reference(_) | Role::Member(_) => !is_within_class(literal),
                role => role == Role::Shared,
            };
            if is_tie {
                let [a, b] = [0, 1].map(|at| ties.component[usize::from(literal.args[at])]);
                ties.component.iter_mut().filter(|it| **it == b).for_each(|it| *it = a);
                ties.links.extend((a != b).then_some(index));
            }
        }
        ties
    }
}
