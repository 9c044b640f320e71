//! One Z3 process, spoken to in SMT-LIB over a pipe.

use std::any::Any;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::process::{ChildStdin, ChildStdout, Command};

use super::fault::excerpt;
use super::process::{OUTPUT_LIMIT, Process};
use super::sexp::Reader;
use super::{Fault, Problem, Program, Sexp, Tool};

/// A running Z3, and what its users remember of its state.
pub(super) struct Solver {
    pub program: Program,
    process: Process,
    stdin: ChildStdin,
    stdout: ChildStdout,
    pub notes: Option<Box<dyn Any + Send + Sync>>,
}

impl Solver {
    pub fn start(program: &Program) -> Result<Self, Fault> {
        let mut command = Command::new(&program.path);
        command.args(["-in", "-smt2"]);
        let (process, stdin, stdout) = Process::spawn(Tool::Z3, command)?;
        Ok(Self { program: program.clone(), process, stdin, stdout, notes: None })
    }

    pub fn is_running(&mut self) -> bool {
        self.process.is_running()
    }

    pub async fn exchange(&mut self, commands: &str) -> Result<Vec<Sexp>, Fault> {
        let nonce = format!("done-{:016x}", fastrand::u64(..));
        let script = format!("{commands}\n(echo \"{nonce}\")\n");
        // Z3 answers while we are still writing, so both go on at once. A failed write means
        // that it has ended, which the reader finds out and can say more about.
        let write = async {
            let _ = self.stdin.write_all(script.as_bytes()).await;
            let _ = self.stdin.flush().await;
            std::future::pending().await
        };
        let replies = tokio::select! {
            biased;
            never = write => never,
            replies = read_replies(&mut self.stdout, &nonce) => replies?,
        };
        match replies {
            Some(replies) => Ok(replies),
            None => Err(self.process.finish(&[]).await?.crash(Tool::Z3)),
        }
    }
}

/// The replies before the nonce, or `None` if the output ends first.
async fn read_replies(stdout: &mut ChildStdout, nonce: &str) -> Result<Option<Vec<Sexp>>, Fault> {
    let (mut reader, mut replies) = (Reader::default(), Vec::new());
    let mut chunk = Vec::with_capacity(16 << 10);
    let mut total = 0;
    loop {
        chunk.clear();
        let Ok(length @ 1..) = stdout.read_buf(&mut chunk).await else { return Ok(None) };
        total += length;
        let babble = || Tool::Z3.unreadable(&String::from_utf8_lossy(&chunk));
        let checked = replies.len();
        if total > OUTPUT_LIMIT || reader.feed(&chunk, &mut replies).is_err() {
            return Err(babble());
        }
        for (i, reply) in replies.iter().enumerate().skip(checked) {
            match reply {
                Sexp::Atom(word) | Sexp::Text(word) if word == nonce && i + 1 == replies.len() => {
                    replies.pop();
                    return Ok(Some(replies));
                }
                Sexp::Atom(word) if matches!(word.as_str(), "sat" | "unsat" | "unknown") => {}
                Sexp::Atom(word) if word == "unsupported" => return Err(refusal(word)),
                Sexp::List(items) => {
                    if let [Sexp::Atom(head), Sexp::Text(message)] = items.as_slice()
                        && head == "error"
                    {
                        return Err(refusal(message));
                    }
                }
                _ => return Err(babble()),
            }
        }
    }
}

fn refusal(message: &str) -> Fault {
    // Only the end counts: the rest of a message may quote the user's names.
    let spent =
        ["resource limit exceeded", "canceled", "timeout", "memory exceeded", "out of memory"];
    Tool::Z3.fault(if spent.iter().any(|end| message.trim_end().ends_with(end)) {
        Problem::BudgetSpent
    } else {
        Problem::Rejected(excerpt(message))
    })
}
