//! The messages that SRA adds to LSP. docs/protocol.md describes them.

use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::notification::Notification;
use tower_lsp::lsp_types::{
    Command, OptionalVersionedTextDocumentIdentifier, Position, Range, Url,
};

use crate::ide::claims::Standing;
use crate::verify::{Prover, Stage};

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(super) struct Target {
    pub uri: Url,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<Position>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subject: Option<String>,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub(super) enum PageKind {
    Obligation,
    Contract,
    Run,
    Lemmas,
    Diagrams,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Verify,
    SearchLonger,
    Cancel,
    Show(PageKind),
    GenerateConfiguration,
    InferInvariants,
    Export,
    ApplyFix,
}

impl Action {
    pub(super) const ALL: [(Self, &str); 12] = [
        (Self::Verify, "sra.verify"),
        (Self::SearchLonger, "sra.searchLonger"),
        (Self::Cancel, "sra.cancel"),
        (Self::Show(PageKind::Obligation), "sra.showObligation"),
        (Self::Show(PageKind::Contract), "sra.showContract"),
        (Self::Show(PageKind::Run), "sra.showRun"),
        (Self::Show(PageKind::Lemmas), "sra.showLemmas"),
        (Self::Show(PageKind::Diagrams), "sra.showDiagrams"),
        (Self::GenerateConfiguration, "sra.generateConfiguration"),
        (Self::InferInvariants, "sra.inferInvariants"),
        (Self::Export, "sra.export"),
        (Self::ApplyFix, "sra.applyFix"),
    ];

    pub(super) fn command(self, title: String, argument: impl Serialize) -> Command {
        let (_, name) =
            Self::ALL.into_iter().find(|it| it.0 == self).expect("each action is listed");
        Command::new(title, name.into(), Some(vec![serde_json::json!(argument)]))
    }

    pub(super) fn on(self, uri: &Url, subject: Option<String>, title: String) -> Command {
        self.command(title, Target { uri: uri.clone(), position: None, subject })
    }
}

#[derive(Deserialize)]
pub(super) struct PageParams {
    #[serde(flatten)]
    pub target: Target,
    pub kind: PageKind,
}

/// A generated document.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Page {
    pub name: String,
    pub language_id: &'static str,
    pub text: String,
    pub subject: Option<String>,
}

#[derive(Deserialize)]
pub(super) struct ExportParams {
    #[serde(flatten)]
    pub target: Target,
    pub format: String,
    pub out: Option<String>,
    pub show: Option<bool>,
}

#[derive(Clone, Copy, Debug, Serialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub(super) enum State {
    Invalid,
    Fragment,
    Stale,
    Running,
    Done,
}

#[derive(Clone, Debug, Serialize, PartialEq)]
pub(super) struct Status {
    pub uri: Url,
    pub version: i32,
    /// The other files that the verdicts rest on.
    pub sources: Vec<OptionalVersionedTextDocumentIdentifier>,
    pub state: State,
    pub stage: Option<&'static str>,
    pub summary: String,
    pub ok: bool,
    pub claims: Vec<Claim>,
}

#[derive(Clone, Debug, Serialize, PartialEq)]
#[serde(rename_all = "camelCase")]
pub(super) struct Claim {
    pub name: String,
    pub kind: &'static str,
    pub subject: String,
    pub range: Range,
    pub name_range: Range,
    pub status: Standing,
    pub provers: Vec<Prover>,
    pub assumptions: usize,
    pub lemmas: usize,
    pub label: String,
    pub has_run: bool,
}

pub(super) enum StatusNotification {}

impl Notification for StatusNotification {
    type Params = serde_json::Value;
    const METHOD: &'static str = "sra/status";
}

pub(super) fn stage_name(stage: Stage) -> &'static str {
    match stage {
        Stage::Proving => "proving",
        Stage::Explaining => "explaining",
        Stage::Confirming => "confirming",
    }
}
