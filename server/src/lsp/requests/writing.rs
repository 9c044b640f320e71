//! Help while writing: hover, completion, signatures and formatting.

use std::collections::BTreeSet;
use std::path::Path;

use tower_lsp::lsp_types::*;

use crate::ide::completion::{Item, Kind, complete};
use crate::ide::markdown::plain;
use crate::ide::{self, insertion};
use crate::lsp::view::View;
use crate::model::{DefKind, FieldKind};
use crate::syntax;

fn markup(markdown: String, is_supported: bool) -> MarkupContent {
    match is_supported {
        true => MarkupContent { kind: MarkupKind::Markdown, value: markdown },
        false => MarkupContent { kind: MarkupKind::PlainText, value: plain(&markdown) },
    }
}

fn documentation(markdown: Option<String>, is_supported: bool) -> Option<Documentation> {
    Some(match markup(markdown?, is_supported) {
        content if is_supported => Documentation::MarkupContent(content),
        content => Documentation::String(content.value),
    })
}

pub(crate) fn hover(view: &View, position: Position) -> Option<Hover> {
    let offset = view.offset(position);
    let context = view.context_at(offset);
    let hover = ide::hover::hover(context.cursor(offset), &context.checked)?;
    let range = Some(view.files.range(&context.checked.analysis, hover.span));
    let contents = HoverContents::Markup(markup(hover.markdown, view.client().markdown_hover));
    Some(Hover { contents, range })
}

pub(crate) fn completion(view: &View, position: Position) -> Option<CompletionResponse> {
    let completions = complete(view.cursor(position), || importable(view))?;
    let range = view.range(completions.replace);
    let convert = |(index, item): (usize, Item)| {
        let snippet = item.snippet.filter(|_| view.client().snippets);
        CompletionItem {
            kind: Some(completion_kind(item.kind, view.client().all_completion_kinds)),
            detail: item.detail,
            documentation: documentation(item.documentation, view.client().markdown_completion),
            sort_text: Some(format!("{index:05}")),
            insert_text_format: snippet.is_some().then_some(InsertTextFormat::SNIPPET),
            text_edit: Some(
                TextEdit::new(range, snippet.unwrap_or_else(|| item.label.clone())).into(),
            ),
            label: item.label,
            ..Default::default()
        }
    };
    Some(completions.items.into_iter().enumerate().map(convert).collect::<Vec<_>>().into())
}

/// The other files of the workspace, relative to this one and nearest first.
fn importable(view: &View) -> Vec<String> {
    let own = view.buffer.source.path();
    let relative = |path: &Path| {
        let mut folders = own.ancestors().skip(1).enumerate();
        let (ups, rest) = folders.find_map(|(ups, it)| Some((ups, path.strip_prefix(it).ok()?)))?;
        let names: Vec<_> = rest.iter().map(|name| name.to_str()).collect::<Option<_>>()?;
        Some((ups, "../".repeat(ups) + &names.join("/")))
    };
    let known = view.files.disk.known().into_iter().map(|(path, _)| path);
    let others = known.filter(|path| path != own && own.is_absolute());
    let sorted: BTreeSet<_> = others.filter_map(|path| relative(&path)).collect();
    sorted.into_iter().map(|(_, path)| path).collect()
}

fn completion_kind(kind: Kind, knows_all: bool) -> CompletionItemKind {
    match kind {
        Kind::Keyword => CompletionItemKind::KEYWORD,
        Kind::Snippet => CompletionItemKind::SNIPPET,
        Kind::File => CompletionItemKind::FILE,
        Kind::Name(DefKind::Enum | DefKind::Scheduler) => CompletionItemKind::ENUM,
        Kind::Name(DefKind::EnumValue | DefKind::Phase) if knows_all => {
            CompletionItemKind::ENUM_MEMBER
        }
        Kind::Name(DefKind::EnumValue | DefKind::Phase) => CompletionItemKind::VALUE,
        Kind::Name(DefKind::Class) => CompletionItemKind::CLASS,
        Kind::Name(DefKind::Field(FieldKind::Event)) if knows_all => CompletionItemKind::EVENT,
        Kind::Name(DefKind::Field(_)) => CompletionItemKind::FIELD,
        Kind::Name(DefKind::Predicate) => CompletionItemKind::FUNCTION,
        Kind::Name(DefKind::Method) => CompletionItemKind::METHOD,
        Kind::Name(_) => CompletionItemKind::VARIABLE,
    }
}

pub(crate) fn signature_help(view: &View, position: Position) -> Option<SignatureHelp> {
    let signature = ide::signature::signature(view.cursor(position))?;
    let (label, width) = (&signature.label, |text| view.client().encoding.width(text));
    let parameters = signature.parameters.iter().map(|parameter| {
        let std::ops::Range { start, end } = parameter.label;
        ParameterInformation {
            label: match view.client().parameter_offsets {
                true => {
                    ParameterLabel::LabelOffsets([width(&label[..start]), width(&label[..end])])
                }
                false => ParameterLabel::Simple(label[start..end].to_owned()),
            },
            documentation: parameter.documentation.map(|it| Documentation::String(it.into())),
        }
    });
    let information = SignatureInformation {
        parameters: Some(parameters.collect()),
        label: signature.label,
        documentation: documentation(signature.documentation, view.client().markdown_signature),
        active_parameter: None,
    };
    Some(SignatureHelp {
        signatures: vec![information],
        active_signature: Some(0),
        active_parameter: Some(signature.active as u32),
    })
}

/// A file with syntax errors is left as it is.
pub(crate) fn formatting(view: &View) -> Option<Vec<TextEdit>> {
    let formatted = syntax::format(&view.buffer.source).ok()?;
    let change = insertion::difference(view.buffer.source.text(), &formatted);
    Some(
        change.iter().map(|&(range, text)| TextEdit::new(view.range(range), text.into())).collect(),
    )
}
