//! The model's text with something added, read again as the user's would be.

use std::sync::Arc;

use super::outcome::{Insertion, Invariant};
use crate::model::{Analysis, Gathered, Model, analyze_gathered};
use crate::syntax::surface::ItemKind;
use crate::syntax::{SourceFile, TokenKind};

pub struct Draft {
    root: Arc<SourceFile>,
    gathered: Gathered,
}

impl Draft {
    pub fn new(analysis: &Analysis) -> Self {
        Self { root: analysis.files.raw[0].clone(), gathered: analysis.gathered() }
    }

    /// After the last invariant or property of the file, or else at its end.
    pub fn insertion(&self, invariants: &[Invariant]) -> Option<Insertion> {
        let texts: Vec<&str> = invariants.iter().map(|it| it.text.as_str()).collect();
        let offset = self.after_claims().unwrap_or(self.root.text().len() as u32);
        (!texts.is_empty()).then(|| self.paragraph(offset, &texts.join("\n")))
    }

    /// At the end, where it moves nothing that a diagnostic could point to.
    pub fn appendix(&self, text: &str) -> Insertion {
        self.paragraph(self.root.text().len() as u32, text)
    }

    /// The start of the line after the last claim, unless something else begins on the claim's line.
    fn after_claims(&self) -> Option<u32> {
        let (root, text) = (&self.root, self.root.text());
        let is_claim = |kind: &ItemKind| {
            matches!(kind, ItemKind::Invariant(_) | ItemKind::Property(_) | ItemKind::Reachable(_))
        };
        let end = root.surface().items.iter().rfind(|item| is_claim(&item.kind))?.range.end;
        let line_end = end as usize + text[end as usize..].find(['\r', '\n'])?;
        let rest =
            root.tokens().iter().filter(|it| (end..line_end as u32).contains(&it.range.start));
        let next = root
            .tokens()
            .iter()
            .find(|it| it.range.start >= line_end as u32 && !it.kind.is_comment());
        let is_clear = { rest }
            .all(|it| it.kind == TokenKind::LineComment || it.range.of(text) == ";")
            && next.is_none_or(|it| it.range.of(text) != ";");
        is_clear
            .then(|| (line_end + if text[line_end..].starts_with("\r\n") { 2 } else { 1 }) as u32)
    }

    fn paragraph(&self, offset: u32, text: &str) -> Insertion {
        let at_line_start = self.root.text()[..offset as usize].ends_with(['\r', '\n']);
        let text = format!("{}\n{text}\n", if at_line_start { "" } else { "\n" });
        Insertion { offset, text: text.replace('\n', self.root.line_end()) }
    }

    /// `None` if the text then has an error.
    pub fn model_with(&self, insertion: Option<&Insertion>) -> Option<Arc<Model>> {
        let text =
            insertion.map_or(self.root.text().to_owned(), |it| it.applied_to(self.root.text()));
        let mut files = self.gathered.files.clone();
        files[0] = Arc::new(SourceFile::new(self.root.path(), text));
        let analysis = analyze_gathered(self.gathered.clone().with_files(files));
        if analysis.model.is_none() {
            tracing::warn!(?insertion, ?analysis.diagnostics, "inferred text has errors");
        }
        analysis.model
    }
}
