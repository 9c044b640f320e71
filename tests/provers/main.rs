//! The provers as processes, and Dafny as the independent check. Everything here runs the real Z3
//! and Dafny; fake ones only inject faults and replay recordings, and are shell scripts.

#[path = "../generator/mod.rs"]
mod generator;
#[path = "../support/mod.rs"]
mod support;

mod corruption;
mod dafny4;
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

/// Long effects: forty `if`s in a row, `let`s between `if`s, and many fields written in other instances.
fn long_effects() -> String {
    let each = |count, line: fn(usize) -> String| (1..=count).map(line).collect::<String>();
    format!(
        "enum Place {{ On, Off }}
        class Panel {{
          var location : Place
          var total : Int = 0
          var last : Int = 0
          var lit : Bool = false
          param next : Panel
          set peers : Set<Panel>
          {} {}
          method light(on : Bool) {{ if on {{ forall p in peers {{ p.lit := !p.lit; }} }} }}
          method add(n : Int) {{ total := 0; {} }}
          transition sum = (On, !lit, On, {{ if total < 1000 {{ {} }} }}, Run)
          transition spread = (On, lit, Off, {{ {} }}, Run)
          transition clear = (Off, lit, On, {{ next.lit := key1; last := 1; forall p in peers {{ {} }} }}, Run)
          transition carry = (Off, key1, On, {{ {} }}, Run)
          transition again = (Off, !lit, On, {{ total := {} 0; add(total); }}, Run)
        }}
        invariant natural : forall p in All_Panel : p.last >= 0 //~ proved
        {SCHEDULER}",
        each(40, |i| format!("input key{i} : Bool ")),
        each(20, |i| format!("var lamp{i} : Bool ")),
        each(8, |i| format!("if key{i} {{ total := n; }} ")),
        each(40, |i| format!("if key{i} {{ total := total + {i}; last := {i}; }} ")),
        each(40, |i| format!("light(key{i}); ")),
        each(20, |i| format!("p.lamp{i} := p.lit; ")),
        each(12, |i| format!("let n{i} = total + {i}; if key{i} {{ total := n{i} + n1; }} ")),
        each(6, |i| format!("(if key{i} then 1 else 2) + ")),
    )
}

async fn real_dafny() -> Dafny {
    let program = find_dafny(None).await.expect("a working Dafny");
    Dafny { program, z3: find_z3(None).await.expect("a working Z3") }
}
