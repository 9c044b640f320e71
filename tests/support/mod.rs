//! What the test binaries share. Each takes it in with
//! `#[path = "../support/mod.rs"] mod support;`.

// No binary uses all of it.
#![allow(dead_code, unused_imports)]

pub mod lemmas;
mod marks;
mod output;
mod scratch;

use std::path::{Path, PathBuf};

pub use marks::{Mark, marks};
pub use output::{Output, Run};
pub use scratch::Scratch;

/// The binary under test.
pub const SRA: &str = env!("CARGO_BIN_EXE_sra");

/// A path in the repository.
pub fn repo(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn read(path: impl AsRef<Path>) -> String {
    let path = path.as_ref();
    std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// Every `.sra` file under a folder of the repository, sorted.
pub fn models_under(folder: &str) -> Vec<PathBuf> {
    let (mut found, mut folders) = (vec![], vec![repo(folder)]);
    while let Some(folder) = folders.pop() {
        for entry in folder.read_dir().expect("a folder of models") {
            let path = entry.expect("a readable folder").path();
            if path.is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "sra") {
                found.push(path);
            }
        }
    }
    assert!(!found.is_empty(), "no models under {folder}");
    found.sort();
    found
}

/// Every `step`th item from `first` on, to keep CI within its time. With `SRA_ALL` set, all of them.
pub fn sample<T>(items: impl IntoIterator<Item = T>, first: usize, step: usize) -> Vec<T> {
    let (first, step) = if std::env::var_os("SRA_ALL").is_some() { (0, 1) } else { (first, step) };
    items.into_iter().skip(first).step_by(step).collect()
}

/// Runs `work` on a stack as large as the binary's, for tests that call the library.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(64 << 20).spawn_scoped(scope, work);
        thread.expect("a thread").join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
