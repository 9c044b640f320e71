//! One open document and its models, frozen, so that requests are answered off the session's thread.

use std::collections::BTreeMap;
use std::sync::Arc;

use tower_lsp::lsp_types::{self as lsp, *};

use super::capabilities::Capabilities;
use super::error::Answer;
use super::files::{Buffer, Files};
use super::paths::Route;
use super::protocol::Target;
use crate::ide::claims::{Checked, ClaimState, Standing};
use crate::ide::subject::Subject;
use crate::ide::{Cursor, place};
use crate::model::{Analysis, Model};
use crate::syntax::{self, FileId, SourceFile};

/// A model that has the document among its files.
#[derive(Clone)]
pub(super) struct Context {
    pub root: Route,
    pub checked: Checked,
    pub file: FileId,
    /// Whether the document is checked through this model. Any other is one that is open for its
    /// own sake, and has a say only where it finds fault.
    pub is_host: bool,
}

#[derive(Clone)]
pub(super) struct View {
    pub files: Arc<Files>,
    pub buffer: Arc<Buffer>,
    /// Never empty. The most useful one is first.
    pub contexts: Vec<Context>,
}

/// What a command is about.
pub(super) struct Resolved {
    pub uri: Url,
    pub root: Route,
    pub files: Arc<Files>,
    pub checked: Checked,
    pub model: Arc<Model>,
    pub subject: Subject,
}

impl View {
    pub(super) fn client(&self) -> Capabilities {
        self.files.client
    }

    pub(super) fn main(&self) -> &Context {
        &self.contexts[0]
    }

    pub(super) fn analysis(&self) -> &Analysis {
        &self.main().checked.analysis
    }

    pub(super) fn offset(&self, position: Position) -> u32 {
        self.client().encoding.offset(&self.buffer.source, position)
    }

    pub(super) fn range(&self, range: syntax::Range) -> lsp::Range {
        self.client().encoding.range(&self.buffer.source, range)
    }

    pub(super) fn cursor(&self, position: Position) -> Cursor<'_> {
        self.main().cursor(self.offset(position))
    }

    /// The claims of this document in order, each as it stands in the model where it fares worst.
    pub(super) fn claims(&self) -> Vec<(ClaimState, &Context)> {
        let mut worst = BTreeMap::<u32, (ClaimState, &Context)>::new();
        for context in &self.contexts {
            for claim in context.checked.claims() {
                if claim.span.file != context.file
                    || !(context.is_host || claim.standing.is_unproved())
                {
                    continue;
                }
                match worst.get_mut(&claim.name_span.start) {
                    Some((known, _)) if known.standing >= claim.standing => {
                        if known.standing == Standing::Proved {
                            known.report.provers.retain(|it| claim.report.provers.contains(it));
                            known.confirming |= claim.confirming;
                        }
                    }
                    _ => drop(worst.insert(claim.name_span.start, (claim, context))),
                }
            }
        }
        worst.into_values().collect()
    }

    /// The model to ask about a place: for a claim, the one where it fares worst.
    pub(super) fn context_at(&self, offset: u32) -> &Context {
        if self.contexts.len() == 1 {
            return self.main();
        }
        let around = |claim: &ClaimState| (claim.span.start..=claim.span.end).contains(&offset);
        self.claims().into_iter().find(|(claim, _)| around(claim)).map_or(self.main(), |it| it.1)
    }

    pub(super) fn check_is_model(&self) -> Answer<()> {
        self.main().model().map(drop)
    }

    pub(super) fn resolve(&self, target: &Target) -> Answer<Resolved> {
        let resolve_in = |context: &Context| {
            let model = context.model()?.clone();
            let subject = match (&target.subject, target.position) {
                (Some(key), _) => Subject::with_key(&model, key)
                    .ok_or_else(|| format!("The model has no {key} any more."))?,
                (None, Some(position)) => {
                    Subject::at(&model, context.cursor(self.offset(position)))
                }
                (None, None) => Subject::Model,
            };
            let (uri, files) = (target.uri.clone(), self.files.clone());
            let (root, checked) = (context.root.clone(), context.checked.clone());
            Answer::Ok(Resolved { uri, root, files, checked, model, subject })
        };
        let first = resolve_in(self.main())?;
        match first.subject {
            Subject::Claim(id) if first.model.claims[id].decl.span.file == self.main().file => {
                resolve_in(self.context_at(first.model.claims[id].decl.span.start + 1))
            }
            _ => Ok(first),
        }
    }

    /// Each edit replaces a range of a file by a text.
    pub(super) fn edit<'a>(
        &self,
        edits: impl IntoIterator<Item = (&'a SourceFile, syntax::Range, &'a str)>,
    ) -> WorkspaceEdit {
        let mut by_file = BTreeMap::<_, Vec<_>>::new();
        for (source, range, text) in edits {
            let edit = TextEdit::new(self.client().encoding.range(source, range), text.to_owned());
            by_file.entry(source.path()).or_default().push(edit);
        }
        let by_file = by_file.into_iter().filter_map(|(path, edits)| {
            Some((self.files.uri(path)?, self.files.version(path), edits))
        });
        if !self.client().versioned_edits {
            return WorkspaceEdit::new(by_file.map(|(uri, _, edits)| (uri, edits)).collect());
        }
        let changes = by_file.map(|(uri, version, edits)| TextDocumentEdit {
            text_document: OptionalVersionedTextDocumentIdentifier { uri, version },
            edits: edits.into_iter().map(OneOf::Left).collect(),
        });
        let document_changes = Some(DocumentChanges::Edits(changes.collect()));
        WorkspaceEdit { document_changes, ..Default::default() }
    }
}

impl Context {
    pub(super) fn cursor(&self, offset: u32) -> Cursor<'_> {
        Cursor { analysis: &self.checked.analysis, file: self.file, offset }
    }

    fn model(&self) -> Answer<&Arc<Model>> {
        let analysis = &self.checked.analysis;
        if let Some(model) = &analysis.model {
            return Ok(model);
        }
        let error = analysis.diagnostics.iter().find(|diagnostic| diagnostic.is_error());
        let error =
            error.ok_or("This file has no scheduler, and no model in the workspace imports it.")?;
        Err(format!("Mend the errors first. {}", describe(analysis, error)).into())
    }
}

/// A diagnostic as part of a message.
pub(super) fn describe(analysis: &Analysis, diagnostic: &syntax::Diagnostic) -> String {
    format!("At {}: {}", place(analysis, diagnostic.span), diagnostic.message)
}
