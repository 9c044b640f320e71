//! Keeps the session in step with the disk.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tower_lsp::lsp_types::{FileChangeType, FileEvent};

use super::Session;
use crate::lsp::disk::Disk;
use crate::lsp::mailbox::Mailbox;
use crate::lsp::models::GraphSnapshot;
use crate::lsp::paths::{canonical, file_path, has_model_extension};

/// How often the files of the open models are looked at. Not every client reports changes on disk,
/// and none reports them all.
const POLL: Duration = Duration::from_secs(1);

/// The pause between two unasked searches of the workspace, as a multiple of the time that one takes.
const SEARCH_PAUSE: u32 = 50;

impl Session {
    pub(super) fn start_polling(&self) {
        tokio::spawn(poll(self.mailbox.clone(), self.files.disk.clone()));
    }

    pub(crate) fn notice_files(&mut self, changes: Vec<FileEvent>) {
        let paths = changes.iter().filter_map(|change| file_path(&change.uri));
        for path in paths.filter(|path| has_model_extension(path)) {
            self.files.disk.reread(&canonical(&path));
        }
        (self.models.graph, self.needs_refresh) = (None, true);
        // A folder or a link may have come.
        if changes.iter().any(|change| change.typ != FileChangeType::CHANGED) {
            self.search_soon();
        }
    }

    /// Looks for the models of the workspace, off this thread.
    pub(super) fn search_soon(&mut self) {
        self.searches += 1;
        if self.searches > 1 {
            return;
        }
        let (files, mailbox) = (self.files.clone(), self.mailbox.clone());
        let needs_graph = self.models.graph.is_some();
        tokio::spawn(async move {
            let search = tokio::task::spawn_blocking(move || {
                let start = Instant::now();
                files.search();
                (needs_graph.then(|| GraphSnapshot::of(&files)), start.elapsed())
            });
            let (graph, took) = search.await.unwrap_or_default();
            mailbox.post(move |session| {
                let is_outdated = std::mem::take(&mut session.searches) > 1;
                session.models.graph = graph.filter(|_| !is_outdated);
                session.next_search = Instant::now() + took * SEARCH_PAUSE;
                session.needs_refresh = true;
                if is_outdated {
                    session.search_soon();
                }
            });
        });
    }
}

async fn poll(mailbox: Mailbox<Session>, disk: Arc<Disk>) {
    loop {
        tokio::time::sleep(POLL).await;
        let disk = disk.clone();
        tokio::task::spawn_blocking(move || disk.compare_contents()).await.ok();
        let refresh = mailbox.call(|session| {
            session.needs_refresh = true;
            let is_due = session.searches == 0 && session.next_search <= Instant::now();
            if is_due && session.models.graph.is_some() {
                session.search_soon();
            }
        });
        refresh.await.ok();
    }
}
