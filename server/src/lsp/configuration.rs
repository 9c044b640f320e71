//! Gets the user's settings from a client that hands them out on request.

use std::time::Duration;

use serde_json::{Map, Value};
use tokio_util::sync::CancellationToken;
use tower_lsp::lsp_types::request::WorkspaceConfiguration;
use tower_lsp::lsp_types::{ConfigurationItem, ConfigurationParams};

use super::outbox::Outbox;

/// How long the first verification waits for the settings.
const REPLY_TIMEOUT: Duration = Duration::from_secs(2);

#[derive(Default)]
pub(super) struct Configuration {
    /// Those of `initializationOptions`, until the client sends or is asked for others.
    initial: Map<String, Value>,
    /// Counts what was asked for or sent, so that a late reply does not undo newer settings.
    pub turn: u64,
    known: CancellationToken,
}

impl Configuration {
    pub(super) fn new(initial: Option<&Value>, can_pull: bool) -> Self {
        let initial = initial.and_then(Value::as_object).cloned().unwrap_or_default();
        let configuration = Self { initial, ..Self::default() };
        if !can_pull {
            configuration.known.cancel();
        }
        configuration
    }

    /// Resolves once it is known whether the user wants any prover to run.
    pub(super) fn known(&self) -> impl Future<Output = ()> + use<> {
        let known = self.known.clone();
        async move {
            tokio::time::timeout(REPLY_TIMEOUT, known.cancelled()).await.ok();
            known.cancel();
        }
    }

    pub(super) fn is_known(&self) -> bool {
        self.known.is_cancelled()
    }

    /// The client has sent its settings, or said that it has none.
    pub(super) fn settle(&mut self) {
        self.initial.clear();
        self.turn += 1;
        self.known.cancel();
    }

    /// Asks for the section `sra`. The first reply adds to the initial settings.
    pub(super) fn pull(&mut self, outbox: &Outbox) -> impl Future<Output = Option<Value>> + use<> {
        self.turn += 1;
        let mut settings = std::mem::take(&mut self.initial);
        let items = vec![ConfigurationItem { scope_uri: None, section: Some("sra".into()) }];
        let reply = outbox.ask::<WorkspaceConfiguration>(ConfigurationParams { items });
        async move {
            let Value::Object(given) = reply.await?.pop()? else { return None };
            settings.extend(given.into_iter().filter(|(_, value)| !value.is_null()));
            Some(settings.into())
        }
    }
}
