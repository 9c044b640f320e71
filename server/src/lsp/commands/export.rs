//! `sra.export`: the model, saved or not, in another language.

use std::path::PathBuf;

use itertools::Itertools;
use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use super::pages::stem;
use super::{uri_of, write};
use crate::lsp::error::Answer;
use crate::lsp::paths::file_path;
use crate::lsp::protocol::ExportParams;
use crate::lsp::server::Server;
use crate::lsp::view::{Resolved, describe};
use crate::verify::export::{Language, export_with};

impl Server {
    pub(super) async fn export(&self, params: ExportParams) -> Answer<Value> {
        let ExportParams { target, format, out, show } = params;
        let language = match format.as_str() {
            "dafny" => Language::Dafny(None),
            "smt" => Language::Smt,
            "c" => Language::C,
            "sysml" => Language::Sysml,
            "mermaid" => Language::Mermaid,
            _ => Err(format!(
                "There is no format `{format}`, only dafny, smt, c, sysml and mermaid."
            ))?,
        };
        let Resolved { files, checked, model, .. } = self.resolve(target).await?;
        let analysis = &checked.analysis;
        let root = &analysis.files[0];
        let folder = match (out, files.uri(root.path()).as_ref().and_then(file_path)) {
            (Some(out), _) => folder(&out)?,
            (None, Some(file)) => file.with_file_name(format!("{}-{format}", stem(root.name()))),
            (None, None) => Err("Save the model first, or choose a folder for the export.")?,
        };
        let artifacts =
            self.with_engine(checked.is_searched(), |engine, request, effort| async move {
                export_with(&engine, model, language, request, effort).await
            });
        let artifacts = artifacts.await?.map_err(|faults| {
            let faults = faults.iter().map(|fault| describe(analysis, fault)).join("\n");
            format!("Cannot export this model. {faults}")
        })?;
        let paths = write(folder.clone(), artifacts).await?;
        if let Some(first) = paths.first().filter(|_| show != Some(false)) {
            self.show(first).await?;
        }
        let files = paths.iter().map(|path| uri_of(path)).collect::<Answer<Vec<_>>>()?;
        Ok(json!({ "folder": uri_of(&folder)?, "files": files }))
    }
}

fn folder(out: &str) -> Answer<PathBuf> {
    let path = Url::parse(out).ok().as_ref().and_then(file_path).unwrap_or_else(|| out.into());
    let error =
        || format!("The folder for an export must be an absolute path, and `{out}` is not.");
    Ok(Some(path).filter(|path| path.is_absolute()).ok_or_else(error)?)
}
