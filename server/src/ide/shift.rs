//! Carries results over an edit that changes only comments and layout.

use std::sync::Arc;

use index_vec::IndexVec;

use super::code;
use crate::syntax::{Diagnostic, FileId, SourceFile, Span};

pub type Sources = IndexVec<FileId, Arc<SourceFile>>;

/// Where the tokens of one version of a model are in another that has the very same tokens.
#[derive(Debug)]
pub struct Shift {
    /// The old and the new start of each token that moved by more or less than the one before.
    anchors: IndexVec<FileId, Vec<(u32, u32)>>,
}

impl Shift {
    pub fn between(old: &Sources, new: &Sources) -> Option<Self> {
        if old.len() != new.len() {
            return None;
        }
        let anchors = old.iter().zip(new).map(|(old, new)| anchors(old, new));
        Some(Self { anchors: anchors.collect::<Option<_>>()? })
    }

    pub fn span(&self, span: Span) -> Span {
        let anchors = &self.anchors[span.file];
        let moved = |offset: u32, token_at: u32| {
            let passed = &anchors[..anchors.partition_point(|&(old, _)| old <= token_at)];
            passed.last().map_or(offset, |&(old, new)| offset - old + new)
        };
        let last = span.end.saturating_sub(1).max(span.start);
        Span { start: moved(span.start, span.start), end: moved(span.end, last), ..span }
    }

    pub fn diagnostic(&self, diagnostic: &Diagnostic) -> Diagnostic {
        let mut moved = diagnostic.clone();
        moved.span = self.span(moved.span);
        for label in &mut moved.labels {
            label.span = self.span(label.span);
        }
        // An edit may reach into the space between tokens, which has no counterpart.
        moved.fixes.retain(|fix| fix.edits.iter().all(|it| self.anchors[it.span.file].is_empty()));
        moved
    }
}

fn anchors(old: &Arc<SourceFile>, new: &Arc<SourceFile>) -> Option<Vec<(u32, u32)>> {
    let mut anchors = vec![];
    if Arc::ptr_eq(old, new) {
        return Some(anchors);
    }
    let (mut new_tokens, mut distance) = (code(new), 0);
    for was in code(old).map(|token| token.range) {
        let is = new_tokens.next()?.range;
        if was.of(old.text()) != is.of(new.text()) {
            return None;
        }
        if is.start.wrapping_sub(was.start) != distance {
            distance = is.start.wrapping_sub(was.start);
            anchors.push((was.start, is.start));
        }
    }
    (new_tokens.next().is_none() && old.path() == new.path()).then_some(anchors)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sources(text: &str) -> Sources {
        index_vec::index_vec![Arc::new(SourceFile::new("a.sra", text))]
    }

    #[test]
    fn spans_follow_their_tokens() {
        let new = "// é\nenum  E{A /* x */, B}";
        let shift = Shift::between(&sources("enum E { A, B }"), &sources(new)).unwrap();
        let moved =
            |start, end| &new[shift.span(Span { file: FileId::new(0), start, end }).range()];
        assert_eq!([moved(0, 4), moved(9, 10), moved(7, 15)], ["enum", "A", "{A /* x */, B}"]);
    }

    #[test]
    fn any_change_of_a_token_is_a_new_model() {
        for new in ["enum E { A, C }", "enum E { A, B } }", "enum E { A, B", "enum E { A, // B }"] {
            assert!(Shift::between(&sources("enum E { A, B }"), &sources(new)).is_none(), "{new}");
        }
    }
}
