//! All that the server remembers. It lives on one thread, which applies edits in order, checks the
//! models, starts and stops background work, and publishes.

mod watch;

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use futures::FutureExt;
use serde_json::Value;
use tower_lsp::lsp_types::*;

use super::capabilities::Capabilities;
use super::configuration::Configuration;
use super::document::Document;
use super::files::{Files, Folder};
use super::mailbox::Mailbox;
use super::models::Models;
use super::outbox::Outbox;
use super::paths::{Route, canonical, file_path, short_name};
use super::progress::ProgressBar;
use super::project::{Depth, Project};
use super::publish::Publisher;
use super::scratch::Scratch;
use super::settings::{Settings, Trigger};
use super::tasks::Tasks;
use super::verification::{Update, Verification};
use super::view::View;
use crate::lemmas::budget::Effort;
use crate::syntax::{Range, Span};
use crate::verify::{Engine, ProverChoice, Request};

/// Shorter than the gap between most keystrokes, but a needless start is cheap to cancel.
const TYPING_PAUSE: Duration = Duration::from_millis(50);

/// A verification that typing starts shows progress only if it takes longer than this.
const PROGRESS_DELAY: Duration = Duration::from_millis(500);

pub(super) struct Session {
    mailbox: Mailbox<Self>,
    outbox: Outbox,
    pub settings: Settings,
    configuration: Configuration,
    pub engine: Arc<Engine>,
    pub scratch: Scratch,
    /// The one edited last is first. Of two buffers for one file, the first stands for it.
    documents: Vec<Document>,
    pub files: Arc<Files>,
    models: Models,
    pub tasks: Tasks,
    /// How often a search of the disk was asked for since the one under way began.
    searches: u32,
    next_search: Instant,
    needs_refresh: bool,
    needs_publishing: bool,
    publisher: Publisher,
    told: HashSet<String>,
}

impl Session {
    pub(super) fn new(mailbox: Mailbox<Self>, outbox: Outbox) -> Self {
        let settings = Settings::default();
        Self {
            mailbox,
            publisher: Publisher::default(),
            tasks: Tasks::new(outbox.clone()),
            outbox,
            engine: Engine::new(settings.engine.clone()),
            settings,
            configuration: Configuration::default(),
            scratch: Scratch::default(),
            documents: vec![],
            files: Arc::default(),
            models: Models::default(),
            searches: 0,
            next_search: Instant::now(),
            needs_refresh: false,
            needs_publishing: false,
            told: HashSet::new(),
        }
    }

    pub(super) fn initialize(&mut self, client: Capabilities, folders: Vec<Url>, options: Value) {
        let section = Settings::section(&options);
        self.configuration = Configuration::new(section, client.configuration);
        section.into_iter().for_each(|section| self.configure(section));
        self.tasks.shows_progress = client.progress;
        Arc::make_mut(&mut self.files).client = client;
        self.change_folders(folders, vec![]);
        self.start_polling();
    }

    pub(super) fn change_folders(&mut self, added: Vec<Url>, removed: Vec<Url>) {
        let folders = &mut Arc::make_mut(&mut self.files).folders;
        let removed: Vec<_> = removed.iter().filter_map(Folder::new).collect();
        folders.retain(|folder| !removed.contains(folder));
        folders.extend(added.iter().filter_map(Folder::new));
        self.search_soon();
    }

    pub(super) fn pull_settings(&mut self) {
        if !self.files.client.configuration {
            return;
        }
        let (reply, mailbox) = (self.configuration.pull(&self.outbox), self.mailbox.clone());
        let turn = self.configuration.turn;
        tokio::spawn(async move {
            let section = reply.await;
            mailbox.post(move |session| match &section {
                _ if session.configuration.turn != turn => {}
                Some(section) => session.take_settings(section),
                None => session.configuration.settle(),
            });
        });
    }

    pub(super) fn take_settings(&mut self, section: &Value) {
        self.configure(section);
        self.configuration.settle();
    }

    fn configure(&mut self, section: &Value) {
        let (settings, complaints) = Settings::read(section);
        for complaint in complaints {
            self.tell_once(MessageType::WARNING, complaint);
        }
        if settings.engine != self.settings.engine {
            self.engine = Engine::new(settings.engine.clone());
        }
        let before = std::mem::replace(&mut self.settings, settings);
        if before == self.settings {
            return;
        }
        // What is waiting for the first settings may not be wanted at all.
        let only_when = before == Settings { verify_on: before.verify_on, ..self.settings.clone() };
        if !only_when || !self.configuration.is_known() {
            self.models.projects.values_mut().for_each(Project::forget);
        }
        self.trigger(None, Trigger::Saving);
    }

    pub(super) fn open(&mut self, TextDocumentItem { uri, version, text, .. }: TextDocumentItem) {
        if file_path(&uri).is_some_and(|path| self.scratch.holds(&canonical(&path))) {
            return;
        }
        self.documents.retain(|document| document.uri != uri);
        self.publisher.forget(&uri);
        self.documents.push(Document::new(uri.clone(), version, &text));
        self.trigger(Some(&uri), Trigger::Saving);
        self.take_buffers();
        if self.files.open.values().any(|it| it.uri == uri && it.header.has_scheduler) {
            self.search_soon();
        } else {
            // A fragment would show false errors until its importers are found.
            self.files.search();
            self.models.graph = None;
        }
    }

    pub(super) fn change(&mut self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        let encoding = self.files.client.encoding;
        if let Some(document) = self.bring_to_front(&uri) {
            document.change(version, params.content_changes, encoding);
            self.trigger(Some(&uri), Trigger::Typing);
        }
    }

    pub(super) fn save(&mut self, uri: &Url) {
        self.bring_to_front(uri);
        self.trigger(Some(uri), Trigger::Saving);
        self.search_soon();
    }

    fn bring_to_front(&mut self, uri: &Url) -> Option<&mut Document> {
        let index = self.documents.iter().position(|document| document.uri == *uri)?;
        self.documents[..=index].rotate_right(1);
        self.documents.first_mut()
    }

    pub(super) fn close(&mut self, uri: &Url) {
        self.documents.retain(|document| document.uri != *uri);
        self.tasks.stop_commands(Some(uri));
        self.needs_refresh = true;
    }

    /// Something has happened to one open document, or to all.
    pub(super) fn trigger(&mut self, uri: Option<&Url>, trigger: Trigger) {
        for document in self.documents.iter_mut().filter(|it| uri.is_none_or(|uri| *uri == it.uri))
        {
            document.event = document.event.max(Some(trigger));
            self.needs_refresh = true;
        }
    }

    /// Stops the work on one document's models, or all work.
    pub(super) fn cancel(&mut self, uri: Option<&Url>) {
        self.refresh();
        let path = uri.and_then(|uri| self.files.path_of(uri));
        for project in self.models.projects.values_mut() {
            if uri.is_none() || project.analysis().files.iter().any(|it| Some(it.path()) == path) {
                project.stop();
            }
        }
        self.tasks.stop_commands(uri);
        self.needs_publishing = true;
    }

    pub(super) fn cancel_progress(&mut self, token: &ProgressToken) {
        let projects = self.models.projects.values_mut();
        projects.filter(|project| project.is_running(token)).for_each(Project::stop);
        self.tasks.stop_command(token);
        self.needs_publishing = true;
    }

    pub(super) fn shut_down(&mut self) {
        self.documents.clear();
        self.tasks.stop_commands(None);
        (self.models, self.needs_refresh, self.needs_publishing) =
            (Models::default(), false, false);
    }

    /// Publishes first, so that a stream of requests cannot hold the diagnostics back.
    pub(super) fn view(&mut self, uri: &Url) -> Option<View> {
        // An answer must not be about a file that has changed since the last poll.
        self.needs_refresh = true;
        self.settle();
        self.view_of(self.files.path_of(uri)?)
    }

    fn view_of(&self, path: &Path) -> Option<View> {
        let contexts = Some(self.models.contexts(path)).filter(|contexts| !contexts.is_empty())?;
        let buffer = self.files.open.get(path)?.clone();
        Some(View { files: self.files.clone(), buffer, contexts })
    }

    /// Brings the client up to date.
    pub(super) fn settle(&mut self) {
        self.refresh();
        if std::mem::take(&mut self.needs_publishing) {
            let models: Vec<_> = self.models.projects.values().map(Project::checked).collect();
            let views: Vec<_> = self.files.open.keys().filter_map(|it| self.view_of(it)).collect();
            self.publisher.publish(&self.outbox, &self.files, &models, &views);
        }
    }

    fn take_buffers(&mut self) {
        let mut open = HashMap::new();
        for document in &mut self.documents {
            let buffer = document.buffer(|path| open.contains_key(path));
            open.insert(buffer.source.path().to_owned(), buffer);
        }
        Arc::make_mut(&mut self.files).open = open;
    }

    fn refresh(&mut self) {
        if !std::mem::take(&mut self.needs_refresh) {
            return;
        }
        self.take_buffers();
        let changed = self.models.refresh(&self.files);
        if changed.is_some() {
            let files = Arc::make_mut(&mut self.files);
            files.aliases.clear();
            for (root, project) in &self.models.projects {
                files.add_aliases(root, project.analysis());
            }
        }
        let events = self.documents.iter_mut().filter_map(|it| {
            let trigger = it.event.take()?;
            Some((self.files.path_of(&it.uri)?.to_owned(), (trigger, it.focus)))
        });
        let events: HashMap<_, _> = events.collect();
        self.needs_publishing |= changed.is_some() || !events.is_empty();
        let due = self.models.projects.iter().filter_map(|(root, project)| {
            let files = project.analysis().files.iter_enumerated();
            let events = files.filter_map(|(file, it)| Some((file, events.get(it.path())?)));
            let focus = events
                .clone()
                .find_map(|(file, &(_, focus))| Some(Range::empty(focus?).in_file(file)));
            // With no event, a file has changed on disk, which is a save.
            let on_disk = changed.iter().any(|it| it.contains(root)).then_some(Trigger::Saving);
            let trigger = events.map(|(_, &(trigger, _))| trigger).max().or(on_disk)?;
            Some((root.clone(), trigger, focus))
        });
        for (root, trigger, focus) in due.collect::<Vec<_>>() {
            self.verify(&root, trigger, focus, self.settings.effort);
        }
    }

    /// Verifies one model anew, with a long search for lemmas this once.
    pub(super) fn search_longer(&mut self, root: &Route) {
        self.refresh();
        self.verify(root, Trigger::Command, None, Effort::Long);
        self.needs_publishing = true;
    }

    fn verify(
        &mut self,
        root: &Route,
        trigger: Trigger,
        focus: Option<Span>,
        effort: Effort,
    ) -> Option<()> {
        let plan = self.models.projects.get_mut(root)?.plan(trigger, &self.settings)?;
        let request = self.settings.provers.map(|chosen| Request {
            provers: if plan.depth == Depth::AllProvers { chosen } else { ProverChoice::Z3 },
            recall_dafny: chosen != ProverChoice::Z3,
            focus,
            ..self.settings.request()
        });
        let pause = if trigger == Trigger::Typing { TYPING_PAUSE } else { Duration::ZERO };
        let is_quick = trigger == Trigger::Typing || request.is_none();
        let delay = if is_quick { PROGRESS_DELAY } else { Duration::ZERO };
        let (engine, contracts, mailbox) =
            (self.engine.clone(), plan.contracts.clone(), self.mailbox.clone());
        let title = format!("Verifying {}", short_name(root.via()));
        let bar = ProgressBar { title, delay, percentage: Some(0) };
        let task = self.tasks.spawn(bar, |token, progress| {
            let send = move |update| {
                let token = token.clone();
                mailbox.post(move |session| session.on_update(&token, update));
            };
            let verification = Verification { engine, contracts, request, effort, pause, progress };
            self.configuration.known().then(|()| verification.run(send))
        });
        self.models.projects.get_mut(root)?.begin(plan, effort, task);
        Some(())
    }

    /// Takes in what a verification has found, unless it has been stopped since.
    fn on_update(&mut self, token: &ProgressToken, update: Update) {
        let mut projects = self.models.projects.values_mut();
        let Some(project) = projects.find(|project| project.is_running(token)) else {
            return;
        };
        self.needs_publishing = true;
        let (report, is_last) = match update {
            Update::Stage(stage) => return project.enter(stage),
            Update::Partial(report) => (report, false),
            Update::Last(report) => (report, true),
        };
        let notices = report.notices.clone();
        project.record(report, is_last);
        if notices.iter().any(|notice| notice.fatal) {
            self.engine.forget_programs();
        }
        for notice in notices {
            let kind = if notice.fatal { MessageType::ERROR } else { MessageType::INFO };
            let help = notice.help.map(|help| format!("\n{help}")).unwrap_or_default();
            self.tell_once(kind, notice.message + &help);
        }
    }

    fn tell_once(&mut self, kind: MessageType, message: String) {
        if self.told.insert(message.clone()) {
            self.outbox.tell(kind, message);
        }
    }
}
