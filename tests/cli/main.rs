//! The command line, tested through the real binary.

#[path = "../support/mod.rs"]
mod support;

mod check;
mod contracts;
mod export;
mod lemmas;
#[cfg(unix)]
mod process;
mod reachable;
#[cfg(unix)]
mod rewriting;
mod scale;

use support::{Scratch, read, repo};

const GATE: &str = "\
import \"once.sra\"
enum Loc { Shut, Open }
class Gate {
  var location : Loc
  var openings : Int = 0
  input push : Bool
  transition open = (Shut, push, Open, { openings := openings + 1; }, Run)
}
invariant natural : forall g in All_Gate : g.openings >= 0
";

/// `good.sra` is proved, `bad.sra` has a false claim, and `typo.sra` an error.
fn project() -> Scratch {
    let stays = "property stays : forall g in All_Gate : g.location == Shut\n";
    Scratch::with(&[
        ("once.sra", &read(repo("tests/models/semantics/once.sra"))),
        ("robot.sra", &read(repo("tests/models/robot.sra"))),
        ("good.sra", GATE),
        ("bad.sra", &format!("{GATE}{stays}")),
        ("typo.sra", &GATE.replace("g.openings", "g.opennings")),
    ])
}
