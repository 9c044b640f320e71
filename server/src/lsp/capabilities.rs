//! What the client can do, and what the server tells it that it can.

use serde_json::json;
use tower_lsp::lsp_types::*;

use super::positions::PositionEncoding;
use super::protocol::Action;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Capabilities {
    pub encoding: PositionEncoding,
    pub progress: bool,
    pub show_document: bool,
    pub configuration: bool,
    /// It reports changes of its settings only if the server registers for them.
    pub register_configuration: bool,
    pub watch_files: bool,
    pub apply_edit: bool,
    pub refresh_lenses: bool,
    pub refresh_tokens: bool,
    pub versioned_edits: bool,
    pub snippets: bool,
    pub symbol_tree: bool,
    pub parameter_offsets: bool,
    pub markdown_hover: bool,
    pub markdown_completion: bool,
    pub markdown_signature: bool,
    pub action_literals: bool,
    pub preferred_actions: bool,
    pub related_information: bool,
    pub diagnostic_tags: bool,
    pub prepare_rename: bool,
    /// A client that lists the kinds it knows copes with any. Others know only the first 18.
    pub all_completion_kinds: bool,
    pub all_document_symbol_kinds: bool,
    pub all_workspace_symbol_kinds: bool,
    /// It colours keywords and comments itself.
    pub has_grammar: bool,
}

impl Capabilities {
    pub(super) fn of(client: &ClientCapabilities) -> Self {
        let client = serde_json::to_value(client).unwrap_or_default();
        let has = |pointer| client.pointer(pointer).is_some_and(|value| value == true);
        let gives = |pointer| client.pointer(pointer).is_some_and(|value| !value.is_null());
        // Formats are listed in order of preference.
        let prefers_markdown =
            |pointer| client.pointer(pointer).is_some_and(|formats| formats[0] == "markdown");
        let encodings = client["general"]["positionEncodings"].as_array();
        let utf8 = encodings.is_some_and(|encodings| encodings.iter().any(|it| it == "utf-8"));
        Self {
            encoding: if utf8 { PositionEncoding::Utf8 } else { PositionEncoding::Utf16 },
            progress: has("/window/workDoneProgress"),
            show_document: has("/window/showDocument/support"),
            configuration: has("/workspace/configuration"),
            watch_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            register_configuration: has("/workspace/didChangeConfiguration/dynamicRegistration"),
            apply_edit: has("/workspace/applyEdit"),
            refresh_lenses: has("/workspace/codeLens/refreshSupport"),
            refresh_tokens: has("/workspace/semanticTokens/refreshSupport"),
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            symbol_tree: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            parameter_offsets: has(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            markdown_hover: prefers_markdown("/textDocument/hover/contentFormat"),
            markdown_completion: prefers_markdown(
                "/textDocument/completion/completionItem/documentationFormat",
            ),
            markdown_signature: prefers_markdown(
                "/textDocument/signatureHelp/signatureInformation/documentationFormat",
            ),
            action_literals: gives("/textDocument/codeAction/codeActionLiteralSupport"),
            preferred_actions: has("/textDocument/codeAction/isPreferredSupport"),
            related_information: has("/textDocument/publishDiagnostics/relatedInformation"),
            diagnostic_tags: gives("/textDocument/publishDiagnostics/tagSupport"),
            prepare_rename: has("/textDocument/rename/prepareSupport"),
            all_completion_kinds: gives("/textDocument/completion/completionItemKind/valueSet"),
            all_document_symbol_kinds: gives("/textDocument/documentSymbol/symbolKind/valueSet"),
            all_workspace_symbol_kinds: gives("/workspace/symbol/symbolKind/valueSet"),
            has_grammar: has("/textDocument/semanticTokens/augmentsSyntaxTokens"),
        }
    }
}

pub(super) fn of_server(client: Capabilities, legend: SemanticTokensLegend) -> ServerCapabilities {
    let commands = Action::ALL.map(|(_, command)| command);
    let prepared = json!({ "prepareProvider": true });
    let capabilities = json!({
        "positionEncoding": client.encoding,
        "textDocumentSync": {
            "openClose": true,
            "change": TextDocumentSyncKind::INCREMENTAL,
            "save": true,
        },
        "hoverProvider": true,
        "completionProvider": { "triggerCharacters": [".", "\""] },
        "signatureHelpProvider": { "triggerCharacters": ["(", ","] },
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "documentSymbolProvider": true,
        "workspaceSymbolProvider": true,
        "documentFormattingProvider": true,
        "renameProvider": if client.prepare_rename { prepared } else { json!(true) },
        "codeActionProvider": true,
        "codeLensProvider": {},
        "documentLinkProvider": {},
        "foldingRangeProvider": true,
        "semanticTokensProvider": { "legend": legend, "range": true, "full": true },
        "executeCommandProvider": { "commands": commands },
        "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
    });
    serde_json::from_value(capabilities).expect("the capabilities are well formed")
}

/// The notifications that a client sends only if it is asked to.
pub(super) fn registrations(client: Capabilities) -> Vec<Registration> {
    let files = client.watch_files.then(|| Registration {
        id: "sra/files".into(),
        method: "workspace/didChangeWatchedFiles".into(),
        register_options: Some(json!({ "watchers": [{ "globPattern": "**/*.sra" }] })),
    });
    let settings = client.register_configuration.then(|| Registration {
        id: "sra/settings".into(),
        method: "workspace/didChangeConfiguration".into(),
        register_options: Some(json!({ "section": "sra" })),
    });
    files.into_iter().chain(settings).collect()
}
