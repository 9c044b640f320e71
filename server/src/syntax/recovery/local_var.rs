//! A `var` in an effect, which would otherwise pass for the next field of the class.

use super::lexeme::Lexeme;
use crate::syntax::parse::Parsed;
use crate::syntax::{Range, SyntaxError};

/// Reports each one, and puts a `let` in its place.
pub(super) fn read_as_let(file: &Parsed, lexemes: &mut Vec<Lexeme>, errors: &mut Vec<SyntaxError>) {
    let mut mended = Vec::with_capacity(lexemes.len());
    let (mut member, mut depth, mut at) = (None::<Lexeme>, 0, 0);
    while let Some(&lexeme) = lexemes.get(at) {
        // A field that follows an effect with no `}` stands in line with the other members.
        let in_effect = depth > 0
            && member.is_some_and(|member| {
                matches!(member.text, "method" | "transition")
                    && (!lexeme.first_on_line || lexeme.indent > member.indent)
            });
        if lexeme.starts && lexeme.text == "var" && !lexeme.altered && in_effect {
            let rest = &lexemes[at..];
            let equals = equals_sign(rest);
            errors.push(error(file, rest, equals));
            mended.push(Lexeme { text: "let", altered: true, starts: false, ..lexeme });
            if let Some(equals) = equals {
                mended.extend([rest[1], Lexeme { text: "=", ..rest[equals] }]);
                at += equals;
            }
        } else {
            if lexeme.starts {
                (member, depth) = (Some(lexeme), 0);
            }
            depth += lexeme.braces();
            mended.push(lexeme);
        }
        at += 1;
    }
    *lexemes = mended;
}

/// Where the value is given in `var x = e` or `var x : T := e`.
fn equals_sign(statement: &[Lexeme]) -> Option<usize> {
    let ends_head = |it: &Lexeme| it.starts || matches!(it.text, "=" | ":=" | ";" | "{" | "}");
    let end = 2 + statement[2..].iter().position(ends_head)?;
    matches!(statement[end].text, "=" | ":=").then_some(end)
}

fn error(file: &Parsed, rest: &[Lexeme], equals: Option<usize>) -> SyntaxError {
    let (keyword, name) = (rest[0].range, rest[1].range.of(&file.text));
    let error = SyntaxError::new("syntax", keyword, "an effect cannot declare a `var`").help(format!(
        "name a value with `let {name} = value;`, or declare `{name}` in the class if it must change"
    ));
    let mut member =
        rest[2..].windows(2).take_while(|pair| !pair[0].starts || pair[0].text == "var");
    let is_assigned = member.any(|pair| pair[0].text == name && pair[1].text == ":=");
    match equals {
        Some(equals) if !is_assigned => {
            let head = Range { start: keyword.start, end: rest[equals].range.end };
            error.fix("Change to `let`".into(), head, format!("let {name} ="))
        }
        _ => error,
    }
}
