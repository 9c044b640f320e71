//! Renaming. A new name is tried on a copy of each model, so the checker decides what clashes.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use itertools::Itertools;

use super::built_ins::BuiltIn;
use super::navigation::{Occurrence, names};
use super::{Cursor, place};
use crate::model::{Analysis, DefKind, FieldKind, Role, analyze_gathered};
use crate::syntax::{SourceFile, Span, TokenKind, is_name};

/// The name under the cursor, if it is the user's to choose.
pub fn renamable(cursor: Cursor) -> Result<Span, String> {
    let (span, id) = cursor.name().ok_or("There is no name here to rename.")?;
    let symbols = &cursor.analysis.symbols;
    match (symbols[id].kind, symbols.role(id)) {
        (DefKind::Scheduler | DefKind::Field(FieldKind::Location | FieldKind::Executed), _)
        | (_, Some(Role::Terminates)) => {
            Err(format!("The language fixes the name `{}`.", cursor.analysis.text(span)))
        }
        _ => Ok(span),
    }
}

/// Refuses if an error keeps the checker from telling whether a word is one more use of `name`.
pub(crate) fn check_all_found(
    analysis: &Analysis,
    places: &BTreeSet<Occurrence>,
    name: &str,
) -> Result<(), String> {
    let errors = || analysis.diagnostics.iter().filter(|it| it.is_error());
    if errors().next().is_none() {
        return Ok(());
    }
    // By their ends, since only the end of `All_Sensor` is a name.
    let resolved = names(analysis).map(|(span, ..)| (analysis.files[span.file].path(), span.end));
    let known: HashSet<_> =
        resolved.chain(places.iter().map(|it| (it.path.as_path(), it.range.end))).collect();
    let is_it = |word: &str| word == name || word.strip_prefix("All_") == Some(name);
    for (id, file) in analysis.files.iter_enumerated() {
        let doubtful = file.tokens().iter().find(|token| {
            let text = token.range.of(file.text());
            match token.kind {
                TokenKind::Word => is_it(text) && !known.contains(&(file.path(), token.range.end)),
                TokenKind::UnclosedString | TokenKind::UnclosedComment => {
                    text.split(|c| !unicode_ident::is_xid_continue(c)).any(is_it)
                }
                _ => false,
            }
        });
        let Some(span) = doubtful.map(|token| token.range.in_file(id)) else { continue };
        let distance = |it: Span| (it.file != id, it.start.abs_diff(span.start));
        if let Some(error) = errors().min_by_key(|error| distance(error.span)) {
            return Err(format!(
                "Renaming could miss a use of `{name}` at {}. First mend the error at {}: {}.",
                place(analysis, span),
                place(analysis, error.span),
                error.message
            ));
        }
    }
    Ok(())
}

/// Refuses a name that would add an error to the model, or change what any name in it means.
pub fn check(before: &Analysis, places: &BTreeSet<Occurrence>, name: &str) -> Result<(), String> {
    if !is_name(name) {
        return Err(format!(
            "`{name}` cannot be a name. A name is made of letters, digits and `_`, does not start \
             with a digit, and is not a reserved word."
        ));
    }
    let after = renamed(before, places, name);
    // Renaming moves offsets, but every name stays the same token of its file.
    let token = |analysis: &Analysis, span: Span| {
        let tokens = analysis.files[span.file].tokens();
        (span.file, tokens.partition_point(|token| token.range.end < span.end))
    };

    if BuiltIn::named(name).is_some() {
        let declared: HashSet<_> = names(before).map(|(span, ..)| token(before, span)).collect();
        let mut uses = after.symbols.references.iter().filter(|it| after.text(it.span) == name);
        if let Some(hidden) = uses.find(|it| !declared.contains(&token(&after, it.span))) {
            let place = place(&after, hidden.span);
            return Err(format!(
                "`{name}` would hide the built-in `{name}` that is used at {place}."
            ));
        }
    }

    let mut excused = before.diagnostics.iter().filter(|it| it.is_error()).counts_by(|it| it.code);
    for error in after.diagnostics.iter().filter(|it| it.is_error()) {
        let left = excused.entry(error.code).or_default();
        *left = left.checked_sub(1).ok_or_else(|| {
            format!("`{name}` would clash at {}: {}.", place(&after, error.span), error.message)
        })?;
    }

    let meanings: HashSet<_> =
        after.symbols.references.iter().map(|it| (token(&after, it.span), it.def)).collect();
    let mut references = before.symbols.references.iter();
    match references.find(|it| !meanings.contains(&(token(before, it.span), it.def))) {
        Some(captured) => Err(format!(
            "`{name}` would clash at {}: the name there would stand for something else.",
            place(before, captured.span)
        )),
        None => Ok(()),
    }
}

fn renamed(analysis: &Analysis, places: &BTreeSet<Occurrence>, name: &str) -> Analysis {
    let rewrite = |file: &Arc<SourceFile>| {
        let ranges: BTreeSet<_> =
            places.iter().filter(|it| it.path == file.path()).map(|it| it.range).collect();
        if ranges.is_empty() {
            return file.clone();
        }
        let mut text = file.text().to_owned();
        for range in ranges.iter().rev() {
            text.replace_range(range.start as usize..range.end as usize, name);
        }
        Arc::new(SourceFile::new(file.path(), text).named(file.name()))
    };
    analyze_gathered(analysis.gathered().with_files(analysis.files.iter().map(rewrite).collect()))
}
