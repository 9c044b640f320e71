//! `sra export c|sysml|mermaid` and `sra cosim`, with the real compiler and validator.

#[path = "../generator/mod.rs"]
mod generator;
#[path = "../support/mod.rs"]
mod support;

mod c;
mod cosim;
mod faults;
mod lemmas;
mod mermaid;
mod ranges;
mod sysml;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use sra::model::{Model, analyze};
use sra::syntax::SourceFile;

const AWKWARD: &str = include_str!("awkward.sra");
const EXTENDED: &str = include_str!("extended.sra");

/// The second `x.peers` is still that of the outer `x`.
const SHADOWING: &str = "
enum L { On }
class C {
  var location : L  var pairs : Bool = false  set peers : Set<C>
  transition t = (On, true, On, { pairs := forall x in peers : exists x, y in x.peers : x != y; }, Run)
}
configuration three { a : C { peers = {b} }  b : C { peers = {c} }  c : C { peers = {a} } }";

/// The files under `examples/` that are whole models.
fn examples() -> Vec<(PathBuf, Arc<Model>)> {
    let file = |path: &Path| {
        let path = path.canonicalize().expect("an example or its import");
        Arc::new(SourceFile::new(&path, support::read(&path)))
    };
    let load = |path: PathBuf| {
        let analysis = analyze(file(&path), |import| Ok(file(import)));
        assert!(!analysis.has_errors(), "{}: {:?}", path.display(), analysis.diagnostics);
        Some((path, analysis.model?))
    };
    support::models_under("examples").into_iter().filter_map(load).collect()
}

/// A model in which every instance runs once in each cycle.
fn once(declarations: &str) -> String {
    format!("{declarations}\n{}", support::read(support::repo("tests/models/semantics/once.sra")))
}
