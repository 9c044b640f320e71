//! The search for lemmas, in `sra check` and in `sra infer`.

mod command;
#[path = "../generator/mod.rs"]
mod generator;
mod lemmas;
mod library;
mod proofs;
#[path = "../support/mod.rs"]
mod support;

/// A model of the repository with its invariants deleted.
fn stripped(path: &str) -> String {
    let (text, mut inside) = (support::read(support::repo(path)), false);
    let kept = text.split_inclusive('\n').filter(|line| {
        inside = line.starts_with("invariant ") || (inside && line.starts_with(' '));
        !inside
    });
    kept.collect()
}

/// A lamp whose property needs one invariant: that it is off in `Dark`.
const LAMP: &str = "\
enum Mode { Dark, Lit, Broken }
class Lamp {
  var location : Mode = Dark
  var on : Bool = false
  input pressed : Bool
  input worn : Bool
  transition light = (Dark, pressed, Lit, { on := true; }, Step)
  transition dim = (Lit, pressed, Dark, { on := false; }, Step)
  transition fail = (Dark, worn, Broken, { }, Step)
}
scheduler {
  phases Step, End
  initial Step
  final End
  transition step = (Step, forall x in All : !x.executed, Step)
  transition toEnd = (Step, forall x in All : x.executed, End)
}
";

const LAMP_PROPERTY: &str =
    "property safe : forall l in All_Lamp : l.location == Broken ==> !l.on\n";
