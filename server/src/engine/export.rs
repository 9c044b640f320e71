//! A model in another language, as files. Dafny and SMT-LIB need the engine, since Z3 chooses the
//! hypotheses of their obligations; and so does C, which says what faults the proofs rule out.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Engine, faults};
use crate::emit::dafny::Dialect;
use crate::emit::{self, Artifact};
use crate::lemmas::budget::Effort;
use crate::model::Model;
use crate::solver::Request;
use crate::syntax::Diagnostic;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// With its major version; `None` for the installed one, else 4.
    Dafny(Option<u32>),
    Smt,
    C,
    Sysml,
    Mermaid,
}

/// The error says what in the model stands in the way.
pub async fn export(
    engine: &Arc<Engine>,
    model: Arc<Model>,
    language: Language,
    request: Request,
) -> Result<Vec<Artifact>, Vec<Diagnostic>> {
    export_with(engine, model, language, request, Effort::None).await
}

/// As [`export`], with a search for lemmas where the invariants do not suffice.
pub(crate) async fn export_with(
    engine: &Arc<Engine>,
    model: Arc<Model>,
    language: Language,
    request: Request,
    effort: Effort,
) -> Result<Vec<Artifact>, Vec<Diagnostic>> {
    let plan = async || {
        engine.plan_with(model.clone(), request.clone(), effort).await.map_err(|error| vec![*error])
    };
    match language {
        Language::Dafny(version) => {
            let version = match version {
                None => engine.dafny().await.ok().map(|installed| installed.version.major),
                chosen => chosen,
            };
            Ok(emit::dafny::export(&plan().await?, version.map_or(Dialect::V4, Dialect::of)))
        }
        Language::Smt => Ok(emit::smt::export(&plan().await?)),
        Language::C => Ok(verified_c(engine, &model, request.clone(), effort).await?.0),
        Language::Sysml => Ok(emit::sysml::export(&model)),
        Language::Mermaid => Ok(emit::mermaid::export(&model)),
    }
}

/// With what its header says about the faults that are ruled out.
pub(crate) async fn verified_c(
    engine: &Arc<Engine>,
    model: &Arc<Model>,
    request: Request,
    effort: Effort,
) -> Result<(Vec<Artifact>, String), Vec<Diagnostic>> {
    let files = emit::c::Files::new(model)?;
    let remark = faults::ruled_out(engine, model, request, effort).await;
    Ok((files.with_remark(&remark), remark))
}

/// Writes the files into a folder, which is made if need be. The error is a message for the user.
pub fn write(folder: &Path, artifacts: &[Artifact]) -> Result<Vec<PathBuf>, String> {
    if folder.is_file() {
        return Err(format!("`{}` is a file, and the export needs a folder", folder.display()));
    }
    std::fs::create_dir_all(folder)
        .map_err(|error| format!("cannot make the folder `{}`: {error}", folder.display()))?;
    let write = |artifact: &Artifact| {
        let path = folder.join(&artifact.name);
        match std::fs::write(&path, &artifact.text) {
            Ok(()) => Ok(path),
            Err(error) => Err(format!("cannot write `{}`: {error}", path.display())),
        }
    };
    artifacts.iter().map(write).collect()
}
