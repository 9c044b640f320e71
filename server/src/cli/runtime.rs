//! The threads that a command runs on, and its end by a signal.

use std::process::ExitCode;
use std::time::Duration;

use tokio_util::sync::CancellationToken;

use super::{Exit, Failure, terminal};

/// Checking, proving and interpreting all recurse over the model's formulas.
const STACK: usize = 64 << 20;

/// How long tasks get to end their provers.
const GRACE: Duration = Duration::from_millis(500);

/// Runs a command to its end, or until the user or the system asks it to stop. Either way its
/// tasks are dropped, which ends the provers that they own.
pub fn run<F>(command: impl FnOnce() -> F + Send + 'static) -> ExitCode
where
    F: Future<Output = ExitCode>,
{
    let thread = std::thread::Builder::new().stack_size(STACK).spawn(|| drive(command()));
    let failure = match thread.map(|thread| thread.join()) {
        Ok(Ok(Ok(code))) => return code,
        Ok(Err(_panic)) => {
            Failure::invalid("internal error: sra stopped unexpectedly, and has proved nothing")
                .help("please report this, with the model and the lines above")
        }
        Err(error) | Ok(Ok(Err(error))) => {
            Failure::invalid(format!("cannot start a thread: {error}"))
        }
    };
    terminal::report_failure(failure).into()
}

fn drive(command: impl Future<Output = ExitCode>) -> std::io::Result<ExitCode> {
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .thread_stack_size(STACK)
        .enable_all()
        .build()?;
    let stop = CancellationToken::new();
    let code = runtime.block_on(async {
        // The handlers are in place before the command can start a prover.
        let (signal, stopper) = (stop_signal()?, stop.clone());
        tokio::spawn(async move {
            signal.await;
            stopper.cancel();
            // A command that computes without awaiting never sees the token.
            tokio::time::sleep(GRACE).await;
            std::process::exit(Exit::Interrupted as i32);
        });
        Ok(stop.run_until_cancelled(command).await.unwrap_or(Exit::Interrupted.into()))
    });
    // A thread that is blocked on standard input would hold a plain drop for ever.
    runtime.shutdown_timeout(GRACE);
    code
}

#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(windows)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move {
        interrupt.recv().await;
    })
}
