//! Finds each `match` over the kind of a term, an expression or a statement that has a catch-all arm.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// A pattern names one of these enums or, after a glob import, one of these variants.
const KINDS: [&str; 7] =
    ["Kind", "ExprKind", "StmtKind", "Quantified", "SetLiteral", "AllOf", "AssignAll"];

fn is_over_kinds(patterns: &[String]) -> bool {
    patterns
        .iter()
        .flat_map(|it| it.split(|c: char| !c.is_alphanumeric()))
        .any(|it| KINDS.contains(&it))
}

/// Only `_` and bindings, alone or in a tuple, and no guard.
fn catches_all(pattern: &str) -> bool {
    let mut words = pattern.split([' ', '(', ')', ',']).filter(|word| !word.is_empty());
    words.all(|word| word != "if" && word.chars().all(|c| c == '_' || c.is_ascii_lowercase()))
}

/// The patterns of a body's arms, each with its guard.
fn patterns(body: TokenStream) -> Vec<String> {
    let tokens: Vec<_> = body.into_iter().collect();
    let is = |at: usize, text: &str| tokens.get(at).is_some_and(|it| it.to_string() == text);
    let (mut found, mut at) = (vec![], 0);
    while let Some(arrow) = (at..tokens.len()).find(|&it| is(it, "=") && is(it + 1, ">")) {
        found.push(TokenStream::from_iter(tokens[at..arrow].iter().cloned()).to_string());
        let end = match &tokens[arrow + 2] {
            TokenTree::Group(it) if it.delimiter() == Delimiter::Brace => arrow + 2,
            _ => (arrow..tokens.len()).find(|&it| is(it, ",")).unwrap_or(tokens.len()),
        };
        at = end + 1 + usize::from(is(end + 1, ","));
    }
    found
}

/// The scrutinee of each such `match`.
pub fn wildcards(stream: TokenStream) -> Vec<String> {
    let (tokens, mut found): (Vec<_>, _) = (stream.into_iter().collect(), vec![]);
    let mut start = None;
    for (at, token) in tokens.iter().enumerate() {
        if let TokenTree::Group(group) = token {
            found.extend(wildcards(group.stream()));
            if let Some(start) = start.take_if(|_| group.delimiter() == Delimiter::Brace) {
                let (scrutinee, patterns) = (&tokens[start..at], patterns(group.stream()));
                if is_over_kinds(&patterns) && patterns.iter().any(|it| catches_all(it)) {
                    found.push(TokenStream::from_iter(scrutinee.iter().cloned()).to_string());
                }
            }
        } else if token.to_string() == "match" {
            start = Some(at + 1);
        }
    }
    found
}
