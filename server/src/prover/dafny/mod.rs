//! Running Dafny on one text. Versions 4 and 2.3 differ in their options and in their output.

pub(super) mod dotnet;
mod legacy;
mod modern;
mod results;

use std::ffi::OsString;
use std::path::Path;
use std::time::Duration;

use tokio::process::Command;

use super::process::{self, Patience};
use super::{Fault, Problem, Program, Tool, Version};
use results::FILE;
pub use results::{Message, Outcome, Results};

/// What each method or lemma may use.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Z3's resource count.
    pub resources: u64,
    pub time: Duration,
}

/// A Dafny, and the Z3 that it is told to use.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dafny {
    pub program: Program,
    pub z3: Program,
}

impl Dafny {
    fn is_legacy(&self) -> bool {
        self.program.version < Version::new(4, 0, 0)
    }

    /// Verifies a text that has this many methods and lemmas.
    pub(super) async fn verify(
        &self,
        text: &str,
        count: usize,
        limits: Limits,
    ) -> Result<Results, Fault> {
        let mut folder = tempfile::Builder::new();
        // The text gives the model away, and the system's temporary folder is shared.
        #[cfg(unix)]
        folder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let folder = folder
            .prefix("sra-dafny-")
            .tempdir()
            .and_then(|folder| std::fs::write(folder.path().join(FILE), text).map(|()| folder))
            .map_err(|error| {
                let (path, reason) = (std::env::temp_dir(), error.kind().to_string());
                let reason = if path.exists() { reason } else { "it does not exist".into() };
                Tool::Dafny.fault(Problem::CannotStart { path, reason })
            })?;
        let mut command = command(&self.program.path);
        command.args(self.arguments(limits)).current_dir(folder.path());
        let output = process::run(Tool::Dafny, command, self.patience(text, count, limits)).await?;
        if self.is_legacy() {
            legacy::read(&output, limits.time)
        } else {
            modern::read(&output, std::fs::read(folder.path().join(modern::LOG)).ok().as_deref())
        }
    }

    fn arguments(&self, limits: Limits) -> Vec<OsString> {
        // Both versions read these as 32-bit numbers, the time in milliseconds, and 0 as no limit.
        // Version 2.3 crashes on a count that does not even cover its prelude.
        let resources = limits.resources.clamp(200_000, i32::MAX as u64);
        let seconds = (limits.time.as_secs_f64().ceil() as u64).clamp(1, 1_000_000);
        if self.is_legacy() {
            legacy::arguments(&self.z3.path, resources, seconds)
        } else {
            modern::arguments(self.program.version, &self.z3.path, resources, seconds)
        }
    }

    /// Dafny enforces the time limit itself; this is for when it hangs.
    fn patience(&self, text: &str, count: usize, limits: Limits) -> Patience {
        // It says nothing while it starts and translates. An idle core does 20 KB a second.
        let reading = Duration::from_secs(15 + text.len() as u64 / 2000);
        // A declaration is checked for well-formedness first, and then verified.
        let each = limits.time.saturating_mul(2);
        let total =
            each.saturating_mul(count.try_into().unwrap_or(u32::MAX)).saturating_add(reading);
        let reports_progress = self.is_legacy() || modern::is_recorded(self.program.version);
        Patience {
            total,
            silence: if reports_progress { each.saturating_add(reading) } else { total },
        }
    }
}

/// Dafny, with the settings that its runtimes need unless the user has others.
pub(super) fn command(path: &Path) -> Command {
    let mut command = Command::new(path);
    // A larger nursery saves Mono most of its collections.
    for (name, value) in [("MONO_GC_PARAMS", "nursery-size=64m"), ("DOTNET_ROLL_FORWARD", "Major")]
    {
        if std::env::var_os(name).is_none() {
            command.env(name, value);
        }
    }
    command.envs(dotnet::root_for(path).map(|root| (dotnet::ROOT, root)));
    command
}
