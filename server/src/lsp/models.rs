//! The models that the open documents belong to.

use std::cell::{Cell, OnceCell};
use std::collections::{BTreeMap, HashMap};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::files::Files;
use super::imports::{Graph, Header};
use super::paths::Route;
use super::project::Project;
use super::view::Context;
use crate::model::{Analysis, Gathered, analyze_gathered};

/// The import graph, with the open buffers that it is of.
pub(super) struct GraphSnapshot {
    graph: Graph,
    open: HashMap<PathBuf, (PathBuf, Arc<Header>)>,
}

impl GraphSnapshot {
    pub(super) fn of(files: &Files) -> Self {
        Self { graph: files.graph(), open: Self::open(files) }
    }

    fn open(files: &Files) -> HashMap<PathBuf, (PathBuf, Arc<Header>)> {
        let open = files.open.iter();
        open.map(|(path, it)| (path.clone(), (it.via.clone(), it.header.clone()))).collect()
    }
}

#[derive(Default)]
pub(super) struct Models {
    pub projects: BTreeMap<Route, Project>,
    /// There only while some open document is checked through its importers.
    pub graph: Option<GraphSnapshot>,
    /// The roots of the models that each open document is checked through.
    hosts: HashMap<PathBuf, Vec<Route>>,
    /// All that the last refresh looked at. There is no analysis where the checker panicked.
    analyses: HashMap<Route, (Gathered, Option<Arc<Analysis>>)>,
}

impl Models {
    /// Analyzes what has changed, in a buffer or on disk. If anything has, gives the roots of the
    /// models that are new or changed.
    pub(super) fn refresh(&mut self, files: &Files) -> Option<Vec<Route>> {
        let hosts = self.find_hosts(files);
        let mut before = std::mem::take(&mut self.projects);
        let mut changed = vec![];
        for root in hosts.values().flatten() {
            let Some((_, Some(analysis))) = self.analyses.get(root) else { continue };
            self.projects.entry(root.clone()).or_insert_with(|| match before.remove(root) {
                Some(project) if Arc::ptr_eq(project.analysis(), analysis) => project,
                known => {
                    changed.push(root.clone());
                    match known {
                        Some(project) => project.update(analysis.clone()),
                        None => Project::new(analysis.clone()),
                    }
                }
            });
        }
        let is_same = changed.is_empty() && hosts == self.hosts;
        self.hosts = hosts;
        (!is_same).then_some(changed)
    }

    fn find_hosts(&mut self, files: &Files) -> HashMap<PathBuf, Vec<Route>> {
        let mut before = std::mem::take(&mut self.analyses);
        let mut analysis = |root: &Route| {
            if !self.analyses.contains_key(root) {
                // A model that breaks the checker must not keep its old verdicts, or stop the others.
                let gathered = catch_unwind(AssertUnwindSafe(|| files.gather(root))).ok()??;
                let known = before.remove(root).filter(|(known, _)| known.is_same(&gathered));
                let analyzed = || {
                    let analysis =
                        catch_unwind(AssertUnwindSafe(|| analyze_gathered(gathered.clone())));
                    (gathered, analysis.ok().map(Arc::new))
                };
                self.analyses.insert(root.clone(), known.unwrap_or_else(analyzed));
            }
            self.analyses[root].1.clone()
        };
        let known = Cell::new(self.graph.take().filter(|it| it.open == GraphSnapshot::open(files)));
        let used = OnceCell::new();
        let graph =
            || &used.get_or_init(|| known.take().unwrap_or_else(|| GraphSnapshot::of(files))).graph;
        let mut hosts = HashMap::new();
        for (path, buffer) in &files.open {
            let own = files.route(path, &buffer.via);
            // A scheduler may sit in a file that takes its classes from whoever imports it.
            let is_whole = (buffer.header.has_scheduler || graph().reaches_scheduler(&own))
                && analysis(&own)
                    .is_some_and(|it| it.diagnostics.iter().all(|it| it.code != "unknown-name"));
            let mut roots = if is_whole { vec![] } else { graph().hosts(path) };
            roots.retain(|root| {
                analysis(root).is_some_and(|it| it.files.iter().any(|it| it.path() == path))
            });
            if roots.is_empty() && analysis(&own).is_some() {
                roots.push(own);
            }
            hosts.insert(path.clone(), roots);
        }
        self.graph = used.into_inner();
        hosts
    }

    /// The models that have an open document among their files, the most useful first.
    pub(super) fn contexts(&self, path: &Path) -> Vec<Context> {
        let context = |(root, project): (&Route, &Project)| {
            let file = project.analysis().files.position(|file| file.path() == path)?;
            let is_host = self.hosts.get(path)?.contains(root);
            Some(Context { root: root.clone(), checked: project.checked(), file, is_host })
        };
        let mut contexts: Vec<_> = self.projects.iter().filter_map(context).collect();
        contexts.sort_by_key(|it| (!it.is_host, it.checked.analysis.model.is_none()));
        contexts
    }
}
