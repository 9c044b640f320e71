//! The structure of `server/src`, as docs/architecture.md gives it.

mod arms;
mod graph;
mod scan;

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::LazyLock;

use graph::Crate;

#[derive(Clone, Copy, PartialEq)]
enum Effects {
    /// No files, processes, clock or tokio.
    Pure,
    Allowed,
}

/// From the bottom up: a layer uses only itself and those before it. A module belongs to the
/// longest name that it starts with, so a row such as `explain::vacuity` makes a sub-layer.
const LAYERS: &[(&str, Effects)] = &[
    ("syntax", Effects::Pure),
    ("core", Effects::Pure),
    ("model", Effects::Pure),
    ("logic", Effects::Pure),
    ("run", Effects::Pure),
    ("emit", Effects::Pure),
    ("prover", Effects::Allowed),
    ("report", Effects::Allowed),
    ("solver", Effects::Allowed),
    ("bounded", Effects::Allowed),
    ("prove", Effects::Allowed),
    ("explain", Effects::Allowed),
    ("lemmas", Effects::Allowed),
    ("engine", Effects::Allowed),
    ("infer", Effects::Allowed),
    ("verify", Effects::Allowed),
    ("ide", Effects::Allowed),
    ("lsp", Effects::Allowed),
    ("cli", Effects::Allowed),
];

/// The first must not use the second, although the order would let it.
const APART: &[(&str, &str)] = &[
    ("run", "logic"),
    ("prover", "syntax"),
    ("prover", "model"),
    ("prover", "logic"),
    ("prover", "run"),
    ("prover", "emit"),
];

/// Each outside library, with the only layer that may use it.
const CONFINED: &[(&str, &str)] = &[("tower_lsp", "lsp"), ("clap", "cli")];

/// What a pure layer must not name.
const IMPURE: &[&str] = &[
    "std::env",
    "std::fs",
    "std::io::stderr",
    "std::io::stdin",
    "std::io::stdout",
    "std::net",
    "std::os",
    "std::process",
    "std::thread::sleep",
    "std::time::Instant",
    "std::time::SystemTime",
    "dirs",
    "libc",
    "process_wrap",
    "tempfile",
    "tokio",
    "tokio_util",
    "which",
];

/// Methods of `Path` that go to the disk, and macros that print.
const IMPURE_CALLS: &[&str] = &[
    "canonicalize",
    "is_dir",
    "is_file",
    "metadata",
    "read_dir",
    "read_link",
    "try_exists",
    "dbg",
    "eprint",
    "eprintln",
    "println",
];

static SERVER: LazyLock<Crate> =
    LazyLock::new(|| Crate::read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("server/src")));

fn is_within(path: &str, outer: &str) -> bool {
    path.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
}

/// The index in `LAYERS`.
fn layer(module: &str) -> usize {
    let rows = LAYERS.iter().enumerate().filter(|(_, (name, _))| is_within(module, name));
    let row = rows.max_by_key(|(_, (name, _))| name.len());
    row.unwrap_or_else(|| panic!("`{module}` is in no layer")).0
}

#[track_caller]
fn assert_none(faults: impl IntoIterator<Item = String>) {
    let faults: Vec<_> = faults.into_iter().collect();
    assert!(faults.is_empty(), "\n{}\n", faults.join("\n"));
}

#[test]
fn a_layer_uses_only_those_below_it() {
    for (name, _) in LAYERS {
        assert!(SERVER.modules().any(|module| module == *name), "there is no module `{name}`");
    }
    let is_apart = |from, to| APART.iter().any(|it| is_within(from, it.0) && is_within(to, it.1));
    let wrong =
        SERVER.imports().filter(|&(from, to, _)| layer(from) < layer(to) || is_apart(from, to));
    assert_none(wrong.map(|(from, to, item)| format!("{from} uses `{item}` of {to}")));
}

#[test]
fn files_do_not_import_each_other_in_a_cycle() {
    assert_none(SERVER.cycles().into_iter().map(|cycle| {
        let inside = SERVER.imports().filter(|it| cycle.contains(it.0) && cycle.contains(it.1));
        let lines = inside.map(|(from, to, item)| format!("\n  {from} uses `{item}` of {to}"));
        format!("{cycle:?}{}", lines.collect::<String>())
    }));
}

#[test]
fn the_pure_layers_use_no_files_processes_clock_or_tokio() {
    let is_pure = |module: &str| LAYERS[layer(module)].1 == Effects::Pure;
    let paths = SERVER.outside_paths().filter(|it| IMPURE.iter().any(|bad| is_within(it.1, bad)));
    let calls = SERVER.calls().filter(|it| IMPURE_CALLS.contains(&it.1));
    let wrong = paths.chain(calls).filter(|it| is_pure(it.0));
    assert_none(wrong.map(|(module, name)| format!("{module} uses `{name}`")));
}

#[test]
fn the_protocol_and_the_command_line_stay_in_their_layers() {
    let wrong = SERVER.outside_paths().filter(|(module, path)| {
        CONFINED.iter().any(|(library, home)| is_within(path, library) && !is_within(module, home))
    });
    assert_none(wrong.map(|(module, path)| format!("{module} uses `{path}`")));
}

#[test]
fn imports_are_followed_through_re_exports_globs_and_aliases() {
    let sample = Crate::of([
        ("", "mod a; mod b;"),
        ("a", "mod x; mod y; pub use x::X; pub(crate) use y::*;"),
        ("a::x", "use std::{fs as disk}; pub struct X; fn f() { disk::read(crate::b::g()) }"),
        ("a::y", "pub const fn h() {} #[cfg(test)] mod tests { use crate::b::g; }"),
        ("b", "use crate::a::{self, X as Y}; pub fn g() { p.is_dir(); vec![a::h()] }"),
    ]);
    let imports: Vec<_> = sample.imports().collect();
    assert_eq!(imports, [("a::x", "b", "g"), ("b", "a::x", "X"), ("b", "a::y", "h")]);
    assert_eq!(sample.cycles(), BTreeSet::from([BTreeSet::from(["a::x", "b"])]));
    assert!(sample.outside_paths().any(|it| it == ("a::x", "std::fs::read")));
    assert_eq!(sample.calls().collect::<Vec<_>>(), [("b", "is_dir"), ("b", "vec")]);
}

/// So the compiler lists every place that a new kind must be thought about.
#[test]
fn no_match_over_the_kinds_of_terms_or_statements_has_a_catch_all_arm() {
    assert_none(SERVER.wildcards().map(|(module, it)| format!("{module}: match {it}")));
    let sample = "fn f() { match a { Kind::X => {} _ => 1 }; match b { Kind::X => 0, _ if c => 1, Kind::Y => 2 };
                  match d.kind() { AllOf(x) => { match e { 1 => 0, _ => 1 } } other => 1 } }";
    assert_eq!(arms::wildcards(sample.parse().unwrap()), ["a", "d . kind ()"]);
}
