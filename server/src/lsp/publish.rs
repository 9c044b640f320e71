//! Tells the client what has changed since it was last told.

use std::collections::HashMap;

use tower_lsp::lsp_types::notification::PublishDiagnostics;
use tower_lsp::lsp_types::request::{CodeLensRefresh, SemanticTokensRefresh};
use tower_lsp::lsp_types::{PublishDiagnosticsParams, Url};

use super::diagnostics;
use super::files::Files;
use super::outbox::Outbox;
use super::protocol::{Status, StatusNotification};
use super::status::status;
use super::view::View;
use crate::ide::claims::Checked;

#[derive(Default)]
pub(super) struct Publisher {
    diagnostics: HashMap<Url, PublishDiagnosticsParams>,
    statuses: HashMap<Url, Status>,
    /// For each open document, its version and a count of the names that its model resolves.
    names: HashMap<Url, (i32, usize)>,
}

impl Publisher {
    /// Diagnostics go first, so that a status is never ahead of them.
    pub(super) fn publish(
        &mut self,
        to: &Outbox,
        files: &Files,
        models: &[Checked],
        views: &[View],
    ) {
        self.publish_diagnostics(to, files, models);
        self.publish_statuses(to, views);
        self.refresh_tokens(to, views);
    }

    fn publish_diagnostics(&mut self, to: &Outbox, files: &Files, models: &[Checked]) {
        let mut found = diagnostics::by_file(files, models);
        for path in files.open.keys() {
            found.entry(path.clone()).or_default();
        }
        let mut before = std::mem::take(&mut self.diagnostics);
        for (path, diagnostics) in found {
            let Some(uri) = files.uri(&path) else { continue };
            let params =
                PublishDiagnosticsParams::new(uri.clone(), diagnostics, files.version(&path));
            if before.remove(&uri).as_ref() != Some(&params) {
                to.notify::<PublishDiagnostics>(params.clone());
            }
            self.diagnostics.insert(uri, params);
        }
        for uri in before.into_keys() {
            to.notify::<PublishDiagnostics>(PublishDiagnosticsParams::new(uri, vec![], None));
        }
    }

    fn publish_statuses(&mut self, to: &Outbox, views: &[View]) {
        let before = std::mem::take(&mut self.statuses);
        let mut lenses_changed = false;
        for view in views {
            let status = status(view);
            let was = before.get(&status.uri);
            if was != Some(&status) {
                to.notify::<StatusNotification>(serde_json::json!(status));
                let labels =
                    |it: &Status| it.claims.iter().map(|it| it.label.clone()).collect::<Vec<_>>();
                lenses_changed |= view.client().refresh_lenses
                    && was.is_some_and(|was| labels(was) != labels(&status));
            }
            self.statuses.insert(status.uri.clone(), status);
        }
        if lenses_changed {
            drop(to.ask::<CodeLensRefresh>(()));
        }
    }

    /// An edit to one file can give meaning to the names in another, or take it away.
    fn refresh_tokens(&mut self, to: &Outbox, views: &[View]) {
        let before = std::mem::take(&mut self.names);
        let mut changed = false;
        for view in views.iter().filter(|view| view.client().refresh_tokens) {
            let references = view.analysis().symbols.references.iter();
            let count = references.filter(|it| it.span.file == view.main().file).count();
            let (uri, version) = (&view.buffer.uri, view.buffer.version);
            changed |= before.get(uri).is_some_and(|was| was.0 == version && was.1 != count);
            self.names.insert(uri.clone(), (version, count));
        }
        if changed {
            drop(to.ask::<SemanticTokensRefresh>(()));
        }
    }

    /// A document that is opened anew is told everything, even at the version that it had before.
    /// So are those that import it.
    pub(super) fn forget(&mut self, uri: &Url) {
        self.statuses.remove(uri);
        for status in self.statuses.values_mut() {
            status.sources.retain(|source| source.uri != *uri);
        }
        if let Some(params) = self.diagnostics.get_mut(uri) {
            params.version = None;
        }
    }
}
