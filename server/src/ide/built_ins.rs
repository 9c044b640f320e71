//! The functions and values that need no declaration. A model's own name hides each of them.

use super::Cursor;
use crate::model::Type;
use crate::syntax::Token;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Group {
    Past,
    Arithmetic,
    /// `none`.
    Reference,
    /// What follows the `.` after a list.
    List,
}

pub(super) struct BuiltIn {
    pub name: &'static str,
    pub group: Group,
    /// Each as it is shown, with its type if that is fixed. A value has none.
    pub params: &'static [(&'static str, Option<Type>)],
    /// As it is shown, with the type if that is fixed.
    pub result: (&'static str, Option<Type>),
    /// Markdown.
    pub meaning: &'static str,
}

const BOOL: (&str, Option<Type>) = ("Bool", Some(Type::Bool));
const INT: (&str, Option<Type>) = ("Int", Some(Type::Int));
const CONDITION: &[(&str, Option<Type>)] = &[("p : Bool", Some(Type::Bool))];
const NUMBERS: &[(&str, Option<Type>)] =
    &[("a : Int", Some(Type::Int)), ("b : Int", Some(Type::Int))];

#[rustfmt::skip]
pub(super) const BUILT_INS: &[BuiltIn] = {
    use Group::*;
    &[
        BuiltIn { name: "prev", group: Past, params: &[("e : T", None), ("first : T", None)],
            result: ("T", None), meaning:
            "The value of `e` at the end of the previous cycle; in the first cycle it is `first`, \
             or the initial value of `e` if `first` is left out." },
        BuiltIn { name: "rose", group: Past, params: CONDITION, result: BOOL, meaning:
            "True if `p` holds now and did not at the end of the previous cycle, or there was none." },
        BuiltIn { name: "fell", group: Past, params: CONDITION, result: BOOL, meaning:
            "True if `p` held at the end of the previous cycle and does not now." },
        BuiltIn { name: "duration", group: Past, params: CONDITION, result: INT, meaning:
            "For how many cycles in a row `p` has held, this one included; 0 if it is false now." },
        BuiltIn { name: "once", group: Past, params: CONDITION, result: BOOL, meaning:
            "True if `p` holds now, or held at the end of some earlier cycle." },
        BuiltIn { name: "historically", group: Past, params: CONDITION, result: BOOL, meaning:
            "True if `p` holds now, and held at the end of every earlier cycle." },
        BuiltIn { name: "min", group: Arithmetic, params: NUMBERS, result: INT, meaning:
            "The smaller of two numbers." },
        BuiltIn { name: "max", group: Arithmetic, params: NUMBERS, result: INT, meaning:
            "The larger of two numbers." },
        BuiltIn { name: "abs", group: Arithmetic, params: NUMBERS.split_at(1).0, result: INT, meaning:
            "A number without its sign." },
        BuiltIn { name: "none", group: Reference, params: &[], result: ("C?", None), meaning:
            "The value of an optional reference that holds no instance." },
        BuiltIn { name: "first", group: List, params: &[], result: ("C?", None), meaning:
            "The first member of the list, or `none` if it is empty." },
        BuiltIn { name: "last", group: List, params: &[], result: ("C?", None), meaning:
            "The last member of the list, or `none` if it is empty." },
        BuiltIn { name: "before", group: List, params: &[("a : C", None), ("b : C", None)],
            result: BOOL, meaning:
            "True if `a` and `b` are both in the list, and `a` comes earlier." },
    ]
};

impl BuiltIn {
    pub fn named(name: &str) -> Option<&'static Self> {
        BUILT_INS.iter().find(|it| it.name == name)
    }

    /// The one that a word stands for, unless the model gives the word a meaning.
    pub fn at(cursor: Cursor, word: Token) -> Option<&'static Self> {
        let built_in = Self::named(cursor.text(word))?;
        let cursor = Cursor { offset: word.range.start, ..cursor };
        let is_member = cursor.code_before().next().is_some_and(|it| cursor.text(it) == ".");
        let is_declared = cursor.name().is_some_and(|(span, _)| span.start == word.range.start);
        (!is_declared && is_member == (built_in.group == Group::List)).then_some(built_in)
    }

    pub fn signature(&self) -> String {
        let params: Vec<_> = self.params.iter().map(|(shown, _)| *shown).collect();
        let params =
            if params.is_empty() { String::new() } else { format!("({})", params.join(", ")) };
        format!("{}{params} : {}", self.name, self.result.0)
    }

    /// A call with a tab stop for each argument that must be given.
    pub fn snippet(&self) -> Option<String> {
        let needed = if self.group == Group::Past { &self.params[..1] } else { self.params };
        let stop = |(index, (shown, _)): (usize, &(&str, _))| {
            format!("${{{}:{}}}", index + 1, &shown[..1])
        };
        let stops: Vec<_> = needed.iter().enumerate().map(stop).collect();
        (!stops.is_empty()).then(|| format!("{}({})", self.name, stops.join(", ")))
    }
}
