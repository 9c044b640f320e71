//! Writes SysML text: blocks, long lines, and comments that stay comments.

use std::fmt::Write;

use crate::emit::layout::{self, Doc};

const WIDTH: usize = 100;

#[derive(Default)]
pub struct Text {
    pub text: String,
    depth: usize,
}

impl Text {
    pub fn line(&mut self, line: impl AsRef<str>) {
        let (line, margin) = (line.as_ref(), 4 * self.depth);
        if margin + line.len() > WIDTH {
            return self.write(breakable(line));
        }
        let _ = writeln!(self.text, "{:margin$}{line}", "");
    }

    pub fn blank(&mut self) {
        if !self.text.ends_with("{\n") && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    pub fn open(&mut self, head: impl AsRef<str>) {
        self.line(format!("{} {{", head.as_ref()));
        self.depth += 1;
    }

    pub fn close(&mut self) {
        self.depth -= 1;
        self.line("}");
    }

    pub fn reopen(&mut self, head: impl AsRef<str>) {
        self.depth -= 1;
        self.open(format!("}} {}", head.as_ref()));
    }

    /// Opens an element that is set apart from the one before.
    pub fn element(&mut self, head: String, doc: Option<&String>) {
        self.blank();
        self.open(head);
        doc.into_iter().for_each(|doc| self.doc(doc));
    }

    /// Starts a transition. Its further clauses follow, up to [`Self::target`].
    pub fn transition(&mut self, name: String, source: String) {
        self.blank();
        self.line(format!("transition {name}"));
        self.depth += 1;
        self.line(format!("first {source}"));
    }

    pub fn target(&mut self, state: String, doc: &Option<String>) {
        self.documented(format!("then {state}"), doc);
        self.depth -= 1;
    }

    /// A declaration that has a body only if it has documentation.
    pub fn documented(&mut self, head: String, doc: &Option<String>) {
        match doc {
            Some(doc) => {
                self.open(head);
                self.doc(doc);
                self.close();
            }
            None => self.line(head + ";"),
        }
    }

    pub fn doc(&mut self, text: &str) {
        self.write(layout::enclosed("doc /* ", layout::fill(&inert(text), "     * "), " */"));
    }

    /// A note, which unlike a comment is no element and may stand anywhere.
    pub fn comment(&mut self, text: &str) {
        self.write(Doc::text("// ").append(layout::fill(&inert(text), "// ")));
    }

    fn write(&mut self, doc: Doc) {
        let margin = 4 * self.depth;
        let _ =
            writeln!(self.text, "{}", layout::render(doc, margin, WIDTH.max(margin + WIDTH / 2)));
    }
}

/// A long line breaks around the body of a quantifier, or else before logical operators.
fn breakable(line: &str) -> Doc {
    let rank = |_: &str, after: &str| {
        ["implies ", "or ", "and "].iter().position(|word| after.starts_with(word))
    };
    let (mut doc, mut rest) = (Doc::nil(), line);
    while let Some((head, body, tail)) = first_body(rest) {
        let body = Doc::line().append(breakable(body)).nest(4).append(Doc::line()).group();
        (doc, rest) = (doc.append(layout::code(head, rank)).append(body), tail);
    }
    doc.append(layout::code(rest, rank))
}

/// Splits `a { in ref x : C; body } b` around the body. No name holds a brace or a semicolon.
fn first_body(line: &str) -> Option<(&str, &str, &str)> {
    let open = line.find("{ in ref ")?;
    let start = open + line[open..].find("; ")? + 1;
    let mut depth = 1;
    let length = line[start..].find(|c| {
        depth += i32::from(c == '{') - i32::from(c == '}');
        depth == 0
    })?;
    Some((&line[..start], line[start..start + length].trim(), &line[start + length..]))
}

/// The words of a text that cannot end a comment.
fn inert(text: &str) -> Vec<Doc> {
    layout::words(&text.replace(char::is_control, " ").replace("*/", "* /"))
}
