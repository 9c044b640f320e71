//! A project folder and a cache that last for one test.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use super::{Output, Run, SRA};

pub struct Scratch {
    project: TempDir,
    cache: TempDir,
    infers: bool,
}

impl Scratch {
    pub fn new() -> Self {
        let folder = || TempDir::new().expect("a temporary folder");
        Self { project: folder(), cache: folder(), infers: false }
    }

    /// A project that holds these files.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let scratch = Self::new();
        for (name, text) in files {
            scratch.write(name, text);
        }
        scratch
    }

    /// With the search for lemmas, as users have it. Without it, a model has the verdicts of its own
    /// invariants.
    pub fn inferring(self) -> Self {
        Self { infers: true, ..self }
    }

    pub fn dir(&self) -> &Path {
        self.project.path()
    }

    pub fn cache_dir(&self) -> &Path {
        self.cache.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.dir().join(name)
    }

    /// Writes a file, and the folders that lead to it.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().expect("a file name")).expect("a new folder");
        std::fs::write(&path, contents).expect("a writable folder");
        path
    }

    pub fn read(&self, name: &str) -> String {
        super::read(self.path(name))
    }

    /// Any program, to be run in the project with its cache.
    pub fn program(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.dir()).env("SRA_CACHE_DIR", self.cache_dir()).env("NO_COLOR", "1");
        match self.infers {
            true => command.env_remove("SRA_NO_INFER"),
            false => command.env("SRA_NO_INFER", "1"),
        };
        command
    }

    /// The binary, to be run in the project with its cache.
    pub fn command(&self) -> Command {
        self.program(SRA)
    }

    pub fn sra(&self, args: &[&str]) -> Output {
        self.command().args(args).run()
    }

    /// `sra check FILE --format json`, with Z3 alone unless `args` choose a prover.
    pub fn check(&self, file: impl AsRef<Path>, args: &[&str]) -> Output {
        let mut command = self.command();
        command.arg("check").arg(file.as_ref()).args(["--format", "json"]).args(args);
        if !args.contains(&"--prover") {
            command.args(["--prover", "z3"]);
        }
        command.run()
    }
}
