//! Reachability, in whatever graph.

use std::collections::BTreeSet;

/// The roots, and all that a chain of `successors` leads to from them.
pub(crate) fn reachable<T: Ord, S: IntoIterator<Item = T>>(
    roots: impl IntoIterator<Item = T>,
    mut successors: impl FnMut(&T) -> S,
) -> BTreeSet<T> {
    let (mut waiting, mut found) = (Vec::from_iter(roots), BTreeSet::new());
    while let Some(node) = waiting.pop() {
        if !found.contains(&node) {
            waiting.extend(successors(&node));
            found.insert(node);
        }
    }
    found
}
