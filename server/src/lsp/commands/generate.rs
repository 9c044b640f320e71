//! Commands that search in the background and then add declarations to the model's root file.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Duration;

use futures::FutureExt;
use itertools::Itertools;
use tower_lsp::lsp_types::request::ShowMessageRequest;
use tower_lsp::lsp_types::*;

use super::pages::run_page;
use crate::ide::insertion::{last_paragraph, paragraph};
use crate::ide::subject::Subject;
use crate::lsp::error::{Answer, RequestError};
use crate::lsp::progress::{Progress, ProgressBar};
use crate::lsp::protocol::Page;
use crate::lsp::server::Server;
use crate::lsp::view::Resolved;
use crate::model::{ClaimId, ClaimKind, DefKind};
use crate::verify::explain::example_configuration;
use crate::verify::infer::{Inference, Obstacle, Options, Verdict, infer};
use crate::verify::{Engine, ProverChoice, Request};

/// What the search works with.
struct Generation {
    server: Server,
    resolved: Resolved,
    engine: Arc<Engine>,
    request: Request,
    progress: Progress,
}

impl Server {
    pub(super) fn generate_configuration(&self, resolved: Resolved) {
        self.start(resolved, "Generating a configuration", |job| async move {
            let block = example_configuration(&job.engine, &job.resolved.model, "example").await?;
            job.insert(&block, None, "Add an example configuration").await
        });
    }

    pub(super) fn infer_invariants(&self, resolved: Resolved) {
        let is_goal =
            |id: ClaimId| !matches!(resolved.model.claims[id].kind, ClaimKind::Invariant(_));
        let only = match resolved.subject {
            Subject::Claim(id) if is_goal(id) => Some(id),
            _ => None,
        };
        self.start(resolved, "Inferring invariants", move |job| async move {
            // Dafny has its turn when the result is saved.
            let request = Request { provers: ProverChoice::Z3, ..job.request.clone() };
            let options = Options { only, request, ..Options::default() };
            let progress = job.progress.clone();
            let report = move |stage: _| progress.report(format!("{stage}"), None);
            let inference =
                infer(&job.engine, &job.resolved.checked.analysis, options, report).await;
            job.conclude(inference.map_err(obstacle)?).await
        });
    }

    fn start<F: Future<Output = Answer<()>> + Send + 'static>(
        &self,
        resolved: Resolved,
        title: &str,
        work: impl FnOnce(Generation) -> F + Send + 'static,
    ) {
        let (server, outbox, uri) = (self.clone(), self.outbox.clone(), resolved.uri.clone());
        let bar = ProgressBar { title: title.to_owned(), delay: Duration::ZERO, percentage: None };
        self.session.post(move |session| {
            let (engine, request) = (session.engine.clone(), session.settings.request());
            let task = session.tasks.spawn(bar, |_, progress| async move {
                let job = Generation { server, resolved, engine, request, progress };
                let outcome = AssertUnwindSafe(work(job)).catch_unwind().await;
                if let Err(error) = outcome.unwrap_or(Err(RequestError::Internal)) {
                    outbox.tell(MessageType::WARNING, error.to_string());
                }
            });
            session.tasks.add_command(uri, task);
        });
    }
}

impl Generation {
    async fn conclude(mut self, inference: Inference) -> Answer<()> {
        self.progress = Progress::default();
        let (outbox, summary) = (&self.server.outbox, inference.summary());
        let wanted = if inference.proves_all() || inference.invariants.is_empty() {
            let kind =
                if inference.proves_all() { MessageType::INFO } else { MessageType::WARNING };
            outbox.tell(kind, summary);
            !inference.invariants.is_empty()
        } else {
            let insert =
                MessageActionItem { title: "Insert them".into(), properties: Default::default() };
            let offer = ShowMessageRequestParams {
                typ: MessageType::WARNING,
                message: summary,
                actions: Some(vec![insert]),
            };
            outbox.ask::<ShowMessageRequest>(offer).await.flatten().is_some()
        };
        if wanted {
            let text = inference.invariants.iter().map(|it| &it.text).join("\n");
            let goal = inference.goals.last().map(|goal| goal.name.as_str());
            self.insert(&text, goal, "Add the inferred invariants").await?;
        }
        for goal in &inference.goals {
            if let Verdict::Violated(run, _) = &goal.verdict {
                return self
                    .server
                    .open_page(self.resolved.uri, run_page(run, &run.text()))
                    .await
                    .map(drop);
            }
        }
        Ok(())
    }

    /// Adds declarations after a property, or at the end. The user may have typed on meanwhile, so
    /// the place is found only now.
    async fn insert(&self, declarations: &str, after: Option<&str>, label: &str) -> Answer<()> {
        let Resolved { uri, checked, .. } = &self.resolved;
        let (view, root) = (self.server.view(uri.clone()).await?, checked.analysis.files[0].path());
        let not_inserted = || format!("This could not be inserted:\n{declarations}");
        let mut models = view.contexts.iter().map(|context| &context.checked.analysis);
        let analysis = models.find(|it| it.files[0].path() == root).ok_or_else(not_inserted)?;
        let (source, name) = (&analysis.files[0], analysis.files[0].name());
        let property = analysis.symbols.definitions.iter().find(|it| {
            it.kind == DefKind::Property && it.span.file == 0 && Some(it.name.as_str()) == after
        });
        let (range, text) = match property {
            Some(property) => paragraph(source, property.span.end, declarations),
            None => last_paragraph(source, declarations),
        };
        let edit = view.edit([(&**source, range, text.as_str())]);
        let params = ApplyWorkspaceEditParams { label: Some(label.into()), edit };
        if !self.server.apply_edit(params).await? {
            let text = format!("{}\n", declarations.trim_end());
            let page =
                Page { name: "declarations.sra".into(), language_id: "sra", text, subject: None };
            self.server.open_page(uri.clone(), page).await?;
            let advice =
                format!("The editor did not change {name}. Copy declarations.sra into it.");
            self.server.outbox.tell(MessageType::INFO, advice);
        } else if root != view.buffer.source.path() {
            self.server.outbox.tell(MessageType::INFO, format!("Added to {name}."));
        }
        Ok(())
    }
}

fn obstacle(obstacle: Obstacle) -> String {
    let reason = match obstacle {
        Obstacle::Model(faults) => {
            faults.into_iter().next().map(|it| it.message).unwrap_or_default()
        }
        Obstacle::Prover(notice) => notice.message,
    };
    format!("Cannot infer invariants: {reason}")
}
