//! The provers as processes, and Dafny as the independent check. Everything here runs the real Z3
//! and Dafny; fake ones only inject faults and replay recordings, and are shell scripts.

#[path = "../generator/mod.rs"]
mod generator;
#[path = "../support/mod.rs"]
mod support;

mod corruption;
#[cfg(unix)]
mod fake;
#[cfg(unix)]
mod faults;
#[cfg(target_os = "linux")]
mod orphans;
mod pool;
#[cfg(unix)]
mod replay;
#[cfg(unix)]
mod setup;
mod text;
mod verdicts;

use std::time::Duration;

use sra::prover::dafny::{Dafny, Limits};
use sra::prover::{find_dafny, find_z3};

/// Long enough for any answer on a busy machine.
const PATIENCE: Duration = Duration::from_secs(300);

const LIMITS: Limits = Limits { resources: 40_000_000, time: PATIENCE };

/// Runs every instance once in each cycle.
const SCHEDULER: &str = "
scheduler {
  phases Run, End
  initial Run
  final End
  transition run = (Run, forall x in All : !x.executed, Run)
  transition stop = (Run, forall x in All : x.executed, End)
}";

/// A model that is quick to prove, with the one claim `natural`.
fn counter() -> String {
    format!(
        "enum Place {{ On }}
        class Counter {{
          var location : Place
          var count : Int = 0
          transition step = (On, true, On, {{ count := count + 1; }}, Run)
        }}
        invariant natural : forall c in All_Counter : c.count >= 0
        {SCHEDULER}"
    )
}

async fn real_dafny() -> Dafny {
    let program = find_dafny(None).await.expect("a working Dafny");
    Dafny { program, z3: find_z3(None).await.expect("a working Z3") }
}
