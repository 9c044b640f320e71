//! Symbols and folding.

use std::sync::Arc;

use tower_lsp::lsp_types::*;

use crate::ide::folding::{FoldKind, folds};
use crate::ide::outline::{Entry, closeness, declarations, outline};
use crate::lsp::files::Files;
use crate::lsp::view::View;
use crate::model::{Analysis, DefKind, Definition, FieldKind, analyze};
use crate::syntax::{FileId, SourceFile};

const MOST_MATCHES: usize = 500;

pub(crate) fn document_symbols(view: &View) -> Option<DocumentSymbolResponse> {
    let (analysis, file) = (view.analysis(), view.main().file);
    Some(match view.client().symbol_tree {
        true => tree(view, outline(&analysis.symbols, file)).into(),
        false => list(&view.files, analysis, file, view.client().all_document_symbol_kinds).into(),
    })
}

#[expect(deprecated, reason = "the field `deprecated` must be given")]
fn tree(view: &View, entries: Vec<Entry>) -> Vec<DocumentSymbol> {
    let symbol = |Entry { definition, children }| {
        let selection_range = view.files.range(view.analysis(), definition.name_span);
        let Range { start, end } = view.files.range(view.analysis(), definition.span);
        DocumentSymbol {
            name: definition.name.clone(),
            detail: detail(definition),
            kind: kind(definition.kind, view.client().all_document_symbol_kinds),
            // Editors drop the whole outline if one name lies outside its range.
            range: Range::new(start.min(selection_range.start), end.max(selection_range.end)),
            selection_range,
            children: Some(tree(view, children)).filter(|children| !children.is_empty()),
            tags: None,
            deprecated: None,
        }
    };
    entries.into_iter().map(symbol).collect()
}

/// The signature without the name, which is shown beside it.
fn detail(definition: &Definition) -> Option<String> {
    let (before, after) = definition.signature.split_once(&format!(" {}", definition.name))?;
    let detail = match definition.kind {
        DefKind::Field(_) | DefKind::Variable => format!("{before}{after}"),
        DefKind::Constraint | DefKind::Invariant | DefKind::Property => before.to_owned(),
        DefKind::Predicate | DefKind::Method | DefKind::Transition | DefKind::Edge => {
            after.trim_start_matches([' ', '=']).to_owned()
        }
        _ => return None,
    };
    Some(detail)
}

#[expect(deprecated, reason = "the field `deprecated` must be given")]
fn list(
    files: &Files,
    analysis: &Analysis,
    file: FileId,
    all_kinds: bool,
) -> Vec<SymbolInformation> {
    let symbols = declarations(&analysis.symbols, file).filter_map(|(_, definition)| {
        Some(SymbolInformation {
            name: definition.name.clone(),
            kind: kind(definition.kind, all_kinds),
            location: files.location(analysis, definition.name_span)?,
            container_name: definition.parent.map(|parent| analysis.symbols[parent].name.clone()),
            tags: None,
            deprecated: None,
        })
    });
    symbols.collect()
}

pub(crate) fn workspace_symbols(files: &Files, query: &str) -> Vec<SymbolInformation> {
    let all_kinds = files.client.all_workspace_symbol_kinds;
    files.search();
    let of_source = |source: Arc<SourceFile>| {
        list(files, &analyze(source, |_: &_| Err(String::new())), FileId::new(0), all_kinds)
    };
    let mut matches = vec![];
    let mut consider = |symbols: &[SymbolInformation]| {
        let ranked =
            symbols.iter().filter_map(|it| Some((closeness(&it.name, query)?, it.clone())));
        matches.extend(ranked);
    };
    for buffer in files.open.values() {
        consider(&of_source(buffer.source.clone()));
    }
    for (path, summary) in files.disk.known().iter().filter(|it| !files.open.contains_key(&it.0)) {
        let read = || files.load(path).map(of_source).unwrap_or_default();
        consider(summary.symbols.get_or_init(read));
    }
    matches.sort_by(|(a, x), (b, y)| {
        (a, &x.name, &x.location.uri).cmp(&(b, &y.name, &y.location.uri))
    });
    matches.into_iter().map(|(_, symbol)| symbol).take(MOST_MATCHES).collect()
}

fn kind(kind: DefKind, knows_all: bool) -> SymbolKind {
    let newer_or = |newer, older| if knows_all { newer } else { older };
    match kind {
        DefKind::Enum => SymbolKind::ENUM,
        DefKind::EnumValue | DefKind::Phase => {
            newer_or(SymbolKind::ENUM_MEMBER, SymbolKind::CONSTANT)
        }
        DefKind::Class => SymbolKind::CLASS,
        DefKind::Field(FieldKind::Event) => newer_or(SymbolKind::EVENT, SymbolKind::FIELD),
        DefKind::Field(_) => SymbolKind::FIELD,
        DefKind::Predicate => SymbolKind::FUNCTION,
        DefKind::Method => SymbolKind::METHOD,
        DefKind::Transition | DefKind::Edge => newer_or(SymbolKind::OPERATOR, SymbolKind::METHOD),
        DefKind::Scheduler => SymbolKind::MODULE,
        DefKind::Constraint => SymbolKind::CONSTANT,
        DefKind::Invariant | DefKind::Property => SymbolKind::PROPERTY,
        DefKind::Configuration => newer_or(SymbolKind::STRUCT, SymbolKind::NAMESPACE),
        DefKind::Instance => newer_or(SymbolKind::OBJECT, SymbolKind::VARIABLE),
        // The only variables in an outline are constants.
        DefKind::Variable => SymbolKind::CONSTANT,
        DefKind::Parameter => SymbolKind::VARIABLE,
    }
}

pub(crate) fn folding_ranges(view: &View) -> Option<Vec<FoldingRange>> {
    let ranges = folds(view.analysis(), view.main().file).into_iter().map(|fold| FoldingRange {
        start_line: fold.first,
        end_line: fold.last,
        kind: match fold.kind {
            FoldKind::Code => None,
            FoldKind::Comment => Some(FoldingRangeKind::Comment),
            FoldKind::Imports => Some(FoldingRangeKind::Imports),
        },
        ..Default::default()
    });
    Some(ranges.collect())
}
