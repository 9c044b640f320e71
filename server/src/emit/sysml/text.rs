//! Writes SysML text: blocks, long lines, and comments that stay comments.

use std::fmt::Write;

use crate::model::Decl;

const WIDTH: usize = 100;

#[derive(Default)]
pub struct Text {
    text: String,
    depth: usize,
}

impl Text {
    /// A long line is broken around the body of a quantifier, or else before logical operators.
    pub fn line(&mut self, line: impl AsRef<str>) {
        let line = line.as_ref();
        match first_body(line).filter(|_| line.len() > self.room()) {
            Some((head, body, rest)) => {
                self.line(head);
                self.depth += 1;
                self.line(body);
                self.depth -= 1;
                self.line(rest);
            }
            None => {
                let operators = ["and ", "or ", "implies "];
                self.wrapped(line, "    ", |rest| {
                    operators.iter().any(|word| rest.starts_with(word))
                });
            }
        }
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

    pub fn indented(&mut self, by: isize) {
        self.depth = self.depth.saturating_add_signed(by);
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

    pub fn doc_of(&mut self, decl: &Decl) {
        decl.doc.iter().for_each(|doc| self.doc(doc));
    }

    pub fn doc(&mut self, text: &str) {
        self.wrapped(&format!("doc /* {} */", inert(text)), "     * ", |rest| rest != "*/");
    }

    /// A note, which unlike a comment is no element and may stand anywhere.
    pub fn comment(&mut self, text: &str) {
        self.wrapped(&format!("// {}", inert(text)), "// ", |_| true);
    }

    pub fn finish(self) -> String {
        self.text
    }

    fn room(&self) -> usize {
        WIDTH.saturating_sub(4 * self.depth).max(WIDTH / 2)
    }

    /// Fills lines, breaking only at spaces where `may_start` accepts what follows.
    fn wrapped(&mut self, text: &str, continuation: &str, may_start: impl Fn(&str) -> bool) {
        let margin = "    ".repeat(self.depth);
        let cuts =
            text.match_indices(' ').map(|(at, _)| at).filter(|at| may_start(&text[at + 1..]));
        let (mut lead, mut start, mut end) = ("", 0, 0);
        for cut in cuts.chain([text.len()]) {
            if end > start && lead.len() + cut - start > self.room() {
                let _ = writeln!(self.text, "{margin}{lead}{}", &text[start..end]);
                (lead, start) = (continuation, end + 1);
            }
            end = cut;
        }
        let _ = writeln!(self.text, "{margin}{lead}{}", &text[start..]);
    }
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

fn inert(text: &str) -> String {
    let words: Vec<_> = text
        .split(|c: char| c.is_whitespace() || c.is_control())
        .filter(|w| !w.is_empty())
        .collect();
    words.join(" ").replace("*/", "* /")
}
