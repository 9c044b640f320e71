//! The handlers that tower-lsp calls. They only pass messages on: each posts to the session before
//! its first `await`, which keeps the client's order, and none computes on the I/O task.

use serde_json::Value;
use tower_lsp::LanguageServer;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::request::RegisterCapability;
use tower_lsp::lsp_types::*;

use super::capabilities::{self, Capabilities};
use super::error::{Answer, NOT_OPEN, RequestError};
use super::mailbox::Mailbox;
use super::outbox::Outbox;
use super::protocol::Target;
use super::requests;
use super::session::Session;
use super::settings::Settings;
use super::view::{Resolved, View};

#[derive(Clone)]
pub(super) struct Server {
    pub session: Mailbox<Session>,
    pub outbox: Outbox,
}

/// Runs work on a thread of its own.
pub(super) async fn compute<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Answer<T> {
    tokio::task::spawn_blocking(work).await.map_err(|_| RequestError::Internal)
}

impl Server {
    /// Finds what a command is about, in a frozen view of its document.
    pub(super) async fn resolve(&self, target: Target) -> Answer<Resolved> {
        let view = self.view(target.uri.clone()).await?;
        compute(move || view.resolve(&target)).await?
    }

    pub(super) async fn view(&self, uri: Url) -> Answer<View> {
        Ok(self.session.call(move |session| session.view(&uri)).await?.ok_or(NOT_OPEN)?)
    }

    async fn at<T: Send + 'static>(
        &self,
        TextDocumentPositionParams { text_document, position }: TextDocumentPositionParams,
        answer: impl FnOnce(&View, Position) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        self.about(text_document, move |view| answer(view, position)).await
    }

    /// Answers from a frozen view of a document. One that is not open is no error.
    async fn about<T: Send + 'static>(
        &self,
        document: TextDocumentIdentifier,
        answer: impl FnOnce(&View) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let view = self.session.call(move |session| session.view(&document.uri)).await?;
        Ok(compute(move || answer(&view?)).await?)
    }

    pub(super) async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.session.post(move |session| session.cancel_progress(&params.token));
    }

    /// Lets tests see that a panic costs one request, on whichever thread it happens.
    #[cfg(debug_assertions)]
    pub(super) async fn panic(&self, params: Value) -> Result<()> {
        match params["on"].as_str() {
            Some("session") => Ok(self.session.call(|_| panic!("as asked")).await?),
            Some("worker") => Ok(compute(|| panic!("as asked")).await?),
            _ => panic!("as asked"),
        }
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let client = Capabilities::of(&params.capabilities);
        let folders = match params.workspace_folders {
            Some(folders) => folders.into_iter().map(|folder| folder.uri).collect(),
            None => params.root_uri.into_iter().collect(),
        };
        let options = params.initialization_options.unwrap_or_default();
        self.session.post(move |session| session.initialize(client, folders, options));
        let version = Some(env!("CARGO_PKG_VERSION").into());
        Ok(InitializeResult {
            capabilities: capabilities::of_server(client, requests::legend()),
            server_info: Some(ServerInfo { name: "sra".into(), version }),
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        let outbox = self.outbox.clone();
        self.session.post(move |session| {
            let registrations = capabilities::registrations(session.files.client);
            if !registrations.is_empty() {
                drop(outbox.ask::<RegisterCapability>(RegistrationParams { registrations }));
            }
            session.pull_settings();
        });
    }

    async fn shutdown(&self) -> Result<()> {
        self.session.post(|session| session.shut_down());
        Ok(())
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        self.session.post(move |session| match Settings::section(&params.settings) {
            Some(section) => session.take_settings(section),
            None => session.pull_settings(),
        });
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let uris = |folders: Vec<WorkspaceFolder>| folders.into_iter().map(|it| it.uri).collect();
        let (added, removed) = (uris(params.event.added), uris(params.event.removed));
        self.session.post(|session| session.change_folders(added, removed));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.session.post(|session| session.notice_files(params.changes));
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.session.post(|session| session.open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.session.post(|session| session.change(params));
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.session.post(move |session| session.save(&params.text_document.uri));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.session.post(move |session| session.close(&params.text_document.uri));
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.at(params.text_document_position_params, requests::hover).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.at(params.text_document_position, requests::completion).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.at(params.text_document_position_params, requests::signature_help).await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.at(params.text_document_position_params, requests::definition).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let with_definition = params.context.include_declaration;
        let answer =
            move |view: &View, position| requests::references(view, position, with_definition);
        self.at(params.text_document_position, answer).await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.at(params.text_document_position_params, requests::highlights).await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        let answer = |view: &View, position| Some(requests::prepare_rename(view, position));
        Ok(self.at(params, answer).await?.transpose()?)
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let name = params.new_name;
        let answer = move |view: &View, position| Some(requests::rename(view, position, &name));
        Ok(self.at(params.text_document_position, answer).await?.transpose()?)
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.about(params.text_document, requests::document_symbols).await
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<Vec<SymbolInformation>>> {
        let files = self.session.call(|session| {
            session.settle();
            session.files.clone()
        });
        let files = files.await?;
        Ok(Some(compute(move || requests::workspace_symbols(&files, &params.query)).await?))
    }

    async fn document_link(&self, params: DocumentLinkParams) -> Result<Option<Vec<DocumentLink>>> {
        self.about(params.text_document, requests::links).await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.about(params.text_document, requests::folding_ranges).await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.about(params.text_document, requests::formatting).await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.about(params.text_document, |view| Some(requests::semantic_tokens(view, None).into()))
            .await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        let answer =
            move |view: &View| Some(requests::semantic_tokens(view, Some(params.range)).into());
        self.about(params.text_document, answer).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.about(params.text_document, requests::code_lenses).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.about(params.text_document.clone(), move |view| requests::code_actions(view, &params))
            .await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        let argument = params.arguments.into_iter().next().unwrap_or_default();
        Ok(Some(self.execute(&params.command, argument).await?))
    }
}
