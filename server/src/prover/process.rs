//! Child processes that never outlive us, together with whatever they start.

use std::io;
use std::path::Path;
use std::process::{ExitStatus, Stdio};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncReadExt};
use tokio::process::{ChildStdin, ChildStdout, Command};
use tokio::task::JoinHandle;

use super::fault::excerpt;
use super::{Fault, Problem, Tool};

/// More output than this for one question is babble.
pub(super) const OUTPUT_LIMIT: usize = 32 << 20;

const STDERR_LIMIT: usize = 8 << 10;

/// How long a process that has closed its output may take to end.
const GRACE: Duration = Duration::from_secs(2);

/// Dropping it kills the process and its descendants; tokio then reaps it.
pub(super) struct Process {
    tool: Tool,
    group: group::Group,
    stderr: JoinHandle<Vec<u8>>,
}

pub(super) struct Output {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    pub fn crash(&self, tool: Tool) -> Fault {
        let said = if self.stderr.trim().is_empty() { &self.stdout } else { &self.stderr };
        tool.fault(Problem::Crashed { status: self.status.to_string(), last_words: excerpt(said) })
    }
}

impl Process {
    pub fn spawn(
        tool: Tool,
        mut command: Command,
    ) -> Result<(Self, ChildStdin, ChildStdout), Fault> {
        // Most of Z3's start-up is page faults, which huge pages spare it. Only glibc reads this.
        if std::env::var_os("GLIBC_TUNABLES").is_none() {
            command.env("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1");
        }
        let path = Path::new(command.as_std().get_program()).to_owned();
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let (group, pipes) =
            group::Group::spawn(command).map_err(|e| cannot_start(tool, &path, &e))?;
        let (Some(stdin), Some(stdout), Some(stderr)) = pipes else {
            return Err(cannot_start(tool, &path, &io::ErrorKind::BrokenPipe.into()));
        };
        Ok((Self { tool, group, stderr: tokio::spawn(drain(stderr)) }, stdin, stdout))
    }

    pub fn is_running(&mut self) -> bool {
        matches!(self.group.try_wait(), Ok(None))
    }

    /// Waits for the end of a process that has closed its output.
    pub async fn finish(&mut self, stdout: &[u8]) -> Result<Output, Fault> {
        let stdout = String::from_utf8_lossy(stdout).into_owned();
        let Ok(Ok(status)) = tokio::time::timeout(GRACE, self.group.wait()).await else {
            return Err(self.tool.unreadable(&stdout));
        };
        // A descendant may still hold the other end of stderr.
        self.group.kill();
        let stderr = tokio::time::timeout(GRACE, &mut self.stderr).await;
        let stderr = stderr.ok().and_then(Result::ok).unwrap_or_default();
        Ok(Output { status, stdout, stderr: String::from_utf8_lossy(&stderr).into_owned() })
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.group.kill();
        self.stderr.abort();
    }
}

/// How long to wait for a command.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    pub total: Duration,
    /// Without any output.
    pub silence: Duration,
}

/// Runs a command to its end, with nothing on its input.
pub(super) async fn run(tool: Tool, command: Command, patience: Patience) -> Result<Output, Fault> {
    let (mut process, stdin, mut stdout) = Process::spawn(tool, command)?;
    drop(stdin);
    let timed_out = |limit| tool.fault(Problem::TimedOut(limit));
    let mut output = Vec::new();
    let read = async {
        while output.len() < OUTPUT_LIMIT {
            match tokio::time::timeout(patience.silence, stdout.read_buf(&mut output)).await {
                Ok(Ok(1..)) => {}
                Ok(_) => return Ok(()),
                Err(_) => return Err(timed_out(patience.silence)),
            }
        }
        Err(tool.unreadable(&String::from_utf8_lossy(&output)))
    };
    tokio::time::timeout(patience.total, read).await.map_err(|_| timed_out(patience.total))??;
    process.finish(&output).await
}

fn cannot_start(tool: Tool, path: &Path, error: &io::Error) -> Fault {
    let reason = match error.kind() {
        _ if path.is_dir() => "it is a folder".into(),
        io::ErrorKind::NotFound if path.exists() => "its interpreter is missing".into(),
        io::ErrorKind::NotFound => "there is no such file".into(),
        io::ErrorKind::PermissionDenied => "it is not executable".into(),
        _ => error.to_string(),
    };
    tool.fault(Problem::CannotStart { path: path.to_owned(), reason })
}

/// Keeps the start of a stream and discards the rest, so that its writer never blocks.
async fn drain(mut stream: impl AsyncRead + Unpin) -> Vec<u8> {
    let mut start = Vec::new();
    if (&mut stream).take(STDERR_LIMIT as u64).read_to_end(&mut start).await.is_ok() {
        let _ = tokio::io::copy(&mut stream, &mut tokio::io::sink()).await;
    }
    start
}

type Pipes = (Option<ChildStdin>, Option<ChildStdout>, Option<tokio::process::ChildStderr>);

#[cfg(unix)]
mod group {
    use super::*;
    use tokio::process::Child;

    /// A process group led by a watchdog: a shell that waits on a pipe which only we can write
    /// to. However we end, the kernel closes the pipe and the shell kills its group. Unlike a
    /// parent-death signal, this covers grandchildren and works on macOS.
    pub struct Group {
        child: Child,
        /// Not reaped before the group is dropped, so the group's id cannot be reused.
        watchdog: Child,
    }

    impl Group {
        pub fn spawn(mut command: Command) -> io::Result<(Self, Pipes)> {
            let watchdog = Command::new("/bin/sh")
                .args(["-c", "read line; kill -s KILL 0"])
                .env_clear()
                .stdin(Stdio::piped())
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .process_group(0)
                .spawn()
                .map_err(|e| io::Error::other(format!("/bin/sh does not start: {e}")))?;
            let leader = watchdog.id().ok_or(io::ErrorKind::BrokenPipe)?;
            let mut child = command.process_group(leader.cast_signed()).spawn()?;
            let pipes = (child.stdin.take(), child.stdout.take(), child.stderr.take());
            Ok((Self { child, watchdog }, pipes))
        }

        pub async fn wait(&mut self) -> io::Result<ExitStatus> {
            self.child.wait().await
        }

        pub fn try_wait(&mut self) -> io::Result<Option<ExitStatus>> {
            self.child.try_wait()
        }

        pub fn kill(&mut self) {
            if let Some(leader) = self.watchdog.id() {
                // SAFETY: killpg touches no memory, and the group is ours while its leader is unreaped.
                unsafe { libc::killpg(leader.cast_signed(), libc::SIGKILL) };
            }
        }
    }
}

#[cfg(windows)]
mod group {
    use super::*;
    use process_wrap::tokio::{ChildWrapper, CommandWrap, JobObject, KillOnDrop};

    /// A job object. Windows ends its members when our handle closes, however we end.
    pub struct Group(Box<dyn ChildWrapper>);

    impl Group {
        pub fn spawn(command: Command) -> io::Result<(Self, Pipes)> {
            let mut child = CommandWrap::from(command).wrap(KillOnDrop).wrap(JobObject).spawn()?;
            let pipes = (child.stdin().take(), child.stdout().take(), child.stderr().take());
            Ok((Self(child), pipes))
        }

        pub async fn wait(&mut self) -> io::Result<ExitStatus> {
            self.0.inner_mut().wait().await
        }

        pub fn try_wait(&mut self) -> io::Result<Option<ExitStatus>> {
            self.0.inner_mut().try_wait()
        }

        pub fn kill(&mut self) {
            let _ = self.0.start_kill();
        }
    }
}
