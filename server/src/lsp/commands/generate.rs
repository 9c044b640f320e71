//! Commands that search in the background and then add declarations to the model's root file.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use futures::FutureExt;
use tower_lsp::lsp_types::request::ShowMessageRequest;
use tower_lsp::lsp_types::*;

use super::pages::run_page;
use crate::ide::insertion::{last_paragraph, paragraph};
use crate::ide::subject::Subject;
use crate::lsp::error::{Answer, RequestError};
use crate::lsp::progress::Progress;
use crate::lsp::protocol::{Page, Target};
use crate::lsp::server::Server;
use crate::model::{Analysis, ClaimKind, DefKind};
use crate::verify::explain::example_configuration;
use crate::verify::infer::{Inference, Obstacle, Options, Verdict, infer};
use crate::verify::{Engine, ProverChoice, Request};

/// What the search works with.
struct Generation {
    server: Server,
    uri: Url,
    analysis: Arc<Analysis>,
    engine: Arc<Engine>,
    request: Request,
    progress: Progress,
}

impl Server {
    pub(super) async fn generate_configuration(&self, target: Target) -> Answer<()> {
        let view = self.view(target.uri.clone()).await?;
        let resolved = view.resolve(&target)?;
        let (model, analysis) = (resolved.model.clone(), resolved.checked.analysis.clone());
        self.start(target.uri, analysis, "Generating a configuration", |job| async move {
            let block = example_configuration(&job.engine, &model, "example").await?;
            job.insert(&block, None, "Add an example configuration").await
        });
        Ok(())
    }

    pub(super) async fn infer_invariants(&self, target: Target) -> Answer<()> {
        let view = self.view(target.uri.clone()).await?;
        let resolved = view.resolve(&target)?;
        let only = match resolved.subject {
            Subject::Claim(id)
                if !matches!(resolved.model.claims[id].kind, ClaimKind::Invariant(_)) =>
            {
                Some(id)
            }
            _ => None,
        };
        let analysis = resolved.checked.analysis.clone();
        self.start(target.uri, analysis, "Inferring invariants", move |job| async move {
            // Dafny has its turn when the result is saved.
            let request = Request { provers: ProverChoice::Z3, ..job.request.clone() };
            let (options, progress) =
                (Options { only, request, ..Options::default() }, job.progress.clone());
            let report = move |stage: crate::verify::infer::Progress| {
                progress.report(stage.to_string(), None)
            };
            let inference = infer(&job.engine, &job.analysis, options, report).await;
            job.conclude(inference.map_err(obstacle)?).await
        });
        Ok(())
    }

    fn start<F>(
        &self,
        uri: Url,
        analysis: Arc<Analysis>,
        title: &'static str,
        work: impl FnOnce(Generation) -> F + Send + 'static,
    ) where
        F: Future<Output = Answer<()>> + Send + 'static,
    {
        let (server, outbox) = (self.clone(), self.outbox.clone());
        self.session.post(move |session| {
            let (engine, request) = (session.engine.clone(), session.settings.request());
            session.tasks.start_command(uri.clone(), title, |progress| async move {
                let job = Generation { server, uri, analysis, engine, request, progress };
                let outcome = AssertUnwindSafe(work(job)).catch_unwind().await;
                if let Err(error) = outcome.unwrap_or(Err(RequestError::Internal)) {
                    outbox.tell(MessageType::WARNING, error.to_string());
                }
            });
        });
    }
}

impl Generation {
    async fn conclude(mut self, inference: Inference) -> Answer<()> {
        self.progress = Progress::hidden();
        let (outbox, summary) = (&self.server.outbox, inference.summary());
        let wanted = if inference.proves_all() || inference.invariants.is_empty() {
            outbox.tell(
                if inference.proves_all() { MessageType::INFO } else { MessageType::WARNING },
                summary,
            );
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
            let texts: Vec<_> = inference.invariants.iter().map(|it| it.text.as_str()).collect();
            let goal = inference.goals.last().map(|goal| goal.name.as_str());
            self.insert(&texts.join("\n"), goal, "Add the inferred invariants").await?;
        }
        let mut verdicts = inference.goals.iter().map(|goal| &goal.verdict);
        if let Some(Verdict::Violated(run, _)) =
            verdicts.find(|it| matches!(it, Verdict::Violated(..)))
        {
            self.server.open_page(self.uri.clone(), run_page(run)).await?;
        }
        Ok(())
    }

    /// Adds declarations after a property, or at the end. The user may have typed on meanwhile, so
    /// the place is found only now.
    async fn insert(&self, declarations: &str, after: Option<&str>, label: &str) -> Answer<()> {
        let (view, root) =
            (self.server.view(self.uri.clone()).await?, self.analysis.files[0].path());
        let not_inserted = || format!("This could not be inserted:\n{declarations}");
        let mut models = view.contexts.iter().map(|context| &context.checked.analysis);
        let analysis = models.find(|it| it.files[0].path() == root).ok_or_else(not_inserted)?;
        let source = &analysis.files[0];
        let property = analysis.symbols.definitions.iter().find(|it| {
            it.kind == DefKind::Property && it.span.file == 0 && Some(it.name.as_str()) == after
        });
        let (range, text) = match property {
            Some(property) => paragraph(source, property.span.end, declarations),
            None => last_paragraph(source, declarations),
        };
        let edit = view.edit([(
            root.to_owned(),
            TextEdit::new(view.files.encoding.range(source, range), text),
        )]);
        let params = ApplyWorkspaceEditParams { label: Some(label.into()), edit };
        if !self.server.apply_edit(params).await? {
            let (name, text) =
                ("declarations.sra".into(), format!("{}\n", declarations.trim_end()));
            let page = Page { name, language_id: "sra", text, subject: None };
            self.server.open_page(self.uri.clone(), page).await?;
            let advice = format!(
                "The editor did not change {}. Copy declarations.sra into it.",
                source.name()
            );
            self.server.outbox.tell(MessageType::INFO, advice);
        } else if root != view.buffer.source.path() {
            self.server.outbox.tell(MessageType::INFO, format!("Added to {}.", source.name()));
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
