//! Ranges, assumptions and the past in the exported C, as a product meets them.

use crate::c::{STRICT, drive, export};
use crate::support::Run;

const TANK: &str = "
enum L { On }
class Tank {
  var location : L
  input level : Int[-20..20]
  var noise : Int[3..9]
  var total : Int[-300..50] = 0
  var change : Int = 0
  var half : Int = 0
  var odd : Int = 0
  transition t = (On, true, On, {
    noise := *;  total := total + level;  change := level - prev(level);
    half := level / 2;  odd := level % 2;
  }, Run)
}
scheduler { phases Run, End }
assumption slow : forall t in All_Tank : t.level <= prev(t.level) + 5
configuration one { tank : Tank }";

#[test]
fn narrow_fields_never_wrap_and_each_bad_value_has_its_fault() {
    let scratch = export(TANK);
    scratch.write("c/main.c", include_str!("ranges.c"));
    scratch.program("make").args(["-C", "c", STRICT]).run().exits(0);
    drive(&scratch, &[], "").exits(0).says("all checks ran");
}
