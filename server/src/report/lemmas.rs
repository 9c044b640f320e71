//! The lemmas of a proof as plain text, for the terminal, the editor's page and hover.

use itertools::Itertools;

use super::Report;
use super::basis::Basis;
use crate::model::{ClaimId, Model};
use crate::syntax::phrase::count;

/// A list of names is wrapped to about this many characters.
const WIDTH: usize = 88;

impl Basis {
    /// The facts that a search found, under the quantifiers that they share.
    pub fn found_lines(&self) -> Vec<String> {
        let mut lines = vec![];
        for (binders, bodies) in grouped(self.found.iter().map(|it| split_binders(it))) {
            let indent = if binders.is_empty() { "" } else { "  " };
            lines.extend((!binders.is_empty()).then(|| binders.trim_end().to_owned()));
            lines.extend(bodies.iter().map(|body| format!("{indent}{body}")));
        }
        lines
    }

    /// The bookkeeping. Entries that differ only in a quoted name are said once.
    fn derived_lines(&self) -> Vec<String> {
        let parts = self.derived.iter().map(|it| match it.splitn(3, '`').collect_tuple() {
            Some((before, name, after)) => ((before, after), format!("`{name}`")),
            None => ((it.as_str(), ""), String::new()),
        });
        let mut lines = vec![];
        for ((before, after), names) in grouped(parts) {
            let mut line = before.to_owned();
            for (index, name) in names.iter().enumerate() {
                if index > 0 && line.len() + name.len() > WIDTH {
                    lines.push(std::mem::replace(&mut line, "  ".to_owned()) + ",");
                } else if index > 0 {
                    line += ", ";
                }
                line += name;
            }
            lines.push(line + after);
        }
        lines
    }

    fn lemma_text(&self, claim: &str) -> String {
        let mut lines = vec![format!("{claim}: {}", count(self.lemmas, "lemma"))];
        let sections = [
            ("found by the search", self.found_lines()),
            ("derived from the model", self.derived_lines()),
        ];
        for (heading, body) in sections.into_iter().filter(|it| !it.1.is_empty()) {
            lines.push(format!("  {heading}"));
            lines.extend(body.iter().map(|line| format!("    {line}")));
        }
        lines.join("\n")
    }
}

impl Report {
    /// A paragraph for each of these claims whose proof has lemmas. `None` if none has.
    pub(crate) fn lemma_text(
        &self,
        model: &Model,
        claims: impl IntoIterator<Item = ClaimId>,
    ) -> Option<String> {
        let bases = claims.into_iter().map(|id| (id, self.basis(model, id)));
        let paragraphs = bases
            .filter(|(_, basis)| basis.lemmas > 0)
            .map(|(id, basis)| basis.lemma_text(&model.claims[id].decl.name));
        Some(paragraphs.format("\n\n").to_string()).filter(|it| !it.is_empty())
    }
}

/// The leading `forall … : ` of a formula, and the rest.
fn split_binders(formula: &str) -> (&str, &str) {
    let mut body = formula;
    while let Some((_, rest)) = body.strip_prefix("forall ").and_then(|it| it.split_once(" : ")) {
        body = rest;
    }
    formula.split_at(formula.len() - body.len())
}

/// In the order in which the keys first appear.
fn grouped<K: PartialEq, V>(entries: impl Iterator<Item = (K, V)>) -> Vec<(K, Vec<V>)> {
    let mut groups: Vec<(K, Vec<V>)> = vec![];
    for (key, value) in entries {
        match groups.iter_mut().find(|it| it.0 == key) {
            Some((_, values)) => values.push(value),
            None => groups.push((key, vec![value])),
        }
    }
    groups
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_lemmas_share_is_said_once() {
        let found = ["forall a in All_A : a.x", "phase == End", "forall a in All_A : !a.y"];
        let derived = ["what turns do to `A.x`", "the clock", "what turns do to `A.y`"];
        let (found, derived) =
            (found.map(String::from).to_vec(), derived.map(String::from).to_vec());
        let basis = Basis { lemmas: 9, found, derived, ..Basis::default() };
        let expected = "\
safe: 9 lemmas
  found by the search
    forall a in All_A :
      a.x
      !a.y
    phase == End
  derived from the model
    what turns do to `A.x`, `A.y`
    the clock";
        assert_eq!(basis.lemma_text("safe"), expected);
    }
}
