//! Definitions, references and renaming, through every model in the workspace that shares the name.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;
use tower_lsp::lsp_types::*;

use crate::ide::navigation::{self, Occurrence, Role};
use crate::ide::rename::{check, check_all_found, renamable};
use crate::lsp::error::Answer;
use crate::lsp::files::Files;
use crate::lsp::imports::Graph;
use crate::lsp::paths::Route;
use crate::lsp::view::View;
use crate::model::{Analysis, analyze_gathered};
use crate::syntax::SourceFile;

pub(crate) fn definition(view: &View, position: Position) -> Option<GotoDefinitionResponse> {
    let span = navigation::definition(view.cursor(position))?;
    Some(view.files.location(view.analysis(), span)?.into())
}

pub(crate) fn links(view: &View) -> Option<Vec<DocumentLink>> {
    let analysis = view.analysis();
    let own = analysis.imports.iter().filter(|import| import.span.file == view.main().file);
    let links = own.filter_map(|import| {
        let target = Some(view.files.uri(analysis.files[import.file?].path())?);
        let range = view.files.range(analysis, import.span);
        Some(DocumentLink { range, target, tooltip: None, data: None })
    });
    Some(links.collect())
}

pub(crate) fn highlights(view: &View, position: Position) -> Option<Vec<DocumentHighlight>> {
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

pub(crate) fn references(
    view: &View,
    position: Position,
    with_definition: bool,
) -> Option<Vec<Location>> {
    let uses = Uses::find(view, position);
    let wanted = uses.places().filter(|(it, _)| with_definition || it.role != Role::Definition);
    let locations = wanted.filter_map(|(it, source)| {
        let range = view.client().encoding.range(source, it.range);
        Some(Location::new(uses.view.files.uri(&it.path)?, range))
    });
    Some(locations.collect())
}

pub(crate) fn prepare_rename(view: &View, position: Position) -> Answer<PrepareRenameResponse> {
    let span = renamable(view.cursor(position))?;
    // The range must hold the cursor, which may be on the `All_` before a class's name.
    let mut range = view.files.range(view.analysis(), span);
    range.start = range.start.min(position);
    let placeholder = view.analysis().text(span).to_owned();
    Ok(PrepareRenameResponse::RangeWithPlaceholder { range, placeholder })
}

pub(crate) fn rename(view: &View, position: Position, name: &str) -> Answer<WorkspaceEdit> {
    let old = view.analysis().text(renamable(view.cursor(position))?);
    let uses = Uses::find(view, position);
    for analysis in uses.models.values() {
        check_all_found(analysis, &uses.found, old)?;
        check(analysis, &uses.found, name)?;
    }
    // A model with a broken import may be meant to share the name.
    let doubtful: BTreeSet<_> =
        uses.graph.incomplete().flat_map(|it| uses.graph.tops(it)).collect();
    for gathered in doubtful.iter().filter_map(|root| view.files.gather(root)) {
        check_all_found(&analyze_gathered(gathered), &uses.found, old)?;
    }
    Ok(uses.view.edit(uses.places().map(|(it, source)| (source, it.range, name))))
}

/// The occurrences of a name in the whole workspace.
struct Uses {
    found: BTreeSet<Occurrence>,
    /// Those that have a file with an occurrence.
    models: BTreeMap<Route, Arc<Analysis>>,
    graph: Graph,
    /// It knows the paths by which these models import their files.
    view: View,
}

impl Uses {
    fn find(view: &View, position: Position) -> Self {
        let mut files = Files::clone(&view.files);
        files.search();
        let graph = files.graph();
        let open = view.contexts.iter().map(|it| (it.root.clone(), it.checked.analysis.clone()));
        let mut models: BTreeMap<_, _> = open.collect();
        let mut found = navigation::occurrences(view.cursor(position));
        let mut known = 0;
        while std::mem::replace(&mut known, found.len()) < found.len() {
            let paths: BTreeSet<&Path> = found.iter().map(|it| it.path.as_path()).collect();
            for root in paths.into_iter().flat_map(|path| graph.tops(path)) {
                if !models.contains_key(&root)
                    && let Some(analysis) = files.gather(&root).map(analyze_gathered)
                {
                    files.add_aliases(&root, &analysis);
                    models.insert(root, Arc::new(analysis));
                }
            }
            models.values().for_each(|analysis| navigation::extend(&mut found, analysis));
        }
        Self { found, models, graph, view: View { files: Arc::new(files), ..view.clone() } }
    }

    /// Each place once, even if it has several roles.
    fn places(&self) -> impl Iterator<Item = (&Occurrence, &SourceFile)> {
        let files = self.models.values().flat_map(|analysis| &analysis.files);
        let sources: BTreeMap<_, _> = files.map(|file| (file.path(), file)).collect();
        let distinct = self.found.iter().dedup_by(|a, b| (&a.path, a.range) == (&b.path, b.range));
        distinct.map(move |it| (it, &**sources[it.path.as_path()]))
    }
}
