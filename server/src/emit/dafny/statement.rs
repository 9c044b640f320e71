//! Dafny statements as text.

use super::phrase::{Level, Phrase};

/// `lead`, then `text` with its further lines aligned under its first.
pub fn hang(lead: &str, text: &str) -> String {
    let break_and_indent = format!("\n{:1$}", "", lead.len());
    format!("{lead}{}", text.replace('\n', &break_and_indent))
}

/// `head { statements }`.
pub fn block(head: &str, statements: &[String]) -> String {
    let mut text = if head.is_empty() { "{".to_owned() } else { format!("{head} {{") };
    for statement in statements {
        text = text + "\n" + &hang("  ", statement);
    }
    text + if statements.is_empty() { " }" } else { "\n}" }
}

pub fn assignment(target: &str, value: &Phrase) -> String {
    Phrase::followed(Level::Open, &Phrase::atom(target), ":=", value).lines() + ";"
}

/// `keyword formula;`.
pub fn statement(keyword: &str, formula: &Phrase) -> String {
    hang(&format!("{keyword} "), &formula.lines()) + ";"
}

/// The start of an `if` statement. One that began `if {` would be a case distinction.
pub fn condition(test: &Phrase) -> String {
    if test.text().starts_with('{') {
        hang("if (", &test.lines()) + ")"
    } else {
        hang("if ", &test.lines())
    }
}

/// The list of a `modifies` clause or a `modify` statement.
pub fn places(entries: &[String]) -> Phrase {
    Phrase::enclosed("", &Vec::from_iter(entries.iter().map(Phrase::atom)), "")
}
