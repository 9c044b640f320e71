//! Commands that search in the background and then add declarations to the document.

use tower_lsp::lsp_types::request::ApplyWorkspaceEdit;
use tower_lsp::lsp_types::{ApplyWorkspaceEditParams, MessageType, TextEdit, Url};

use crate::ide::insertion::{last_paragraph, paragraph};
use crate::lsp::protocol::Target;
use crate::lsp::refusal::Answer;
use crate::lsp::server::Server;
use crate::model::DefKind;

impl Server {
    pub(super) async fn generate_configuration(&self, target: Target) -> Answer<()> {
        let view = self.view(target.uri.clone()).await?;
        let model = view.resolve(&target)?.model.clone();
        let is_free = |name: &String| model.configurations.iter().all(|it| it.decl.name != *name);
        let numbered = (2..).map(|number| format!("example{number}"));
        let name =
            ["example".to_owned()].into_iter().chain(numbered).find(is_free).unwrap_or_default();
        let server = self.clone();
        self.session.post(move |session| {
            let engine = session.engine.clone();
            session.start_errand(
                target.uri.clone(),
                "Generating a configuration".into(),
                |_progress| async move {
                    let generate = async {
                        let block = example_configuration(&engine, &model, &name).await?;
                        server.insert(target.uri, None, block, "Add an example configuration").await
                    };
                    server.report(generate).await;
                },
            );
        });
        Ok(())
    }

    pub(super) async fn infer_invariants(&self, _target: Target) -> Answer<()> {
        Err("not written yet".into())
    }

    /// Tells the user why an errand came to nothing.
    async fn report(&self, errand: impl Future<Output = Answer<()>>) {
        use futures::FutureExt;
        let outcome = std::panic::AssertUnwindSafe(errand).catch_unwind().await;
        if let Err(refusal) = outcome.unwrap_or(Err(crate::lsp::refusal::Refusal::Internal)) {
            self.outbox.tell(MessageType::WARNING, refusal.to_string());
        }
    }

    /// Adds declarations after a property, or at the end. The user may have typed on meanwhile, so
    /// the place is found only now.
    async fn insert(
        &self,
        uri: Url,
        after: Option<String>,
        declarations: String,
        label: &str,
    ) -> Answer<()> {
        let view = self.view(uri).await?;
        let source = &view.buffer.source;
        let property = view.analysis().symbols.definitions.iter().find(|it| {
            it.kind == DefKind::Property
                && it.span.file == view.main().file
                && Some(&it.name) == after.as_ref()
        });
        let (range, text) = match property {
            Some(property) => paragraph(source, property.span.end, &declarations),
            None => last_paragraph(source, &declarations),
        };
        let edit = view.edit([(source.path().to_owned(), TextEdit::new(view.range(range), text))]);
        let params = ApplyWorkspaceEditParams { label: Some(label.into()), edit };
        match self.outbox.ask::<ApplyWorkspaceEdit>(params).await {
            Some(reply) if reply.applied => Ok(()),
            _ => Err(format!("The editor did not insert this:\n{declarations}").into()),
        }
    }
}

async fn example_configuration(
    _: &crate::verify::Engine,
    _: &crate::model::Model,
    _: &str,
) -> Result<String, String> {
    Err("not written yet".into())
}
