//! The signature of the call or the transition that is being typed.

use super::built_ins::BuiltIn;
use super::keywords::starts_declaration;
use super::{Cursor, markdown};
use crate::model::{DefId, DefKind, Type};
use crate::syntax::{Token, is_name};

pub struct Signature {
    pub label: String,
    /// Markdown.
    pub documentation: Option<String>,
    pub parameters: Vec<Parameter>,
    pub active: usize,
}

pub struct Parameter {
    /// Bytes of the signature's label.
    pub label: std::ops::Range<usize>,
    pub documentation: Option<&'static str>,
    pub ty: Option<Type>,
}

const TRANSITION: [(&str, &str); 5] = [
    ("From", "The location that it leaves; {A, B} for several, or * for all."),
    ("guard", "Events of this class and conditions, joined by &&."),
    ("To", "The location that it enters, or * to stay."),
    ("{ effect }", "The statements that it runs."),
    ("Phase", "The phase in which it can be taken."),
];

const EDGE: [(&str, &str); 3] = [
    ("From", "The phase that it leaves."),
    ("guard", "A condition on events, timers and executed."),
    ("To", "The phase that it enters. The same phase again gives every instance a turn."),
];

/// Reads the tokens backwards, since the list that the cursor is in is seldom closed yet.
pub fn signature(cursor: Cursor) -> Option<Signature> {
    let mut before = cursor.code_before();
    let (mut depth, mut commas, mut following) = (0, 0, "");
    // The commas in `forall x, y in` part no arguments.
    let mut commas_among_names = 0;
    while let Some(token) = before.next() {
        let text = cursor.text(token);
        match text {
            ")" | "}" | "]" => depth += 1,
            "(" | "{" | "[" if depth > 0 => depth -= 1,
            "(" => match opened_by(cursor, before.clone().take(3).collect(), commas) {
                Some(signature) => return Some(signature),
                None => commas = 0,
            },
            "{" | "[" => commas = 0,
            "," if depth == 0 => commas += 1,
            "forall" | "exists" if depth == 0 => commas -= commas_among_names,
            _ if starts_declaration(text) && is_name(following) => return None,
            _ => {}
        }
        commas_among_names = match text {
            "," if depth == 0 => commas_among_names + 1,
            _ if is_name(text) => commas_among_names,
            _ => 0,
        };
        following = text;
    }
    None
}

/// `before` has the tokens before a `(`, nearest first.
fn opened_by(cursor: Cursor, before: Vec<Token>, active: usize) -> Option<Signature> {
    let symbols = &cursor.analysis.symbols;
    match before.iter().map(|&token| cursor.text(token)).collect::<Vec<_>>()[..] {
        ["=", name, "transition"] => {
            let (_, id) = symbols.at(cursor.file, before[1].range.start)?;
            let slots = if symbols[id].kind == DefKind::Edge { &EDGE[..] } else { &TRANSITION[..] };
            let slots = slots.iter().map(|&(slot, meaning)| (slot, Some(meaning), None));
            Some(listing(format!("transition {name} = "), slots, active))
        }
        [name, ..] if is_name(name) => {
            if let Some(built_in) =
                BuiltIn::at(cursor, before[0]).filter(|it| !it.params.is_empty())
            {
                let parameters = built_in.params.iter().map(|&(shown, ty)| (shown, None, ty));
                let documentation = Some(built_in.meaning.into());
                return Some(Signature {
                    documentation,
                    ..listing(name.into(), parameters, active)
                });
            }
            let (span, id) = symbols.at(cursor.file, before[0].range.start)?;
            let callable = matches!(symbols[id].kind, DefKind::Predicate | DefKind::Method);
            (callable && span != symbols[id].name_span).then(|| call(cursor, id, active))
        }
        _ => None,
    }
}

fn call(cursor: Cursor, callee: DefId, active: usize) -> Signature {
    let symbols = &cursor.analysis.symbols;
    let callee = &symbols[callee];
    let parameters =
        callee.params.iter().map(|&id| (symbols[id].signature.as_str(), None, symbols[id].ty));
    Signature {
        documentation: callee.doc.as_deref().map(markdown::text),
        ..listing(callee.name.clone(), parameters, active)
    }
}

fn listing<'a>(
    head: String,
    items: impl Iterator<Item = (&'a str, Option<&'static str>, Option<Type>)>,
    active: usize,
) -> Signature {
    let (mut label, mut parameters) = (head + "(", vec![]);
    for (text, documentation, ty) in items {
        if !parameters.is_empty() {
            label += ", ";
        }
        let start = label.len();
        label += text;
        parameters.push(Parameter { label: start..label.len(), documentation, ty });
    }
    Signature { label: label + ")", documentation: None, parameters, active }
}
