//! Expectations written in a model, as `//~ failed false` or `//~ unknown-name`.

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mark {
    /// From 1.
    pub line: usize,
    pub words: Vec<String>,
}

impl Mark {
    /// The status that the claim on this line must have, if the mark is about a claim.
    pub fn status(&self) -> Option<&str> {
        let word = self.words.first()?.as_str();
        ["proved", "failed", "blocked", "unknown"].contains(&word).then_some(word)
    }

    /// Whether a real run violates the claim on this line.
    pub fn is_false(&self) -> bool {
        self.has("false")
    }

    pub fn has(&self, word: &str) -> bool {
        self.words.iter().any(|own| own == word)
    }
}

pub fn marks(text: &str) -> Vec<Mark> {
    let mark = |(index, line): (usize, &str)| {
        let words = line.split_once("//~")?.1.split_whitespace().map(str::to_owned).collect();
        Some(Mark { line: index + 1, words })
    };
    text.lines().enumerate().filter_map(mark).collect()
}
