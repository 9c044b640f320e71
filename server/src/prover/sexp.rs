//! S-expressions, as Z3 answers in them.

use std::fmt;

/// Deeper nesting is babble, and would overflow the stack of whoever walks it.
const DEPTH_LIMIT: usize = 2000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Sexp {
    /// A symbol (without its `|` quotes), keyword or numeral.
    Atom(String),
    /// A string literal, unescaped.
    Text(String),
    List(Vec<Sexp>),
}

impl Sexp {
    pub fn atom(&self) -> Option<&str> {
        match self {
            Sexp::Atom(atom) => Some(atom),
            _ => None,
        }
    }

    pub fn list(&self) -> Option<&[Sexp]> {
        match self {
            Sexp::List(items) => Some(items),
            _ => None,
        }
    }
}

impl fmt::Display for Sexp {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Sexp::Atom(text) | Sexp::Text(text) => f.write_str(text),
            Sexp::List(items) => {
                f.write_str("(")?;
                for (i, item) in items.iter().enumerate() {
                    write!(f, "{}{item}", if i == 0 { "" } else { " " })?;
                }
                f.write_str(")")
            }
        }
    }
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Malformed;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Within {
    #[default]
    Space,
    Comment,
    Atom,
    Quoted,
    Text,
    /// After a `"` in a string, which ends it unless another follows.
    TextQuote,
}

/// Reads a stream in chunks that may break anywhere.
#[derive(Default)]
pub(super) struct Reader {
    within: Within,
    token: Vec<u8>,
    open: Vec<Vec<Sexp>>,
}

impl Reader {
    /// Appends the expressions that `chunk` completes to `done`.
    pub fn feed(&mut self, chunk: &[u8], done: &mut Vec<Sexp>) -> Result<(), Malformed> {
        chunk.iter().try_for_each(|&byte| self.step(byte, done))
    }

    fn step(&mut self, byte: u8, done: &mut Vec<Sexp>) -> Result<(), Malformed> {
        match (self.within, byte) {
            (Within::Comment, b'\n') => self.within = Within::Space,
            (Within::Comment, _) => {}
            (Within::Quoted, b'|') => self.end_token(Sexp::Atom, done),
            // Z3 writes a quote in an error message as `\"`, and elsewhere as `""`.
            (Within::Text, b'"') if self.token.last() == Some(&b'\\') => {
                self.token.pop();
                self.token.push(byte);
            }
            (Within::Text, b'"') => self.within = Within::TextQuote,
            (Within::Quoted | Within::Text, _) => self.token.push(byte),
            (Within::TextQuote, b'"') => self.extend(Within::Text, byte),
            (Within::TextQuote, _) => {
                self.end_token(Sexp::Text, done);
                return self.step(byte, done);
            }
            (Within::Atom, _) if byte.is_ascii_whitespace() || b"()\";|".contains(&byte) => {
                self.end_token(Sexp::Atom, done);
                return self.step(byte, done);
            }
            (Within::Space, b'(') if self.open.len() == DEPTH_LIMIT => return Err(Malformed),
            (Within::Space, b'(') => self.open.push(Vec::new()),
            (Within::Space, b')') => {
                let items = self.open.pop().ok_or(Malformed)?;
                self.open.last_mut().unwrap_or(done).push(Sexp::List(items));
            }
            (Within::Space, b';') => self.within = Within::Comment,
            (Within::Space, b'|') => self.within = Within::Quoted,
            (Within::Space, b'"') => self.within = Within::Text,
            (Within::Space, _) if byte.is_ascii_whitespace() => {}
            (Within::Space | Within::Atom, _) => self.extend(Within::Atom, byte),
        }
        Ok(())
    }

    fn extend(&mut self, within: Within, byte: u8) {
        self.within = within;
        self.token.push(byte);
    }

    fn end_token(&mut self, make: fn(String) -> Sexp, done: &mut Vec<Sexp>) {
        let token = make(String::from_utf8_lossy(&self.token).into_owned());
        self.open.last_mut().unwrap_or(done).push(token);
        self.token.clear();
        self.within = Within::Space;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str, chunk: usize) -> Result<Vec<String>, Malformed> {
        let (mut reader, mut done) = (Reader::default(), Vec::new());
        text.as_bytes().chunks(chunk).try_for_each(|chunk| reader.feed(chunk, &mut done))?;
        Ok(done.iter().map(Sexp::to_string).collect())
    }

    #[test]
    fn chunks_may_break_anywhere() {
        let text = "sat\r\n; note (\n((|é (x| (- 1)))\n(error \"a \"\"b\\\" )\")\n";
        for chunk in 1..=text.len() {
            assert_eq!(read(text, chunk).unwrap(), ["sat", "((é (x (- 1)))", "(error a \"b\" ))"]);
        }
    }

    #[test]
    fn stray_and_endless_parentheses_are_malformed() {
        assert_eq!(read("sat)", 4), Err(Malformed));
        assert_eq!(read(&"(".repeat(DEPTH_LIMIT + 1), 64), Err(Malformed));
    }
}
