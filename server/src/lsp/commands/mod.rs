//! `workspace/executeCommand`, and the requests that SRA adds.

mod diagrams;
mod export;
mod generate;
mod pages;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde_json::Value;
use tokio::task::JoinSet;
use tower_lsp::lsp_types::request::{ApplyWorkspaceEdit, ShowDocument};
use tower_lsp::lsp_types::{ApplyWorkspaceEditParams, MessageType, ShowDocumentParams, Url};

use super::error::{Answer, NOT_OPEN, RequestError};
use super::protocol::{Action, Target};
use super::server::{Server, compute};
use super::session::Session;
use super::settings::Trigger;
use crate::emit::Artifact;
use crate::lemmas::budget::Effort;
use crate::verify::{self, Engine, Request};

/// How long a command waits to hear that its document is shown.
const REPLY_TIMEOUT: Duration = Duration::from_secs(2);

const NO_PROVER: &str = "No prover is chosen: the setting `sra.provers` is \"none\".";

impl Server {
    pub(super) async fn execute(&self, command: &str, argument: Value) -> Answer<Value> {
        let action = Action::ALL.into_iter().find(|(_, name)| *name == command).map(|it| it.0);
        let target = || read::<Target>(command, &argument);
        let document = || Answer::Ok(read::<Option<Target>>(command, &argument)?.map(|it| it.uri));
        match action.ok_or_else(|| format!("There is no command `{command}`."))? {
            Action::Verify => {
                let uri = document()?;
                self.session.call(move |session| verify(session, uri)).await??;
            }
            Action::SearchLonger => {
                let root = self.resolve(target()?).await?.root;
                let search = move |session: &mut Session| {
                    session.settings.provers.ok_or(NO_PROVER).map(|_| session.search_longer(&root))
                };
                self.session.call(search).await??;
            }
            Action::Cancel => {
                let uri = document()?;
                self.session.call(move |session| session.cancel(uri.as_ref())).await?;
            }
            Action::Show(kind) => {
                let resolved = self.resolve(target()?).await?;
                return self
                    .open_page(resolved.uri.clone(), self.make_page(resolved, kind).await?)
                    .await;
            }
            Action::GenerateConfiguration => {
                self.generate_configuration(self.resolve(target()?).await?)
            }
            Action::InferInvariants => self.infer_invariants(self.resolve(target()?).await?),
            Action::Export => return self.export(read(command, &argument)?).await,
            Action::ApplyFix => {
                if !self.apply_edit(read(command, &argument)?).await? {
                    Err("The editor did not apply the fix.")?;
                }
            }
        }
        Ok(Value::Null)
    }

    /// Runs work off the I/O task. Cancelling the request stops it.
    async fn with_engine<F>(
        &self,
        is_searched: bool,
        work: impl FnOnce(Arc<Engine>, Request, Effort) -> F,
    ) -> Answer<F::Output>
    where
        F: Future<Output: Send> + Send + 'static,
    {
        let (engine, request, effort) = self
            .session
            .call(|it| (it.engine.clone(), it.settings.request(), it.settings.effort))
            .await?;
        // "Search longer" works even where the setting is off, and a usual search recalls its lemmas.
        let effort = if is_searched { effort.max(Effort::Usual) } else { effort };
        let mut task = JoinSet::new();
        task.spawn(work(engine, request, effort));
        task.join_next().await.and_then(Result::ok).ok_or(RequestError::Internal)
    }

    /// Whether the client has made the edit.
    async fn apply_edit(&self, params: ApplyWorkspaceEditParams) -> Answer<bool> {
        let is_supported = self.session.call(|session| session.files.client.apply_edit).await?;
        Ok(is_supported
            && self.outbox.ask::<ApplyWorkspaceEdit>(params).await.is_some_and(|it| it.applied))
    }

    /// Opens a file in the client, or else says where it is.
    async fn show(&self, path: &Path) -> Answer<Url> {
        let uri = uri_of(path)?;
        let mut shown = false;
        if self.session.call(|session| session.files.client.show_document).await? {
            let params = ShowDocumentParams {
                uri: uri.clone(),
                external: None,
                take_focus: Some(true),
                selection: None,
            };
            let reply =
                tokio::time::timeout(REPLY_TIMEOUT, self.outbox.ask::<ShowDocument>(params)).await;
            shown = reply.map_or(true, |reply| reply.is_some_and(|reply| reply.success));
        }
        if !shown {
            self.outbox.tell(MessageType::INFO, format!("Written to {}", path.display()));
        }
        Ok(uri)
    }
}

fn verify(session: &mut Session, uri: Option<Url>) -> Answer<()> {
    session.trigger(uri.as_ref(), Trigger::Command);
    session.settings.provers.ok_or(NO_PROVER)?;
    uri.map_or(Ok(()), |uri| session.view(&uri).ok_or(NOT_OPEN)?.check_is_model())
}

fn read<T: DeserializeOwned>(command: &str, argument: &Value) -> Answer<T> {
    let read = T::deserialize(argument);
    Ok(read.map_err(|error| format!("`{command}` cannot use this argument: {error}."))?)
}

fn uri_of(path: &Path) -> Answer<Url> {
    Ok(Url::from_file_path(path).map_err(|()| format!("{} has no URI.", path.display()))?)
}

async fn write(folder: PathBuf, artifacts: Vec<Artifact>) -> Answer<Vec<PathBuf>> {
    let written = compute(move || verify::export::write(&folder, &artifacts));
    Ok(written.await?.map_err(|reason| format!("Cannot write the files: {reason}."))?)
}
