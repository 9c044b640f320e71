//! Who imports whom in the workspace, to find the models that a fragment is part of.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::core::reachable;

use super::paths::Route;
use crate::model::written_imports;
use crate::syntax::SourceFile;
use crate::syntax::surface::ItemKind;

/// What a file's text says of its place in a model.
#[derive(Default, PartialEq)]
pub(super) struct Header {
    /// As written.
    pub imports: Vec<String>,
    pub has_damaged_import: bool,
    pub has_scheduler: bool,
}

impl Header {
    pub(super) fn of(source: &SourceFile) -> Self {
        let imports: Vec<_> = written_imports(source).map(|(_, written)| written).collect();
        let surface = source.surface();
        let keywords = source.tokens().iter().filter(|it| it.range.of(source.text()) == "import");
        Self {
            has_damaged_import: !surface.errors.is_empty() && keywords.count() > imports.len(),
            has_scheduler: surface.items.iter().any(|it| matches!(it.kind, ItemKind::Scheduler(_))),
            imports,
        }
    }
}

pub(super) struct Node {
    pub imports: Vec<Route>,
    /// Whether some import leads nowhere, so that it may be meant to import any file.
    pub is_incomplete: bool,
    pub has_scheduler: bool,
}

pub(super) struct Graph {
    nodes: HashMap<Route, Node>,
    importers: HashMap<Route, Vec<Route>>,
    routes: HashMap<PathBuf, Vec<Route>>,
}

impl Graph {
    pub(super) fn new(nodes: HashMap<Route, Node>) -> Self {
        let routes = nodes.keys().cloned().into_group_map_by(|route| route.file.clone());
        let imports = nodes
            .iter()
            .flat_map(|(route, node)| node.imports.iter().map(|it| (it.clone(), route.clone())));
        let importers = imports.into_group_map();
        Self { nodes, importers, routes }
    }

    pub(super) fn reaches_scheduler(&self, route: &Route) -> bool {
        self.below(route).iter().any(|it| self.nodes.get(it).is_some_and(|it| it.has_scheduler))
    }

    pub(super) fn incomplete(&self) -> impl Iterator<Item = &Path> {
        self.nodes.iter().filter(|(_, node)| node.is_incomplete).map(|(route, _)| &*route.file)
    }

    /// The files that reach `path` and that nothing else imports; of a cycle, one file.
    pub(super) fn tops(&self, path: &Path) -> Vec<Route> {
        let is_top = |route: &&Route| {
            let above = self.above(route);
            // A file that takes imports from beside its links is no model without one.
            let lacks_link = route.link.is_none() && self.routes[&route.file].len() > 1;
            !lacks_link && above.first() == Some(route) && above.is_subset(&self.below(route))
        };
        let routes = self.routes.get(path).into_iter().flatten();
        let above: BTreeSet<_> = routes.flat_map(|route| self.above(route)).collect();
        above.into_iter().filter(is_top).cloned().collect()
    }

    /// The tops that are whole models, or all of them if none is.
    pub(super) fn hosts(&self, path: &Path) -> Vec<Route> {
        let (models, fragments): (Vec<_>, _) =
            self.tops(path).into_iter().partition(|top| self.reaches_scheduler(top));
        if models.is_empty() { fragments } else { models }
    }

    fn above<'a>(&'a self, route: &'a Route) -> BTreeSet<&'a Route> {
        reachable([route], |&route| self.importers.get(route).into_iter().flatten())
    }

    fn below<'a>(&'a self, route: &'a Route) -> BTreeSet<&'a Route> {
        reachable([route], |&route| {
            self.nodes.get(route).map(|node| &node.imports).into_iter().flatten()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fragment_is_hosted_by_the_outermost_models() {
        let route = |name: &str| Route { file: name.into(), link: None };
        let file = |name: &str, has_scheduler, imports: &[&str]| {
            let imports = imports.iter().copied().map(route).collect();
            (route(name), Node { imports, has_scheduler, is_incomplete: false })
        };
        let graph = Graph::new(HashMap::from([
            file("types", false, &[]),
            file("cycle", true, &["types"]),
            file("main", false, &["cycle"]),
            file("loose", false, &["types"]),
            file("ping", true, &["pong", "types"]),
            file("pong", false, &["ping"]),
        ]));
        assert_eq!(graph.tops(Path::new("types")), ["loose", "main", "ping"].map(route));
        assert_eq!(graph.hosts(Path::new("types")), ["main", "ping"].map(route));
        assert_eq!(graph.hosts(Path::new("loose")), [route("loose")]);
    }
}
