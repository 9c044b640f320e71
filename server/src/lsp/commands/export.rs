//! `sra.export`.

use serde_json::Value;

use crate::lsp::protocol::ExportParams;
use crate::lsp::refusal::Answer;
use crate::lsp::server::Server;

impl Server {
    pub(super) async fn export(&self, params: ExportParams) -> Answer<Value> {
        let ExportParams { target, format, out, show } = params;
        Err(format!("not written yet: {target:?} {format} {out:?} {show:?}").into())
    }
}
