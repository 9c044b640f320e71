//! All that the server remembers. It lives on one thread, which applies edits in order, checks the
//! models, starts and stops background work, and publishes.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use serde_json::Value;

use tower_lsp::lsp_types::*;

use super::capabilities::Abilities;
use super::disk::{canonical, short_name};
use super::document::Document;
use super::files::{Files, Folder, file_path};
use super::mailbox::Mailbox;
use super::models::Models;
use super::outbox::Outbox;
use super::progress::{Bar, Ticket};
use super::project::{Depth, Project};
use super::publish::Publisher;
use super::scratch::Scratch;
use super::settings::{Settings, Trigger};
use super::tasks::Tasks;
use super::verification::{News, Verification};
use super::view::View;
use crate::syntax;
use crate::verify::{Engine, ProverChoice, Report, Request};

/// Shorter than the gap between most keystrokes, but a needless start is cheap to cancel.
const TYPING_PAUSE: Duration = Duration::from_millis(50);

/// A verification that typing starts shows progress only if it takes longer than this.
const MOMENT: Duration = Duration::from_millis(500);

pub struct Session {
    mailbox: Mailbox,
    outbox: Outbox,
    pub abilities: Abilities,
    pub settings: Settings,
    pub engine: Arc<Engine>,
    pub scratch: Scratch,
    documents: HashMap<Url, Document>,
    files: Arc<Files>,
    models: Models,
    /// What has happened to each file since the models were last refreshed.
    events: HashMap<PathBuf, Trigger>,
    pub tasks: Tasks,
    /// How often a search of the disk was asked for since the one under way began.
    searches: u32,
    needs_refresh: bool,
    needs_publishing: bool,
    publisher: Publisher,
    told: HashSet<String>,
}

impl Session {
    pub fn new(mailbox: Mailbox, outbox: Outbox) -> Self {
        let settings = Settings::default();
        Self {
            mailbox,
            publisher: Publisher::new(outbox.clone()),
            tasks: Tasks::new(outbox.clone()),
            outbox,
            abilities: Abilities::default(),
            engine: Engine::new(settings.engine.clone()),
            settings,
            scratch: Scratch::default(),
            documents: HashMap::new(),
            files: Arc::default(),
            models: Models::default(),
            events: HashMap::new(),

            searches: 0,
            needs_refresh: false,
            needs_publishing: false,
            told: HashSet::new(),
        }
    }

    pub fn initialize(&mut self, abilities: Abilities, folders: Vec<Url>) {
        self.abilities = abilities;
        self.tasks.shows_progress = abilities.progress;
        Arc::make_mut(&mut self.files).units = abilities.units;
        self.change_folders(folders, vec![]);
    }

    pub fn change_folders(&mut self, added: Vec<Url>, removed: Vec<Url>) {
        let folders = &mut Arc::make_mut(&mut self.files).folders;
        let removed: Vec<_> = removed.iter().filter_map(Folder::new).collect();
        folders.retain(|folder| !removed.contains(folder));
        folders.extend(added.iter().filter_map(Folder::new));
        self.search_soon();
    }

    pub fn configure(&mut self, value: &Value) {
        let Some((settings, complaints)) = Settings::read(value) else { return };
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
        if before != (Settings { verify_on: before.verify_on, ..self.settings.clone() }) {
            self.models.projects.values_mut().for_each(Project::forget);
        }
        self.trigger(None, Trigger::Saving);
    }

    pub fn open(&mut self, TextDocumentItem { uri, version, text, .. }: TextDocumentItem) {
        let mut path = file_path(&uri).map_or_else(|| uri.as_str().into(), |path| canonical(&path));
        if self.scratch.holds(&path) {
            return;
        }
        self.documents.remove(&uri);
        self.publisher.forget(&uri);
        // One file opened under two names is two buffers, which may differ.
        while self.documents.values().any(|document| document.path() == path) {
            path.as_mut_os_string().push(" (again)");
        }
        let mut document = Document::new(uri.clone(), path, version, &text);
        let is_whole = document.buffer().links.has_scheduler;
        self.documents.insert(uri.clone(), document);
        self.trigger(Some(&uri), Trigger::Saving);
        self.take_buffers();
        // A fragment would show false errors until its importers are found.
        if is_whole { self.search_soon() } else { self.files.search() }
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        if let Some(document) = self.documents.get_mut(&uri) {
            document.change(version, params.content_changes, self.abilities.units);
            self.trigger(Some(&uri), Trigger::Typing);
        }
    }

    pub fn save(&mut self, uri: &Url) {
        self.trigger(Some(uri), Trigger::Saving);
        self.search_soon();
    }

    pub fn close(&mut self, uri: &Url) {
        self.documents.remove(uri);
        self.tasks.stop_errands(Some(uri));
        self.needs_refresh = true;
    }

    pub fn notice_files(&mut self, changes: Vec<FileEvent>) {
        for path in changes.iter().filter_map(|change| file_path(&change.uri)) {
            self.files.disk.reread(&canonical(&path));
        }
        self.needs_refresh = true;
    }

    /// Something has happened to one open document, or to all.
    pub fn trigger(&mut self, uri: Option<&Url>, trigger: Trigger) {
        for (_, document) in self.documents.iter().filter(|it| uri.is_none_or(|uri| uri == it.0)) {
            let event = self.events.entry(document.path().to_owned()).or_insert(trigger);
            *event = trigger.max(*event);
            self.needs_refresh = true;
        }
    }

    /// Stops the work on one document's models, or all work.
    pub fn cancel(&mut self, uri: Option<&Url>) {
        self.refresh();
        let path = uri.and_then(|uri| self.documents.get(uri)).map(Document::path);
        for project in self.models.projects.values_mut() {
            if uri.is_none() || project.analysis().files.iter().any(|it| Some(it.path()) == path) {
                project.stop();
            }
        }
        self.tasks.stop_errands(uri);
        self.needs_publishing = true;
    }

    pub fn cancel_progress(&mut self, token: &ProgressToken) {
        let is_it = |ticket: Ticket| ticket.token() == *token;
        let projects = self.models.projects.values_mut();
        projects.filter(|project| project.ticket().is_some_and(is_it)).for_each(Project::stop);
        self.tasks.stop_errand(token);
        self.needs_publishing = true;
    }

    pub fn shut_down(&mut self) {
        self.documents.clear();
        self.tasks.stop_errands(None);
        (self.models, self.needs_refresh, self.needs_publishing) =
            (Models::default(), false, false);
    }

    pub fn files(&mut self) -> Arc<Files> {
        self.settle();
        self.files.clone()
    }

    /// Publishes first, so that a stream of requests cannot hold the diagnostics back.
    pub fn view(&mut self, uri: &Url) -> Option<View> {
        self.settle();
        self.view_of(self.documents.get(uri)?.path())
    }

    fn view_of(&self, path: &Path) -> Option<View> {
        let contexts = Some(self.models.contexts(path)).filter(|contexts| !contexts.is_empty())?;
        let buffer = self.files.open.get(path)?.clone();
        Some(View { files: self.files.clone(), abilities: self.abilities, buffer, contexts })
    }

    /// Brings the client up to date.
    pub fn settle(&mut self) {
        self.refresh();
        if std::mem::take(&mut self.needs_publishing) {
            let models: Vec<_> = self.models.projects.values().map(Project::checked).collect();
            let views: Vec<_> = self.files.open.keys().filter_map(|it| self.view_of(it)).collect();
            self.publisher.publish(&self.files, &models, &views);
        }
    }

    fn take_buffers(&mut self) {
        let buffers = self.documents.values_mut().map(|it| (it.path().to_owned(), it.buffer()));
        Arc::make_mut(&mut self.files).open = buffers.collect();
    }

    fn refresh(&mut self) {
        if !std::mem::take(&mut self.needs_refresh) {
            return;
        }
        self.needs_publishing = true;
        self.take_buffers();
        let changed = self.models.refresh(&self.files);
        let events = std::mem::take(&mut self.events);
        let trigger = |(root, project): (&PathBuf, &Project)| {
            let event =
                project.analysis().files.iter().filter_map(|it| events.get(it.path())).max();
            // With no event, a file has changed on disk, which is a save.
            Some((
                root.clone(),
                event.copied().or(changed.contains(root).then_some(Trigger::Saving))?,
            ))
        };
        for (root, trigger) in self.models.projects.iter().filter_map(trigger).collect::<Vec<_>>() {
            self.verify(&root, trigger, &events);
        }
    }

    fn verify(
        &mut self,
        root: &Path,
        trigger: Trigger,
        events: &HashMap<PathBuf, Trigger>,
    ) -> Option<()> {
        let project = self.models.projects.get_mut(root)?;
        let plan = project.plan(trigger, &self.settings)?;
        let focus =
            self.documents.values().filter(|it| events.contains_key(it.path())).find_map(|it| {
                let file = project.analysis().files.position(|file| file.path() == it.path())?;
                Some(syntax::Range::empty(it.focus?).in_file(file))
            });
        let request = self.settings.provers.map(|chosen| Request {
            provers: if plan.depth == Depth::AllProvers { chosen } else { ProverChoice::Z3 },
            recall_dafny: chosen != ProverChoice::Z3,
            focus,
            ..self.settings.request()
        });
        let pause = if trigger == Trigger::Typing { TYPING_PAUSE } else { Duration::ZERO };
        let delay =
            if trigger == Trigger::Typing || request.is_none() { MOMENT } else { Duration::ZERO };
        let (engine, contracts, session) =
            (self.engine.clone(), plan.contracts.clone(), self.mailbox.clone());
        let bar =
            Bar { title: format!("Verifying {}", short_name(root)), delay, has_percentage: true };
        let work = self.tasks.spawn(bar, |ticket, progress| {
            Verification { ticket, engine, contracts, request, pause, progress, session }.run()
        });
        self.models.projects.get_mut(root)?.begin(plan, work);
        Some(())
    }

    /// Takes in what a verification has found, unless it has been stopped since.
    pub fn hear(&mut self, ticket: Ticket, news: News) {
        let mut projects = self.models.projects.values_mut();
        let Some(project) = projects.find(|project| project.ticket() == Some(ticket)) else {
            return;
        };
        self.needs_publishing = true;
        let (report, is_last): (Report, _) = match news {
            News::Stage(stage) => return project.enter(stage),
            News::Partial(report) => (report, false),
            News::Last(report) => (report, true),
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

    /// Not every client reports changes on disk, so they are looked for now and then.
    fn search_soon(&mut self) {
        self.searches += 1;
        if self.searches > 1 {
            return;
        }
        let (files, mailbox) = (self.files.clone(), self.mailbox.clone());
        tokio::spawn(async move {
            tokio::task::spawn_blocking(move || files.search()).await.ok();
            mailbox.post(|session| {
                session.needs_refresh = true;
                if std::mem::take(&mut session.searches) > 1 {
                    session.search_soon();
                }
            });
        });
    }

    fn tell_once(&mut self, kind: MessageType, message: String) {
        if self.told.insert(message.clone()) {
            self.outbox.tell(kind, message);
        }
    }
}
