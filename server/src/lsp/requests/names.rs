//! Definitions, references and renaming, through every model in the workspace that shares the name.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tower_lsp::lsp_types::*;

use crate::ide::navigation::{self, Occurrence, Role};
use crate::ide::rename::{check, renamable};
use crate::lsp::refusal::Answer;
use crate::lsp::view::View;
use crate::model::Analysis;

pub fn definition(view: &View, position: Position) -> Option<GotoDefinitionResponse> {
    let span = navigation::definition(view.cursor(position))?;
    Some(view.files.location(view.analysis(), span)?.into())
}

pub fn links(view: &View) -> Option<Vec<DocumentLink>> {
    let analysis = view.analysis();
    let own = analysis.imports.iter().filter(|import| import.span.file == view.main().file);
    let links = own.filter_map(|import| {
        let target = Some(view.files.uri(analysis.files[import.file?].path())?);
        Some(DocumentLink {
            range: view.files.range(analysis, import.span),
            target,
            tooltip: None,
            data: None,
        })
    });
    Some(links.collect())
}

pub fn highlights(view: &View, position: Position) -> Option<Vec<DocumentHighlight>> {
    let found = navigation::occurrences(view.cursor(position));
    let own = found.into_iter().filter(|it| it.path == view.buffer.source.path());
    let highlights = own.map(|Occurrence { range, role, .. }| DocumentHighlight {
        range: view.range(range),
        kind: Some(match role {
            Role::Definition => DocumentHighlightKind::TEXT,
            Role::Read => DocumentHighlightKind::READ,
            Role::Write => DocumentHighlightKind::WRITE,
        }),
    });
    Some(highlights.collect())
}

pub fn references(view: &View, position: Position, with_definition: bool) -> Option<Vec<Location>> {
    let search = Search::new(view, position);
    let wanted =
        search.places(view).filter(|(it, _)| with_definition || it.role != Role::Definition);
    let locations =
        wanted.filter_map(|(it, range)| Some(Location::new(view.files.uri(&it.path)?, range)));
    Some(locations.collect())
}

pub fn prepare_rename(view: &View, position: Position) -> Answer<PrepareRenameResponse> {
    let span = renamable(view.cursor(position))?;
    // The range must hold the cursor, which may be on the `All_` before a class's name.
    let mut range = view.files.range(view.analysis(), span);
    range.start = range.start.min(position);
    let placeholder = view.analysis().text(span).to_owned();
    Ok(PrepareRenameResponse::RangeWithPlaceholder { range, placeholder })
}

pub fn rename(view: &View, position: Position, name: &str) -> Answer<WorkspaceEdit> {
    renamable(view.cursor(position))?;
    let search = Search::new(view, position);
    for analysis in search.models.values() {
        check(analysis, &search.found, name)?;
    }
    let edits =
        search.places(view).map(|(it, range)| (it.path.clone(), TextEdit::new(range, name.into())));
    Ok(view.edit(edits))
}

struct Search {
    found: BTreeSet<Occurrence>,
    /// Those that have a file with an occurrence, by root.
    models: BTreeMap<PathBuf, Arc<Analysis>>,
}

impl Search {
    fn new(view: &View, position: Position) -> Self {
        view.files.search();
        let graph = view.files.graph();
        let open = view.contexts.iter().map(|context| context.checked.analysis.clone());
        let mut models: BTreeMap<_, _> =
            open.map(|it| (it.files[0].path().to_owned(), it)).collect();
        let mut found = navigation::occurrences(view.cursor(position));
        let mut known = 0;
        while std::mem::replace(&mut known, found.len()) < found.len() {
            let paths: BTreeSet<&Path> = found.iter().map(|it| it.path.as_path()).collect();
            for root in paths.into_iter().flat_map(|path| graph.tops(path)) {
                if !models.contains_key(&root)
                    && let Some(analysis) = view.files.analyze(&root)
                {
                    models.insert(root, Arc::new(analysis));
                }
            }
            models.values().for_each(|analysis| navigation::extend(&mut found, analysis));
        }
        Self { found, models }
    }

    /// Each place once, even if it has several roles.
    fn places(&self, view: &View) -> impl Iterator<Item = (&Occurrence, Range)> {
        let files = self.models.values().flat_map(|analysis| &analysis.files);
        let sources: BTreeMap<_, _> = files.map(|file| (file.path(), file)).collect();
        let mut seen = BTreeSet::new();
        let distinct = self.found.iter().filter(move |it| seen.insert((&it.path, it.range)));
        distinct.map(move |it| (it, view.files.units.range(sources[it.path.as_path()], it.range)))
    }
}
