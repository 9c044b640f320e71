//! The stretches of lines that can be folded away.

use std::cmp::Reverse;

use super::code;
use super::outline::declarations;
use crate::model::{Analysis, DefKind};
use crate::syntax::{FileId, Range, SourceFile};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FoldKind {
    Code,
    Comment,
    Imports,
}

/// The first line stays in view.
#[derive(Clone, Copy, Debug)]
pub struct Fold {
    pub first: u32,
    pub last: u32,
    pub kind: FoldKind,
}

/// In order, and at most one from each line.
pub fn folds(analysis: &Analysis, file: FileId) -> Vec<Fold> {
    let source = &*analysis.files[file];
    let mut folds = vec![];

    let mut open = vec![];
    for token in code(source) {
        match token.range.of(source.text()) {
            "{" | "[" => open.push(token.range),
            "}" | "]" => {
                folds.extend(open.pop().map(|start| code_fold(source, start.to(token.range))))
            }
            _ => {}
        }
    }
    // Several instances share one declaration, and its braces are folded already.
    for (_, it) in declarations(&analysis.symbols, file).filter(|it| it.1.kind != DefKind::Instance)
    {
        folds.push(code_fold(source, it.span.into()));
    }

    let comments = source.tokens().iter().filter(|token| token.kind.is_comment());
    let comments = comments.map(|token| token.range).filter(|it| starts_line(source, it.start));
    folds.extend(runs(source, comments, FoldKind::Comment));
    let imports = analysis.imports.iter().filter(|import| import.span.file == file);
    folds.extend(runs(source, imports.map(|import| import.span.into()), FoldKind::Imports));

    folds.retain(|fold| fold.first < fold.last);
    folds.sort_by_key(|fold| (fold.first, Reverse(fold.last)));
    folds.dedup_by_key(|fold| fold.first);
    folds
}

/// A last line that starts with a closing bracket stays in view.
fn code_fold(source: &SourceFile, range: Range) -> Fold {
    let (first, last) = (source.lines().line_of(range.start), source.lines().line_of(range.end));
    let closes = source.lines().range(last).of(source.text()).trim_start().starts_with(['}', ']']);
    Fold { first, last: last.saturating_sub(closes.into()), kind: FoldKind::Code }
}

fn starts_line(source: &SourceFile, offset: u32) -> bool {
    let line = source.lines().range(source.lines().line_of(offset));
    line.start + source.indentation(offset).len() as u32 == offset
}

/// Joins ranges on neighbouring lines.
fn runs(source: &SourceFile, ranges: impl Iterator<Item = Range>, kind: FoldKind) -> Vec<Fold> {
    let mut runs: Vec<Fold> = vec![];
    for range in ranges {
        let (first, last) =
            (source.lines().line_of(range.start), source.lines().line_of(range.end));
        match runs.last_mut() {
            Some(run) if first <= run.last + 1 => run.last = last,
            _ => runs.push(Fold { first, last, kind }),
        }
    }
    runs
}
