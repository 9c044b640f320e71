//! From a name to its definition and its uses.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use super::Cursor;
use crate::model::{Analysis, DefId};
use crate::syntax::{Range, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Definition,
    Read,
    Write,
}

/// A place where a name is written, the same in every model that has the file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Occurrence {
    pub path: PathBuf,
    pub range: Range,
    pub role: Role,
}

/// The definition of the name under the cursor, or the start of the file that is imported there.
pub fn definition(cursor: Cursor) -> Option<Span> {
    match cursor.analysis.imports.iter().find(|import| cursor.is_on(import.span)) {
        Some(import) => Some(Range::empty(0).in_file(import.file?)),
        None => Some(cursor.analysis.symbols[cursor.name()?.1].name_span),
    }
}

/// Every name that is written in a model.
pub fn names(analysis: &Analysis) -> impl Iterator<Item = (Span, DefId, Role)> {
    let symbols = &analysis.symbols;
    let written = symbols.definitions.iter_enumerated().filter(|(_, it)| !it.implicit);
    let role = |write| if write { Role::Write } else { Role::Read };
    (written.map(|(id, it)| (it.name_span, id, Role::Definition)))
        .chain(symbols.references.iter().map(move |it| (it.span, it.def, role(it.write))))
}

/// The occurrences in one model of the name under the cursor.
pub fn occurrences(cursor: Cursor) -> BTreeSet<Occurrence> {
    let found = cursor.name().map(|(_, id)| occurrences_of(cursor.analysis, HashSet::from([id])));
    found.into_iter().flatten().collect()
}

/// Adds the occurrences in `analysis` of whatever the `known` ones stand for there. A file that
/// several models import ties their names together, wherever each model defines them.
pub fn extend(known: &mut BTreeSet<Occurrence>, analysis: &Analysis) {
    let starts: HashSet<u32> = known.iter().map(|it| it.range.start).collect();
    let places: HashSet<(&Path, u32)> =
        known.iter().map(|it| (&*it.path, it.range.start)).collect();
    let is_known = |span: &Span| {
        starts.contains(&span.start)
            && places.contains(&(analysis.files[span.file].path(), span.start))
    };
    let meant = names(analysis).filter(|(span, ..)| is_known(span)).map(|(_, id, _)| id).collect();
    known.extend(occurrences_of(analysis, meant));
}

fn occurrences_of(analysis: &Analysis, meant: HashSet<DefId>) -> impl Iterator<Item = Occurrence> {
    names(analysis).filter(move |(_, id, _)| meant.contains(id)).map(|(span, _, role)| Occurrence {
        path: analysis.files[span.file].path().to_owned(),
        range: span.into(),
        role,
    })
}
