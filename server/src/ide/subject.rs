//! The declaration that a command is about.

use super::Cursor;
use crate::model::{ClaimId, ClassId, ConstraintId, Decl, Model, TransitionId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Model,
    Claim(ClaimId),
    Transition(TransitionId),
    Class(ClassId),
    Constraint(ConstraintId),
}

impl Subject {
    /// The innermost declaration around the cursor, or else one that starts later on its line.
    pub fn at(model: &Model, cursor: Cursor) -> Self {
        let source = cursor.source();
        let line = source.lines().range(source.lines().line_of(cursor.offset));
        let indented = line.start + source.indentation(cursor.offset).len() as u32;
        let cursor = Cursor { offset: cursor.offset.max(indented), ..cursor };
        let found = Self::all(model).find(|(_, decl)| cursor.is_on(decl.span));
        found.map_or(Self::Model, |(subject, _)| subject)
    }

    pub fn with_key(model: &Model, key: &str) -> Option<Self> {
        let named = Self::all(model).filter(|(_, decl)| key.ends_with(&decl.name));
        named.map(|(subject, _)| subject).find(|subject| subject.key(model).as_deref() == Some(key))
    }

    /// Names the subject in any later version of the model.
    pub fn key(self, model: &Model) -> Option<String> {
        let name = self.name(model)?;
        Some(match self {
            Self::Model => return None,
            Self::Claim(_) => claim_key(&name),
            Self::Transition(_) => format!("transition {name}"),
            Self::Class(_) => format!("class {name}"),
            Self::Constraint(_) => format!("constraint {name}"),
        })
    }

    pub fn name(self, model: &Model) -> Option<String> {
        Some(match self {
            Self::Model => return None,
            Self::Claim(id) => model.claims[id].decl.name.clone(),
            Self::Transition(id) => {
                let transition = &model.transitions[id];
                format!("{}.{}", model.class_name(transition.class), transition.decl.name)
            }
            Self::Class(id) => model.class_name(id).to_owned(),
            Self::Constraint(id) => model.constraints[id].decl.name.clone(),
        })
    }

    /// Inner declarations come before those that can hold them.
    fn all(model: &Model) -> impl Iterator<Item = (Self, &Decl)> {
        let claims = model.claims.iter_enumerated().map(|(id, it)| (Self::Claim(id), &it.decl));
        let transitions =
            model.transitions.iter_enumerated().map(|(id, it)| (Self::Transition(id), &it.decl));
        let classes = model.classes.iter_enumerated().map(|(id, it)| (Self::Class(id), &it.decl));
        let constraints =
            model.constraints.iter_enumerated().map(|(id, it)| (Self::Constraint(id), &it.decl));
        claims.chain(transitions).chain(classes).chain(constraints)
    }
}

pub fn claim_key(name: &str) -> String {
    format!("claim {name}")
}
