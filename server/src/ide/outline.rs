//! The declarations of a file as a tree, and the search for one by name.

use std::collections::HashMap;

use itertools::Itertools;

use crate::model::{DefId, DefKind, Definition, Role, Symbols};
use crate::syntax::FileId;

pub struct Entry<'a> {
    pub definition: &'a Definition,
    pub children: Vec<Entry<'a>>,
}

/// What a file declares, without parameters and bound variables.
pub fn declarations(symbols: &Symbols, file: FileId) -> impl Iterator<Item = (DefId, &Definition)> {
    symbols.definitions.iter_enumerated().filter(move |&(id, it)| {
        let is_local = matches!(it.kind, DefKind::Parameter | DefKind::Variable)
            && symbols.role(id) != Some(Role::Constant);
        it.name_span.file == file && !it.implicit && !is_local && !it.name.is_empty()
    })
}

/// In the order written.
pub fn outline(symbols: &Symbols, file: FileId) -> Vec<Entry<'_>> {
    let members = declarations(symbols, file).map(|(id, it)| (it.parent, id)).into_group_map();
    entries(symbols, &members, None)
}

fn entries<'a>(
    symbols: &'a Symbols,
    members: &HashMap<Option<DefId>, Vec<DefId>>,
    parent: Option<DefId>,
) -> Vec<Entry<'a>> {
    let entry =
        |&id| Entry { definition: &symbols[id], children: entries(symbols, members, Some(id)) };
    let children = members.get(&parent).into_iter().flatten();
    children.sorted_by_key(|&&id| symbols[id].name_span).map(entry).collect()
}

/// How well a name matches a search, less being better: whole, start, part, scattered letters.
pub fn closeness(name: &str, query: &str) -> Option<u8> {
    let (name, query) = (name.to_lowercase(), query.to_lowercase());
    let mut letters = name.chars();
    let scattered = query.chars().all(|wanted| letters.any(|letter| letter == wanted));
    let matches = [name == query, name.starts_with(&query), name.contains(&query), scattered];
    matches.iter().position(|&matched| matched).map(|rank| rank as u8)
}
