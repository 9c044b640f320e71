//! Who imports whom in the workspace, to find the models that a fragment is part of.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::disk::canonical;
use crate::model::imports_of;
use crate::syntax::ast::ItemKind;
use crate::syntax::{FileId, SourceFile};

#[derive(Default)]
pub struct Links {
    pub imports: Vec<PathBuf>,
    pub has_scheduler: bool,
}

impl Links {
    pub fn of(source: &SourceFile) -> Self {
        let imports = imports_of(source, FileId::new(0)).filter(|(_, path)| path.is_absolute());
        Self {
            imports: imports.map(|(_, path)| canonical(&path)).collect(),
            has_scheduler: source
                .ast()
                .items
                .iter()
                .any(|it| matches!(it.kind, ItemKind::Scheduler(_))),
        }
    }
}

pub struct Graph {
    links: HashMap<PathBuf, Arc<Links>>,
    importers: HashMap<PathBuf, Vec<PathBuf>>,
}

impl Graph {
    pub fn new(links: HashMap<PathBuf, Arc<Links>>) -> Self {
        let mut importers = HashMap::<_, Vec<_>>::new();
        for (importer, links) in &links {
            for imported in &links.imports {
                importers.entry(imported.clone()).or_default().push(importer.clone());
            }
        }
        Self { links, importers }
    }

    pub fn reaches_scheduler(&self, path: &Path) -> bool {
        self.below(path).iter().any(|file| self.links.get(*file).is_some_and(|it| it.has_scheduler))
    }

    /// The files that reach `path` and that nothing else imports; of a cycle, one file.
    pub fn tops(&self, path: &Path) -> Vec<PathBuf> {
        let is_top = |file: &&Path| {
            let above = self.above(file);
            above.first() == Some(file) && above.is_subset(&self.below(file))
        };
        self.above(path).into_iter().filter(is_top).map(Path::to_owned).collect()
    }

    /// The tops that are whole models, or all of them if none is.
    pub fn hosts(&self, path: &Path) -> Vec<PathBuf> {
        let (models, fragments): (Vec<_>, _) =
            self.tops(path).into_iter().partition(|top| self.reaches_scheduler(top));
        if models.is_empty() { fragments } else { models }
    }

    fn above<'a>(&'a self, path: &'a Path) -> BTreeSet<&'a Path> {
        closure(path, |file| self.importers.get(file))
    }

    fn below<'a>(&'a self, path: &'a Path) -> BTreeSet<&'a Path> {
        closure(path, |file| self.links.get(file).map(|links| &links.imports))
    }
}

fn closure<'a>(
    start: &'a Path,
    next: impl Fn(&Path) -> Option<&'a Vec<PathBuf>>,
) -> BTreeSet<&'a Path> {
    let (mut reached, mut queue) = (BTreeSet::from([start]), vec![start]);
    while let Some(file) = queue.pop() {
        let neighbours = next(file).into_iter().flatten().map(PathBuf::as_path);
        queue.extend(neighbours.filter(|&neighbour| reached.insert(neighbour)));
    }
    reached
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fragment_is_hosted_by_the_outermost_models() {
        let file = |name: &str, has_scheduler, imports: &[&str]| {
            let imports = imports.iter().map(PathBuf::from).collect();
            (PathBuf::from(name), Arc::new(Links { imports, has_scheduler }))
        };
        let graph = Graph::new(HashMap::from([
            file("types", false, &[]),
            file("cycle", true, &["types"]),
            file("main", false, &["cycle"]),
            file("loose", false, &["types"]),
            file("ping", true, &["pong", "types"]),
            file("pong", false, &["ping"]),
        ]));
        assert_eq!(graph.tops(Path::new("types")), ["loose", "main", "ping"].map(PathBuf::from));
        assert_eq!(graph.hosts(Path::new("types")), ["main", "ping"].map(PathBuf::from));
        assert_eq!(graph.hosts(Path::new("loose")), [PathBuf::from("loose")]);
    }
}
