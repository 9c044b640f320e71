//! Writes C text: indentation, long lines, and comments and strings that stay what they are.

use std::fmt::Write;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::syntax::{Diagnostic, Span};

const WIDTH: usize = 100;
const INDENT: usize = 4;

#[derive(Default)]
pub struct Code {
    pub text: String,
    depth: usize,
}

impl Code {
    /// A file that starts with what it is for, and with the warning not to edit it.
    pub fn file(purpose: &str) -> Self {
        let mut code = Self::default();
        code.comment(&format!(
            "{purpose}\nWritten by `sra export c`. Change the model, not this file."
        ));
        code.blank();
        code
    }

    /// The inside of a function.
    pub fn body() -> Self {
        Self { text: String::new(), depth: 1 }
    }

    pub fn line(&mut self, text: impl AsRef<str>) {
        self.wrapped(self.depth * INDENT, text.as_ref(), self.depth * INDENT + 2 * INDENT);
    }

    /// A line for the preprocessor, which must not be broken.
    pub fn directive(&mut self, text: impl AsRef<str>) {
        let _ = writeln!(self.text, "{}", text.as_ref());
    }

    pub fn blank(&mut self) {
        self.text.push('\n');
    }

    pub fn open(&mut self, head: impl AsRef<str>) {
        self.line(format!("{} {{", head.as_ref()).trim_start());
        self.depth += 1;
    }

    /// A line that is level with the head of the open block: `} else {`, or a `case`.
    pub fn outdented(&mut self, text: impl AsRef<str>) {
        self.close(text);
        self.depth += 1;
    }

    pub fn close(&mut self, text: impl AsRef<str>) {
        self.depth -= 1;
        self.line(text);
    }

    pub fn function(&mut self, head: &str, body: &Self) {
        self.line(head);
        let _ = write!(self.text, "{{\n{}}}\n\n", body.text);
    }

    /// `head = {a, b};`, with an item on each line if they do not fit on one.
    pub fn table(&mut self, head: &str, items: &[String]) {
        let short = format!("{head} = {{{}}};", items.join(", "));
        if short.len() <= WIDTH {
            return self.line(short);
        }
        self.open(format!("{head} ="));
        items.iter().for_each(|item| self.line(format!("{item},")));
        self.close("};");
    }

    /// An include guard, and C linkage for C++, around what `contents` writes.
    pub fn header(&mut self, guard: &str, include: &str, contents: impl FnOnce(&mut Self)) {
        self.directive(format!("#ifndef {guard}\n#define {guard}\n\n#include \"{include}\"\n"));
        self.directive("#ifdef __cplusplus\nextern \"C\" {\n#endif\n");
        contents(self);
        self.directive("#ifdef __cplusplus\n}\n#endif\n\n#endif");
    }

    pub fn doc(&mut self, doc: &Option<String>) {
        doc.iter().for_each(|doc| self.comment(doc));
    }

    pub fn comment(&mut self, text: &str) {
        let margin = " ".repeat(self.depth * INDENT);
        let mut lines: Vec<String> = vec![];
        for paragraph in inert(text).lines() {
            let mut line = String::new();
            for word in paragraph.split_whitespace() {
                if !line.is_empty() && margin.len() + line.len() + word.len() + 6 > WIDTH {
                    lines.push(std::mem::take(&mut line));
                }
                line += &format!(" {word}");
            }
            lines.push(line);
        }
        let _ = writeln!(self.text, "{margin}/*{} */", lines.join(&format!("\n{margin} *")));
    }

    pub fn finish(self) -> String {
        self.text.trim_end().to_owned() + "\n"
    }

    /// Breaks a long line at its loosest operators, and then the pieces likewise.
    fn wrapped(&mut self, indent: usize, text: &str, deeper: usize) {
        let cuts = if indent + text.len() > WIDTH { loosest_cuts(text) } else { vec![] };
        if cuts.is_empty() {
            let _ = writeln!(self.text, "{:indent$}{text}", "");
            return;
        }
        let (mut start, mut end, mut indent) = (0, cuts[0], indent);
        let next = (deeper + INDENT).min(WIDTH / 2);
        for &cut in cuts[1..].iter().chain([&text.len()]) {
            if indent + cut - start > WIDTH {
                self.wrapped(indent, text[start..end].trim(), next);
                (start, indent) = (end, deeper);
            }
            end = cut;
        }
        self.wrapped(indent, text[start..].trim(), next);
    }
}

/// The spaces before an operator or after a comma, at the least depth of brackets that has any.
fn loosest_cuts(text: &str) -> Vec<usize> {
    let mut cuts: Vec<((i32, usize), usize)> = vec![];
    let (mut depth, mut in_string) = (0, false);
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            // `string` writes no quote inside a string.
            b'"' => in_string = !in_string,
            b'(' | b'{' if !in_string => depth += 1,
            b')' | b'}' if !in_string => depth -= 1,
            b' ' if !in_string => {
                let starts = |operator: &&str| text[at + 1..].starts_with(operator);
                let rank = ["? ", ": ", "|| ", "&& "].iter().position(starts).map(|n| n.max(1));
                let rank = if text[..at].ends_with(',') { Some(0) } else { rank };
                cuts.extend(rank.map(|rank| ((depth, rank), at)));
            }
            _ => {}
        }
    }
    let loosest = cuts.iter().map(|(rank, _)| *rank).min();
    cuts.into_iter().filter(|(rank, _)| Some(*rank) == loosest).map(|(_, at)| at).collect()
}

/// Text that cannot end a comment, start one, form a trigraph or turn the line around.
fn inert(text: &str) -> String {
    let mut safe = String::new();
    for c in text.chars() {
        let is_bidi = matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
        if matches!(
            (safe.chars().last(), c),
            (Some('*'), '/') | (Some('/'), '*') | (Some('?'), '?')
        ) {
            safe.push(' ');
        }
        safe.push(if is_bidi || (c.is_control() && c != '\n') { ' ' } else { c });
    }
    safe
}

/// A string literal in plain ASCII. C99 promises 4095 bytes and no more.
pub fn string(text: &str) -> String {
    let mut literal = String::from('"');
    for byte in text.bytes().take(4095) {
        match byte {
            b' '..=b'~' if !b"\"\\?".contains(&byte) => literal.push(char::from(byte)),
            _ => literal += &format!("\\{byte:03o}"),
        }
    }
    literal + "\""
}

pub fn integer(n: &BigInt, span: Span, errors: &mut Vec<Diagnostic>) -> String {
    match n.to_i64() {
        Some(i64::MIN) => "INT64_MIN".to_owned(),
        // A decimal constant takes the first type that holds it.
        Some(n) => n.to_string(),
        None => {
            errors.push(
                Diagnostic::error(
                    "integer-too-large",
                    span,
                    format!("{n} does not fit the 64 bits of an integer in C"),
                )
                .help(format!(
                    "keep numbers between {} and {}",
                    i64::MIN,
                    i64::MAX
                )),
            );
            "0".to_owned()
        }
    }
}
