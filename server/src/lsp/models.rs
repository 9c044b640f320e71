//! The models that the open documents belong to.

use std::cell::LazyCell;
use std::collections::{BTreeMap, HashMap};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::files::Files;
use super::project::Project;
use super::view::Context;
use crate::model::Analysis;

#[derive(Default)]
pub struct Models {
    /// By root file.
    pub projects: BTreeMap<PathBuf, Project>,
    /// The roots of the models that each open document is checked through.
    hosts: HashMap<PathBuf, Vec<PathBuf>>,
}

impl Models {
    /// Analyzes what has changed, and gives the roots of the models that are new or changed.
    pub fn refresh(&mut self, files: &Files) -> Vec<PathBuf> {
        let mut analyses = HashMap::<PathBuf, Option<Arc<Analysis>>>::new();
        let mut analysis = |root: &Path| {
            let known = self.projects.get(root).map(Project::analysis);
            let analyzed = || match known.filter(|known| files.is_current(known)) {
                Some(known) => Some(known.clone()),
                // A model that breaks the checker must not keep its old verdicts, or stop the others.
                None => catch_unwind(AssertUnwindSafe(|| files.analyze(root))).ok()?.map(Arc::new),
            };
            analyses.entry(root.to_owned()).or_insert_with(analyzed).clone()
        };
        let graph = LazyCell::new(|| files.graph());
        let mut hosts = HashMap::new();
        for (path, buffer) in &files.open {
            let is_fragment = !buffer.links.has_scheduler && !graph.reaches_scheduler(path);
            // A scheduler may sit in a file that takes its classes from whoever imports it.
            let is_whole = !is_fragment
                && analysis(path)
                    .is_some_and(|it| it.diagnostics.iter().all(|it| it.code != "unknown-name"));
            let mut roots = if is_whole { vec![] } else { graph.hosts(path) };
            roots.retain(|root| {
                analysis(root).is_some_and(|it| it.files.iter().any(|it| it.path() == path))
            });
            if roots.is_empty() && analysis(path).is_some() {
                roots.push(path.clone());
            }
            hosts.insert(path.clone(), roots);
        }

        let mut before = std::mem::take(&mut self.projects);
        let mut changed = vec![];
        for root in hosts.values().flatten() {
            let Some(analysis) = analyses.remove(root).flatten() else { continue };
            let project = match before.remove(root) {
                Some(project) if Arc::ptr_eq(project.analysis(), &analysis) => project,
                known => {
                    changed.push(root.clone());
                    match known {
                        Some(project) => project.update(analysis),
                        None => Project::new(analysis),
                    }
                }
            };
            self.projects.insert(root.clone(), project);
        }
        self.hosts = hosts;
        changed
    }

    /// The models that have an open document among their files, the most useful first.
    pub fn contexts(&self, path: &Path) -> Vec<Context> {
        let context = |(root, project): (&PathBuf, &Project)| {
            let file = project.analysis().files.position(|file| file.path() == path)?;
            let is_host = self.hosts.get(path)?.contains(root);
            Some(Context { checked: project.checked(), file, is_host })
        };
        let mut contexts: Vec<_> = self.projects.iter().filter_map(context).collect();
        contexts.sort_by_key(|it| (!it.is_host, it.checked.analysis.model.is_none()));
        contexts
    }
}
