//! Writes C text: indentation, long lines, and comments and strings that stay what they are.

use std::fmt::Write;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::emit::layout::{self, Doc};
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
        let warning = "Written by `sra export c`. Change the model, not this file.";
        code.comment(&format!("{purpose}\n{warning}"));
        code.blank();
        code
    }

    /// The inside of a function.
    pub fn body() -> Self {
        Self { text: String::new(), depth: 1 }
    }

    pub fn line(&mut self, text: impl AsRef<str>) {
        let (text, margin) = (text.as_ref(), self.depth * INDENT);
        if margin + text.len() > WIDTH {
            return self.write(layout::code(text, rank).nest(4));
        }
        let _ = writeln!(self.text, "{:margin$}{text}", "");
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
        self.rows(head, items);
    }

    /// As [`Self::table`], with an item on each line in any case.
    pub fn rows(&mut self, head: &str, items: &[String]) {
        self.open(format!("{head} ="));
        items.iter().for_each(|item| self.line(format!("{item},")));
        self.close("};");
    }

    pub fn section(&mut self, title: &str) {
        self.comment(&format!("---- {title} ----"));
        self.blank();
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
        let text = inert(text);
        let paragraphs = text.lines().map(|line| match layout::words(line).as_slice() {
            [] => Doc::nil(),
            words => Doc::space().append(layout::fill(words, " * ")),
        });
        let body = Doc::intersperse(paragraphs, Doc::hardline().append(" *"));
        self.write(Doc::text("/*").append(body).append(" */"));
    }

    pub fn finish(self) -> String {
        self.text.trim_end().to_owned() + "\n"
    }

    fn write(&mut self, doc: Doc) {
        let _ = writeln!(self.text, "{}", layout::render(doc, self.depth * INDENT, WIDTH));
    }
}

/// A line breaks after a comma, or else before an operator.
fn rank(before: &str, after: &str) -> Option<usize> {
    let operator = ["? ", ": ", "|| ", "&& "].iter().position(|it| after.starts_with(it));
    if before.ends_with(',') { Some(0) } else { operator.map(|place| place.max(1)) }
}

/// Text that cannot end a comment, start one, form a trigraph or turn the line around.
fn inert(text: &str) -> String {
    let mut safe = String::new();
    for c in text.chars() {
        let is_bidi = matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
        let pair = safe.chars().last().map(|last| [last, c]);
        if matches!(pair, Some(['*', '/'] | ['/', '*'] | ['?', '?'])) {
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
            let message = format!("{n} does not fit the 64 bits of an integer in C");
            let help = format!("keep numbers between {} and {}", i64::MIN, i64::MAX);
            errors.push(Diagnostic::error("integer-too-large", span, message).help(help));
            "0".to_owned()
        }
    }
}
