//! No prover outlives `sra`, however it ends. Reads `/proc`.

use std::process::Stdio;
use std::time::{Duration, Instant};

use sra::prover::Pool;

use crate::support::{Scratch, read, repo};
use crate::{LIMITS, PATIENCE, SCHEDULER, counter, fake, real_dafny};

/// A zombie has ended; it waits only for whoever inherited it.
fn is_running(pid: &str) -> bool {
    std::fs::read_to_string(format!("/proc/{pid}/stat")).is_ok_and(|stat| !stat.contains(") Z "))
}

async fn until(what: &str, holds: impl Fn() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "never {what}");
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
}

/// The process ids that a script has noted in the file `pids`.
fn noted(scratch: &Scratch) -> Vec<String> {
    let text = std::fs::read_to_string(scratch.path("pids")).unwrap_or_default();
    text.split_whitespace().map(str::to_owned).collect()
}

/// Starts a check, waits for two processes to be noted, kills `sra` and sees them end.
async fn kill_during(scratch: &Scratch, variable: &str, prover: &std::path::Path, name: &str) {
    let mut command = scratch.command();
    command.args([
        "check",
        "model.sra",
        "--prover",
        name,
        "--budget",
        "2000000000",
        "--timeout",
        "3000",
    ]);
    let mut sra = command.env(variable, prover).stdout(Stdio::null()).spawn().expect("sra starts");
    until("started", || noted(scratch).len() >= 2).await;
    tokio::time::sleep(Duration::from_millis(500)).await;
    assert!(noted(scratch).iter().any(|pid| is_running(pid)));
    sra.kill().expect("SIGKILL");
    sra.wait().expect("its end");
    until("ended", || !noted(scratch).iter().any(|pid| is_running(pid))).await;
}

#[tokio::test]
async fn a_busy_z3_ends_when_sra_is_killed() {
    // Thirteen pigeons do not fit twelve holes, which no solver sees quickly.
    let params: String = (0..13).map(|i| format!("param p{i} : Int ")).collect();
    let fits = (0..13).flat_map(|i| {
        (0..i)
            .map(move |j| format!("c.p{i} != c.p{j}"))
            .chain([format!("0 <= c.p{i} && c.p{i} < 12")])
    });
    let model = format!(
        "enum Place {{ On }} class Loft {{ var location : Place {params} }} {SCHEDULER}
        invariant full : forall c in All_Loft : !({})",
        fits.collect::<Vec<_>>().join(" && ")
    );
    let scratch = Scratch::with(&[("model.sra", &model)]);
    let (pids, real) = (scratch.path("pids"), real_dafny().await.z3.path);
    let body = format!("echo $$ >>'{}'; exec '{}' \"$@\"", pids.display(), real.display());
    kill_during(&scratch, "SRA_Z3", &fake::script(&scratch, "z3", &body), "z3").await;
}

#[tokio::test]
async fn a_child_of_dafny_ends_when_sra_is_killed() {
    let scratch = Scratch::with(&[("model.sra", &counter())]);
    let body = format!(
        "trap '' TERM HUP; sleep 3000 & echo $$ $! >>'{}'; wait",
        scratch.path("pids").display()
    );
    kill_during(
        &scratch,
        "SRA_DAFNY",
        &fake::prover(&scratch, sra::prover::Tool::Dafny, &body),
        "dafny",
    )
    .await;
}

#[tokio::test]
async fn cancelling_the_real_dafny_ends_it_and_its_z3() {
    let (scratch, mut dafny) = (Scratch::new(), real_dafny().await);
    let (pids, real) = (scratch.path("pids"), dafny.z3.path);
    let body = format!(
        "case \"$*\" in *version*) ;; *) echo $$ $PPID >>'{}';; esac; exec '{}' \"$@\"",
        pids.display(),
        real.display()
    );
    dafny.z3.path = fake::script(&scratch, "z3", &body);
    let (pool, text) = (Pool::new(Some(1)), read(repo("tests/provers/recordings/pigeons.dfy")));
    tokio::select! {
        ended = pool.dafny(&dafny, &text, 1, LIMITS) => panic!("it ended early: {ended:?}"),
        () = until("started", || noted(&scratch).len() >= 2) => {}
    }
    let [solver, parent] = &noted(&scratch)[..2] else { unreachable!() };
    until("ended", || !is_running(solver)).await;
    until("reaped", || !std::path::Path::new("/proc").join(parent).exists()).await;
}
