//! What the client can do, and what the server tells it that it can.

use tower_lsp::lsp_types::*;

use super::positions::Units;
use super::protocol::Action;
use super::requests::legend;

#[derive(Clone, Copy, Debug, Default)]
pub struct Abilities {
    pub units: Units,
    pub progress: bool,
    pub show_document: bool,
    pub configuration: bool,
    pub watch_files: bool,
    pub refresh_lenses: bool,
    pub refresh_tokens: bool,
    pub versioned_edits: bool,
    pub snippets: bool,
    pub symbol_tree: bool,
    pub parameter_offsets: bool,
    /// It colours keywords and comments itself.
    pub has_grammar: bool,
}

impl Abilities {
    pub fn of(client: &ClientCapabilities) -> Self {
        let client = serde_json::to_value(client).unwrap_or_default();
        let has = |pointer| client.pointer(pointer).is_some_and(|value| value == true);
        let encodings = client["general"]["positionEncodings"].as_array();
        let utf8 = encodings.is_some_and(|encodings| encodings.iter().any(|it| it == "utf-8"));
        Self {
            units: if utf8 { Units::Utf8 } else { Units::Utf16 },
            progress: has("/window/workDoneProgress"),
            show_document: has("/window/showDocument/support"),
            configuration: has("/workspace/configuration"),
            watch_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            refresh_lenses: has("/workspace/codeLens/refreshSupport"),
            refresh_tokens: has("/workspace/semanticTokens/refreshSupport"),
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            symbol_tree: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            parameter_offsets: has(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            has_grammar: has("/textDocument/semanticTokens/augmentsSyntaxTokens"),
        }
    }
}

pub fn of_server(units: Units) -> ServerCapabilities {
    let strings = |texts: &[&str]| Some(texts.iter().map(|&text| text.to_owned()).collect());
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(TextDocumentSyncSaveOptions::Supported(true)),
        ..Default::default()
    };
    let tokens = SemanticTokensOptions {
        legend: legend(),
        range: Some(true),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    };
    let folders = WorkspaceFoldersServerCapabilities {
        supported: Some(true),
        change_notifications: Some(OneOf::Left(true)),
    };
    ServerCapabilities {
        position_encoding: Some(match units {
            Units::Utf8 => PositionEncodingKind::UTF8,
            Units::Utf16 => PositionEncodingKind::UTF16,
        }),
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        completion_provider: Some(CompletionOptions {
            trigger_characters: strings(&[".", "\""]),
            ..Default::default()
        }),
        signature_help_provider: Some(SignatureHelpOptions {
            trigger_characters: strings(&["(", ","]),
            ..Default::default()
        }),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        })),
        code_action_provider: Some(true.into()),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: None }),
        document_link_provider: Some(DocumentLinkOptions {
            resolve_provider: None,
            work_done_progress_options: Default::default(),
        }),
        folding_range_provider: Some(true.into()),
        semantic_tokens_provider: Some(tokens.into()),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: Action::ALL.map(|action| action.command().to_owned()).into(),
            ..Default::default()
        }),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(folders),
            file_operations: None,
        }),
        ..Default::default()
    }
}
