//! Tiny models for the search for lemmas. Each has one claim, and needs a scheduler.

pub const SCHEDULER: &str = "scheduler { phases Run, End }\n";

/// `safe` needs a lemma: that the lamp is off in `Dark`.
pub const NEEDS_LEMMA: &str = "\
enum Mode { Dark, Lit, Broken }
class Lamp {
  var location : Mode = Dark
  var on : Bool = false
  input pressed : Bool
  input worn : Bool
  transition light = (Dark, pressed, Lit, { on := true; }, Run)
  transition dim = (Lit, pressed, Dark, { on := false; }, Run)
  transition fail = (Dark, worn, Broken, { }, Run)
}
property safe : forall l in All_Lamp : l.location == Broken ==> !l.on
";

/// `square` is true, because a sum of the first odd numbers is a square. No linear fact says so.
pub const OPEN: &str = "\
enum Stage { Adding }
class Sum {
  var location : Stage
  var odd : Int = 1
  var total : Int = 0
  transition add = (Adding, true, Adding, { total := total + odd; odd := odd + 2; }, Run)
}
constraint single : |All_Sum| == 1
property square : forall s in All_Sum : s.total != 1000003
";
